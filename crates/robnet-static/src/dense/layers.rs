//! The dense model for several failure states, for a search that decides which states it needs.

use rayon::prelude::*;
use robnet_design::{DesignError, Problem, Quote, Settings, State, StaticRouting, Stop};
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::Run;

use super::carriage::RoutableWindow;
use super::grid::Grid;
use super::hose::HoseWindow;
use super::model::Saddle;
use super::repair::Proof;
use super::window::{OfSet, Set};
use super::{prices, run};
use crate::loads::{self, Shares};

/// The prices have further to go than the shares, which start from a design of the intact network.
const FIRST_WEIGHT: f64 = 2.5;

/// Static routings for some states that share their capacities, over a hose or the routable set.
///
/// It is how `robnet-survive` drives this crate's first-order method, and no stable interface.
#[doc(hidden)]
pub struct Layers<'a> {
    model: Box<dyn Layered + 'a>,
}

/// What the point gives one state.
#[doc(hidden)]
#[non_exhaustive]
pub struct Repaired {
    pub routing: StaticRouting,
    /// Each resource's worst load under it, or a little more.
    pub loads: IdVec<ResourceId, f64>,
    /// With those of the other states, their prices are feasible.
    pub quotes: IdVec<ResourceId, Quote>,
    /// What the demands pay at them.
    pub payment: f64,
}

impl<'a> Layers<'a> {
    /// The model without any state, if it serves the set and the demands. `needs` are the capacities of some valid plan.
    pub fn new(problem: &'a Problem, needs: &IdVec<ResourceId, f64>) -> Option<Self> {
        let unit = problem.plain().value_of(needs);
        (run::serves(problem) && unit.is_normal()).then(|| match problem.hoses() {
            Some(_) => Self { model: Box::new(Search::<HoseWindow>::new(problem, unit)) },
            None => Self { model: Box::new(Search::<RoutableWindow>::new(problem, unit)) },
        })
    }

    /// The number of states.
    pub fn count(&self) -> usize {
        self.model.count()
    }

    /// Adds `state` from its `first` routing on, as one of so many `states`.
    pub fn add(
        &mut self,
        state: &State,
        first: StaticRouting,
        states: usize,
        settings: &Settings,
    ) -> Result<(), DesignError> {
        self.model.add(state, first.shares, states, settings)
    }

    /// Takes about so many `steps`, and repairs the point. `None` if that is no longer made of numbers.
    pub fn advance(&mut self, steps: usize, stop: &Stop) -> Result<Option<Vec<Repaired>>, DesignError> {
        self.model.advance(steps, stop)
    }
}

/// [`Search`] under either set.
trait Layered: Send + Sync {
    fn count(&self) -> usize;
    fn add(&mut self, state: &State, first: Shares, states: usize, settings: &Settings) -> Result<(), DesignError>;
    fn advance(&mut self, steps: usize, stop: &Stop) -> Result<Option<Vec<Repaired>>, DesignError>;
}

struct Search<'a, W> {
    problem: &'a Problem,
    unit: f64,
    saddle: Saddle<'a, W>,
    firsts: Vec<Shares>,
    run: Run,
}

impl<'a, W: OfSet> Search<'a, W> {
    fn new(problem: &'a Problem, unit: f64) -> Self {
        Self { problem, unit, saddle: Saddle::default(), firsts: Vec::new(), run: Run::new(FIRST_WEIGHT) }
    }
}

impl<W: OfSet> Layered for Search<'_, W> {
    fn count(&self) -> usize {
        self.firsts.len()
    }

    fn add(&mut self, state: &State, first: Shares, states: usize, settings: &Settings) -> Result<(), DesignError> {
        let grid = Grid::new(self.problem, &loads::peaks(self.problem, &first)?, self.unit).in_state(state, states);
        // The state has joined the search already, and only its layer can give it loads.
        self.saddle.add(grid, &first, states, &settings.clone().with_stop(Stop::never()))?;
        self.firsts.push(first);
        self.run = Run::new(self.run.weight());
        Ok(())
    }

    fn advance(&mut self, steps: usize, stop: &Stop) -> Result<Option<Vec<Repaired>>, DesignError> {
        let Self { problem, saddle, firsts, run, .. } = self;
        let end = run.steps() + steps;
        // Within the pool, a step hands out its layers without waking a thread first.
        rayon::scope(|_| while run.advance(saddle, stop) && run.steps() < end {});
        if !run.residual().is_finite() {
            return Ok(None);
        }
        let prices = prices::feasible(problem, &saddle.layers.iter().map(|layer| &layer.prices).collect::<Vec<_>>());
        let repaired = saddle.layers.par_iter().zip(firsts).zip(prices).map(|((layer, first), prices)| {
            let (set, point) = (W::set(&layer.grid), layer.point());
            let (plan, proof) = (set.plan(&point, first)?, Proof::at(&set, &point, &prices));
            let (payment, routing) = (proof.value, StaticRouting::new(plan.shares));
            Ok(Repaired { routing, loads: plan.loads, quotes: proof.into_quotes(&layer.grid), payment })
        });
        repaired.collect::<Result<_, _>>().map(Some)
    }
}
