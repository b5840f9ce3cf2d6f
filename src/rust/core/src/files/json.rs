//! Streams as JSON that every language's parser reads exactly.

use super::number::{self, Spelling};
use crate::count::{self, excerpt};
use crate::{Error, Generator, Kind, Result, Source, Stream};
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;

const FORMAT: &str = "rstreamrs";
const VERSION: u64 = 1;
/// The format itself nests 4 deep.
const MAX_DEPTH: usize = 32;
/// The most elements in a list or an object within a stream. No state has so many words.
const MAX_ELEMENTS: usize = 1 << 16;

/// An unsigned integer. It is written as a string wherever a parser might round it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word {
    /// Written as a number.
    Narrow(u32),
    /// Written as a decimal string.
    Wide(u128),
}

impl Word {
    /// The integer.
    pub fn value(self) -> u128 {
        match self {
            Self::Narrow(word) => word.into(),
            Self::Wide(word) => word,
        }
    }
}

impl Serialize for Word {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Narrow(word) => to.serialize_u32(*word),
            Self::Wide(word) => to.collect_str(word),
        }
    }
}

struct WordVisitor;

impl de::Visitor<'_> for WordVisitor {
    type Value = Word;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an unsigned integer below 2^53, or any in a decimal string")
    }

    fn visit_u64<E: de::Error>(self, word: u64) -> std::result::Result<Word, E> {
        let exact = (word < 1 << 53).then_some(Word::Wide(word.into()));
        exact.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(word), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Word, E> {
        let unexpected = |_| E::invalid_value(de::Unexpected::Other(&excerpt(text)), &self);
        text.parse().map(Word::Wide).map_err(unexpected)
    }
}

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        from.deserialize_any(WordVisitor)
    }
}

/// One stream, field for field as in the file, and not yet checked.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "docs/formats.md describes the fields")]
pub struct Record {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub name: String,
    pub kind: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub settings: BTreeMap<String, Word>,
    pub antithetic: bool,
    pub incprecision: bool,
    pub leap: u32,
    pub stream: String,
    pub substream: String,
    pub stream_start: Vec<Word>,
    pub substream_start: Vec<Word>,
    pub state: Vec<Word>,
}

/// What a file holds.
#[derive(Clone, Debug)]
pub enum Contents {
    /// A single stream.
    One(Box<Record>),
    /// A list, of any length.
    Many(Vec<Record>),
}

#[derive(Deserialize)]
struct Preamble {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: String,
    version: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    stream: Option<Box<Record>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    streams: Option<Vec<Record>>,
}

/// The bytes that lie outside strings, with their places.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut quoted, mut escaped) = (false, false);
    text.bytes().enumerate().filter(move |&(_, byte)| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            _ => return !quoted,
        }
        false
    })
}

/// serde skips what it does not know without regard to depth, and aborts if memory runs out.
fn check_shape(text: &str) -> Result<()> {
    let too = |cause: String| Err(Error::Capacity(format!("The JSON {cause}.")));
    // For each list or object that is open, its commas so far.
    let (mut open, mut commas) = (Vec::new(), 0usize);
    let (mut last, mut longest) = (0, 0);
    for (place, byte) in unquoted(text) {
        (last, longest) = (place, longest.max(place - last));
        match byte {
            b'[' | b'{' => open.push(0),
            b']' | b'}' => drop(open.pop()),
            b',' => {
                commas += 1;
                open.last_mut().into_iter().for_each(|count| *count += 1);
            }
            _ => {}
        }
        if open.len() > MAX_DEPTH {
            return too(format!("nests deeper than the limit of {MAX_DEPTH}"));
        }
        if open.len() > 2 && open[open.len() - 1] >= MAX_ELEMENTS {
            return too(format!(
                "has a list that is longer than the limit of {MAX_ELEMENTS}"
            ));
        }
    }
    // A vector may have twice the room that its words need. Text is copied, and an error spells out a string's bytes.
    let string = longest.max(text.len() - last);
    let needs = [
        (commas, 2 * size_of::<Word>()),
        (text.len(), 4),
        (string, 32),
    ];
    super::check_room(needs.iter().fold(0, |sum, (count, bytes)| {
        count.saturating_mul(*bytes).saturating_add(sum)
    }))
}

/// Writes a whole number such as `1.0` as `1`, padded so that errors still name the right column. One whose exponent
/// stands in for digits is left to be refused: it may have been rounded.
fn with_plain_numbers(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_part = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
    let (mut plain, mut done) = (String::new(), 0);
    for (point, _) in unquoted(&text).filter(|&(_, byte)| byte == b'.') {
        if point < done {
            continue;
        }
        let start = text[..point].trim_end_matches(is_part).len();
        let end = text.len() - text[point..].trim_start_matches(is_part).len();
        let token = &text[start..end];
        plain += &text[done..start];
        let is_number = token.len() < 100 && token.parse::<serde_json::Number>().is_ok();
        match is_number.then(|| number::read(token, || Some(','))) {
            Some(Spelling::Exact(whole)) => plain += &format!("{whole:>0$}", token.len()),
            _ => plain += token,
        }
        done = end;
    }
    if done == 0 {
        text
    } else {
        (plain + &text[done..]).into()
    }
}

/// An error names the key at which it arose.
fn parse<T: de::DeserializeOwned>(text: &str) -> Result<T> {
    let unreadable = |key: &str, cause: &serde_json::Error| {
        Error::Corrupt(format!("The JSON does not describe streams: {key}{cause}."))
    };
    let mut parser = serde_json::Deserializer::from_str(text);
    let parsed = serde_path_to_error::deserialize(&mut parser).map_err(|cause| {
        let key = match cause.path().iter().len() {
            0 => String::new(),
            _ => format!("at `{}`, ", cause.path()),
        };
        unreadable(&key, cause.inner())
    })?;
    parser.end().map_err(|cause| unreadable("", &cause))?;
    Ok(parsed)
}

