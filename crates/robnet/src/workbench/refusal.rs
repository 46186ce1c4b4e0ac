//! Why the workbench did not do what it was asked.

use robnet_formats::changes::Flaw;
use serde::Serialize;
use serde_json::Value;

/// Why a call was refused. It has changed nothing.
#[derive(Debug, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    pub(super) message: String,
    /// The field of the page's form that is at fault.
    field: Option<&'static str>,
    /// Whether the call was for a revision that has passed.
    is_stale: bool,
    /// How the tables of a file were read, although it cannot be worked on.
    pub(super) tables: Value,
}

pub(super) type Answer<T = Value> = Result<T, Refusal>;

impl Refusal {
    pub(super) fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), field: None, is_stale: false, tables: Value::Null }
    }

    pub(super) fn of_field(field: &'static str, message: impl ToString) -> Self {
        Self { field: Some(field), ..Self::new(message) }
    }

    pub(super) fn stale() -> Self {
        let message = "the network was changed meanwhile, in another tab or on disk; this page now shows it as it is";
        Self { is_stale: true, ..Self::new(message) }
    }

    /// Whether the network has changed since the caller last saw it.
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// As the page reads it.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("it holds only text and JSON")
    }
}

impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Self {
        let field = error.downcast_ref::<Flaw>().and_then(|flaw| flaw.column).map(|column| column.heading());
        Self { field, ..Self::new(crate::error::Error::of(error)) }
    }
}

macro_rules! from_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for Refusal {
            fn from(error: $error) -> Self {
                anyhow::Error::from(error).into()
            }
        }
    )*};
}

from_errors!(Flaw, crate::error::Error, robnet_design::DesignError, robnet_formats::FormatError, std::io::Error);
