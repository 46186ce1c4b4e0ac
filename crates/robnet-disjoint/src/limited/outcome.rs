//! What a solve ends with.

use robnet_graph::{DemandId, IdVec, LinkId, NodeId, Path};

/// A plan is optimal if its proven bound is within this share of its cost.
pub const OPTIMALITY_GAP: f64 = 1e-6;

/// The paths, and the links that they need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// K per demand.
    pub paths: IdVec<DemandId, Vec<Path>>,
    /// The links that some path uses, in order.
    pub links: Vec<LinkId>,
    /// The sum of their costs.
    pub cost: f64,
}

/// A plan and what is proven about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The plan.
    pub plan: Plan,
    /// No plan costs less.
    pub bound: f64,
}

/// Why a demand cannot have its paths.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Infeasibility {
    /// Fewer than K links and nodes separate its ends.
    #[non_exhaustive]
    Cut {
        /// The demand.
        demand: DemandId,
        /// The links of the cut.
        links: Vec<LinkId>,
        /// Its nodes, if paths are node-disjoint.
        nodes: Vec<NodeId>,
    },
    /// The paths exist, but not within the hop limit.
    #[non_exhaustive]
    Hops {
        /// The demand.
        demand: DemandId,
        /// A hop limit that would do.
        enough: usize,
        /// Whether no smaller one would; the stop can come before that is known.
        least: bool,
    },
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
    /// No plan exists.
    Infeasible(Infeasibility),
    /// The search ended with neither a plan nor a proof that there is none.
    #[non_exhaustive]
    Stopped {
        /// No plan costs less.
        bound: f64,
    },
}

impl Outcome {
    pub(crate) fn of(plan: Plan, bound: f64) -> Self {
        let optimal = bound >= plan.cost * (1.0 - OPTIMALITY_GAP);
        let solved = Solved { bound: bound.min(plan.cost), plan };
        if optimal { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) | Self::Stopped { .. } => None,
        }
    }
}
