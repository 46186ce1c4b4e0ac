//! JSON in and out: errors with their place, and one record per line.

use std::borrow::Cow;
use std::collections::HashSet;
use std::marker::PhantomData;
use std::{fmt, io};

use rayon::prelude::*;
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::ser::Formatter;

use crate::error::{FormatError, Result};

pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let path = error.path().to_string();
        explain(text, error.inner(), path.trim_end_matches(['?', '.']))
    })?;
    reader.end().map_err(|error| explain(text, &error, ""))?;
    Ok(value)
}

fn explain(text: &str, error: &serde_json::Error, path: &str) -> FormatError {
    let (line, column) = (error.line(), error.column());
    let rest = text.lines().nth(line.saturating_sub(1)).and_then(|line| line.get(column.saturating_sub(1)..));
    let not_finite = ["NaN", "Infinity"].into_iter().find(|word| rest.is_some_and(|rest| rest.starts_with(word)));
    let cause = match not_finite {
        Some(word) => format!("{word} is not a finite number"),
        None => error.to_string().trim_end_matches(&format!(" at line {line} column {column}")).into(),
    };
    let path = if path.is_empty() { String::new() } else { format!(" ({path})") };
    FormatError::at(format_args!("line {line}, column {column}{path}"), cause)
}

/// The `format` member of a document, read before the rest so that a newer one is refused by name.
pub(crate) fn format_of(text: &str) -> Result<Option<String>> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object")]
    struct Head {
        format: Option<String>,
    }
    Ok(parse::<Head>(text)?.format)
}

pub(crate) fn check_format(found: Option<&str>, wanted: &str) -> Result<()> {
    let family = |format: &str| format.split('/').next().map(str::to_owned);
    let cause = match found {
        Some(found) if found == wanted => return Ok(()),
        Some(found) if family(found) == family(wanted) => {
            format!("{found:?} is a version that this robnet does not know; it reads {wanted:?}, so upgrade it")
        }
        Some(found) => format!("it is {found:?}, but must be {wanted:?}"),
        None => format!("it is missing, and must be {wanted:?}"),
    };
    Err(FormatError::at("format", cause))
}

/// An object from names to values that keeps its order and refuses a repeated name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Members<T>(pub Vec<(String, T)>);

impl<T: Serialize> Serialize for Members<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Members<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(MembersVisitor(PhantomData))
    }
}

struct MembersVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for MembersVisitor<T> {
    type Value = Members<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with one member per id")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut members, mut seen) = (Vec::new(), HashSet::new());
        while let Some((name, value)) = map.next_entry::<String, T>()? {
            if !seen.insert(name.clone()) {
                return Err(de::Error::custom(format_args!("{name:?} is given twice")));
            }
            members.push((name, value));
        }
        Ok(Members(members))
    }
}

// An array whose records are so large that each is made and written by a thread of its own. Only `to_text` can write it.
// A doc comment would become its description in the schema.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub(crate) struct Bulk<T>(pub Vec<T>);

impl<T: Send> Bulk<T> {
    /// The `record` of each of `items`.
    pub fn of<I: Sync>(items: &[I], record: impl Fn(&I) -> T + Send + Sync) -> Self {
        Self(items.par_iter().map(record).collect())
    }
}

/// A record's finished text, which [`RecordPerLine`] takes as it is.
struct Written(Vec<u8>);

impl Serialize for Written {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<T: Serialize + Sync> Serialize for Bulk<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let written = |record| Written(to_bytes(record, RecordPerLine { arrays: 1, ..RecordPerLine::default() }));
        // A few at a time, so that the text is not held twice.
        let batches = self.0.chunks(4 * rayon::current_num_threads());
        serializer.collect_seq(batches.flat_map(|batch| batch.par_iter().map(written).collect::<Vec<_>>()))
    }
}

fn to_bytes(value: &impl Serialize, formatter: RecordPerLine) -> Vec<u8> {
    let mut serializer = serde_json::Serializer::with_formatter(Vec::new(), formatter);
    value.serialize(&mut serializer).expect("records have string keys, and memory takes every write");
    serializer.into_inner()
}

/// `value` as text that ends with a newline. Each element of an array takes one line.
pub(crate) fn to_text(value: &impl Serialize) -> String {
    let text = String::from_utf8(to_bytes(value, RecordPerLine::default())).expect("JSON is UTF-8") + "\n";
    // JSON allows the controls from U+007F on, but a saved file gets shown too.
    if let Cow::Owned(safe) = crate::without_controls(&text) { safe } else { text }
}

#[derive(Default)]
struct RecordPerLine {
    depth: usize,
    /// How many arrays are open.
    arrays: usize,
    /// Whether the container that is about to close has no members.
    empty: bool,
}

impl RecordPerLine {
    fn open<W: ?Sized + io::Write>(&mut self, writer: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth += 1;
        self.empty = true;
        writer.write_all(bracket)
    }

    fn close<W: ?Sized + io::Write>(&mut self, writer: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if self.arrays == 0 && !self.empty {
            write!(writer, "\n{}", "  ".repeat(self.depth))?;
        }
        self.empty = false;
        writer.write_all(bracket)
    }

    fn member<W: ?Sized + io::Write>(&mut self, writer: &mut W, first: bool, inline: bool) -> io::Result<()> {
        self.empty = false;
        match (inline, first) {
            (true, true) => Ok(()),
            (true, false) => writer.write_all(b", "),
            (false, _) => write!(writer, "{}\n{}", if first { "" } else { "," }, "  ".repeat(self.depth)),
        }
    }
}

impl Formatter for RecordPerLine {
    fn write_byte_array<W: ?Sized + io::Write>(&mut self, writer: &mut W, written: &[u8]) -> io::Result<()> {
        writer.write_all(written)
    }

    fn begin_array<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.arrays += 1;
        self.open(writer, b"[")
    }

    fn end_array<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.arrays -= 1;
        self.close(writer, b"]")
    }

    fn begin_array_value<W: ?Sized + io::Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        self.member(writer, first, self.arrays > 1)
    }

    fn begin_object<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.open(writer, b"{")
    }

    fn end_object<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.close(writer, b"}")
    }

    fn begin_object_key<W: ?Sized + io::Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        self.member(writer, first, self.arrays > 0)
    }

    fn begin_object_value<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        writer.write_all(b": ")
    }
}
