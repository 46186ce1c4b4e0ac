//! The routes that a demand has tried, and its cheapest itinerary over them.

use std::sync::Arc;

use crate::penalties::{Limit, Penalties};
use crate::route::Route;
use crate::state::{Itinerary, State, cells_of};

/// A pool keeps so many routes besides those in use.
const SPARE_ROUTES: usize = 7;

/// The first route is today's. The others are dropped when they have long been of no use.
#[derive(Clone)]
pub(crate) struct Pool {
    entries: Vec<Entry>,
    clock: u64,
}

#[derive(Clone)]
struct Entry {
    route: Arc<Route>,
    /// To each route of the pool.
    changes: Vec<u8>,
    last_use: u64,
}

/// Room for [`Pool::cheapest`], which leaves its answer here.
#[derive(Clone, Default)]
pub(crate) struct Trellis {
    /// By slot and then by route: the least cost up to there, and the route before.
    costs: Vec<(f64, usize)>,
    /// By slot, the positions of the present routes and of the chosen ones.
    present: Vec<usize>,
    chosen: Vec<usize>,
}

impl Pool {
    pub fn new(today: &Arc<Route>) -> Self {
        Self { entries: vec![Entry { route: today.clone(), changes: vec![0], last_use: 0 }], clock: 0 }
    }

    pub fn find(&self, stops: &[u16]) -> Option<usize> {
        self.entries.iter().position(|entry| entry.route.stops == stops)
    }

    /// Adds `route`, if need be in place of one that is not `in_use`, and returns its position.
    pub fn add(&mut self, route: &Arc<Route>, in_use: &Itinerary) -> usize {
        let is_same = |entry: &Entry| Arc::ptr_eq(&entry.route, route);
        if let Some(position) = self.entries.iter().position(is_same).or_else(|| self.find(&route.stops)) {
            return position;
        }
        let is_spare = |&position: &usize| in_use.iter().all(|used| used.stops != self.entries[position].route.stops);
        let spare = (1..self.entries.len()).filter(is_spare);
        let is_full = spare.clone().count() >= SPARE_ROUTES;
        let stale = spare.min_by_key(|&position| self.entries[position].last_use).filter(|_| is_full);
        let position = stale.unwrap_or(self.entries.len());
        self.clock += 1;
        let entry = Entry { route: route.clone(), changes: Vec::new(), last_use: self.clock };
        match stale {
            Some(position) => self.entries[position] = entry,
            None => self.entries.push(entry),
        }
        let changes: Vec<u8> = self.entries.iter().map(|entry| entry.route.changes(route) as u8).collect();
        for (entry, &count) in self.entries.iter_mut().zip(&changes) {
            entry.changes.resize(changes.len(), 0);
            entry.changes[position] = count;
        }
        self.entries[position].changes = changes;
        position
    }

    /// What the penalties rise by, if `demand` takes the cheapest itinerary that relieves `limit`.
    ///
    /// The demand must be off the loads. Viterbi's recursion over the slots weighs each route's loads against the changes
    /// that lead to it, so it decides in which slots a detour begins and ends.
    pub fn cheapest(
        &mut self,
        state: &mut State,
        penalties: &Penalties,
        demand: usize,
        limit: Limit,
        trellis: &mut Trellis,
    ) -> Option<f64> {
        let (problem, itinerary) = (state.atlas.problem, &state.itineraries[demand]);
        trellis.present.clear();
        trellis.present.extend(itinerary.iter().map(|route| self.add(route, itinerary)));
        let (count, mut present_cost, mut work) = (self.entries.len(), 0.0, 50);
        trellis.costs.clear();
        for (slot, &present) in trellis.present.iter().enumerate() {
            let (topology, budget) = (problem.topology_of[slot], problem.budget(slot));
            let own = usize::from(self.entries[present].changes[if slot == 0 { 0 } else { trellis.present[slot - 1] }]);
            let most = if limit == Limit::Budget(slot) { own.checked_sub(1)? } else { budget };
            let of_changes = |changes: usize| penalties.of_changes(slot, changes, state.changes[slot] - own, budget);
            let crowded = match limit {
                Limit::Cell(cell) if cell / problem.resources() == slot => Some(cell % problem.resources()),
                _ => None,
            };
            let crowded = crowded.map(|resource| (resource, self.entries[present].route.part(topology, resource)));
            let volume = problem.traffic[slot].guide[demand];
            for (position, Entry { route, changes, .. }) in self.entries.iter().enumerate() {
                let is_allowed = route.shares(topology).is_some()
                    && crowded.is_none_or(|(resource, part)| route.part(topology, resource) < part * (1.0 - 1e-9));
                let mut best = (f64::INFINITY, 0);
                if is_allowed || position == present {
                    let mut cost = penalties.segment_price * route.stops.len() as f64;
                    for (cell, part) in cells_of(state.atlas, demand, route, slot) {
                        cost += penalties.rise(cell, state.loads[cell], part * volume);
                        work += 3;
                    }
                    if position == present {
                        present_cost += cost + of_changes(own);
                    }
                    let befores = if slot == 0 { &[(0.0, 0)] } else { &trellis.costs[(slot - 1) * count..][..count] };
                    for (before, (&(so_far, _), &changes)) in befores.iter().zip(changes).enumerate() {
                        if is_allowed && usize::from(changes) <= most && so_far + cost < best.0 {
                            let total = so_far + cost + of_changes(changes.into());
                            if total < best.0 {
                                best = (total, before);
                            }
                        }
                    }
                }
                work += 20 + count as u64;
                trellis.costs.push(best);
            }
        }
        state.work += work;
        let last = trellis.costs[trellis.costs.len() - count..].iter().map(|entry| entry.0).enumerate();
        let (position, cost) = last.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|last| last.1.is_finite())?;
        self.trace_back(position, trellis);
        Some(cost - present_cost)
    }

    /// Fills in the chosen routes, from that of the last slot.
    fn trace_back(&mut self, mut position: usize, trellis: &mut Trellis) {
        self.clock += 1;
        trellis.chosen.clone_from(&trellis.present);
        for slot in (0..trellis.chosen.len()).rev() {
            self.entries[trellis.present[slot]].last_use = self.clock;
            self.entries[position].last_use = self.clock;
            trellis.chosen[slot] = position;
            position = trellis.costs[slot * self.entries.len() + position].1;
        }
    }

    /// The itinerary that [`Self::cheapest`] has just chosen.
    pub fn chosen(&self, trellis: &Trellis) -> Itinerary {
        trellis.chosen.iter().map(|&position| self.entries[position].route.clone()).collect()
    }
}