impl Contents {
    /// The JSON text.
    pub fn write(self) -> String {
        let (stream, streams) = match self {
            Self::One(record) => (Some(record), None),
            Self::Many(records) => (None, Some(records)),
        };
        let document = Document {
            format: FORMAT.into(),
            version: VERSION,
            stream,
            streams,
        };
        serde_json::to_string_pretty(&document).expect("every record has a JSON form") + "\n"
    }

    /// Parses JSON in UTF-8 or UTF-16.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let corrupt = |cause: &str| Err(Error::Corrupt(format!("The JSON {cause}.")));
        let (text, true) = super::decode(bytes)? else {
            return corrupt("is not valid UTF-8 or UTF-16");
        };
        check_shape(&text)?;
        let text = with_plain_numbers(text);
        // Read first, as a later version may have other fields.
        let preamble: Preamble = parse(&text)?;
        match (preamble.format.as_deref(), preamble.version) {
            (Some(FORMAT), Some(VERSION) | None) => {}
            (Some(FORMAT), Some(other)) => {
                return corrupt(&format!(
                    "has format version {other}, which needs a newer rstreamrs"
                ));
            }
            _ => return corrupt(&format!("lacks \"format\": \"{FORMAT}\"")),
        }
        match parse(&text)? {
            Document {
                stream: Some(record),
                streams: None,
                ..
            } => Ok(Self::One(record)),
            Document {
                stream: None,
                streams: Some(records),
                ..
            } => Ok(Self::Many(records)),
            _ => corrupt("must have either `stream` or `streams`"),
        }
    }
}

fn words(generator: &dyn Generator) -> Vec<Word> {
    let narrow = generator.kind().word_bytes == 4;
    let word = |word| {
        if narrow {
            Word::Narrow(word as u32)
        } else {
            Word::Wide(word)
        }
    };
    generator.state().into_iter().map(word).collect()
}

impl From<&Stream> for Record {
    fn from(stream: &Stream) -> Self {
        let (source, generator) = (stream.source(), stream.source().generator());
        let settings = generator.kind().settings.iter().zip(generator.settings());
        Self {
            label: None,
            name: stream.name.clone(),
            kind: generator.kind().name.into(),
            settings: settings
                .map(|(&name, value)| (name.into(), Word::Wide(value)))
                .collect(),
            antithetic: source.antithetic,
            incprecision: source.incprecision,
            leap: source.leap,
            stream: (stream.stream_index() + 1u32).to_string(),
            substream: (stream.substream_index() + 1u32).to_string(),
            stream_start: words(stream.stream_start()),
            substream_start: words(stream.substream_start()),
            state: words(generator),
        }
    }
}

impl TryFrom<&Record> for Stream {
    type Error = Error;

    fn try_from(record: &Record) -> Result<Self> {
        let corrupt = |cause: &str| Err(Error::Corrupt(cause.into()));
        // R has the same generator under an older name.
        let kind = Kind::named(if record.kind == "lecuyer" {
            "mrg32k3a"
        } else {
            &record.kind
        })?;
        let settings = kind
            .settings
            .iter()
            .map(|&name| Some(record.settings.get(name)?.value()));
        let Some(settings) = settings
            .collect::<Option<Vec<_>>>()
            .filter(|all| all.len() == record.settings.len())
        else {
            return corrupt(&format!(
                "`settings` must have exactly the keys {:?}.",
                kind.settings
            ));
        };
        let restore = |field: &str, words: &[Word]| {
            let words: Vec<_> = words.iter().map(|word| word.value()).collect();
            let located = |cause| Error::Corrupt(format!("`{field}` is invalid: {cause}"));
            kind.restore(&settings, &words).map_err(located)
        };
        let index =
            |field: &str, text: &str| count::offset(field, &count::from_decimal(field, text)?);
        if record.leap == 0 || record.name.contains('\0') {
            return corrupt("`leap` must be at least 1, and `name` must not hold a NUL.");
        }
        let mut stream = Self::from(Source::new(restore("stream_start", &record.stream_start)?));
        stream.stream_index = index("stream", &record.stream)?;
        stream.check_indices()?;
        stream.set_substream(index("substream", &record.substream)?)?;
        if *stream.substream_start != *restore("substream_start", &record.substream_start)? {
            return corrupt(
                "`substream_start` does not follow from `stream_start` and `substream`.",
            );
        }
        stream.name = record.name.clone();
        stream.source = Source {
            generator: restore("state", &record.state)?,
            antithetic: record.antithetic,
            incprecision: record.incprecision,
            leap: record.leap,
        };
        Ok(stream)
    }
}

impl Stream {
    /// The stream as JSON, which R's `as.rstream()` reads.
    ///
    /// ```
    /// use rstreamrs_core::{Start, Stream};
    ///
    /// let stream = Stream::create("mrg32k3a", &Start::Seed(1), &[])?;
    /// assert_eq!(Stream::from_json(stream.to_json().as_bytes())?, stream);
    /// # Ok::<(), rstreamrs_core::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        Contents::One(Box::new(self.into())).write()
    }

    /// Reads JSON that holds one stream.
    pub fn from_json(bytes: &[u8]) -> Result<Self> {
        match Contents::read(bytes)? {
            Contents::One(record) => Self::try_from(&*record),
            Contents::Many(records) => match &records[..] {
                [record] => record.try_into(),
                _ => Err(Error::Invalid(format!(
                    "The JSON must hold one stream, not {}.",
                    records.len()
                ))),
            },
        }
    }
}
