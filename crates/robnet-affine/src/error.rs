//! Why an affine model is refused, or could not be solved.

use robnet_design::{Aggregation, DesignError, Formulation, Settings, Variant};
use robnet_lp::LpError;
use robnet_polytope::PolytopeError;
use robnet_robust::RobustError;
use thiserror::Error;

use crate::dimensions::Size;

/// A variant that is not valid or too large, bad input, or a failed solver.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum AffineError {
    #[error("the {} formulation cannot be aggregated by {}: {reason}", formulation.name(), aggregation.name())]
    Aggregation { formulation: Formulation, aggregation: Aggregation, reason: &'static str },
    #[error(
        "the model ({variant}) has {} coefficients and needs about {:.1} GB, but the limit is {:.1} GB",
        size.coefficients, size.bytes / 1e9, memory / 1e9
    )]
    TooLarge { variant: Variant, size: Size, memory: f64 },
    #[error("demand {demand:?} has more than {limit} {what}, which is too many for a model that lists them all")]
    TooMany { demand: String, what: &'static str, limit: usize },
    #[error(
        "the poles do not contain the set: it holds the matrix {{{matrix}}}, and their nearest mix has demand {demand:?} at {nearest}"
    )]
    Poles { matrix: String, demand: String, nearest: f64 },
    #[error(transparent)]
    Design(#[from] DesignError),
}

macro_rules! through_design {
    ($($error:ty),*) => {$(
        impl From<$error> for AffineError {
            fn from(error: $error) -> Self {
                Self::Design(error.into())
            }
        }
    )*};
}

through_design!(LpError, PolytopeError, RobustError);

pub(crate) type Result<T, E = AffineError> = std::result::Result<T, E>;

/// The result of a `step` that the solve can do without, as [`Settings::unless_failed`] gives it.
pub(crate) fn unless_failed<T>(settings: &Settings, step: &str, result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(AffineError::Design(error)) => Ok(settings.unless_failed(step, Err(error))?),
        result => result.map(Some),
    }
}
