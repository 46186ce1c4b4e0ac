//! What a solve ends with, whatever the problem.

use crate::Status;

/// How a solve ended: with a solution `S`, with a reason `R` why there is none, or with neither.
///
/// The outcome of each problem's crate converts into this one.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub enum Outcome<S, R> {
    /// A solution whose bound proves it optimal.
    Optimal(S),
    /// A valid solution that is not proven optimal.
    Feasible(S),
    /// No solution exists.
    Infeasible(R),
    /// The limit came before a solution, and before a proof that there is none.
    Stopped,
}

impl<S, R> Outcome<S, R> {
    /// The variant, without what it holds.
    pub fn status(&self) -> Status {
        match self {
            Self::Optimal(_) => Status::Optimal,
            Self::Feasible(_) => Status::Feasible,
            Self::Infeasible(_) => Status::Infeasible,
            Self::Stopped => Status::Stopped,
        }
    }

    /// The solution, if there is one.
    pub fn solved(&self) -> Option<&S> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) | Self::Stopped => None,
        }
    }
}
