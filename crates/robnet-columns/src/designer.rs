//! What a search can ask of an engine, whatever its scheme.

use robnet_design::{Certificate, DesignError, Freedom, Routing, Settings, State};

use crate::duals::DualSolution;
use robnet_design::SupplyModel;
use robnet_evaluate::Loads;

/// How hard a round works on the shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// So many steps of the first-order method. None leaves the shares as they are.
    Steps(usize),
    /// An LP.
    Exact,
}

/// What a round found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The amounts of the supply model's offers. They need not cover the needs exactly.
    pub amounts: Vec<f64>,
    /// The duals of the supply model's cuts.
    pub fines: Vec<f64>,
    /// Each resource's greatest load in the blocks that are in the pool.
    pub needs: Loads,
    /// The prices. Any capacities that serve the problem are worth at least the `payment` at their totals.
    pub tariff: DualSolution,
    /// What the demands pay for their cheapest columns.
    pub payment: f64,
}

impl Round {
    /// The round of a designer that finds no amounts, which only a search for modules reads.
    pub fn new(needs: Loads, solution: DualSolution, payment: f64) -> Self {
        Self { amounts: Vec::new(), fines: Vec::new(), needs, tariff: solution, payment }
    }
}

/// An [`Engine`](crate::Engine) of any scheme.
pub trait Designer: Send + Sync {
    /// Improves the shares for `supply`, and prices the result. It starts from where the last round ended.
    fn round(&mut self, supply: &SupplyModel, effort: Effort, settings: &Settings) -> Result<Round, DesignError>;

    /// Each resource's greatest load in the blocks that are not in the pool, which are routed to fit `capacities`.
    /// Some of those that do not fit join the pool.
    fn sweep(&mut self, supply: &SupplyModel, capacities: &Loads, settings: &Settings) -> Result<Loads, DesignError>;

    /// Whether every block is in the pool, so that a sweep has nothing to do.
    fn is_complete(&self) -> bool;

    /// How many columns, lines and blocks have joined so far.
    fn growth(&self) -> usize;

    /// A count of its work so far, in which a unit is a few operations. It is the same on any machine.
    fn work(&self) -> u64 {
        0
    }

    /// The number of demands times that of the blocks, as a measure of the whole model's size. A set counts several times.
    fn size(&self) -> usize;

    /// What its routings may do, if it can tell.
    fn freedom(&self) -> Option<Freedom> {
        None
    }

    /// A designer for each state alone, that of the intact network first. Empty if the states share their routes.
    ///
    /// It must have been swept.
    fn apart<'s>(&self) -> Vec<(State, Box<dyn Designer + 's>)>
    where
        Self: 's,
    {
        Vec::new()
    }

    /// The routing of the last round and the last sweep.
    fn routing(&self) -> Routing;

    /// The evidence that `solution` gives.
    fn certificate(&self, solution: &DualSolution) -> Certificate;

    /// A copy that goes on by itself.
    fn fork<'s>(&self) -> Box<dyn Designer + 's>
    where
        Self: 's;
}
