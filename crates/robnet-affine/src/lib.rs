#![doc = include_str!("../README.md")]

mod aggregate;
mod choice;
mod commodity;
mod dimensions;
mod duals;
mod error;
mod first_order;
mod flows;
mod formulation;
mod interior;
mod master;
mod multipolar;
mod options;
mod paths;
mod plain;
mod pricing;
mod relaxation;
mod repair;
mod search;
mod separation;
mod size;
mod space;

pub use dimensions::Size;
pub use error::AffineError;
#[doc(hidden)]
pub use first_order::step_rate;
pub use multipolar::{Multipolar, Poles};
pub use options::{Method, Options};
pub use robnet_design as design;
use robnet_design::{Outcome, Problem};
use robnet_lp::Model;
pub use size::{choose, choose_within, size};

use crate::space::Ranges;

/// The best affine routing of a variant, and its capacities: chapter 4 of Al-Najjar's thesis.
///
/// Routes obey each demand's `paths`, `links`, `max_hops` and `max_delay`. The search starts from the best static
/// plan and never returns a worse one. The plan's capacities are the worst-case loads of its flows,
/// recomputed over the whole set, and its bound is what the checker derives from its certificate. The cut formulation is NP-hard, and the others take polynomial time,
/// except for paths over scenarios, auxiliary variables or the routable set, where the bound may stay short.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, AffineError> {
    problem.require_plain("affine routing")?;
    let problem = &*problem.with_timely_paths()?;
    let ranges = Ranges::of(problem)?;
    options.validate_with(problem, &ranges)?;
    options.settings.noting(options.gap, |settings| {
        choice::solve(problem, &ranges, &options.clone().with_settings(settings.clone()))
    })
}

/// The thesis's model with its robust rows dualised, for another solver to read.
///
/// The path formulation lists every path and the cut formulation every cut, so both need a small network.
pub fn plain_model(problem: &Problem, options: &Options) -> Result<Model, AffineError> {
    problem.require_plain("affine routing")?;
    let problem = &*problem.with_timely_paths()?;
    let ranges = Ranges::of(problem)?;
    options.clone().with_method(Method::Dual).validate_with(problem, &ranges)?;
    plain::model(problem, &ranges, options.variant)
}
