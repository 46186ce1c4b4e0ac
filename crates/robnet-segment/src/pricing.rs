//! A demand's cheapest list of waypoints, over all blocks at once.
//!
//! It is found by a depth-first search, shortest lists first. A block that cuts a waypoint off *drops* the list, and pays
//! for the straight way. A start is given up once the least that it can come to is as much as the best whole list, or
//! once it is too slow.

use robnet_design::Problem;
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};

use crate::table::Table;
use crate::timely::Timely;

/// A longer list must save this share, or rounding would steer demands for nothing.
const LEAST_SAVING: f64 = 1e-13;

/// One block's segments, and what the demand at hand pays for each resource there.
pub(crate) struct Priced<'a> {
    table: &'a Table,
    pub lengths: IdVec<ResourceId, f64>,
    /// What its straight way costs.
    straight: f64,
}

impl<'a> Priced<'a> {
    pub fn new(table: &'a Table, lengths: IdVec<ResourceId, f64>) -> Self {
        Self { table, lengths, straight: 0.0 }
    }

    #[inline]
    fn price(&self, here: NodeId, next: NodeId, sink: NodeId) -> Option<f64> {
        Some(self.table.step(here, next, sink)?.iter().map(|&(resource, share)| share * self.lengths[resource]).sum())
    }
}

pub(crate) struct Search<'a> {
    problem: &'a Problem,
    timely: &'a Timely<'a>,
    pub blocks: Vec<Priced<'a>>,
    /// By the length of the list, and then by block: what has been paid, unless the block has dropped the list.
    paid: Vec<Option<f64>>,
    /// By the length of the list, and then by node: the least that was paid to get there. It is empty where the rest of
    /// a list depends on more than that node.
    reached: Vec<f64>,
    list: Vec<NodeId>,
    best: (f64, Vec<NodeId>),
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, timely: &'a Timely, blocks: Vec<Priced<'a>>) -> Self {
        let (paid, reached, list, best) = Default::default();
        Self { problem, timely, blocks, paid, reached, list, best }
    }

    /// The cheapest timely list of at most so many `waypoints`, or the demand's first list if none is cheaper.
    pub fn cheapest(&mut self, id: DemandId, waypoints: usize) -> Vec<NodeId> {
        let (demand, first) = (&self.problem.demands()[id], self.timely.first_list(id));
        let mut price = 0.0;
        for block in &mut self.blocks {
            block.straight = block.price(demand.from, demand.to, demand.to).unwrap_or(0.0);
            block.table.trace(demand, &first, |resource, share| price += share * block.lengths[resource]);
        }
        self.best = (price, first);
        self.paid.clear();
        self.paid.resize((waypoints + 2) * self.blocks.len(), Some(0.0));
        let is_memoryless =
            self.problem.delay_limit(id).is_none() && !self.blocks.iter().any(|block| block.table.has_gaps);
        for length in 1..=waypoints {
            self.reached.clear();
            if is_memoryless && length > 2 {
                self.reached.resize(length * self.problem.network().nodes().len(), f64::INFINITY);
            }
            self.extend(id, 0.0, length);
        }
        std::mem::take(&mut self.best.1)
    }

    /// Goes on from `here`, the end of `depth` segments, to `next`. Returns the least that the list can then come to, if
    /// that is below the best. Unless `next` `is_last`, a later waypoint may still have the list dropped.
    #[inline]
    fn go(&mut self, depth: usize, [here, next, sink]: [NodeId; 3], is_last: bool) -> Option<f64> {
        let (count, limit) = (self.blocks.len(), self.best.0 * (1.0 - LEAST_SAVING));
        let mut least = 0.0;
        for (position, block) in self.blocks.iter().enumerate() {
            let paid = self.paid[depth * count + position].and_then(|paid| Some(paid + block.price(here, next, sink)?));
            self.paid[(depth + 1) * count + position] = paid;
            least += match paid {
                Some(paid) if is_last || !block.table.has_gaps => paid,
                Some(paid) => paid.min(block.straight),
                None => block.straight,
            };
            if least >= limit {
                return None;
            }
        }
        (least < limit).then_some(least)
    }

    /// Tries each list of `length` waypoints that starts with the one at hand, which has taken this `delay`.
    fn extend(&mut self, id: DemandId, delay: f64, length: usize) {
        let (problem, depth) = (self.problem, self.list.len());
        let (sink, nodes) = (problem.demands()[id].to, problem.network().nodes());
        let here = self.list.last().copied().unwrap_or(problem.demands()[id].from);
        let (limit, is_last) = (problem.delay_limit(id), depth + 1 == length);
        for next in nodes.ids().filter(|&next| next != here && next != sink) {
            let delay = if limit.is_some() { delay + self.timely.delay(here, next) } else { 0.0 };
            if limit.is_some_and(|limit| delay > limit) {
                continue;
            }
            let Some(least) = self.go(depth, [here, next, sink], is_last) else { continue };
            self.list.push(next);
            if !is_last {
                if self.is_cheapest_way_to(depth * nodes.len() + next.index(), least) {
                    self.extend(id, delay, length);
                }
            } else if self.timely.allows(id, &self.list)
                && let Some(price) = self.go(depth + 1, [next, sink, sink], true)
            {
                self.best = (price, self.list.clone());
            }
            self.list.pop();
        }
    }

    fn is_cheapest_way_to(&mut self, position: usize, paid: f64) -> bool {
        let Some(known) = self.reached.get_mut(position) else { return true };
        let is_cheaper = paid < *known;
        *known = known.min(paid);
        is_cheaper
    }
}
