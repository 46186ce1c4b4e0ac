//! What a solve ends with.

use std::fmt;

use robnet_graph::Path;

/// A plan is optimal if its proven bound is within this share of its cost.
pub const OPTIMALITY_GAP: f64 = 1e-6;

/// What one period costs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Breakdown {
    /// The weight of its path.
    pub weight: f64,
    /// The price of the links that the path before did not use.
    pub install: f64,
    /// The price of giving up those that it did.
    pub uninstall: f64,
}

impl Breakdown {
    pub(crate) fn new(weight: f64, install: f64, uninstall: f64) -> Self {
        Self { weight, install, uninstall }
    }

    /// The sum of the three.
    pub fn total(&self) -> f64 {
        self.weight + self.install + self.uninstall
    }
}

/// One path per period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The paths, in order.
    pub paths: Vec<Path>,
    /// What each costs.
    pub periods: Vec<Breakdown>,
    /// Objective (1).
    pub cost: f64,
}

/// Where a bound comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Changes are free, so each period takes its shortest path.
    Independent,
    /// One period has a choice, and its modified weights are not negative.
    Dijkstra,
    /// One period has a choice, and its modified weights have no negative cycle.
    BellmanFord,
    /// Lagrangean prices on the changes.
    Prices,
    /// The MILP in which cycles are allowed.
    Relaxation,
    /// The MILP with cycle cuts.
    Cuts,
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Independent => "a shortest path per period",
            Self::Dijkstra => "Dijkstra on the modified weights",
            Self::BellmanFord => "Bellman-Ford on the modified weights",
            Self::Prices => "shortest paths under Lagrangean prices",
            Self::Relaxation => "the relaxation without its cycles",
            Self::Cuts => "the MILP with cycle cuts",
        })
    }
}

/// A plan and what is proven about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The plan.
    pub plan: Plan,
    /// No plan costs less.
    pub bound: f64,
    /// The method that showed it.
    pub proof: Proof,
}

/// How a solve ended. A problem that has a plan always gets one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub enum Outcome {
    /// A plan whose bound proves it optimal.
    Optimal(Solved),
    /// A valid plan that is not proven optimal.
    Feasible(Solved),
    /// No plan exists.
    #[non_exhaustive]
    Infeasible {
        /// The first period without a route.
        period: u32,
    },
}

impl Outcome {
    pub(crate) fn of(plan: Plan, bound: f64, proof: Proof) -> Self {
        let optimal = bound >= plan.cost * (1.0 - OPTIMALITY_GAP);
        let solved = Solved { bound: bound.min(plan.cost), plan, proof };
        if optimal { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible { .. } => None,
        }
    }
}
