//! One thread's search. It holds the best plan that it knows, and tries again and again to lower one of its levels.

use std::cmp::Ordering;
use std::sync::Arc;

use fnv::FnvHashMap;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use robnet_core::Stop;

use crate::ScheduleError;
use crate::penalties::log_uniform;
use crate::ranking::Ranking;
use crate::repair::{Moves, Repairer};
use crate::state::{Itinerary, State};

/// The work of the briefest attempt, and what each cell adds to it.
const BRIEF: f64 = 2e4;
const BRIEF_PER_CELL: f64 = 100.0;

/// A tier's share of the work falls with this power of its rank plus the offset. The first twenty get three quarters.
const RANK_POWER: i32 = 3;
const RANK_OFFSET: f64 = 20.0;

/// A failed attempt in which no demand could move counts for this many more.
const NARROWNESS: f64 = 30.0;

/// The work that has failed to shrink a tier, by its level and its size.
pub(crate) type Failures = FnvHashMap<(u64, usize), u64>;

pub(crate) struct Walk<'a> {
    pub state: State<'a>,
    pub ranking: Ranking,
    repairer: Repairer,
    /// Since the walks last met.
    pub failures: Failures,
    pub improvements: Vec<Moves>,
}

impl<'a> Walk<'a> {
    pub fn new(state: State<'a>, ranking: Ranking, seed: u64) -> Self {
        let repairer = Repairer::new(&state, SmallRng::seed_from_u64(seed));
        Self { state, ranking, repairer, failures: Failures::default(), improvements: Vec::new() }
    }

    /// Searches for about `work`. `known` has the failures of all walks before this round.
    pub fn run(&mut self, work: u64, known: &Failures, stop: &Stop) -> Result<(), ScheduleError> {
        let end = self.state.work + work;
        while self.state.work < end && !stop.is_due() {
            let Some((tier, failed)) = self.neglected_tier(known) else { break };
            let (start, brief) = (self.state.work, self.brief_attempt());
            let allowance = log_uniform(&mut self.repairer.random, [brief, brief.max(0.5 * failed as f64)]);
            if let Some(moved) = self.attempt(tier.0, (start + allowance as u64).min(end + brief as u64), stop)? {
                // Where few demands can move at all, little is left to find.
                let factor = 1.0 + NARROWNESS / (1.0 + moved as f64).powi(2);
                *self.failures.entry(tier).or_default() += (factor * (self.state.work - start) as f64) as u64;
            }
        }
        Ok(())
    }

    /// The work of the shortest attempt, which allows a few best responses.
    pub fn brief_attempt(&self) -> f64 {
        BRIEF_PER_CELL * self.state.loads.len() as f64 + BRIEF
    }

    /// The tier that has had least work for its rank, with the work that it has had.
    fn neglected_tier(&mut self, known: &Failures) -> Option<((u64, usize), u64)> {
        let (brief, mut rank) = (self.brief_attempt(), 0);
        let mut best: Option<(f64, (u64, usize), u64)> = None;
        for (&level, &size) in self.ranking.tiers.iter().rev() {
            let weight = (rank as f64 + RANK_OFFSET).powi(RANK_POWER);
            if level <= self.ranking.scale.floor || best.is_some_and(|best| brief * weight >= best.0) {
                break;
            }
            let tier = (level, size);
            let failed = known.get(&tier).unwrap_or(&0) + self.failures.get(&tier).unwrap_or(&0);
            let score = (brief + failed as f64) * weight;
            if best.is_none_or(|best| score < best.0) {
                best = Some((score, tier, failed));
            }
            rank += size;
            self.state.work += 20;
        }
        best.map(|best| (best.1, best.2))
    }

    /// Tries to take a cell out of the tier of `level`. If that fails, it tells how many demands it has moved in vain.
    fn attempt(&mut self, level: u64, end: u64, stop: &Stop) -> Result<Option<usize>, ScheduleError> {
        self.repairer.penalties.aim(&mut self.state, &self.ranking, level, &mut self.repairer.random);
        let originals = self.repairer.repair(&mut self.state, self.ranking.scale, end, stop)?;
        if !self.state.keeps_budgets() || self.ranking.compare(&mut self.state) != Ordering::Less {
            let moved = originals.len();
            self.take_back(originals)?;
            return Ok(Some(moved));
        }
        self.ranking.adopt(&mut self.state);
        let mut moves = Moves::new();
        // A long chain moves many demands for nothing.
        let is_chain = originals.len() > 1;
        for (demand, original) in originals {
            if !(is_chain && self.offer(vec![(demand, original)])?) {
                moves.push((demand, self.state.itineraries[demand].clone()));
            }
        }
        self.improvements.push(moves);
        Ok(None)
    }

    /// Makes `moves` unless the plan would be worse or overdraw a budget, and tells whether it has.
    pub fn offer(&mut self, moves: Moves) -> Result<bool, ScheduleError> {
        let originals = self.make(moves)?;
        let is_kept = self.state.keeps_budgets() && self.ranking.compare(&mut self.state) != Ordering::Greater;
        if is_kept {
            self.ranking.adopt(&mut self.state);
        } else {
            self.take_back(originals)?;
        }
        Ok(is_kept)
    }

    /// Takes over the plan of these `itineraries`.
    pub fn follow(&mut self, itineraries: &[Itinerary]) -> Result<(), ScheduleError> {
        for (demand, theirs) in itineraries.iter().enumerate() {
            if theirs.iter().zip(&self.state.itineraries[demand]).any(|(a, b)| !Arc::ptr_eq(a, b)) {
                self.state.reroute(demand, theirs.clone())?;
            }
        }
        self.ranking.adopt(&mut self.state);
        Ok(())
    }

    fn make(&mut self, moves: Moves) -> Result<Moves, ScheduleError> {
        moves.into_iter().map(|(demand, itinerary)| Ok((demand, self.state.reroute(demand, itinerary)?))).collect()
    }

    fn take_back(&mut self, originals: Moves) -> Result<(), ScheduleError> {
        self.make(originals)?;
        self.state.touched.clear();
        Ok(())
    }
}
