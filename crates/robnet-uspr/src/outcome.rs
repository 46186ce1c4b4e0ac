//! What a solve ends with.

use robnet_core::Standing;
use robnet_graph::{DemandId, IdVec, Path};

use crate::{Certificate, Weights};

/// Weights, and what they make routers do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// One per arc.
    pub weights: Weights,
    /// Each demand's unique shortest path.
    pub paths: IdVec<DemandId, Path>,
    /// The greatest ratio of load to capacity.
    pub congestion: f64,
}

/// A plan and what is proven about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The plan.
    pub plan: Plan,
    /// No valid weights have less congestion.
    pub bound: f64,
    /// What the bound rests on.
    pub evidence: Evidence,
    /// Defects, failures that were worked around, and changes of method.
    pub notes: Vec<String>,
}

/// What a bound rests on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Evidence {
    /// [`proven_bound`](crate::proven_bound) derives the bound from this.
    Certificate(Certificate),
    /// It was found in this way, such as by a search tree, which leaves nothing to check.
    Method(&'static str),
}

/// Why no weights are valid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Infeasibility {
    /// The demand has no route over links that have capacity.
    NoRoute(DemandId),
    /// The demand's limit is below this, the least delay that it can have.
    TooSlow(DemandId, f64),
    /// No weights keep all these demands on their fixed paths, though some keep all but any one.
    /// If the stop cuts the search for those few short, it lists every demand with a fixed path.
    Conflict(Vec<DemandId>),
    /// Each demand can be served, but a complete search has shown that not all can at once.
    Exhausted,
}

/// How a solve ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub enum Outcome {
    /// A plan whose bound proves it optimal.
    Optimal(Solved),
    /// A valid plan that is not proven optimal.
    Feasible(Solved),
    /// No weights are valid.
    Infeasible(Infeasibility),
    /// The search ended without valid weights, and without a proof that there are none.
    Stopped,
}

impl Outcome {
    /// Optimal or feasible, as the proven `bound` warrants.
    pub fn of(plan: Plan, bound: f64) -> Self {
        Self::of_bounds(plan, [(bound, Evidence::Method("the solver"))])
    }

    /// The same with the best of several `bounds`: the first that proves the plan optimal, or else the greatest.
    ///
    /// A bound above the plan's congestion is a defect. It is dropped, with a note.
    pub fn of_bounds(plan: Plan, bounds: impl IntoIterator<Item = (f64, Evidence)>) -> Self {
        let mut notes = Vec::new();
        let mut best: Option<(Standing, Evidence)> = None;
        for (bound, evidence) in bounds {
            let standing = Standing::of(plan.congestion, bound);
            if let Some(defect) = standing.defect {
                notes.push(defect.to_string());
            } else if best.as_ref().is_none_or(|(best, _)| !best.is_optimal() && standing.bound > best.bound) {
                best = Some((standing, evidence));
            }
        }
        let trivial = || (Standing::of(plan.congestion, 0.0), Evidence::Certificate(Certificate::default()));
        let (standing, evidence) = best.unwrap_or_else(trivial);
        let solved = Solved { plan, bound: standing.bound, evidence, notes };
        if standing.is_optimal() { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The same outcome, with `notes` before those of its plan, if it has one.
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        if let Self::Optimal(solved) | Self::Feasible(solved) = &mut self {
            solved.notes.splice(..0, notes);
        }
        self
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) | Self::Stopped => None,
        }
    }
}

impl From<Outcome> for robnet_core::Outcome<Solved, Infeasibility> {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Optimal(solved) => Self::Optimal(solved),
            Outcome::Feasible(solved) => Self::Feasible(solved),
            Outcome::Infeasible(reason) => Self::Infeasible(reason),
            Outcome::Stopped => Self::Stopped,
        }
    }
}
