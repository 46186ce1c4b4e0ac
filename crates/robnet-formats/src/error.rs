//! Errors with a place, and values with notes.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use thiserror::Error;

/// Why a file was refused: it displays as `file: place: cause`.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub struct FormatError {
    /// The file, unless the text came from memory.
    pub file: Option<PathBuf>,
    /// A line, or a path into a JSON document; `None` if the file as a whole is at fault.
    pub place: Option<String>,
    /// What is wrong.
    pub cause: String,
}

pub(crate) type Result<T, E = FormatError> = std::result::Result<T, E>;

impl FormatError {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { file: None, place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(place: impl Display, cause: impl Display) -> Self {
        Self { place: Some(place.to_string()), ..Self::new(cause) }
    }

    pub(crate) fn at_line(line: usize, cause: impl Display) -> Self {
        Self::at(format_args!("line {line}"), cause)
    }

    /// The same error in the JSON member `parent`.
    pub(crate) fn under(self, parent: &str) -> Self {
        Self { place: Some(self.place.map_or_else(|| parent.into(), |place| format!("{parent}.{place}"))), ..self }
    }

    /// The same error in `file`, unless it names a file already.
    pub(crate) fn in_file(self, file: &Path) -> Self {
        Self { file: self.file.or_else(|| Some(file.into())), ..self }
    }
}

impl Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.cause)
    }
}

/// What was read, and what had to be assumed or left unused on the way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Noted<T> {
    /// What was read.
    pub value: T,
    /// One sentence each, for the user.
    pub notes: Vec<String>,
}
