//! What a search can ask of an engine, whatever its scheme.

use robnet_design::{Certificate, DesignError, Routing, Settings};

use crate::loading::Loads;
use crate::market::Market;
use crate::tariff::Tariff;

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
    /// The amounts of the market's offers. They need not cover the needs exactly.
    pub amounts: Vec<f64>,
    /// The fines of the market's rules.
    pub fines: Vec<f64>,
    /// Each resource's greatest load in the blocks that are in the pool.
    pub needs: Loads,
    /// The prices. Any capacities that serve the problem are worth at least the `payment` at their totals.
    pub tariff: Tariff,
    /// What the demands pay for their cheapest columns.
    pub payment: f64,
}

impl Round {
    /// The round of a designer that finds no amounts, which only a search for modules reads.
    pub fn new(needs: Loads, tariff: Tariff, payment: f64) -> Self {
        Self { amounts: Vec::new(), fines: Vec::new(), needs, tariff, payment }
    }
}

/// An [`Engine`](crate::Engine) of any scheme.
pub trait Designer: Send + Sync {
    /// Improves the shares for `market`, and prices the result. It starts from where the last round ended.
    fn round(&mut self, market: &Market, effort: Effort, settings: &Settings) -> Result<Round, DesignError>;

    /// Each resource's greatest load in the blocks that are not in the pool, which are routed to fit `capacities`.
    /// Some of those that do not fit join the pool.
    fn sweep(&mut self, market: &Market, capacities: &Loads, settings: &Settings) -> Result<Loads, DesignError>;

    /// Whether every block is in the pool, so that a sweep has nothing to do.
    fn is_complete(&self) -> bool;

    /// How many columns, lines and blocks have joined so far.
    fn growth(&self) -> usize;

    /// The number of demands times that of the blocks, as a measure of the whole model's size. A set counts several times.
    fn size(&self) -> usize;

    /// The routing of the last round and the last sweep.
    fn routing(&self) -> Routing;

    /// The evidence that `tariff` gives.
    fn certificate(&self, tariff: &Tariff) -> Certificate;

    /// A copy that goes on by itself.
    fn fork<'s>(&self) -> Box<dyn Designer + 's>
    where
        Self: 's;
}
