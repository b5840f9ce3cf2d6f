//! A collection of MRG32k3a seeds as CSV, read however a spreadsheet has saved it.

use super::number::{self, Spelling, bare};
use super::rounding::{Evidence, looks_random};
use crate::count::excerpt;
use crate::generators::mrg32k3a::{Mrg32k3a, STREAM_BITS};
use crate::{Error, Result, interrupt};
use csv::StringRecord;
use std::fmt::{Display, Write};
use std::io::{Read, Take};

/// The most seeds in a file.
pub const MAX_SEEDS: usize = 20_000_000;
/// The first element of R's `.Random.seed` for L'Ecuyer-CMRG with the default methods of R 3.6 to 4.6.
/// A file that names no other has this one.
pub const DEFAULT_CODE: i32 = 10407;

const COLUMNS: [&str; 8] = ["run", "stream", "s1", "s2", "s3", "s4", "s5", "s6"];
/// Present only if a code is not the default.
const CODE_COLUMN: &str = "rngkind";
/// How a spreadsheet's errors go on after their `#`.
const SHEET_ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "NUM!", "NAME?", "DIV/0!", "NULL!"];
const DELIMITERS: [u8; 5] = *b",;\t| ";
/// The header must start within this many lines, and be no longer than this.
const HEADER_LINES: usize = 100;
const HEADER_BYTES: usize = 1 << 16;
/// The longest row. Its fields take many times as much memory.
const ROW_BYTES: u64 = 1 << 22;

/// Seeds in the order of runs, and within a run in the order of streams.
#[derive(Clone, Debug, PartialEq)]
pub struct SeedTable {
    /// The streams of each run, at least 1.
    pub streams: usize,
    /// Each seed, after the first element of its `.Random.seed`.
    pub seeds: Vec<(i32, Mrg32k3a)>,
}

/// Whether the first element of a `.Random.seed` stands for L'Ecuyer-CMRG. A bare 7, from
/// before R 1.7, is likelier to be a seed of the wrong length.
pub fn is_lecuyer_code(code: i64) -> bool {
    let (kind, normal, sample) = (code % 100, code / 100 % 100, code / 10_000 % 10);
    kind == 7 && normal <= 5 && sample <= 1 && (100..=i32::MAX.into()).contains(&code)
}

fn no_memory() -> Error {
    Error::Capacity("There is no memory for so many seeds.".into())
}

fn too_many() -> Error {
    Error::Capacity(format!("It has more than the limit of {MAX_SEEDS} seeds."))
}

impl SeedTable {
    /// The CSV text.
    pub fn write(&self) -> Result<String> {
        if self.seeds.len() > MAX_SEEDS {
            return Err(too_many());
        }
        let coded = self.seeds.iter().any(|&(code, _)| code != DEFAULT_CODE);
        let mut text = COLUMNS.join(",");
        if coded {
            text = format!("{text},{CODE_COLUMN}");
        }
        for (i, (code, seed)) in self.seeds.iter().enumerate() {
            let place = [i / self.streams, i % self.streams].map(|index| index as u32 + 1);
            let fields = place
                .into_iter()
                .chain(seed.words())
                .chain(coded.then_some(*code as u32));
            for (j, field) in fields.enumerate() {
                write!(text, "{}{field}", if j == 0 { '\n' } else { ',' })
                    .expect("a String takes any text");
            }
        }
        Ok(text + "\n")
    }

    /// Reads a file, or names the line that is wrong and why.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        // Digits are the same in every code page, and a title is not read.
        let (text, _) = super::decode(bytes)?;
        let mut file = File::with_header(&text)?;
        let mut rows = file.rows()?;
        file.check_ending(&rows)?;
        rows.sort_unstable_by_key(|row| (row.place, row.offset));
        let streams = file.check_places(&rows)?;
        file.check_rounding(&rows)?;
        let mut seeds = Vec::new();
        seeds
            .try_reserve_exact(rows.len())
            .map_err(|_| no_memory())?;
        seeds.extend(rows.iter().map(|row| (row.code, row.seed)));
        Ok(Self { streams, seeds })
    }
}

struct Row {
    /// The run and the stream.
    place: [i64; 2],
    code: i32,
    seed: Mrg32k3a,
    /// Whether a word was written as a negative number.
    signed: bool,
    /// Where the row starts in the text.
    offset: usize,
}

struct File<'a> {
    text: &'a str,
    /// Where the header starts in the text.
    start: usize,
    delimiter: u8,
    header: Vec<String>,
    /// Whether a word is negative, as in R, and whether one is too large for that.
    signed: bool,
    unsigned: bool,
    first_missing: Option<usize>,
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
fn is_comment(fields: &[&str], shift: usize, columns: &[(&str, usize)]) -> bool {
    let Some(rest) = fields[0].strip_prefix('#') else {
        return false;
    };
    let is_number =
        |field: &str| number::read(field, || number::grouper(field)) != Spelling::NotWhole;
    let is_filled = |&&(_, place): &&(&str, usize)| {
        fields
            .get(place + shift)
            .is_some_and(|field| is_number(field) || field.starts_with('#'))
    };
    let first_is_ours = columns.iter().any(|&(_, place)| place + shift == 0);
    let commented_out = first_is_ours && !SHEET_ERRORS.contains(&rest);
    commented_out || columns.iter().filter(is_filled).count() < COLUMNS.len() - 1
}

