//! What the checker makes of a design's outcome, before anything is shown.

use robnet_core::supports;
use robnet_design::{
    Bound, Buying, Certificate, DesignError, Forwarded, Outcome, Problem, Routing, Solved, Stop, Survey, check_until,
    proven_bound,
};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile, Status};
use robnet_graph::{IdVec, ResourceId};
use robnet_modular::Shortage;
use robnet_report::text::rate;

use crate::summary::describe;
use crate::verify::survey::Found;

/// An outcome whose bound is no higher than its certificate proves.
pub struct Audited {
    pub outcome: Outcome,
    /// What is wrong with the plan, or why it could not be checked.
    pub faults: Vec<String>,
    pub bound_verified: bool,
    survey: Option<Survey>,
    /// For each state of the survey, the checker's load on each resource's whole capacity.
    pub state_loads: Vec<IdVec<ResourceId, f64>>,
}

impl Audited {
    pub fn of(problem: &Problem, outcome: Outcome) -> Self {
        Self::until(problem, outcome, None, &Stop::never()).expect("the stop never comes")
    }

    /// `None` if the `stop` comes before every state is checked. A `simulated` survey must be the checker's too.
    pub fn until(problem: &Problem, outcome: Outcome, simulated: Option<Survey>, stop: &Stop) -> Option<Self> {
        let (Outcome::Optimal(solved) | Outcome::Feasible(solved)) = outcome else {
            return Some(Self {
                outcome,
                faults: Vec::new(),
                bound_verified: false,
                survey: None,
                state_loads: Vec::new(),
            });
        };
        // Where nothing is left to choose, the check itself derives the bound.
        let is_forced = solved.certificate == Some(Certificate::Forced)
            && matches!(&solved.plan.routing, Routing::Forwarded(Forwarded { waypoints: None, brackets: None, .. }));
        let (report, checked) = rayon::join(
            || check_until(problem, &solved.plan, stop),
            || (!is_forced).then(|| checked_bound(problem, &solved)),
        );
        let needed = report.as_ref().ok().filter(|report| report.passed()).map_or(0.0, |report| report.needed);
        let forced =
            Bound::new(if supports(needed, solved.bound) { solved.bound } else { needed }, Certificate::Forced);
        let (bound, note) = checked.unwrap_or((forced, None));
        let (faults, survey, state_loads) = match report {
            Ok(report) => {
                let mut faults: Vec<String> = report.faults.iter().map(ToString::to_string).collect();
                let simulated = simulated.filter(|_| report.survey.is_some());
                if simulated.is_some() {
                    let (survey, capacities) = (report.survey.as_ref(), &problem.provided(&solved.plan));
                    let found = Found { problem, survey, state_loads: Some(&report.state_loads), capacities };
                    faults.extend(found.fault(simulated.as_ref()));
                }
                (faults, simulated.or(report.survey), report.state_loads)
            }
            Err(DesignError::Stopped) => return None,
            Err(error) => (vec![format!("the plan could not be checked: {error}")], None, Vec::new()),
        };
        let outcome = Outcome::proven(solved.plan, bound).with_notes(solved.notes.into_iter().chain(note));
        let bound_verified = outcome.solved().is_some_and(|solved| solved.certificate.is_some());
        Some(Self { outcome, faults, bound_verified, survey, state_loads })
    }

    pub fn is_verified(&self) -> bool {
        self.outcome.solved().is_some() && self.faults.is_empty()
    }

    /// The plan of `instance`, whose `problem` this answers.
    pub fn into_file(self, instance: Instance, problem: &Problem) -> PlanFile {
        let (verified, mut answer) = (self.is_verified(), answer_to(problem));
        let outcome = robnet_core::Outcome::from(self.outcome);
        let status = outcome.status();
        let (solved, reasons) = match outcome {
            robnet_core::Outcome::Optimal(solved) | robnet_core::Outcome::Feasible(solved) => {
                (Some(solved), self.faults)
            }
            robnet_core::Outcome::Infeasible(stranded) => {
                (None, stranded.iter().map(|&id| describe::no_route(problem, id)).collect())
            }
            robnet_core::Outcome::Stopped => (None, Vec::new()),
        };
        let bound = solved.as_ref().map(|solved| solved.bound);
        (answer.plan, answer.certificate) =
            solved.map_or((None, None), |solved| (Some(solved.plan), solved.certificate));
        answer.survey = self.survey;
        let mut plan = PlanFile::new(status, instance, Answer::Design(answer));
        plan.bound = bound;
        plan.bound_verified = self.bound_verified;
        plan.verified = verified;
        plan.reasons = reasons;
        let method = match problem.supply().buying {
            Buying::Modules => "a branch-and-bound search over the modules",
            Buying::Anew | Buying::Additions => "a branch-and-bound search over single paths",
        };
        plan.bound_method = (!plan.bound_verified && bound > Some(0.0)).then(|| method.into());
        plan
    }
}

/// The answer that states `problem`, and has no plan yet.
pub fn answer_to(problem: &Problem) -> DesignAnswer {
    let mut answer = DesignAnswer::new(problem.objective(), None);
    answer.failures = problem.failures().clone();
    answer.limits = problem.limits().to_vec();
    answer.supply = problem.supply();
    answer
}

/// The plan of a `problem` that no modules can serve.
pub fn short(instance: Instance, problem: &Problem, shortage: &Shortage) -> PlanFile {
    let reason = shortage.sentence(|lack| rate(lack, instance.units.rate));
    let mut file = PlanFile::new(Status::Infeasible, instance, Answer::Design(answer_to(problem)));
    file.reasons.push(reason);
    file
}

/// The plan of a job that was given up before it had examined every state.
pub fn stopped(instance: Instance, answer: Answer) -> PlanFile {
    let mut file = PlanFile::new(Status::Stopped, instance, answer);
    file.reasons.push(format!("{} (see --time-limit)", DesignError::Stopped));
    file
}

/// The bound to state, and a note if that is less than the solver's.
pub fn checked_bound(problem: &Problem, solved: &Solved) -> (Bound, Option<String>) {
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
