//! What the engine asks of a way to route.

use std::sync::Arc;

use robnet_design::{DesignError, Freedom, LoadScale, Routing, State, Stop};
use robnet_graph::{DemandId, IdVec, ResourceId};

use crate::duals::DualSolution;
use robnet_evaluate::Loads;

/// One demand's columns with their shares. It is empty if the demand has no route, or needs none.
pub type Split<C> = Vec<(C, f64)>;

/// A failure state that the engine holds the capacities to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// The state.
    pub state: State,
    /// The one matrix that it carries, if not the whole set.
    pub matrix: Option<Arc<Vec<f64>>>,
    /// The position of the group whose columns load it.
    pub group: usize,
    /// Which demands count in it, and for how much. The engine applies that to what a scheme traces.
    pub scale: LoadScale,
}

impl Block {
    /// The block with these parts.
    pub fn new(state: State, matrix: Option<Arc<Vec<f64>>>, group: usize) -> Self {
        Self { state, matrix, group, scale: LoadScale::default() }
    }

    /// The same block under `scale`.
    pub fn with_scale(self, scale: LoadScale) -> Self {
        Self { scale, ..self }
    }
}

/// A split for each demand, which serves one block or several.
pub type Group<C> = IdVec<DemandId, Split<C>>;

/// The blocks and the columns so far. Blocks and groups are only ever added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pool<C> {
    /// The blocks.
    pub blocks: Vec<Block>,
    /// The groups.
    pub groups: Vec<Group<C>>,
}

impl<C> Pool<C> {
    /// The pool of one group, which serves `block`.
    pub fn new(block: Block, group: Group<C>) -> Self {
        Self { blocks: vec![block], groups: vec![group] }
    }
}

/// What the states that are not in the pool should fit in.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Room<'a> {
    /// The capacities that are paid for.
    pub capacities: &'a Loads,
    /// About what one more unit costs on each resource.
    pub prices: &'a IdVec<ResourceId, f64>,
    /// About the most that each demand can be.
    pub peaks: &'a [f64],
    /// How many blocks may join.
    pub vacancies: usize,
    /// Once it is due, any valid routing will do.
    pub stop: &'a Stop,
}

impl Room<'_> {
    /// About what it costs to carry `loads` too. Rounding costs nothing.
    pub fn overflow(&self, loads: &Loads) -> f64 {
        let excess =
            |(id, load): (ResourceId, &f64)| (load - self.capacities[id] * (1.0 + 1e-8)).max(0.0) * self.prices[id];
        loads.entries().map(excess).sum()
    }

    /// The positions of those `loads` that should join the pool, the dearest first.
    pub fn worst<'l>(&self, loads: impl Iterator<Item = &'l Loads>) -> Vec<usize> {
        let mut overflows: Vec<(usize, f64)> =
            loads.map(|loads| self.overflow(loads)).enumerate().filter(|entry| entry.1 > 0.0).collect();
        overflows.sort_by(|a, b| b.1.total_cmp(&a.1));
        overflows.into_iter().take(self.vacancies).map(|entry| entry.0).collect()
    }
}

/// A way to route: what its columns are, and how to find a cheap one.
pub trait Scheme: Clone + Send + Sync {
    /// One way to send a whole demand. It should be cheap to clone.
    type Column: Clone + PartialEq + Send + Sync;

    /// What its bounds refer to.
    fn freedom(&self) -> Freedom;

    /// How many blocks there can be.
    fn block_count(&self) -> usize;

    /// Whether few demands should leave their first columns. New ones then join a few at a time, the best first.
    fn is_sparing(&self) -> bool {
        false
    }

    /// Tells `visit` the share of `demand` on each resource that `column` loads in the block at position `block`.
    fn trace(&self, block: usize, demand: DemandId, column: &Self::Column, visit: impl FnMut(ResourceId, f64));

    /// For each demand with a split in the group at position `group`, its cheapest column at `solution`, and what that costs.
    fn cheapest(
        &self,
        pool: &Pool<Self::Column>,
        group: usize,
        solution: &DualSolution,
    ) -> Vec<Option<(f64, Self::Column)>>;

    /// Routes the blocks that are not in `pool`, and returns each resource's greatest load in any of them. Those that
    /// overflow `room` most join the pool, with the routing that they got.
    fn sweep(&mut self, pool: &mut Pool<Self::Column>, room: &Room) -> Result<Loads, DesignError>;

    /// The scheme and the pool of each state alone, that of the intact network first. Empty if the states share their columns.
    fn apart(&self, _pool: &Pool<Self::Column>) -> Vec<(Self, Pool<Self::Column>)> {
        Vec::new()
    }

    /// The routing of `pool` and of the last sweep.
    fn routing(&self, pool: &Pool<Self::Column>) -> Routing;
}
