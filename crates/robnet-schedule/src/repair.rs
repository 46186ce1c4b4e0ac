//! One attempt at a better plan: move demands off the broken limits until none is left.
//!
//! This is a breakout search (Morris, 1993). A move may break other limits, so moves form ejection chains. A budget is a
//! limit like any other: a detour that overdraws it evicts the change that is missed least.

use rand::Rng;
use rand::rngs::SmallRng;
use robnet_core::Stop;

use crate::ScheduleError;
use crate::penalties::{Limit, Penalties, log_uniform};
use crate::pool::{Pool, Trellis};
use crate::propose::Proposer;
use crate::ranking::Scale;
use crate::response::Responder;
use crate::state::{Itinerary, State, cells_of};

/// A step looks at so many demands. With a chance from this range it looks at one only.
const SAMPLE: usize = 16;
const NOISE: [f64; 2] = [0.03, 0.6];

/// The chance that a step makes its best move although the penalties rise.
const UPHILL: f64 = 0.5;

/// A demand that has moved rests for up to so many steps.
const TENURE: u64 = 2;

/// Demands with the itineraries that they take, or had.
pub(crate) type Moves = Vec<(usize, Itinerary)>;

/// What lasts from one attempt to the next.
#[derive(Clone)]
pub(crate) struct Repairer {
    pub random: SmallRng,
    pub penalties: Penalties,
    /// By demand.
    pools: Vec<Pool>,
    responder: Responder,
    trellis: Trellis,
    /// The loads from which a demand has been lifted.
    lifted: Vec<(usize, f64)>,
    /// The work that proposals may still take. Moves among known routes earn it.
    credit: f64,
    /// How often a step looks at one demand only, which keeps the search out of cycles.
    noise: f64,
    steps: u64,
    /// By demand, the step of its last move.
    moved_at: Vec<u64>,
}

impl Repairer {
    pub fn new(state: &State, random: SmallRng) -> Self {
        let (penalties, responder, trellis, lifted) = Default::default();
        let pools: Vec<Pool> = state.atlas.today.iter().map(Pool::new).collect();
        Self {
            random,
            penalties,
            moved_at: vec![0; pools.len()],
            pools,
            responder,
            trellis,
            lifted,
            credit: 0.0,
            noise: 0.0,
            steps: 0,
        }
    }

    /// Moves demands until no limit is broken or the work reaches `end`. Returns what the moved ones had before.
    pub fn repair(&mut self, state: &mut State, scale: Scale, end: u64, stop: &Stop) -> Result<Moves, ScheduleError> {
        let (mut originals, first_step) = (Moves::new(), self.steps);
        self.credit = 0.0;
        self.noise = log_uniform(&mut self.random, NOISE);
        while !self.penalties.broken.is_empty() && state.work < end && !stop.is_due() {
            self.steps += 1;
            state.work += 100;
            let limit = self.penalties.broken[self.random.random_range(0..self.penalties.broken.len())];
            if let Limit::Cell(cell) = limit {
                self.penalties.trade(state, scale, cell);
                if !self.penalties.is_broken(state, limit) {
                    continue;
                }
            }
            let best = self.best_move(state, limit, first_step);
            if best.as_ref().is_none_or(|best| best.0 >= 0.0) {
                self.penalties.stress(limit);
            }
            let Some((rise, demand, itinerary)) = best else { continue };
            if rise >= 0.0 && !originals.is_empty() && !self.random.random_bool(UPHILL) {
                continue;
            }
            let known = state.touched.len();
            let old = state.reroute(demand, itinerary)?;
            self.penalties.review(state, &state.touched[known..]);
            if std::mem::replace(&mut self.moved_at[demand], self.steps) <= first_step {
                originals.push((demand, old));
            }
        }
        Ok(originals)
    }

    /// The cheapest move that relieves `limit`, among those of a sample of its demands, with its rise in the penalties.
    fn best_move(&mut self, state: &mut State, limit: Limit, first_step: u64) -> Option<(f64, usize, Itinerary)> {
        let count = match limit {
            Limit::Cell(cell) => state.users[cell].len(),
            Limit::Budget(slot) => state.changers[slot].len(),
        };
        let mut best: Option<(f64, usize, Itinerary)> = None;
        let offset = self.random.random_range(0..count.max(1));
        let sample = if self.random.random_bool(self.noise) { 1 } else { SAMPLE };
        let start = state.work;
        let mut proposing = 0;
        for turn in 0..count.min(sample) {
            let position = if count <= sample { (offset + turn) % count } else { self.random.random_range(0..count) };
            let demand = match limit {
                Limit::Cell(cell) => state.users[cell][position].0,
                Limit::Budget(slot) => state.changers[slot][position],
            };
            if self.moved_at[demand] > first_step
                && self.steps - self.moved_at[demand] <= self.random.random_range(0..=TENURE)
            {
                continue;
            }
            self.lift(state, demand);
            if self.credit >= proposing as f64 {
                let before = state.work;
                self.propose(state, demand, limit);
                proposing += state.work - before;
            }
            let rise = self.pools[demand].cheapest(state, &self.penalties, demand, limit, &mut self.trellis);
            if let Some(rise) = rise.filter(|&rise| best.as_ref().is_none_or(|best| rise < best.0)) {
                best = Some((rise, demand, self.pools[demand].chosen(&self.trellis)));
            }
            for (cell, load) in self.lifted.drain(..) {
                state.loads[cell] = load;
            }
        }
        self.credit += (state.work - start - proposing) as f64 - proposing as f64;
        if best.is_none() {
            self.credit = self.credit.max(0.0);
        }
        best
    }

    /// Takes `demand` off the loads, and notes what they were.
    fn lift(&mut self, state: &mut State, demand: usize) {
        for (slot, route) in state.itineraries[demand].iter().enumerate() {
            let volume = state.atlas.problem.traffic[slot].guide[demand];
            for (cell, part) in cells_of(state.atlas, demand, route, slot) {
                self.lifted.push((cell, state.loads[cell]));
                state.loads[cell] = (state.loads[cell] - part * volume).max(0.0);
            }
        }
        state.work += 50 + 4 * self.lifted.len() as u64;
    }

    fn propose(&mut self, state: &mut State, demand: usize, limit: Limit) {
        let Self { penalties, responder, random, .. } = self;
        for stops in (Proposer { state, penalties, responder, random, demand, limit }).proposals() {
            // A list that visits a router twice is only ever a way out of one that does so today.
            let is_sensible = !has_loop(&stops) || has_loop(&state.atlas.today[demand].stops);
            if is_sensible && self.pools[demand].find(&stops).is_none() {
                self.pools[demand].add(&state.atlas.route(demand, stops), &state.itineraries[demand]);
                state.work += 500 * (1 + state.atlas.problem.topologies.len() as u64);
            }
        }
    }
}

fn has_loop(stops: &[u16]) -> bool {
    (1..stops.len()).any(|position| stops[..position].contains(&stops[position]))
}
