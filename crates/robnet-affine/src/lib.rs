#![doc = include_str!("../README.md")]

mod aggregate;
mod commodity;
mod duals;
mod error;
mod flows;
mod formulation;
mod interior;
mod master;
mod multipolar;
mod paths;
mod plain;
mod pricing;
mod repair;
mod search;
mod separation;
mod size;
mod space;

pub use error::AffineError;
pub use multipolar::{Multipolar, Poles};
pub use robnet_design as design;
use robnet_design::{Aggregation, Formulation, Outcome, Problem, Settings, Variant};
use robnet_lp::Model;
pub use size::{Size, choose, size};

use crate::size::Engine;
use crate::space::Ranges;

const DEFAULT_MEMORY: f64 = 8e9;

/// How to solve. Every method has the same optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Generates paths, cuts and the routable set's facets as they are needed. Under the solver `Auto`
    /// it solves box, budget, hose and routable sets by a method of its own; on a back end that gives no
    /// duals it is [`Method::Dual`].
    #[default]
    Auto,
    /// The whole model, by its compact dual.
    Dual,
    /// The whole model, by cutting planes.
    Cuts,
}

/// The model, the method and the limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The model; [`choose`] picks one by size.
    pub variant: Variant,
    /// How to solve.
    pub method: Method,
    /// A model that is estimated to need more bytes than this is refused; 8 GB by default.
    pub memory: f64,
    /// The solver, the limits and the listener.
    pub settings: Settings,
}

impl Options {
    /// The default options for `variant`.
    pub fn new(variant: Variant) -> Self {
        Self { variant, method: Method::Auto, memory: DEFAULT_MEMORY, settings: Settings::new() }
    }

    /// The same options with `method`.
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The same options with `settings`.
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Refuses a formulation that cannot be aggregated that way, and a model that is too large.
    pub fn validate(&self, problem: &Problem) -> Result<(), AffineError> {
        self.validate_with(problem, &Ranges::of(problem)?)
    }

    fn validate_with(&self, problem: &Problem, ranges: &Ranges) -> Result<(), AffineError> {
        check_pair(self.variant)?;
        let engine = match self.settings.solver {
            _ if self.is_plain() => Engine::Plain,
            robnet_lp::Solver::Auto => Engine::Structured,
            _ => Engine::Compiler,
        };
        let size = size::estimate(problem, ranges, self.variant, engine);
        if size.bytes > self.memory {
            return Err(AffineError::TooLarge { variant: self.variant, size, memory: self.memory });
        }
        Ok(())
    }

    fn is_plain(&self) -> bool {
        self.method != Method::Auto || !self.settings.solver.gives_duals()
    }
}

fn check_pair(Variant { formulation, aggregation, .. }: Variant) -> Result<(), AffineError> {
    let reason = match (formulation, aggregation) {
        (_, Aggregation::None)
        | (Formulation::NodeArc, _)
        | (Formulation::Plus, Aggregation::Sink)
        | (Formulation::Minus, Aggregation::Source) => return Ok(()),
        (Formulation::Plus, _) => "a surplus from anywhere could then stand in for a sink's traffic; aggregate by sink",
        (Formulation::Minus, _) => "a source's traffic could then vanish short of the sink; aggregate by source",
        (Formulation::Extended, _) => {
            "its added arcs need one source and one sink; take plus by sink or minus by source"
        }
        (Formulation::Cycle, _) => "it is stated per demand; node-arc has the same optimum and can be aggregated",
        _ => "it is stated for one source and one sink",
    };
    Err(AffineError::Aggregation { formulation, aggregation, reason })
}

/// The best affine routing of a variant, and its capacities: chapter 4 of Al-Najjar's thesis.
///
/// Routes obey each demand's `paths`, `links` and `max_hops`. The search starts from the best static
/// plan and never returns a worse one. The plan's capacities are the worst-case loads of its flows,
/// recomputed over the whole set, and its bound is what the checker derives from its certificate. The cut formulation is NP-hard, and the others take polynomial time,
/// except for paths over scenarios, auxiliary variables or the routable set, where the bound may stay short.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, AffineError> {
    let ranges = Ranges::of(problem)?;
    options.validate_with(problem, &ranges)?;
    options.settings.noting(0.0, |settings| {
        let options = &options.clone().with_settings(settings.clone());
        let outcome = robnet_static::first_plan(problem, settings)?;
        let Some(start) = outcome.solved() else { return Ok(outcome) };
        if options.is_plain() {
            plain::solve(problem, &ranges, &start.plan, options)
        } else {
            search::solve(problem, &ranges, &start.plan, options)
        }
    })
}

/// The thesis's model with its robust rows dualised, for another solver to read.
///
/// The path formulation lists every path and the cut formulation every cut, so both need a small network.
pub fn plain_model(problem: &Problem, options: &Options) -> Result<Model, AffineError> {
    let ranges = Ranges::of(problem)?;
    options.clone().with_method(Method::Dual).validate_with(problem, &ranges)?;
    plain::model(problem, &ranges, options.variant)
}
