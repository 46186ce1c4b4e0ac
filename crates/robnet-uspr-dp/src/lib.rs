#![doc = include_str!("../README.md")]

mod commodity;
mod contract;
mod error;
mod options;
mod program;
mod table;

use robnet_graph::Path;
pub use robnet_uspr as uspr;
use robnet_uspr::{Evidence, Infeasibility, Method, OPTIMALITY_GAP, Outcome, Plan, Problem, Stop, UsprError};

pub use crate::error::DpError;
pub use crate::options::Options;
use crate::program::Program;

/// The share of the time for the annealing, which leaves the rest for the program.
const ANNEALING_SHARE: f64 = 0.5;

/// The optimal weights, by the dynamic program of section VI of the paper.
///
/// A routing contract is the pattern in which the demands' partial paths meet. Whether weights exist depends
/// on that pattern alone, so a table keeps, per contract, the configurations that no other beats in both
/// congestion and every delay. The weight LP is asked only about complete contracts, the least congested first.
/// Fixed paths take part as demands without a choice. It departs from the paper in keeping the bag's vertices in
/// a contract, and in not assuming that two paths meet only once, which fails for paths in opposite directions.
///
/// If a table outgrows its limit, the annealing's plan is returned with a note; without one it is an error.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DpError> {
    let unsupported = |what| Err(UsprError::Unsupported { what }.into());
    let network = problem.network();
    if problem.max_changes().is_some() {
        return unsupported("a limit on the changed weights needs the method auto or search");
    } else if problem.is_symmetric()
        && network.reverse_arcs().iter().zip(network.arcs()).any(|(twin, arc)| twin.is_none() && arc.from != arc.to)
    {
        return unsupported("the dynamic program gives symmetric weights only if every link has both directions");
    }
    let mut quick = robnet_uspr::Options::new(Method::Quick);
    (quick.stop, quick.seed) = match options.upper_bound {
        true => (options.stop.share(ANNEALING_SHARE), options.seed),
        false => (Stop::after(Default::default()), options.seed),
    };
    let first = match robnet_uspr::solve(problem, &quick)? {
        infeasible @ Outcome::Infeasible(_) => return Ok(infeasible),
        first => first.solved().filter(|_| options.upper_bound).cloned(),
    };
    let cutoff = first.as_ref().map_or(f64::INFINITY, |first| first.plan.congestion * (1.0 - OPTIMALITY_GAP / 2.0));
    let found = Found::below(cutoff, problem, options)?;
    let Some(plan) = found.plan.or_else(|| Some(first.as_ref()?.plan.clone())) else {
        return match found.setback {
            None => Ok(Outcome::Infeasible(Infeasibility::Exhausted)),
            Some(DpError::Uspr(UsprError::Stopped)) => Ok(Outcome::Stopped),
            Some(setback) => Err(setback),
        };
    };
    let source = if plan.congestion < cutoff { "are not proven best" } else { "come from a short annealing" };
    let note =
        found.setback.map(|setback| format!("the dynamic program did not finish: {setback}; the weights {source}"));
    let (bounds, notes): (Option<_>, Option<_>) =
        first.map(|first| ((first.bound, first.evidence), first.notes)).unzip();
    let bounds = bounds.into_iter().chain([(found.bound, Evidence::Method("the dynamic program"))]);
    Ok(Outcome::of_bounds(plan, bounds).with_notes(notes.into_iter().flatten().chain(note)))
}

/// What the program found below a cutoff.
struct Found {
    plan: Option<Plan>,
    /// No weights have less congestion.
    bound: f64,
    /// What kept it from a full answer.
    setback: Option<DpError>,
}

impl Found {
    fn below(cutoff: f64, problem: &Problem, options: &Options) -> Result<Self, DpError> {
        let halted = |setback| Ok(Self { plan: None, bound: 0.0, setback: Some(setback) });
        let program = match Program::new(problem, cutoff, options) {
            Ok(program) => program,
            Err(setback) => return halted(setback),
        };
        let complete = match program.run() {
            Ok(complete) => complete,
            Err(setback) => return halted(setback),
        };
        let mut found = Self { plan: None, bound: cutoff, setback: None };
        for (congestion, paths) in complete {
            match problem.weights_for(&paths, &options.stop) {
                Ok(None) => continue,
                Ok(Some(weights)) => {
                    let path =
                        |demand| program.commodity_of(demand).map_or_else(Path::default, |own| paths[own].clone());
                    found.plan = Some(problem.plan(weights, problem.demands().iter().map(path).collect()));
                }
                Err(error) if error.is_failure() || error == UsprError::Stopped => found.setback = Some(error.into()),
                Err(error) => return Err(error.into()),
            }
            // Every contract with less congestion has been ruled out.
            found.bound = found.bound.min(congestion);
            if found.plan.is_some() || options.stop.is_due() {
                break;
            }
        }
        Ok(found)
    }
}
