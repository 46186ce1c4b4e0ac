#![doc = include_str!("../README.md")]

mod contract;
mod program;
mod table;

use robnet_graph::Path;
pub use robnet_uspr as uspr;
use robnet_uspr::{Infeasibility, Method, OPTIMALITY_GAP, Outcome, Problem, Realization, Stop, UsprError, weights_for};
use thiserror::Error;

use crate::program::{Halt, Program};

/// Why the dynamic program gave no answer.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum DpError {
    #[error(
        "a table outgrew {limit} entries, with {demands} pairs of nodes to route over a decomposition of width {width}"
    )]
    TooLarge { limit: usize, demands: usize, width: usize },
    #[error(transparent)]
    Uspr(#[from] UsprError),
}

/// The limits of the dynamic program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most entries in one table; 200,000 by default.
    pub max_table: usize,
    /// Whether a short annealing first gives a plan, which prunes all that cannot beat it. On by default.
    pub upper_bound: bool,
    /// When to return that plan.
    pub stop: Stop,
    /// For the annealing.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_table: 200_000, upper_bound: true, stop: Stop::never(), seed: 0 }
    }
}

/// The optimal weights, by the dynamic program of section VI of the paper.
///
/// A routing contract is the pattern in which the demands' partial paths meet. Whether weights exist depends
/// on that pattern alone, so a table keeps, per contract, the configurations that no other beats in both
/// congestion and every delay. The weight LP is asked only about complete contracts, the least congested first.
/// Fixed paths take part as demands without a choice. It departs from the paper in keeping the bag's vertices in
/// a contract, and in not assuming that two paths meet only once, which fails for paths in opposite directions.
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
    let mut quick = robnet_uspr::Options::new(Method::Quick).with_stop(if options.upper_bound {
        options.stop.clone()
    } else {
        Stop::after(Default::default())
    });
    quick.seed = options.seed;
    let first = match robnet_uspr::solve(problem, &quick)? {
        infeasible @ Outcome::Infeasible(_) => return Ok(infeasible),
        first => {
            if options.upper_bound {
                first
            } else {
                Outcome::Stopped
            }
        }
    };
    let cutoff = first.solved().map_or(f64::INFINITY, |solved| solved.plan.congestion * (1.0 - OPTIMALITY_GAP / 2.0));

    let program = Program::new(problem, cutoff, options);
    let complete = match program.run() {
        Ok(complete) => complete,
        Err(Halt::Stopped) => return Ok(first),
        Err(Halt::TooLarge) if matches!(first, Outcome::Optimal(_)) => return Ok(first),
        Err(Halt::TooLarge) => return Err(program.too_large()),
    };
    for paths in complete.take_while(|_| !options.stop.is_due()) {
        if let Realization::Weights(weights) = weights_for(network, &paths, problem.is_symmetric())? {
            let path =
                |demand| program.commodity_of(demand).map_or_else(Path::default, |commodity| paths[commodity].clone());
            let plan = problem.plan(weights, problem.demands().iter().map(path).collect());
            let bound = plan.congestion;
            return Ok(Outcome::of(plan, bound));
        }
    }
    Ok(match first.solved() {
        _ if options.stop.is_due() => first,
        Some(solved) => Outcome::of(solved.plan.clone(), cutoff.max(solved.bound)),
        None => Outcome::Infeasible(Infeasibility::Exhausted),
    })
}