fn column_name(field: &str) -> String {
    field
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase()
}

impl<'a> File<'a> {
    fn with_header(text: &'a str) -> Result<Self> {
        let mut start = 0;
        let mut best: Vec<String> = Vec::new();
        let missing = |header: &[String]| -> Vec<_> {
            COLUMNS
                .into_iter()
                .filter(|c| !header.iter().any(|h| h == c))
                .collect()
        };
        for line in text.split_inclusive(['\n', '\r']).take(2 * HEADER_LINES) {
            // Setting up a CSV reader is slow, so most lines are ruled out without one.
            let letters = if line.len() <= HEADER_BYTES {
                column_name(line)
            } else {
                String::new()
            };
            let plausible = |&delimiter: &u8| {
                line.contains(delimiter as char)
                    && (letters.contains("run") || letters.contains("s1"))
            };
            for delimiter in DELIMITERS.into_iter().filter(plausible) {
                let record = reader(line, delimiter)
                    .records()
                    .next()
                    .and_then(|record| record.ok());
                let header: Vec<_> = fields(&record.unwrap_or_default(), delimiter)
                    .into_iter()
                    .map(column_name)
                    .collect();
                if missing(&header).is_empty() {
                    return Ok(Self {
                        text,
                        start,
                        delimiter,
                        header,
                        signed: false,
                        unsigned: false,
                        first_missing: None,
                    });
                }
                if missing(&header).len() < missing(&best).len() {
                    best = header;
                }
            }
            start += line.len();
        }
        Err(Error::Corrupt(format!(
            "None of its first {HEADER_LINES} lines is a header with the columns {}: there is no `{}`.",
            COLUMNS.join(", "),
            missing(&best).join("`, `")
        )))
    }

    /// Counted only for an error, and here because the CSV reader miscounts blank lines and CR.
    fn line(&self, offset: usize) -> usize {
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

    fn fault(&self, offset: usize, cause: impl Display) -> Error {
        Error::Corrupt(format!("Line {}: {cause}", self.line(offset)))
    }

    fn column(&self, name: &str) -> Result<Option<usize>> {
        let mut found = (0..self.header.len()).filter(|&i| self.header[i] == name);
        match (found.next(), found.next()) {
            (first, None) => Ok(first),
            _ => Err(self.fault(self.start, format!("the column `{name}` appears twice."))),
        }
    }

    fn rows(&mut self) -> Result<Vec<Row>> {
        let mut columns = Vec::new();
        for name in COLUMNS.into_iter().chain([CODE_COLUMN]) {
            columns.extend(self.column(name)?.map(|place| (name, place)));
        }
        let mut reader = reader(&self.text[self.start..], self.delimiter);
        let (mut record, mut rows, mut shift) = (StringRecord::new(), Vec::new(), None);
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
                break;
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
            if fields.is_empty() || is_header() || is_comment(&fields, own, &columns) {
                continue;
            }
            let shift = *shift.insert(own);
            if fields.len() > self.header.len() + shift {
                let (found, expected) = (fields.len(), self.header.len() + shift);
                return Err(self.fault(offset, format!("it has {found} fields, not {expected}.")));
            }
            if rows.len() == MAX_SEEDS {
                return Err(too_many());
            }
            if rows.len() % 65_536 == 65_535 {
                interrupt::check()?;
            }
            let row = self.row(fields.get(shift..).unwrap_or_default(), &columns, offset);
            rows.try_reserve(1).map_err(|_| no_memory())?;
            rows.push(row.map_err(|cause| self.fault(offset, cause))?);
        }
        match self.first_missing {
            Some(offset) if self.unsigned || !self.signed => {
                Err(self.fault(offset, "a word is NA."))
            }
            _ => Ok(rows),
        }
    }

