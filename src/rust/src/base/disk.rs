//! Writes files so that a reader finds the old contents or the new, and never a part.
//!
//! R's connections cannot flush to the disk, and may only warn when it is full.

use crate::r::{Result, Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::Error;
use rstreamrs_core::files::check_size;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// Returns false if the file exists and `replace` is false.
fn write(path: &Path, bytes: &[u8], replace: bool) -> io::Result<bool> {
    // Writing through a symbolic link must not replace the link.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let unique = getrandom::u64().map_err(|cause| io::Error::other(cause.to_string()))?;
    let draft = path.with_file_name(format!(".rstreamrs-{unique:016x}.tmp"));
    let mut file = File::create_new(&draft)?;
    let outcome = (|| {
        file.write_all(bytes)?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.sync_all()?;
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
    outcome
}

#[extendr]
fn rs_write_file(path: Value, bytes: Value, replace: Value) -> Robj {
    guard(|| {
        let bytes = bytes.bytes("bytes")?;
        let path = path.text("file")?;
        write(path.as_ref(), bytes, replace.flag("replace")?).map_err(|cause| {
            Error::Invalid(format!("The file \"{path}\" cannot be written: {cause}."))
        })
    })
}

// XXH64, as 16 hexadecimal digits.
#[extendr]
fn rs_digest(bytes: Value, skip: Value) -> Robj {
    guard(|| {
        let all = bytes.bytes("bytes")?;
        let rest = all.get(skip.length("skip")?..).unwrap_or_default();
        Ok(format!("{:016x}", twox_hash::XxHash64::oneshot(0, rest)))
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
    fn rs_write_file;
}
