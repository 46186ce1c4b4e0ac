//! What a solve ends with.

use std::fmt;

use robnet_core::Standing;
use robnet_graph::Path;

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
    /// No period weighs less than its shortest path, which settles it if changes are free.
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
    /// The cost of [`always_shortest`](crate::always_shortest), unless the stop came before it was known.
    pub always_shortest: Option<f64>,
    /// For the user: defects, fallbacks, and why a plan is not proven optimal although time was left.
    pub notes: Vec<String>,
}

/// What one method gives, in the numbers of the problem that it was given.
pub(crate) struct Found {
    pub plan: Plan,
    pub bound: f64,
    pub proof: Proof,
}

impl Found {
    /// Whether nothing is left to search for. Half of the gap is kept for the way back from the unit.
    pub fn is_closed(&self) -> bool {
        self.bound >= self.plan.cost * (1.0 - robnet_core::OPTIMALITY_GAP / 2.0)
    }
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
    pub(crate) fn of(mut solved: Solved) -> Self {
        let standing = Standing::of(solved.plan.cost, solved.bound);
        solved.bound = standing.bound;
        solved.notes.extend(standing.defect.map(|defect| defect.to_string()));
        if standing.is_optimal() { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible { .. } => None,
        }
    }
}

/// The reason is the first period without a route.
impl From<Outcome> for robnet_core::Outcome<Solved, u32> {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Optimal(solved) => Self::Optimal(solved),
            Outcome::Feasible(solved) => Self::Feasible(solved),
            Outcome::Infeasible { period } => Self::Infeasible(period),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_above_the_cost_is_reported_and_proves_nothing() {
        let plan = Plan { paths: Vec::new(), periods: Vec::new(), cost: 2.0 };
        let outcome =
            Outcome::of(Solved { plan, bound: 3.0, proof: Proof::Cuts, always_shortest: None, notes: vec![] });
        let Outcome::Feasible(solved) = outcome else { panic!("{outcome:?}") };
        assert!(solved.bound == 0.0 && solved.notes[0].contains("defect"));
    }
}
