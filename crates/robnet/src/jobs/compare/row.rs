//! What one policy reached, and what the policies can learn from each other.

use std::time::Instant;

use robnet_core::Status;
use robnet_design::{Bound, Certificate, Outcome, Problem, Proof, Routing, Settings, Solved};

use crate::jobs::audit::Audited;
use crate::policies::Policy;
use crate::policies::router::Router;

/// One row of a comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// The policy; `None` for the design that serves nominal traffic alone.
    pub policy: Option<Policy>,
    /// Whether it also survives the failures of the request.
    pub survives: bool,
    /// `None` if the policy failed.
    pub outcome: Option<Outcome>,
    /// Whether the checker passed its plan.
    pub verified: bool,
    /// Whether a certificate proves its bound.
    pub bound_verified: bool,
    /// What it assumed or worked around, and what is wrong with it.
    pub notes: Vec<String>,
    /// How long it took.
    pub seconds: f64,
}

impl Compared {
    /// A policy that fails gets a row that says so, and the others keep theirs.
    pub(super) fn of(problem: &Problem, policy: Policy, router: &dyn Router, settings: Settings) -> Self {
        let started = Instant::now();
        let (outcome, verified, bound_verified, notes) = match router.solve(problem, settings) {
            Ok(outcome) => {
                let audited = Audited::of(problem, outcome);
                let notes =
                    audited.outcome.solved().into_iter().flat_map(|solved| &solved.notes).chain(&audited.faults);
                let (notes, verified) = (notes.cloned().collect(), audited.is_verified());
                (Some(audited.outcome), verified, audited.bound_verified, notes)
            }
            Err(error) => (None, false, false, vec![format!("it failed: {error:#}")]),
        };
        Self {
            policy: Some(policy),
            survives: false,
            outcome,
            verified,
            bound_verified,
            notes,
            seconds: started.elapsed().as_secs_f64(),
        }
    }

    pub(super) fn name(&self) -> &'static str {
        if self.survives { "survivable" } else { self.policy.map_or("nominal", Policy::name) }
    }

    /// The plan and its bound, if there is a plan.
    pub fn solved(&self) -> Option<&Solved> {
        self.outcome.as_ref()?.solved()
    }

    pub(super) fn objective(&self) -> Option<f64> {
        self.solved().map(|solved| solved.plan.objective)
    }

    pub(super) fn routing(&self) -> Option<&Routing> {
        self.solved().map(|solved| &solved.plan.routing)
    }

    pub(super) fn routings(&self) -> Option<usize> {
        match self.routing()? {
            Routing::Static(_) => Some(1),
            Routing::MultiStatic(routing) => Some(routing.parts.len()),
            _ => None,
        }
    }

    /// `None` if the policy failed.
    pub(super) fn status(&self) -> Option<Status> {
        self.outcome.as_ref().map(Outcome::status)
    }

    /// How much more this row's objective is than that of `other`, as a share of the latter.
    pub(super) fn over(&self, other: &Self) -> Option<f64> {
        Some(self.objective()? / other.objective().filter(|&objective| objective > 0.0)? - 1.0)
    }
}

/// Any verified plan is a dynamic one, and a dynamic certificate holds for every policy.
pub fn share_results(rows: &mut [Compared]) {
    let mut floor = Bound::default();
    for solved in rows.iter().filter_map(Compared::solved) {
        if let Some(Certificate::Dynamic(_)) = solved.certificate {
            floor.raise(solved.proof());
        }
    }
    let plans = rows.iter().filter(|row| row.verified).filter_map(Compared::solved).map(|solved| &solved.plan);
    let best = plans.min_by(|a, b| a.objective.total_cmp(&b.objective)).cloned();
    for row in rows {
        let Some(solved) = row.solved() else { continue };
        let (mut plan, mut bound) = (solved.plan.clone(), solved.proof());
        if let (Routing::Dynamic(routing), Some(best), Some(Outcome::Feasible(_))) =
            (&mut plan.routing, &best, &row.outcome)
            && best.objective < plan.objective
        {
            routing.proof = Proof::Routing(Box::new(best.routing.clone()));
            plan.capacities = best.capacities.clone();
            plan.objective = best.objective;
            row.verified = true;
        }
        bound.raise(floor.clone());
        let outcome = Outcome::proven(plan, bound);
        row.bound_verified = outcome.solved().is_some_and(|solved| solved.certificate.is_some());
        row.notes.extend(outcome.solved().into_iter().flat_map(|solved| solved.notes.clone()));
        row.outcome = Some(outcome);
    }
}