    fn row(
        &mut self,
        fields: &[&str],
        columns: &[(&str, usize)],
        offset: usize,
    ) -> std::result::Result<Row, String> {
        let mut values = [DEFAULT_CODE.into(); 9];
        for (i, &(name, place)) in columns.iter().enumerate() {
            let field = fields.get(place).map_or("", |field| bare(field));
            let is_word = (2..8).contains(&i);
            let wrong = |cause: &str| Err(format!("`{name}` is {}, {cause}.", excerpt(field)));
            values[i] = match number::read(field, || {
                fields.iter().find_map(|field| number::grouper(field))
            }) {
                _ if field.is_empty() => return Err(format!("`{name}` is missing.")),
                // In a file of signed words, this is how R writes 2^31.
                _ if is_word && field == "NA" => {
                    self.first_missing.get_or_insert(offset);
                    i32::MIN.into()
                }
                Spelling::Rounded(_) if is_word => {
                    return wrong("which has lost digits to rounding");
                }
                Spelling::Ambiguous => {
                    return wrong("where the mark may be a decimal point or group thousands");
                }
                Spelling::NotWhole => return wrong("which is not a whole number"),
                Spelling::Exact(word) if is_word => {
                    if !(i32::MIN.into()..=u32::MAX.into()).contains(&word) {
                        return wrong("which does not fit in 32 bits");
                    }
                    self.signed |= word < 0;
                    self.unsigned |= word > i32::MAX.into();
                    word
                }
                // A rounded run number would show as a gap or a duplicate.
                Spelling::Exact(value) | Spelling::Rounded(value) if value >= 1 => value,
                _ => return wrong("but must be at least 1"),
            };
        }
        let [run, stream, words @ .., code] = values;
        if !is_lecuyer_code(code) {
            return Err(format!(
                "`{CODE_COLUMN}` is {code}, which is not a code of L'Ecuyer-CMRG."
            ));
        }
        let seed = Mrg32k3a::from_words("s", &words.map(|word| (word as u32).into()));
        Ok(Row {
            place: [run, stream],
            code: code as i32,
            seed: seed.map_err(|cause| cause.to_string())?,
            signed: words.iter().any(|&word| word < 0),
            offset,
        })
    }

    /// A file cut inside its last number still parses. That shows if the streams are consecutive.
    fn check_ending(&self, rows: &[Row]) -> Result<()> {
        let open = self.text.ends_with(|c: char| c.is_ascii_digit());
        if let (true, [.., before, last]) = (open, rows) {
            let mut expected = before.seed;
            expected.jump(STREAM_BITS);
            if expected != last.seed && expected.words()[..5] == last.seed.words()[..5] {
                return Err(self.fault(last.offset, "`s6` has lost digits: the file is cut short."));
            }
        }
        Ok(())
    }

    /// Looks for rounding in each of the sorted rows, then in all, then in each column.
    fn check_rounding(&self, rows: &[Row]) -> Result<()> {
        let follows = |pair: Option<&[Row]>| {
            pair.is_some_and(|pair| {
                let mut next = pair[0].seed;
                next.jump(STREAM_BITS);
                next == pair[1].seed
            })
        };
        let fault = |row: &Row, what: &str, digits: u32| {
            let cause = format!(
                "{what} have lost digits to rounding: none has more than {digits} that count."
            );
            Err(self.fault(row.offset, cause))
        };
        let (mut columns, mut all) = ([Evidence::default(); 6], Evidence::default());
        for (i, row) in rows.iter().enumerate() {
            let words = row.seed.words().map(|word| {
                if row.signed {
                    i64::from(word as i32)
                } else {
                    word.into()
                }
            });
            if !looks_random(words) {
                continue;
            }
            let mut own = Evidence::default();
            for (word, column) in words.into_iter().zip(&mut columns) {
                [&mut own, column, &mut all]
                    .into_iter()
                    .for_each(|evidence| evidence.add(word));
            }
            let vouched = || follows(rows.get(i..i + 2)) || (i > 0 && follows(rows.get(i - 1..=i)));
            if let Some(digits) = own.rounded_to().filter(|_| !vouched()) {
                return fault(row, "the words", digits);
            }
        }
        let names = COLUMNS[2..]
            .iter()
            .map(|name| format!("the words in `{name}`"));
        let sets = [(all, "the words of all rows".to_string())]
            .into_iter()
            .chain(columns.into_iter().zip(names));
        for (evidence, what) in sets {
            if let Some(digits) = evidence.rounded_to() {
                return fault(&rows[0], &what, digits);
            }
        }
        Ok(())
    }

    /// The number of streams a run, if the sorted rows have each run and stream once.
    fn check_places(&self, rows: &[Row]) -> Result<usize> {
        let Some(streams) = rows.iter().map(|row| row.place[1]).max() else {
            return Err(self.fault(self.start, "no seeds follow the header."));
        };
        let gap = |row: &Row, i: i64| {
            let (run, stream) = (i / streams + 1, i % streams + 1);
            self.fault(
                row.offset,
                format!("there is a gap here: run {run}, stream {stream} is missing."),
            )
        };
        for (i, row) in rows.iter().enumerate() {
            let [run, stream] = row.place;
            if i > 0 && rows[i - 1].place == row.place {
                let other = self.line(rows[i - 1].offset);
                return Err(self.fault(
                    row.offset,
                    format!("run {run}, stream {stream} is a duplicate of line {other}."),
                ));
            }
            if [run - 1, stream - 1] != [i as i64 / streams, i as i64 % streams] {
                return Err(gap(row, i as i64));
            }
        }
        match rows.len() as i64 % streams {
            0 => Ok(streams as usize),
            _ => Err(gap(&rows[rows.len() - 1], rows.len() as i64)),
        }
    }
}
