//! Why a design problem is refused, or could not be solved.

use robnet_graph::GraphError;
use robnet_lp::LpError;
use robnet_polytope::PolytopeError;
use robnet_robust::RobustError;
use thiserror::Error;

/// Bad input or a failed solver. A demand without a route is an [`Outcome`](robnet_model::Outcome).
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum DesignError {
    #[error("link {link:?} has no capacity, which {needed_by} needs")]
    NoCapacity { link: String, needed_by: &'static str },
    #[error("{place} is {value}, but must be finite and not negative")]
    Number { place: String, value: f64 },
    #[error("{place} does not fit the instance: {reason}")]
    Mismatch { place: String, reason: &'static str },
    #[error("the LP solver found no optimum for {what}, which has one; try another solver")]
    NoOptimum { what: &'static str },
    #[error("{what} needs about {:.1} GB, but the limit is {:.1} GB", bytes / 1e9, memory / 1e9)]
    TooLarge { what: &'static str, bytes: f64, memory: f64 },
    #[error("{what} does not serve {case}")]
    Unserved { what: &'static str, case: &'static str },
    #[error("{place}: {reason}")]
    Refused { place: String, reason: String },
    #[error("the time does not suffice to examine every state, and some would tell nothing about the others")]
    Stopped,
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error(transparent)]
    Set(#[from] PolytopeError),
    #[error(transparent)]
    Lp(#[from] LpError),
    #[error(transparent)]
    Model(RobustError),
}

impl DesignError {
    /// Whether a solver failed on input that is valid.
    pub fn is_numerical(&self) -> bool {
        let failed = |error: &LpError| matches!(error, LpError::Failed { .. } | LpError::NotFinite { .. });
        match self {
            Self::Lp(error) | Self::Set(PolytopeError::Lp(error)) => failed(error),
            error => matches!(
                error,
                Self::NoOptimum { .. }
                    | Self::Set(PolytopeError::Numerical | PolytopeError::NotFinite { .. })
                    | Self::Model(RobustError::NotFinite { .. })
            ),
        }
    }
}

impl From<RobustError> for DesignError {
    fn from(error: RobustError) -> Self {
        match error {
            RobustError::Lp(error) => Self::Lp(error),
            RobustError::Polytope(error) => Self::Set(error),
            error => Self::Model(error),
        }
    }
}
