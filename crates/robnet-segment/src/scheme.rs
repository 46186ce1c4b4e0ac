//! Segment routing for the engine: a column is a list of waypoints, which loads every block at once.

use std::sync::Arc;

use rayon::prelude::*;
use robnet_columns::{Block, DualSolution, Engine, Loads, Pool, Room, Scheme, Split};
use robnet_design::{DesignError, Forwarded, Freedom, Problem, Routing, ScaledState, Stop};
use robnet_graph::{Demand, DemandId, NodeId, ResourceId};
use robnet_survive::{Forwarding, Lists};

use crate::pricing::{Priced, Search};
use crate::table::Tables;

type Column = Arc<[NodeId]>;

#[derive(Clone)]
pub(crate) struct Segments<'a> {
    problem: &'a Problem,
    tables: Arc<Tables<'a>>,
    waypoints: usize,
    /// Which demands may be steered, if not all.
    movable: Option<Vec<bool>>,
    /// The position of each block's state.
    states: Vec<usize>,
}

impl<'a> Segments<'a> {
    pub fn engine(
        problem: &'a Problem,
        tables: Arc<Tables<'a>>,
        waypoints: usize,
        movable: Option<Vec<bool>>,
    ) -> Result<Engine<'a, Self>, DesignError> {
        let straight: Column = Arc::new([]);
        let split = |(id, demand): (DemandId, &Demand)| {
            let is_routed = demand.from != demand.to && tables.of(0).step(demand.from, demand.to, demand.to).is_some();
            let first = tables.timely.needed.get(&id).map_or_else(|| straight.clone(), |list| list[..].into());
            Vec::from_iter(is_routed.then_some((first, 1.0)))
        };
        let intact: Vec<usize> = (0..tables.states.partition_point(|scaled| scaled.position == 0)).collect();
        let mut pool = Pool::new(block_of(&tables.states[0]), problem.demands().entries().map(split).collect());
        pool.blocks = intact.iter().map(|&state| block_of(&tables.states[state])).collect();
        Engine::new(problem, Self { problem, tables, waypoints, movable, states: intact }, pool)
    }
}

fn block_of(scaled: &ScaledState) -> Block {
    Block::new(scaled.state.clone(), None, 0).with_scale(scaled.scale.clone())
}

fn lists_of(pool: &Pool<Column>) -> Lists {
    let in_use = |split: &Split<Column>| {
        split.iter().filter(|list| list.1 > 0.0).map(|(list, share)| (list.to_vec(), *share)).collect::<Vec<_>>()
    };
    let steered = pool.groups[0]
        .entries()
        .filter(|(_, split)| split.iter().any(|(list, share)| !list.is_empty() && *share > 0.0));
    steered.map(|(id, split)| (id, in_use(split))).collect()
}

impl Scheme for Segments<'_> {
    type Column = Column;

    fn freedom(&self) -> Freedom {
        Freedom::Lists
    }

    fn block_count(&self) -> usize {
        self.tables.states.len()
    }

    fn is_sparing(&self) -> bool {
        true
    }

    #[inline]
    fn trace(&self, block: usize, demand: DemandId, list: &Column, visit: impl FnMut(ResourceId, f64)) {
        self.tables.of(self.states[block]).trace(&self.problem.demands()[demand], list, visit);
    }

    fn cheapest(&self, pool: &Pool<Column>, _: usize, tariff: &DualSolution) -> Vec<Option<(f64, Column)>> {
        let priced: Vec<usize> =
            (0..self.states.len()).filter(|&block| tariff.prices(block).iter().any(|&price| price > 0.0)).collect();
        let of_block = |&block: &usize| Priced::new(self.tables.of(self.states[block]), tariff.prices(block).clone());
        let fresh = || Search::new(self.problem, &self.tables.timely, priced.iter().map(of_block).collect());
        let one = |search: &mut Search, (index, split): (usize, &Split<Column>)| {
            let (id, demand) = (DemandId::new(index), &self.problem.demands()[DemandId::new(index)]);
            split.first()?;
            let nudged = demand.value.max(tariff.least(0, id));
            for (&block, own) in priced.iter().zip(&mut search.blocks) {
                tariff.lengths(block, id, nudged, &mut own.lengths);
                let scale = &pool.blocks[block].scale;
                if !scale.is_identity() {
                    let counted = if scale.counts(id) { 1.0 } else { 0.0 };
                    own.lengths = scale.needs(&own.lengths).into_iter().map(|length| counted * length).collect();
                }
            }
            let is_movable = self.movable.as_ref().is_none_or(|movable| movable[index]);
            let list: Column = search.cheapest(id, if is_movable { self.waypoints } else { 0 }).into();
            let mut length = 0.0;
            for &block in &priced {
                let surcharge = |resource| {
                    tariff.surcharges(block, id).iter().find(|own| own.0 == resource).map_or(0.0, |own| own.1)
                };
                self.tables.trace_needs(self.states[block], id, &list, |resource, share| {
                    length += share * (tariff.least(block, id) * tariff.prices(block)[resource] + surcharge(resource))
                });
            }
            Some((length, list))
        };
        pool.groups[0].as_slice().par_iter().enumerate().with_min_len(64).map_init(fresh, one).collect()
    }

    fn sweep(&mut self, pool: &mut Pool<Column>, room: &Room) -> Result<Loads, DesignError> {
        let waiting: Vec<usize> = (0..self.block_count()).filter(|state| !self.states.contains(state)).collect();
        let states: Vec<_> = waiting.iter().map(|&state| self.tables.states[state].clone()).collect();
        let loads =
            Forwarding::new(self.problem, self.tables.weights(), &lists_of(pool))?.needs_in(&states, &Stop::never())?;
        for position in room.worst(loads.iter()) {
            self.states.push(waiting[position]);
            pool.blocks.push(block_of(&states[position]));
        }
        Ok(room.capacities.ids().map(|id| loads.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect())
    }

    fn routing(&self, pool: &Pool<Column>) -> Routing {
        Routing::Forwarded(Forwarded::by_segments(self.waypoints, lists_of(pool).into_iter().collect()))
    }
}
