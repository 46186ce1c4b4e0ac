//! Why a check could not be finished. What is wrong with a plan is a [`Fault`](crate::Fault).

use robnet_graph::GraphError;
use robnet_lp::LpError;
use thiserror::Error;

/// A check that has ended without a verdict.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum CheckError {
    #[error("the LP solver found no optimum for {what}, which has one")]
    NoOptimum { what: &'static str },
    #[error("the paths within the max_delay of demand {demand:?} are too many to list")]
    TooManyPaths { demand: String },
    #[error("the stop came before every state was examined")]
    Stopped,
    #[error("the counters are no set: {reason}")]
    Counters { reason: String },
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error(transparent)]
    Lp(#[from] LpError),
}
