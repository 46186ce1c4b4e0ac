//! How a solve ends.

use std::fmt;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Status {
    /// The bound proves the answer best, within 1e-6.
    Optimal,
    /// The answer is valid, but not proven best.
    Feasible,
    /// No answer exists.
    Infeasible,
    /// The limit came before any answer.
    Stopped,
    /// The answer is what a given network does. Nothing was chosen, so it is neither good nor best.
    Simulated,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Stopped => "stopped",
            Self::Simulated => "simulated",
        })
    }
}
