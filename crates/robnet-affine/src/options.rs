//! What a solve can be told.

use robnet_design::{Aggregation, Formulation, Problem, Settings, Variant};

use crate::error::AffineError;
use crate::size::{self, DEFAULT_MEMORY, Engine};
use crate::space::Ranges;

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
    /// The model; [`choose`](crate::choose) picks one by size.
    pub variant: Variant,
    /// How to solve.
    pub method: Method,
    /// A model that is estimated to need more bytes than this is refused; 8 GB by default.
    pub memory: f64,
    /// The search ends once the bound is within this share of the objective. At zero, a small model is solved to
    /// optimality, and a large one to a gap that a note states.
    pub gap: f64,
    /// The solver, the limits and the listener.
    pub settings: Settings,
}

impl Options {
    /// The default options for `variant`.
    pub fn new(variant: Variant) -> Self {
        Self { variant, method: Method::Auto, memory: DEFAULT_MEMORY, gap: 0.0, settings: Settings::new() }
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
        self.validate_with(&*problem.with_timely_paths()?, &Ranges::of(problem)?)
    }

    pub(crate) fn validate_with(&self, problem: &Problem, ranges: &Ranges) -> Result<(), AffineError> {
        check_pair(self.variant)?;
        let engine = match self.settings.solver {
            _ if self.is_plain() => Engine::Plain,
            robnet_lp::Solver::Auto => Engine::Fastest,
            _ => Engine::Compiler,
        };
        let size = size::estimate(problem, ranges, self.variant, engine);
        if size.bytes > self.memory {
            return Err(AffineError::TooLarge { variant: self.variant, size, memory: self.memory });
        }
        Ok(())
    }

    pub(crate) fn is_plain(&self) -> bool {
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
