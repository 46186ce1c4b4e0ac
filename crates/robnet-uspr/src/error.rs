//! Why a problem is refused, or could not be solved.

use robnet_core::Stop;
use robnet_graph::GraphError;
use robnet_lp::LpError;
use thiserror::Error;

/// Bad input or a failed solver. Infeasibility is an [`Outcome`](crate::Outcome).
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum UsprError {
    #[error("link {link:?} has no capacity, which congestion needs")]
    NoCapacity { link: String },
    #[error("demand {demand:?} has a delay limit, but link {link:?} has no delay")]
    NoDelay { demand: String, link: String },
    #[error("link {link:?} has no weight from 1 to 65535 today, which a limit on changes needs")]
    NoWeight { link: String },
    #[error("path {number} is not connected, or is not in the network")]
    BrokenPath { number: usize },
    #[error("{what}")]
    Unsupported { what: &'static str },
    #[error("the paths can be made the shortest, but no such weights up to 65535 were found")]
    WeightsTooLarge,
    #[error("the LP solver found no optimum for {what}, which has one; try another solver")]
    NoOptimum { what: &'static str },
    #[error("the MILP would have about {coefficients} coefficients, and more than {most} do not fit")]
    ModelTooLarge { coefficients: usize, most: usize },
    #[error("the time ran out, or the solve was interrupted")]
    Stopped,
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error(transparent)]
    Lp(#[from] LpError),
}

impl UsprError {
    /// Whether a solver failed on valid input, so that another way may still succeed.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::WeightsTooLarge | Self::NoOptimum { .. } | Self::Lp(LpError::Failed { .. }))
    }
}

pub(crate) fn check_stop(stop: &Stop) -> Result<()> {
    if stop.is_due() { Err(UsprError::Stopped) } else { Ok(()) }
}

pub(crate) type Result<T> = std::result::Result<T, UsprError>;
