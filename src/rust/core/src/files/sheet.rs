//! The rows of a CSV file of seeds, however a spreadsheet has saved it.

use super::number::{self, Spelling, bare};
use crate::count::excerpt;
use crate::{Error, Result, interrupt};
use csv::StringRecord;
use std::fmt::Display;
use std::io::{Read, Take};

/// How a spreadsheet's errors go on after their `#`.
const SHEET_ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "NUM!", "NAME?", "DIV/0!", "NULL!"];
pub(super) const DELIMITERS: [u8; 5] = *b",;\t| ";
/// The header must start within this many lines, and be no longer than this.
pub(super) const HEADER_LINES: usize = 100;
const HEADER_BYTES: usize = 1 << 16;
/// The longest row. Its fields take many times as much memory.
const ROW_BYTES: u64 = 1 << 22;

/// A row of seeds fills at least so many of its columns, which a comment does not.
const LEAST_FILLED: usize = 7;

/// A field's value, or why it has none.
pub(super) type Parsed<T> = std::result::Result<T, String>;

pub(super) struct Sheet<'a> {
    pub text: &'a str,
    /// Where the header starts in the text, or the first row if the header is of no use.
    pub start: usize,
    pub delimiter: u8,
    /// A [`column_name`] for each column, without that of the row names if they have no heading.
    pub header: Vec<String>,
}

/// It stops at a limit, which must be renewed for each row.
fn reader(text: &str, delimiter: u8) -> csv::Reader<Take<&[u8]>> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes().take(2 * ROW_BYTES))
}

/// The fields of a record, without those that trailing delimiters or runs of spaces make.
fn fields(record: &StringRecord, delimiter: u8) -> Vec<&str> {
    let mut fields: Vec<_> = record
        .iter()
        .filter(|field| delimiter != b' ' || !field.is_empty())
        .collect();
    while fields.last().is_some_and(|field| bare(field).is_empty()) {
        fields.pop();
    }
    fields
}

/// A line that starts with `#`, unless that is a cell of a row, as a spreadsheet's `#N/A` is.
fn is_comment(fields: &[&str], shift: usize, places: &[usize]) -> bool {
    let Some(rest) = fields[0].strip_prefix('#') else {
        return false;
    };
    let is_number =
        |field: &str| number::read(field, || number::grouper(field)) != Spelling::NotWhole;
    let is_filled = |&&place: &&usize| {
        fields
            .get(place + shift)
            .is_some_and(|field| is_number(field) || field.starts_with('#'))
    };
    let first_is_ours = places.iter().any(|&place| place + shift == 0);
    let commented_out = first_is_ours && !SHEET_ERRORS.contains(&rest);
    commented_out || places.iter().filter(is_filled).count() < LEAST_FILLED
}

pub(super) fn column_name(field: &str) -> String {
    field
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase()
}

/// The lines among which the header or the first row must be, each after its offset.
pub(super) fn first_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split_inclusive(['\n', '\r']).take(2 * HEADER_LINES);
    let placed = lines.scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.len(), line))
    });
    placed.filter(|(_, line)| line.len() <= HEADER_BYTES)
}

/// The fields of one line.
pub(super) fn split(line: &str, delimiter: u8) -> Vec<String> {
    let record = reader(line, delimiter).records().next();
    let record = record.and_then(|record| record.ok()).unwrap_or_default();
    let fields = fields(&record, delimiter);
    fields.into_iter().map(String::from).collect()
}

