//! The one rule for status and gap. Every problem minimises something that is never negative.

use std::fmt;

use crate::Status;

/// An answer is optimal if its proven bound is within this share of its objective.
pub const OPTIMALITY_GAP: f64 = 1e-6;

/// The share of `objective` that a better answer could save at most, if none is below `bound`.
pub fn gap(objective: f64, bound: f64) -> f64 {
    if objective > 0.0 { (1.0 - bound.max(0.0) / objective).max(0.0) } else { 0.0 }
}

/// Whether a bound that a checker has `proven` bears out the one that is `claimed`.
pub fn supports(proven: f64, claimed: f64) -> bool {
    proven >= claimed * (1.0 - OPTIMALITY_GAP)
}

/// What a lower bound proves about an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// Optimal or feasible.
    pub status: Status,
    /// The bound to state: from zero to the objective.
    pub bound: f64,
    /// Set if the bound could not be believed. Whoever shows the answer shows this too.
    pub defect: Option<Defect>,
}

impl Standing {
    /// The standing of an answer of value `objective`, when no answer is said to be below `bound`.
    ///
    /// A bound that rounding has put above the objective is lowered to it. One that is further above, or
    /// is not a number, contradicts the answer: it proves nothing, and is a [`Defect`].
    pub fn of(objective: f64, bound: f64) -> Self {
        if bound <= objective * (1.0 + OPTIMALITY_GAP) {
            let bound = bound.min(objective).max(0.0);
            let status = if gap(objective, bound) <= OPTIMALITY_GAP { Status::Optimal } else { Status::Feasible };
            Self { status, bound, defect: None }
        } else {
            Self { status: Status::Feasible, bound: 0.0, defect: Some(Defect { objective, bound }) }
        }
    }

    /// Whether the bound proves the answer best.
    pub fn is_optimal(&self) -> bool {
        self.status == Status::Optimal
    }
}

/// A lower bound that lies above the value of an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Defect {
    /// The answer's value.
    pub objective: f64,
    /// The bound.
    pub bound: f64,
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { objective, bound } = self;
        write!(f, "the bound {bound} is above the objective {objective}, which is a defect in robnet; it was dropped")
    }
}
