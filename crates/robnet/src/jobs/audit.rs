//! What the checker makes of a design's outcome, before anything is shown.

use robnet_core::supports;
use robnet_design::{Bound, Certificate, Outcome, Problem, Solved, check, proven_bound};

/// An outcome whose bound is no higher than its certificate proves.
pub struct Audited {
    pub outcome: Outcome,
    /// What is wrong with the plan, or why it could not be checked.
    pub faults: Vec<String>,
    pub bound_verified: bool,
}

impl Audited {
    pub fn of(problem: &Problem, outcome: Outcome) -> Self {
        let Some(solved) = outcome.solved() else { return Self { outcome, faults: Vec::new(), bound_verified: false } };
        let (report, (bound, note)) = rayon::join(|| check(problem, &solved.plan), || checked_bound(problem, solved));
        let faults = match report {
            Ok(report) => report.faults.iter().map(ToString::to_string).collect(),
            Err(error) => vec![format!("the plan could not be checked: {error}")],
        };
        let outcome = Outcome::proven(solved.plan.clone(), bound).with_notes(solved.notes.iter().cloned().chain(note));
        let bound_verified = outcome.solved().is_some_and(|solved| solved.certificate.is_some());
        Self { outcome, faults, bound_verified }
    }

    pub fn is_verified(&self) -> bool {
        self.outcome.solved().is_some() && self.faults.is_empty()
    }
}

/// The bound to state, and a note if that is less than the solver's.
fn checked_bound(problem: &Problem, solved: &Solved) -> (Bound, Option<String>) {
    let Some(certificate) = &solved.certificate else { return (solved.proof(), None) };
    let (proven, why) = match proven_bound(problem, &solved.plan.routing, certificate) {
        Ok(Ok(proven)) if supports(proven, solved.bound) => return (solved.proof(), None),
        Ok(Ok(proven)) => (proven, format!("its certificate proves only {proven}")),
        Ok(Err(fault)) => (0.0, fault.to_string()),
        Err(error) => (0.0, format!("its certificate could not be checked: {error}")),
    };
    (
        Bound::new(proven, Certificate::clone(certificate)),
        Some(format!("the bound {} was lowered, since {why}", solved.bound)),
    )
}
