//! Segment routing for the engine: a column is a list of waypoints, which loads every block at once.
//!
//! The cheapest list is found by a depth-first search, shortest lists first. In each block the traffic *stands* at the
//! last waypoint that it did not skip there. A start is dropped once it costs as much as the best whole list, or as much
//! as another that stands at the same node in every block.

use std::sync::Arc;

use rayon::prelude::*;
use robnet_columns::{Block, Engine, Loads, Pool, Room, Scheme, Split, Tariff};
use robnet_design::{DesignError, Forwarded, Freedom, Problem, Routing};
use robnet_graph::{Demand, DemandId, IdVec, NodeId, ResourceId};
use robnet_survive::{Forwarding, Lists};

use crate::table::{Table, Tables};

/// A longer list must save this share, or rounding would steer demands for nothing.
const LEAST_SAVING: f64 = 1e-13;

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
        let split = |demand: &Demand| {
            let is_routed = demand.from != demand.to && tables.of(0).step(demand.from, demand.to, demand.to).is_some();
            Vec::from_iter(is_routed.then(|| (straight.clone(), 1.0)))
        };
        let pool =
            Pool::new(Block::new(tables.states[0].clone(), None, 0), problem.demands().iter().map(split).collect());
        Engine::new(problem, Self { problem, tables, waypoints, movable, states: vec![0] }, pool)
    }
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

    fn cheapest(&self, pool: &Pool<Column>, _: usize, tariff: &Tariff) -> Vec<Option<(f64, Column)>> {
        let priced: Vec<usize> =
            (0..self.states.len()).filter(|&block| tariff.prices(block).iter().any(|&price| price > 0.0)).collect();
        let fresh = || Search {
            blocks: priced
                .iter()
                .map(|&block| (self.tables.of(self.states[block]), tariff.prices(block).clone()))
                .collect(),
            nodes: self.problem.network().nodes().len(),
            ..Search::default()
        };
        let one = |search: &mut Search, (index, split): (usize, &Split<Column>)| {
            let (id, demand) = (DemandId::new(index), &self.problem.demands()[DemandId::new(index)]);
            split.first()?;
            let nudged = demand.value.max(tariff.least(0, id));
            priced
                .iter()
                .zip(&mut search.blocks)
                .for_each(|(&block, own)| tariff.lengths(block, id, nudged, &mut own.1));
            let list: Column = search
                .cheapest(
                    demand,
                    if self.movable.as_ref().is_none_or(|movable| movable[index]) { self.waypoints } else { 0 },
                )
                .into();
            let mut length = 0.0;
            for &block in &priced {
                let surcharge = |resource| {
                    tariff.surcharges(block, id).iter().find(|own| own.0 == resource).map_or(0.0, |own| own.1)
                };
                self.trace(block, id, &list, |resource, share| {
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
        let loads = Forwarding::new(self.problem, self.tables.weights(), &lists_of(pool))?.loads(&states)?;
        for position in room.worst(loads.iter()) {
            self.states.push(waiting[position]);
            pool.blocks.push(Block::new(states[position].clone(), None, 0));
        }
        Ok(room.capacities.ids().map(|id| loads.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect())
    }

    fn routing(&self, pool: &Pool<Column>) -> Routing {
        Routing::Forwarded(Forwarded::by_segments(self.waypoints, lists_of(pool).into_iter().collect()))
    }
}

#[derive(Default)]
struct Search<'a> {
    /// Each block's segments, and what the demand at hand pays for each resource there.
    blocks: Vec<(&'a Table, IdVec<ResourceId, f64>)>,
    nodes: usize,
    /// By the length of the list, and then by block.
    stands: Vec<NodeId>,
    /// By the length of the list, and then by node: the least that was paid to stand there in every block.
    reached: Vec<f64>,
    list: Vec<NodeId>,
    best: (f64, Vec<NodeId>),
}

impl Search<'_> {
    fn cheapest(&mut self, demand: &Demand, waypoints: usize) -> Vec<NodeId> {
        self.stands.clear();
        self.stands.resize((waypoints + 2) * self.blocks.len(), demand.from);
        self.best = (self.go(0, demand.to, demand.to, f64::INFINITY), Vec::new());
        for length in 1..=waypoints {
            self.reached.clear();
            self.reached.resize(if length > 2 { length * self.nodes } else { 0 }, f64::INFINITY);
            self.extend(demand, 0.0, length);
        }
        std::mem::take(&mut self.best.1)
    }

    /// What it costs to go on to `next` from where the traffic stands after `depth` waypoints, or `limit` if that is less.
    #[inline]
    fn go(&mut self, depth: usize, next: NodeId, sink: NodeId, limit: f64) -> f64 {
        let (count, mut paid) = (self.blocks.len(), 0.0);
        for (block, (table, lengths)) in self.blocks.iter().enumerate() {
            let here = self.stands[depth * count + block];
            let segment = table.step(here, next, sink);
            self.stands[(depth + 1) * count + block] = if segment.is_some() { next } else { here };
            paid += segment.unwrap_or_default().iter().map(|&(resource, share)| share * lengths[resource]).sum::<f64>();
            if paid >= limit {
                return limit;
            }
        }
        paid
    }

    fn extend(&mut self, demand: &Demand, paid: f64, length: usize) {
        let (depth, count) = (self.list.len(), self.blocks.len());
        for next in (0..self.nodes).map(NodeId::new) {
            let left = self.best.0 * (1.0 - LEAST_SAVING) - paid;
            if left <= 0.0 {
                return;
            } else if next == demand.to || Some(&next) == self.list.last().or(Some(&demand.from)) {
                continue;
            }
            let step = self.go(depth, next, demand.to, left);
            if step >= left {
                continue;
            }
            self.list.push(next);
            if depth + 1 == length {
                let last = self.go(depth + 1, demand.to, demand.to, left - step);
                if last < left - step {
                    self.best = (paid + step + last, self.list.clone());
                }
            } else {
                let is_there = self.stands[(depth + 1) * count..][..count].iter().all(|&node| node == next);
                let known = self.reached.get_mut(depth * self.nodes + next.index()).filter(|_| is_there);
                if known.is_none_or(|known| paid + step < std::mem::replace(known, known.min(paid + step))) {
                    self.extend(demand, paid + step, length);
                }
            }
            self.list.pop();
        }
    }
}
