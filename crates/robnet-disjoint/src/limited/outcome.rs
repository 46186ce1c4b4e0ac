//! What a solve ends with.

use std::fmt;

use robnet_core::Standing;
use robnet_graph::{DemandId, LinkId, NodeId};

use super::{Plan, Problem};

/// Where a bound comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// The cheapest paths of any length.
    Suurballe,
    /// Lagrangean prices on what the paths may not share.
    Prices,
    /// Branch and bound on the bound of those prices.
    Search,
    /// Of several demands, the one that costs most by itself.
    DearestDemand,
    /// The MILP of all demands, or of some.
    Milp,
    /// Branch and cut over the links, with the cuts of each demand.
    Cuts,
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Suurballe => "Suurballe's algorithm",
            Self::Prices => "Lagrangean prices",
            Self::Search => "branch and bound on Lagrangean prices",
            Self::DearestDemand => "the dearest demand by itself",
            Self::Milp => "the MILP",
            Self::Cuts => "branch and cut over the links",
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
    /// For the user: defects, fallbacks, and why a plan is not proven optimal although time was left.
    pub notes: Vec<String>,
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
        /// The method that showed it.
        proof: Proof,
    },
}

/// What a solve has so far.
pub(crate) struct Progress<'a> {
    pub problem: &'a Problem,
    pub best: Option<Plan>,
    /// In the problem's unit.
    pub bound: f64,
    pub proof: Proof,
    pub notes: Vec<String>,
    /// What to say if the plan turns out not to be proven optimal.
    pub shortfall: Option<&'static str>,
}

impl<'a> Progress<'a> {
    pub fn new(problem: &'a Problem, proof: Proof) -> Self {
        Self { problem, best: None, bound: 0.0, proof, notes: Vec::new(), shortfall: None }
    }

    /// What the best plan costs, in units.
    pub fn upper(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |plan| self.problem.units(plan))
    }

    /// Keeps `plan` if it is the best so far, and tells whether it is.
    pub fn offer(&mut self, plan: Plan) -> bool {
        let is_better = self.problem.units(&plan) < self.upper();
        if is_better {
            self.best = Some(plan);
        }
        is_better
    }

    pub fn raise(&mut self, bound: f64, proof: Proof) {
        if bound > self.bound {
            (self.bound, self.proof) = (bound, proof);
        }
    }

    /// Whether nothing is left to search for. Half of the gap is kept for the way back from the unit.
    pub fn is_closed(&self) -> bool {
        self.bound >= self.upper() * (1.0 - robnet_core::OPTIMALITY_GAP / 2.0)
    }
}

impl Outcome {
    pub(crate) fn of(Progress { problem, best, bound, proof, mut notes, shortfall }: Progress) -> Self {
        let bound = problem.unit.bound(bound, best.as_ref().map(|plan| plan.cost));
        let Some(plan) = best else { return Self::Stopped { bound, proof } };
        let standing = Standing::of(plan.cost, bound);
        notes.extend(standing.defect.map(|defect| defect.to_string()));
        notes.extend(shortfall.filter(|_| !standing.is_optimal()).map(String::from));
        let solved = Solved { plan, bound: standing.bound, proof, notes };
        if standing.is_optimal() { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) | Self::Stopped { .. } => None,
        }
    }
}

impl From<Outcome> for robnet_core::Outcome<Solved, Infeasibility> {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Optimal(solved) => Self::Optimal(solved),
            Outcome::Feasible(solved) => Self::Feasible(solved),
            Outcome::Infeasible(reason) => Self::Infeasible(reason),
            Outcome::Stopped { .. } => Self::Stopped,
        }
    }
}

#[cfg(test)]
mod tests {
    use robnet_graph::{Demands, IdVec, Network};

    use super::*;

    #[test]
    fn a_bound_above_the_cost_is_reported_and_proves_nothing() {
        let problem = Problem::new(Network::new(), Demands::new(), 1).unwrap();
        let best = Some(Plan { paths: IdVec::default(), links: Vec::new(), cost: 2.0 });
        let outcome = Outcome::of(Progress { best, bound: 3.0, ..Progress::new(&problem, Proof::Milp) });
        let Outcome::Feasible(solved) = outcome else { panic!("{outcome:?}") };
        assert!(solved.bound == 0.0 && solved.notes[0].contains("defect"));
    }
}
