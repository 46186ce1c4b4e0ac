//! Why a model could not be solved.

use thiserror::Error;

use crate::Solver;

/// A bad model or a failed solver. Infeasibility is an [`Outcome`](crate::Outcome), not an error.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum LpError {
    #[error("{place} has the value {value}, which is not a finite number")]
    NotFinite { place: String, value: f64 },
    #[error("{place} uses a variable of another model")]
    ForeignVariable { place: String },
    #[error("{solver} is not in this build: build with the feature `{solver}`")]
    NotBuilt { solver: Solver },
    #[error("{solver} does not offer {what}")]
    Unsupported { solver: Solver, what: &'static str },
    #[error("{solver} failed: {reason}")]
    Failed { solver: Solver, reason: String },
}

impl Solver {
    /// An error that names the missing feature, unless the back end is in this build.
    pub fn check_built(self) -> Result<(), LpError> {
        if self.is_built() { Ok(()) } else { Err(LpError::NotBuilt { solver: self }) }
    }
}
