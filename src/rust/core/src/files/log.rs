//! The framing of a checkpoint's log: a file to which one process appends checked records.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

const MAGIC: &[u8; 7] = b"RSRSLOG";
const VERSION: u8 = 4;
/// Logs came with this version. Its framing is the same, and its records of runs have no warnings.
const FIRST_VERSION: u8 = 3;
/// The size of the header before each record.
pub const HEADER: usize = 24;

/// The checksum of a header covers its offset. So a log that a run returned as its result is not taken for records.
fn header_checksum(offset: u64, header: &[u8; HEADER]) -> [u8; 4] {
    crc32fast::hash(&[&offset.to_le_bytes(), &header[..20]].concat()).to_le_bytes()
}

/// The header for a `record` that is appended to a log of `offset` bytes.
pub fn header(offset: u64, record: &[u8]) -> [u8; HEADER] {
    let mut header = [VERSION; HEADER];
    header[..7].copy_from_slice(MAGIC);
    header[8..16].copy_from_slice(&(record.len() as u64).to_le_bytes());
    header[16..20].copy_from_slice(&crc32fast::hash(record).to_le_bytes());
    let checksum = header_checksum(offset, &header);
    header[20..].copy_from_slice(&checksum);
    header
}

/// What a log holds.
#[derive(Debug, Default, PartialEq)]
pub struct Index {
    /// The offset of each sound record.
    pub starts: Vec<u64>,
    /// Whether anything failed its checksum. A last record that is cut short is no damage: it may
    /// be being written.
    pub is_damaged: bool,
}

/// Finds the first `limit` sound records. Damage costs only the records that it touches.
///
/// # Errors
/// If the file cannot be read, or is of a later version.
pub fn index(mut file: impl Read + Seek, limit: usize) -> io::Result<Index> {
    let size = file.seek(SeekFrom::End(0))?;
    file.rewind()?;
    let mut file = BufReader::with_capacity(1 << 16, file);
    let (mut index, mut header) = (Index::default(), [0; HEADER]);
    // The offset of `header` in the file, and how many of its bytes have been read.
    let (mut offset, mut held) = (0, 0);
    while index.starts.len() < limit && size - offset >= HEADER as u64 {
        match file.read_exact(&mut header[held..]) {
            // A writer whose disk is full takes its last record back.
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => break,
            outcome => outcome?,
        }
        if !header.starts_with(MAGIC) || header[20..] != header_checksum(offset, &header) {
            index.is_damaged = true;
            header.rotate_left(1);
            (offset, held) = (offset + 1, HEADER - 1);
            continue;
        }
        if !(FIRST_VERSION..=VERSION).contains(&header[7]) {
            let text = format!(
                "it has format version {}, which needs a newer rstreamrs",
                header[7]
            );
            return Err(io::Error::other(text));
        }
        let start = offset + HEADER as u64;
        let length = u64::from_le_bytes(std::array::from_fn(|i| header[8 + i]));
        if length > size - start {
            break;
        }
        if checksum(file.by_ref().take(length))?.to_le_bytes() == header[16..20] {
            index.starts.push(start);
        } else {
            index.is_damaged = true;
        }
        (offset, held) = (start + length, 0);
    }
    Ok(index)
}

/// Reads a piece at a time, since a record may be as large as memory.
fn checksum(mut record: impl BufRead) -> io::Result<u32> {
    let mut hasher = crc32fast::Hasher::new();
    while let piece @ [_, ..] = record.fill_buf()? {
        hasher.update(piece);
        let length = piece.len();
        record.consume(length);
    }
    Ok(hasher.finalize())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn log_of(records: &[&[u8]]) -> Vec<u8> {
        records.iter().fold(Vec::new(), |log, record| {
            [&log, &header(log.len() as u64, record)[..], record].concat()
        })
    }

    fn read(log: &[u8]) -> (Vec<u64>, bool) {
        let found = index(io::Cursor::new(log), usize::MAX).unwrap();
        (found.starts, found.is_damaged)
    }

    #[test]
    fn a_cut_or_a_changed_byte_costs_one_record() {
        // The second record is itself a log.
        let log = log_of(&[b"first", &log_of(&[b"inner"]), b"third"]);
        let (starts, ends) = ([24, 53, 106], [29, 82, 111]);
        for at in 0..log.len() {
            let whole = ends.iter().filter(|&&end| end <= at).count();
            assert_eq!(read(&log[..at]), (starts[..whole].to_vec(), false));
            let mut changed = log.clone();
            changed[at] ^= 1;
            let others = [&starts[..whole], &starts[whole + 1..]].concat();
            assert_eq!(read(&changed), (others, true));
        }
    }

    #[test]
    fn a_later_version_is_refused() {
        let mut later = header(0, b"");
        later[7] += 1;
        let checksum = header_checksum(0, &later);
        later[20..].copy_from_slice(&checksum);
        let error = index(io::Cursor::new(later), 1).unwrap_err();
        assert!(error.to_string().contains("version 5"));
    }
}
