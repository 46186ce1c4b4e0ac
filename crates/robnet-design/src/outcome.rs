//! What a routing policy returns.

use robnet_graph::DemandId;

use crate::Plan;

/// A plan is optimal if its proven bound is within this share of its objective.
pub const OPTIMALITY_GAP: f64 = 1e-6;

/// How a solve ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub enum Outcome {
    /// A plan whose bound proves it optimal.
    Optimal(Solved),
    /// A valid plan that is not proven optimal.
    Feasible(Solved),
    /// These demands have no route.
    Infeasible(Vec<DemandId>),
}

/// A plan and what is proven about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The plan.
    pub plan: Plan,
    /// No plan under the same policy has a lower objective.
    pub bound: f64,
}

impl Solved {
    /// The share of the objective that a better plan could save at most.
    pub fn gap(&self) -> f64 {
        if self.plan.objective > 0.0 { 1.0 - self.bound / self.plan.objective } else { 0.0 }
    }
}

impl Outcome {
    /// Optimal or feasible, as the proven `bound` warrants.
    ///
    /// A bound that rounding has put above the objective is lowered to it. One that is further
    /// above is wrong, and is dropped.
    pub fn of(plan: Plan, bound: f64) -> Self {
        let credible = bound <= plan.objective * (1.0 + OPTIMALITY_GAP);
        let solved = Solved { bound: if credible { bound.max(0.0).min(plan.objective) } else { 0.0 }, plan };
        if solved.gap() <= OPTIMALITY_GAP { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The plan and its bound, unless the problem is infeasible.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) => None,
        }
    }
}
