//! Streams as JSON that every language's parser reads exactly.

use crate::count::{self, excerpt};
use crate::{Error, Generator, Kind, Result, Source, Stream};
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FORMAT: &str = "rstreamrs";
const VERSION: u64 = 1;
/// The format itself nests 4 deep.
const MAX_DEPTH: usize = 32;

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

/// serde skips what it does not know without regard to depth.
fn check_depth(text: &str) -> Result<()> {
    let (mut depth, mut quoted, mut escaped) = (0usize, false, false);
    for byte in text.bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(Error::Capacity(format!(
                "The JSON nests deeper than the limit of {MAX_DEPTH}."
            )));
        }
    }
    Ok(())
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
        let (text, true) = super::decode(bytes) else {
            return corrupt("is not valid UTF-8 or UTF-16");
        };
        check_depth(&text)?;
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
