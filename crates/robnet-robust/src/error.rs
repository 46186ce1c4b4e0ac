//! Why a robust model could not be solved.

use robnet_lp::LpError;
use robnet_polytope::PolytopeError;
use thiserror::Error;

/// A bad model or a failed solver.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum RobustError {
    #[error("row {row:?} uses parameter {param}, but its set has only {dimension} coordinates")]
    ParamOutOfRange { row: String, param: usize, dimension: usize },
    #[error("row {row:?} uses a variable of another model")]
    ForeignVariable { row: String },
    #[error("row {row:?} holds a number that is not finite")]
    NotFinite { row: String },
    #[error(transparent)]
    Polytope(#[from] PolytopeError),
    #[error(transparent)]
    Lp(#[from] LpError),
}
