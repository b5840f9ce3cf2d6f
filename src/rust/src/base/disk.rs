//! Writes files so that a reader finds the old contents or the new, and never a part.
//!
//! R's connections cannot flush to the disk, and may only warn when it is full.

use crate::r::{Result, Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::Error;
use rstreamrs_core::files::check_size;
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;
use twox_hash::XxHash64;

/// The error for a file that cannot be "read" or "written", as `verb` says.
pub fn failure(path: &str, verb: &str, cause: &io::Error) -> Error {
    Error::Invalid(format!("The file \"{path}\" cannot be {verb}: {cause}."))
}

/// Sixteen hexadecimal digits that no other process on any machine is likely to get.
pub fn unique_name() -> io::Result<String> {
    let bits = getrandom::u64().map_err(|cause| io::Error::other(cause.to_string()))?;
    Ok(format!("{bits:016x}"))
}

#[extendr]
fn rs_unique_name() -> Robj {
    guard(|| {
        unique_name().map_err(|cause| Error::Invalid(format!("No name can be drawn: {cause}.")))
    })
}

/// Whether the file system does not offer the operation at all. Any other error means lost data.
fn is_unsupported(cause: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [
        libc::ENOTSUP,
        libc::EOPNOTSUPP,
        libc::ENOSYS,
        libc::ENOTTY,
        libc::EINVAL,
    ];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    cause
        .raw_os_error()
        .is_some_and(|code| codes.contains(&code))
}

/// Returns once what was written is on the disk, as far as the file system can promise that.
pub fn flush(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // On macOS that is F_FULLFSYNC, which network shares refuse. They may still take a plain fsync().
    #[cfg(unix)]
    let outcome = match outcome {
        Err(cause) if is_unsupported(&cause) => {
            match crate::r::fsync(std::os::fd::AsFd::as_fd(file)) {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            }
        }
        other => other,
    };
    match outcome {
        Err(cause) if is_unsupported(&cause) => Ok(()),
        other => other,
    }
}

/// Returns once the name of the new file at `path` is on the disk too. To flush a file does not flush its folder.
#[cfg(unix)]
pub fn flush_folder_of(path: &Path) -> io::Result<()> {
    // The parent of a bare name is empty, and stands for the working directory.
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    match File::open(parent.unwrap_or(Path::new("."))) {
        Ok(folder) => flush_folder(&folder),
        // A folder may take new files and yet be closed to readers. It then cannot be flushed.
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Ok(()),
        Err(cause) if is_unsupported(&cause) => Ok(()),
        Err(cause) => Err(cause),
    }
}

#[cfg(unix)]
fn flush_folder(folder: &File) -> io::Result<()> {
    match flush(folder) {
        // Some systems flush only what is open for writing, which a folder never is.
        Err(cause) if cause.raw_os_error() == Some(libc::EBADF) => Ok(()),
        other => other,
    }
}

/// Windows cannot open a folder as a file.
#[cfg(not(unix))]
pub fn flush_folder_of(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// Returns false if the file exists and `replace` is false.
fn write(path: &Path, parts: &[&[u8]], replace: bool) -> io::Result<bool> {
    // Writing through a symbolic link must not replace the link.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let draft = path.with_file_name(format!(".rstreamrs-{}.tmp", unique_name()?));
    let mut file = File::create_new(&draft)?;
    let outcome = (|| {
        parts.iter().try_for_each(|part| file.write_all(part))?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        flush(&file)?;
        drop(file);
        if !replace {
            // Unlike a rename, a link fails if another process came first.
            match fs::hard_link(&draft, path) {
                Ok(()) => return Ok(true),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists || path.exists() => {
                    return Ok(false);
                }
                Err(_) => {}
            }
        }
        fs::rename(&draft, path).map(|()| true)
    })();
    fs::remove_file(&draft).ok();
    let is_written = outcome?;
    if is_written {
        flush_folder_of(path)?;
    }
    Ok(is_written)
}

fn parts(list: Value<'_>) -> Result<Vec<&[u8]>> {
    list.elements().map(|part| part.bytes("bytes")).collect()
}

// Writes a list of raw vectors, one after the other.
#[extendr]
fn rs_write_file(path: Value, bytes: Value, replace: Value) -> Robj {
    guard(|| {
        let path = path.text("file")?;
        write(path.as_ref(), &parts(bytes)?, replace.flag("replace")?)
            .map_err(|cause| failure(path, "written", &cause))
    })
}

// XXH64, as 16 hexadecimal digits.
#[extendr]
fn rs_digest(bytes: Value, skip: Value) -> Robj {
    guard(|| {
        let all = bytes.bytes("bytes")?;
        let rest = all.get(skip.length("skip")?..).unwrap_or_default();
        Ok(format!("{:016x}", XxHash64::oneshot(0, rest)))
    })
}

// The same for a list of raw vectors, as if they were joined.
#[extendr]
fn rs_digest_parts(bytes: Value) -> Robj {
    guard(|| {
        let mut hasher = XxHash64::with_seed(0);
        parts(bytes)?.iter().for_each(|part| hasher.write(part));
        Ok(format!("{:016x}", hasher.finish()))
    })
}

// The same for a file, which is read a piece at a time.
#[extendr]
fn rs_digest_file(path: Value, skip: Value) -> Robj {
    guard(|| {
        let (path, skip) = (path.text("file")?, skip.length("skip")? as u64);
        let digest = || {
            let (mut file, mut hasher) = (
                BufReader::with_capacity(1 << 16, File::open(path)?),
                XxHash64::with_seed(0),
            );
            file.seek(SeekFrom::Start(skip))?;
            while let piece @ [_, ..] = file.fill_buf()? {
                hasher.write(piece);
                let length = piece.len();
                file.consume(length);
            }
            io::Result::Ok(format!("{:016x}", hasher.finish()))
        };
        digest().map_err(|cause| failure(path, "read", &cause))
    })
}

/// What could not be read back is not written.
pub fn file_contents(bytes: &[u8]) -> Result<Raw> {
    check_size(bytes.len() as u64).map(|()| Raw::from_bytes(bytes))
}

#[extendr]
fn rs_check_size(bytes: Value) -> Robj {
    guard(|| check_size(bytes.length("bytes")? as u64))
}

extendr_module! {
    mod disk;
    fn rs_check_size;
    fn rs_digest;
    fn rs_digest_file;
    fn rs_digest_parts;
    fn rs_unique_name;
    fn rs_write_file;
}
