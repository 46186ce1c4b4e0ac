//! What a routing policy returns.

use robnet_core::{Standing, Status, gap};
use robnet_graph::DemandId;

use crate::{Bound, Certificate, Plan};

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
    /// What `proven_bound` derives the bound from. A bound of zero needs none, and one from
    /// a search tree has none.
    pub certificate: Option<Certificate>,
    /// What the caller should be told: a method that gave way to another, or why the gap is open.
    pub notes: Vec<String>,
}

impl Solved {
    /// The bound with its certificate.
    pub fn proof(&self) -> Bound {
        Bound { value: self.bound, certificate: self.certificate.clone() }
    }

    /// The share of the objective that a better plan could save at most.
    pub fn gap(&self) -> f64 {
        gap(self.plan.objective, self.bound)
    }
}

impl Outcome {
    /// Optimal or feasible, as the proven `bound` warrants.
    ///
    /// A bound that rounding has put above the objective is lowered to it. One that is further
    /// above is a defect: it is dropped, and a note says so.
    pub fn of(plan: Plan, bound: f64) -> Self {
        Self::proven(plan, Bound::searched(bound))
    }

    /// The same for a bound with its certificate.
    pub fn proven(plan: Plan, bound: Bound) -> Self {
        let standing = Standing::of(plan.objective, bound.value);
        let certificate = bound.certificate.filter(|_| standing.bound > 0.0);
        let notes = standing.defect.iter().map(ToString::to_string).collect();
        let solved = Solved { plan, bound: standing.bound, certificate, notes };
        if standing.is_optimal() { Self::Optimal(solved) } else { Self::Feasible(solved) }
    }

    /// The same outcome with further `notes`, if it has a plan to keep them with.
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        if let Self::Optimal(solved) | Self::Feasible(solved) = &mut self {
            for note in notes {
                if !solved.notes.contains(&note) {
                    solved.notes.push(note);
                }
            }
        }
        self
    }

    /// The variant, without what it holds.
    pub fn status(&self) -> Status {
        match self {
            Self::Optimal(_) => Status::Optimal,
            Self::Feasible(_) => Status::Feasible,
            Self::Infeasible(_) => Status::Infeasible,
        }
    }

    /// The plan and its bound, unless the problem is infeasible.
    pub fn solved(&self) -> Option<&Solved> {
        match self {
            Self::Optimal(solved) | Self::Feasible(solved) => Some(solved),
            Self::Infeasible(_) => None,
        }
    }
}

impl From<Outcome> for robnet_core::Outcome<Solved, Vec<DemandId>> {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Optimal(solved) => Self::Optimal(solved),
            Outcome::Feasible(solved) => Self::Feasible(solved),
            Outcome::Infeasible(stranded) => Self::Infeasible(stranded),
        }
    }
}
