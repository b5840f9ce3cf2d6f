//! The logs of a checkpoint folder. `docs/formats.md` describes them.

use crate::base::disk::{failure, flush, flush_folder_of, unique_name};
use crate::r::{Value, guard};
use extendr_api::prelude::*;
use rstreamrs_core::files::log;
use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};

// Makes an empty log in a folder, and returns its path. Its name starts with `prefix`, and no other process takes it.
// That name and the folder's own are then on the disk, or a power cut could lose the log with all its flushed records.
#[extendr]
fn rs_new_log(folder: Value, prefix: Value) -> Robj {
    guard(|| {
        let folder = folder.text("checkpoint")?;
        let prefix = prefix.text("prefix")?;
        let name = unique_name().map_err(|cause| failure(folder, "written", &cause))?;
        let path = format!("{folder}/{prefix}{name}.rsck");
        File::create_new(&path).map_err(|cause| failure(&path, "written", &cause))?;
        flush_folder_of(path.as_ref()).map_err(|cause| failure(&path, "written", &cause))?;
        flush_folder_of(folder.as_ref()).map_err(|cause| failure(folder, "written", &cause))?;
        Ok(path)
    })
}

/// The file is closed after each record, since only then does a network file system show it to other machines.
fn append(path: &str, record: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(path)?;
    let offset = file.seek(SeekFrom::End(0))?;
    let outcome = (|| {
        file.write_all(&log::header(offset, record))?;
        file.write_all(record)
    })();
    if outcome.is_err() {
        // This gives back the space. If it fails too, readers pass over the torn record.
        file.set_len(offset).ok();
    }
    outcome
}

// Returns once the system has the record, which then outlasts this process.
#[extendr]
fn rs_append_record(path: Value, record: Value) -> Robj {
    guard(|| {
        let path = path.text("file")?;
        append(path, record.bytes("record")?).map_err(|cause| failure(path, "written", &cause))
    })
}

// Returns once all records are on the disk, and so outlast a power cut too.
#[extendr]
fn rs_flush_log(path: Value) -> Robj {
    guard(|| {
        let path = path.text("file")?;
        let file = OpenOptions::new().write(true).open(path);
        file.and_then(|file| flush(&file))
            .map_err(|cause| failure(path, "written", &cause))
    })
}

// The offsets at which a log's first `limit` sound records start, and whether any other is damaged.
#[extendr]
fn rs_index_log(path: Value, limit: Value) -> Robj {
    guard(|| {
        let (path, limit) = (path.text("file")?, limit.length("limit")?);
        let index = File::open(path)
            .and_then(|file| log::index(file, limit))
            .map_err(|cause| failure(path, "read", &cause))?;
        let starts: Doubles = index
            .starts
            .iter()
            .map(|&start| Rfloat::from(start as f64))
            .collect();
        Ok(list!(starts = starts, is_damaged = index.is_damaged))
    })
}

extendr_module! {
    mod checkpoint;
    fn rs_append_record;
    fn rs_flush_log;
    fn rs_index_log;
    fn rs_new_log;
}
