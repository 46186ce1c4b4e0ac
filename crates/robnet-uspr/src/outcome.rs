//! What a solve ends with.

use robnet_graph::{DemandId, IdVec, Path};

use crate::Weights;

/// A plan is optimal if its proven bound is within this share of its congestion.
pub const OPTIMALITY_GAP: f64 = 1e-6;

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
        let optimal = bound >= plan.congestion * (1.0 - OPTIMALITY_GAP);
        let solved = Solved { bound: bound.min(plan.congestion), plan };
        if optimal { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) | Self::Stopped => None,
        }
    }
}
