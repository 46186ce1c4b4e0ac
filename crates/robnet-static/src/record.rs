//! The best plan and the best bound of a search.

use robnet_design::{Bound, Outcome, Problem, Settings};

use crate::loads::{self, Evaluated};

/// What one method hands to the next.
pub(crate) struct Record {
    pub best: Evaluated,
    pub bound: Bound,
}

impl Record {
    /// The record of `best`, with nothing proven.
    pub fn new(best: Evaluated) -> Self {
        Self { best, bound: Bound::default() }
    }

    pub fn gap(&self) -> f64 {
        robnet_core::gap(self.best.objective, self.bound.value)
    }

    /// Takes `plan` if it is better.
    pub fn offer(&mut self, plan: Evaluated) {
        if plan.objective < self.best.objective {
            self.best = plan;
        }
    }

    pub fn into_outcome(self, problem: &Problem, settings: &Settings) -> Outcome {
        Outcome::proven(loads::tidy(problem, self.best, settings), self.bound)
    }
}
