//! A collection of MRG32k3a seeds as CSV, read however a spreadsheet has saved it.

use super::rounding::{Evidence, looks_random};
use super::sheet::{
    self, Column, DELIMITERS, Field, HEADER_LINES, Parsed, Sheet, Words, column_name,
};
use super::{no_memory, seed_matrix};
use crate::generators::mrg32k3a::{Mrg32k3a, STREAM_BITS};
use crate::{Error, Result};
use std::fmt::Write;

pub use super::seed_code::is_lecuyer_code;

/// The most seeds in a file.
pub const MAX_SEEDS: usize = 20_000_000;
/// The first element of R's `.Random.seed` for L'Ecuyer-CMRG with the default methods of R 3.6 to 4.6.
/// A file that names no other has this one.
pub const DEFAULT_CODE: i32 = 10407;

const COLUMNS: [&str; 8] = ["run", "stream", "s1", "s2", "s3", "s4", "s5", "s6"];
/// Present only if a code is not the default.
const CODE_COLUMN: &str = "rngkind";

/// Seeds in the order of runs, and within a run in the order of streams.
#[derive(Clone, Debug, PartialEq)]
pub struct SeedTable {
    /// The streams of each run, at least 1.
    pub streams: usize,
    /// Each seed, after the first element of its `.Random.seed`.
    pub seeds: Vec<(i32, Mrg32k3a)>,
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

    /// Reads a file, or names the line that is wrong and why. It may also be a matrix with a `.Random.seed` in each row.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        // Digits are the same in every code page, and a title is not read.
        let (text, _) = super::decode(bytes)?;
        let file = File::open(&text)?;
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

/// The sheet whose header has all the [`COLUMNS`].
fn find_header(text: &str) -> Result<Sheet<'_>> {
    let mut best: Vec<String> = Vec::new();
    let missing = |header: &[String]| -> Vec<_> {
        COLUMNS
            .into_iter()
            .filter(|c| !header.iter().any(|h| h == c))
            .collect()
    };
    for (start, line) in sheet::first_lines(text) {
        // Setting up a CSV reader is slow, so most lines are ruled out without one.
        let letters = column_name(line);
        let plausible = |&delimiter: &u8| {
            line.contains(delimiter as char) && (letters.contains("run") || letters.contains("s1"))
        };
        for delimiter in DELIMITERS.into_iter().filter(plausible) {
            let fields = sheet::split(line, delimiter);
            let header: Vec<_> = fields.iter().map(|field| column_name(field)).collect();
            if missing(&header).is_empty() {
                return Ok(Sheet {
                    text,
                    start,
                    delimiter,
                    header,
                });
            }
            if missing(&header).len() < missing(&best).len() {
                best = header;
            }
        }
    }
    Err(Error::Corrupt(format!(
        "None of its first {HEADER_LINES} lines is a `.Random.seed`, or a header with the columns {}: there is no `{}`.",
        COLUMNS.join(", "),
        missing(&best).join("`, `")
    )))
}

/// The [`COLUMNS`] that a file has, and last that of the code. A matrix has no run and no stream.
type Columns = [Option<Column>; 9];

/// `number` counts the rows from 1, and is the run of a row that names none.
fn read_row(
    row: &[&str],
    columns: &Columns,
    words: &mut Words,
    number: usize,
    offset: usize,
) -> Parsed<Row> {
    let mut values = [number as i64, 1, 0, 0, 0, 0, 0, 0, DEFAULT_CODE.into()];
    for (i, column) in columns.iter().enumerate() {
        if let Some(column) = column {
            let field = Field { column, row };
            values[i] = match i {
                2..8 => words.read(&field, offset)?,
                _ => field.positive()?,
            };
        }
    }
    let [run, stream, words @ .., code] = values;
    if let Some(Column { name, .. }) = columns[8].as_ref().filter(|_| !is_lecuyer_code(code)) {
        return Err(format!(
            "`{name}` is {code}, which is not a code of L'Ecuyer-CMRG."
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

struct File<'a> {
    sheet: Sheet<'a>,
    columns: Columns,
}

impl<'a> File<'a> {
    fn open(text: &'a str) -> Result<Self> {
        let mut columns = Columns::default();
        let sheet = match find_header(text) {
            Ok(sheet) => {
                let names = COLUMNS.into_iter().chain([CODE_COLUMN]).map(String::from);
                for (column, name) in columns.iter_mut().zip(names) {
                    *column = sheet.column(&name)?.map(|place| Column { name, place });
                }
                sheet
            }
            Err(absent) => {
                let matrix = seed_matrix::find(text, 6, is_lecuyer_code)?;
                let (sheet, mut elements) = matrix.ok_or(absent)?;
                // A `.Random.seed` has its code first.
                elements.rotate_left(1);
                for (column, element) in columns[2..].iter_mut().zip(elements) {
                    *column = Some(element);
                }
                sheet
            }
        };
        Ok(Self { sheet, columns })
    }

    fn rows(&self) -> Result<Vec<Row>> {
        let columns = self.columns.iter().flatten();
        let filled: Vec<_> = columns.map(|column| column.place).collect();
        let (mut rows, mut words) = (Vec::new(), Words::default());
        self.sheet.each_row(&filled, |fields, offset| {
            if rows.len() == MAX_SEEDS {
                return Err(too_many());
            }
            let row = read_row(fields, &self.columns, &mut words, rows.len() + 1, offset);
            rows.try_reserve(1).map_err(|_| no_memory())?;
            rows.push(row.map_err(|cause| self.sheet.fault(offset, cause))?);
            Ok(())
        })?;
        words.check_missing(&self.sheet)?;
        Ok(rows)
    }

    /// A file cut inside its last number still parses. That shows if the streams are consecutive.
    fn check_ending(&self, rows: &[Row]) -> Result<()> {
        let open = self.sheet.text.ends_with(|c: char| c.is_ascii_digit());
        if let (true, [.., before, last]) = (open, rows) {
            let mut expected = before.seed;
            expected.jump(STREAM_BITS);
            if expected != last.seed && expected.words()[..5] == last.seed.words()[..5] {
                return Err(self
                    .sheet
                    .fault(last.offset, "`s6` has lost digits: the file is cut short."));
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
            Err(self.sheet.fault(row.offset, cause))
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
            return Err(self
                .sheet
                .fault(self.sheet.start, "no seeds follow the header."));
        };
        let gap = |row: &Row, i: i64| {
            let (run, stream) = (i / streams + 1, i % streams + 1);
            self.sheet.fault(
                row.offset,
                format!("there is a gap here: run {run}, stream {stream} is missing."),
            )
        };
        for (i, row) in rows.iter().enumerate() {
            let [run, stream] = row.place;
            if i > 0 && rows[i - 1].place == row.place {
                let other = self.sheet.line(rows[i - 1].offset);
                return Err(self.sheet.fault(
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
