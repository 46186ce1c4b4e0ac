//! Why a set is refused, or a question about it fails.

use robnet_lp::LpError;
use thiserror::Error;

/// A set that is not a polytope, bad numbers, or a failed solver.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum PolytopeError {
    #[error("the set is empty: {reason}")]
    Empty { reason: String },
    #[error("the set is unbounded: nothing limits {coordinate:?} from {side}")]
    Unbounded { coordinate: String, side: &'static str },
    #[error("{place} is {value}, which is not a finite number")]
    NotFinite { place: String, value: f64 },
    #[error("{what} has {found} coordinates, but the set has {expected}")]
    Dimension { what: String, found: usize, expected: usize },
    #[error("the model does not describe a polytope: {reason}")]
    Model { reason: &'static str },
    #[error(
        "the LP solver found no optimum over a set that is neither empty nor unbounded; its numbers may differ too much in size"
    )]
    Numerical,
    #[error("the set has too many vertices to list; the limit is {limit}")]
    TooManyVertices { limit: usize },
    #[error(transparent)]
    Lp(#[from] LpError),
}

pub(crate) fn check_vector(what: &str, vector: &[f64], expected: usize) -> Result<(), PolytopeError> {
    if vector.len() != expected {
        return Err(PolytopeError::Dimension { what: what.into(), found: vector.len(), expected });
    }
    match vector.iter().position(|value| !value.is_finite()) {
        Some(index) => {
            Err(PolytopeError::NotFinite { place: format!("coordinate {index} of {what}"), value: vector[index] })
        }
        None => Ok(()),
    }
}
