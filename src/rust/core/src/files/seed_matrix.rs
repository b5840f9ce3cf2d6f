//! A matrix with a `.Random.seed` in each row, as R's `write.csv()` saves it.
//!
//! Its columns are known by R's headings `V1`, `V2` and so on. Without those, its rows are known by their first number,
//! which names R's generator.

use super::no_memory;
use super::number::{self, Spelling};
use super::rounding::Evidence;
use super::seed_code::is_twister_code;
use super::sheet::{self, Column, DELIMITERS, Field, Parsed, Sheet, Words, column_name};
use crate::Result;

/// The words of R's Mersenne-Twister: its place in the block, and then the block.
const TWISTER_WORDS: usize = 625;

/// A whole `.Random.seed` of that generator.
pub type TwisterSeed = [i32; TWISTER_WORDS + 1];

fn value_of(field: &str) -> Option<i64> {
    match number::read(field, || number::grouper(field)) {
        Spelling::Exact(value) | Spelling::Rounded(value) => Some(value),
        _ => None,
    }
}

/// The sheet of a matrix whose seeds have a code and so many `words`, and those columns. `None` for any other text.
pub(super) fn find(
    text: &str,
    words: usize,
    is_code: fn(i64) -> bool,
) -> Result<Option<(Sheet<'_>, Vec<Column>)>> {
    let Some((sheet, letter)) =
        by_headings(text, words).or_else(|| Some((by_rows(text, words, is_code)?, 'v')))
    else {
        return Ok(None);
    };
    let mut columns = Vec::new();
    for number in 1..=words + 1 {
        let heading = format!("{letter}{number}");
        let name = heading.to_uppercase();
        columns.extend(sheet.column(&heading)?.map(|place| Column { name, place }));
    }
    Ok(Some((sheet, columns)))
}

/// The sheet whose header numbers exactly the elements of a seed, and the letter before those numbers.
fn by_headings(text: &str, words: usize) -> Option<(Sheet<'_>, char)> {
    // `write.csv()` has the first for a matrix, and `data.frame()` the second.
    ['v', 'x'].into_iter().find_map(|letter| {
        let heading = |number: usize| format!("{letter}{number}");
        let last = heading(words + 1);
        let mut lines = sheet::first_lines(text);
        let (start, line) = lines.find(|(_, line)| column_name(line).contains(&last))?;
        DELIMITERS.into_iter().find_map(|delimiter| {
            let fields = sheet::split(line, delimiter);
            let header: Vec<_> = fields.iter().map(|field| column_name(field)).collect();
            let has = |number| header.contains(&heading(number));
            let fits = (1..=words + 1).all(has) && !has(0) && !has(words + 2);
            let sheet = Sheet {
                text,
                start,
                delimiter,
                header,
            };
            fits.then_some((sheet, letter))
        })
    })
}

/// The sheet in which one of the first lines is a code and then so many `words`, perhaps after a row name.
fn by_rows(text: &str, words: usize, is_code: fn(i64) -> bool) -> Option<Sheet<'_>> {
    let is_seed = |fields: &[String]| match fields.len().checked_sub(words + 1) {
        Some(names @ (0 | 1)) => value_of(&fields[names]).is_some_and(is_code),
        _ => false,
    };
    let delimiter = DELIMITERS.into_iter().find(|&delimiter| {
        let mut lines =
            sheet::first_lines(text).filter(|(_, line)| line.contains(delimiter as char));
        lines.any(|(_, line)| is_seed(&sheet::split(line, delimiter)))
    })?;
    // A damaged first row must not pass for a title, or every later seed would go to the wrong run.
    let (start, _) = sheet::first_lines(text).find(|(_, line)| {
        let fields = sheet::split(line, delimiter);
        let values = fields.iter().filter_map(|field| value_of(field));
        let large = values.filter(|value| value.unsigned_abs() >= 10_000);
        is_seed(&fields) || large.count() >= 2
    })?;
    Some(Sheet {
        text,
        start,
        delimiter,
        header: (1..=words + 1).map(|number| format!("v{number}")).collect(),
    })
}

/// The seeds in a matrix of those of Mersenne-Twister, R's default. `None` for any other file.
pub fn read_twisters(bytes: &[u8]) -> Result<Option<Vec<TwisterSeed>>> {
    let (text, _) = super::decode(bytes)?;
    let Some((sheet, columns)) = find(&text, TWISTER_WORDS, is_twister_code)? else {
        return Ok(None);
    };
    let places: Vec<_> = columns.iter().map(|column| column.place).collect();
    let (mut seeds, mut words) = (Vec::new(), Words::default());
    sheet.each_row(&places, |row, offset| {
        let seed = read_twister(row, &columns, &mut words, offset);
        seeds.try_reserve(1).map_err(|_| no_memory())?;
        seeds.push(seed.map_err(|cause| sheet.fault(offset, cause))?);
        Ok(())
    })?;
    words.check_missing(&sheet)?;
    if seeds.is_empty() {
        return Err(sheet.fault(sheet.start, "no seeds follow the header."));
    }
    Ok(Some(seeds))
}

fn read_twister(
    row: &[&str],
    columns: &[Column],
    words: &mut Words,
    offset: usize,
) -> Parsed<TwisterSeed> {
    let field = |i: usize| Field {
        column: &columns[i],
        row,
    };
    let code = field(0).positive()?;
    if !is_twister_code(code) {
        return Err(format!(
            "`{}` is {code}, which is not a code of Mersenne-Twister.",
            columns[0].name
        ));
    }
    let (mut seed, mut evidence) = ([code as i32; TWISTER_WORDS + 1], Evidence::default());
    for (i, slot) in seed.iter_mut().enumerate().skip(1) {
        let word = words.read(&field(i), offset)?;
        evidence.add(word);
        *slot = word as i32;
    }
    if let Some(digits) = evidence.rounded_to() {
        return Err(format!(
            "the words have lost digits to rounding: none has more than {digits} that count."
        ));
    }
    if !(0..=624).contains(&seed[1]) || seed[2..].iter().all(|&word| word == 0) {
        return Err("it is not a valid state of Mersenne-Twister.".into());
    }
    Ok(seed)
}
