//! What can be wrong with a node, a link, a demand or a path.

use thiserror::Error;

/// An item that a network or a list of demands refuses.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum GraphError {
    #[error("{kind} id {name:?} is used twice")]
    Repeated { kind: &'static str, name: String },
    #[error("a {kind} has an empty id")]
    Unnamed { kind: &'static str },
    #[error("{kind} {name:?} refers to a {missing} that is not in the network")]
    Foreign { kind: &'static str, name: String, missing: &'static str },
    #[error("{kind} {name:?}: {field} is {value}, but must be {expected}")]
    Number { kind: &'static str, name: String, field: &'static str, value: f64, expected: &'static str },
    #[error("link {link:?} does not leave node {node:?}, where the path stands")]
    BrokenPath { link: String, node: String },
    #[error("demand {demand:?}: path {number} does not lead from {from:?} to {to:?}")]
    StrayPath { demand: String, number: usize, from: String, to: String },
    #[error("demand {demand:?}: tunnel {number} does not lead from {from:?} to {to:?}")]
    StrayTunnel { demand: String, number: usize, from: String, to: String },
    #[error("{kind} {name:?}: {reason}")]
    Conflict { kind: &'static str, name: String, reason: String },
}

/// The item whose fields are being checked.
pub(crate) struct Item<'a> {
    pub kind: &'static str,
    pub name: &'a str,
}

impl Item<'_> {
    pub fn check_name(&self, taken: bool) -> Result<(), GraphError> {
        if self.name.is_empty() {
            Err(GraphError::Unnamed { kind: self.kind })
        } else if taken {
            Err(GraphError::Repeated { kind: self.kind, name: self.name.into() })
        } else {
            Ok(())
        }
    }

    pub fn check_known(&self, missing: &'static str, known: bool) -> Result<(), GraphError> {
        if known {
            return Ok(());
        }
        Err(GraphError::Foreign { kind: self.kind, name: self.name.into(), missing })
    }

    pub fn require(&self, holds: bool, otherwise: impl std::fmt::Display) -> Result<(), GraphError> {
        if holds {
            return Ok(());
        }
        Err(GraphError::Conflict { kind: self.kind, name: self.name.into(), reason: otherwise.to_string() })
    }

    pub fn check(
        &self,
        field: &'static str,
        value: f64,
        holds: bool,
        expected: &'static str,
    ) -> Result<(), GraphError> {
        if holds {
            return Ok(());
        }
        Err(GraphError::Number { kind: self.kind, name: self.name.into(), field, value, expected })
    }

    pub fn check_probability(&self, field: &'static str, value: Option<f64>) -> Result<(), GraphError> {
        let Some(value) = value else { return Ok(()) };
        self.check(field, value, (0.0..=1.0).contains(&value), "from 0 to 1, such as 0.9995")
    }

    /// Checks a quantity that may be absent. The ceiling keeps sums of products finite.
    pub fn check_amount(&self, field: &'static str, value: impl Into<Option<f64>>) -> Result<(), GraphError> {
        let Some(value) = value.into() else { return Ok(()) };
        self.check(field, value, value.is_finite() && value >= 0.0, "finite and not negative")?;
        self.check(field, value, value <= 1e100, "at most 1e100")
    }
}