impl Sheet<'_> {
    /// Counted only for an error, and here because the CSV reader miscounts blank lines and CR.
    pub fn line(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let blank = bytes[offset..]
            .iter()
            .take_while(|byte| b"\r\n".contains(byte))
            .count();
        let ends = |&i: &usize| {
            bytes[i] == b'\n' || (bytes[i] == b'\r' && bytes.get(i + 1) != Some(&b'\n'))
        };
        1 + (0..offset + blank).filter(ends).count()
    }

    pub fn fault(&self, offset: usize, cause: impl Display) -> Error {
        Error::Corrupt(format!("Line {}: {cause}", self.line(offset)))
    }

    pub fn column(&self, name: &str) -> Result<Option<usize>> {
        let mut found = (0..self.header.len()).filter(|&i| self.header[i] == name);
        match (found.next(), found.next()) {
            (first, None) => Ok(first),
            _ => Err(self.fault(self.start, format!("the column `{name}` appears twice."))),
        }
    }

    /// Calls `take(fields, offset)` for each row, without its name. A row has numbers at `places`.
    pub fn each_row(
        &self,
        places: &[usize],
        mut take: impl FnMut(&[&str], usize) -> Result<()>,
    ) -> Result<()> {
        let mut reader = reader(&self.text[self.start..], self.delimiter);
        let (mut record, mut shift, mut count) = (StringRecord::new(), None, 0usize);
        loop {
            let start = reader.position().byte();
            let offset = self.start + start as usize;
            reader.get_mut().set_limit(2 * ROW_BYTES);
            let found = reader.read_record(&mut record);
            if reader.position().byte() - start > ROW_BYTES {
                return Err(self.fault(
                    offset,
                    format!("it is longer than the limit of {ROW_BYTES} bytes."),
                ));
            }
            if !found.map_err(|cause| Error::Corrupt(cause.to_string()))? {
                return Ok(());
            }
            let fields = fields(&record, self.delimiter);
            let is_header = || {
                fields
                    .iter()
                    .map(|field| column_name(field))
                    .eq(self.header.iter().cloned())
            };
            // R's write.table() gives the row names no heading.
            let own = shift.unwrap_or(usize::from(fields.len() == self.header.len() + 1));
            if fields.is_empty() || is_header() || is_comment(&fields, own, places) {
                continue;
            }
            let shift = *shift.insert(own);
            if fields.len() > self.header.len() + shift {
                let (found, expected) = (fields.len(), self.header.len() + shift);
                return Err(self.fault(offset, format!("it has {found} fields, not {expected}.")));
            }
            count += 1;
            if count % 4096 == 0 {
                interrupt::check()?;
            }
            take(fields.get(shift..).unwrap_or_default(), offset)?;
        }
    }
}

pub(super) struct Column {
    /// What errors call it.
    pub name: String,
    pub place: usize,
}

/// One field of a row.
pub(super) struct Field<'a> {
    pub column: &'a Column,
    pub row: &'a [&'a str],
}

impl Field<'_> {
    fn text(&self) -> &str {
        self.row
            .get(self.column.place)
            .map_or("", |field| bare(field))
    }

    fn wrong<T>(&self, cause: &str) -> Parsed<T> {
        let (name, text) = (&self.column.name, excerpt(self.text()));
        Err(format!("`{name}` is {text}, {cause}."))
    }

    /// The whole number, and whether it has all its digits.
    fn whole(&self) -> Parsed<(i64, bool)> {
        if self.text().is_empty() {
            return Err(format!("`{}` is missing.", self.column.name));
        }
        let grouper = || self.row.iter().find_map(|field| number::grouper(field));
        match number::read(self.text(), grouper) {
            Spelling::Exact(value) => Ok((value, true)),
            Spelling::Rounded(value) => Ok((value, false)),
            Spelling::Ambiguous => {
                self.wrong("where the mark may be a decimal point or group thousands")
            }
            Spelling::NotWhole => self.wrong("which is not a whole number"),
        }
    }

    /// A number from 1 up. It may have been rounded: that would show as a gap, a duplicate or an unknown code.
    pub fn positive(&self) -> Parsed<i64> {
        match self.whole()? {
            (value @ 1.., _) => Ok(value),
            _ => self.wrong("but must be at least 1"),
        }
    }
}

/// Reads the 32-bit words of a file, and notes how they are spelt.
#[derive(Default)]
pub(super) struct Words {
    /// Whether a word is negative, as in R, and whether one is too large for that.
    signed: bool,
    unsigned: bool,
    /// The offset of the first row with an `NA`.
    first_missing: Option<usize>,
}

impl Words {
    /// The word as the file has it. Its row starts at `offset`.
    pub fn read(&mut self, field: &Field, offset: usize) -> Parsed<i64> {
        // In a file of signed words, this is how R writes 2^31.
        if field.text() == "NA" {
            self.first_missing.get_or_insert(offset);
            return Ok(i32::MIN.into());
        }
        let (word, true) = field.whole()? else {
            return field.wrong("which has lost digits to rounding");
        };
        if !(i32::MIN.into()..=u32::MAX.into()).contains(&word) {
            return field.wrong("which does not fit in 32 bits");
        }
        self.signed |= word < 0;
        self.unsigned |= word > i32::MAX.into();
        Ok(word)
    }

    /// Fails if an `NA` cannot have been R's word 2^31. To be called after the last row.
    pub fn check_missing(&self, sheet: &Sheet) -> Result<()> {
        match self.first_missing {
            Some(offset) if self.unsigned || !self.signed => {
                Err(sheet.fault(offset, "a word is NA."))
            }
            _ => Ok(()),
        }
    }
}
