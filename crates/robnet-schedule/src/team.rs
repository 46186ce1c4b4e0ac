//! Walks that share one plan. Each thread walks on its own for some counted work, and then all go on from the best plan.

use rayon::prelude::*;
use robnet_core::Stop;

use crate::ScheduleError;
use crate::ranking::Ranking;
use crate::state::{Itinerary, State};
use crate::walk::{Failures, Walk};

/// A round takes the work so far divided by this, within these limits.
const ROUND_DIVISOR: u64 = 16;
const SHORTEST_ROUND: u64 = 200_000;
const LONGEST_ROUND: u64 = 1_000_000_000;

/// A team makes progress when one of so many highest levels falls by this share.
pub(crate) const WATCHED_CELLS: usize = 20;
const PROGRESS: f64 = 1e-4;

pub(crate) struct Team<'a> {
    /// The first one leads.
    walks: Vec<Walk<'a>>,
    pub failures: Failures,
    /// The work of each walk so far, and at the last progress.
    pub work: u64,
    improved_at: u64,
    /// The highest levels at that time.
    highest: Vec<u64>,
}

impl<'a> Team<'a> {
    /// One walk from `start` for each thread.
    pub fn new(start: &State<'a>, ranking: &Ranking, seed: u64) -> Self {
        let walk = |number: usize| Walk::new(start.clone(), ranking.clone(), seed ^ ((number as u64) << 32));
        let walks = (0..rayon::current_num_threads()).map(walk).collect();
        Self { walks, failures: Failures::default(), work: 0, improved_at: 0, highest: ranking.highest(WATCHED_CELLS) }
    }

    pub fn leader(&self) -> &Walk<'a> {
        &self.walks[0]
    }

    pub fn leader_mut(&mut self) -> &mut Walk<'a> {
        &mut self.walks[0]
    }

    /// Whether it has made no progress for half of its work, and for `patience` of the briefest attempts.
    pub fn is_stale(&self, patience: f64) -> bool {
        let idle = self.work - self.improved_at;
        idle > self.improved_at && idle as f64 > patience * self.leader().brief_attempt()
    }

    /// Lets each walk search, and returns the work of one.
    pub fn round(&mut self, stop: &Stop) -> Result<u64, ScheduleError> {
        let work = (self.work / ROUND_DIVISOR).clamp(SHORTEST_ROUND, LONGEST_ROUND);
        self.walks.par_iter_mut().try_for_each(|walk| walk.run(work, &self.failures, stop))?;
        self.work += work;
        self.meet(stop)?;
        let highest = self.leader().ranking.highest(WATCHED_CELLS);
        if highest.iter().zip(&self.highest).any(|(&now, &then)| (now as f64) < then as f64 * (1.0 - PROGRESS)) {
            self.highest = highest;
            self.improved_at = self.work;
        }
        Ok(work)
    }

    /// Goes on from the plan of these `itineraries`.
    pub fn follow(&mut self, itineraries: &[Itinerary]) -> Result<(), ScheduleError> {
        self.walks.par_iter_mut().try_for_each(|walk| walk.follow(itineraries))
    }

    /// The same, as if it had done nothing yet. Its walks keep the routes that they know.
    pub fn restart(&mut self, itineraries: &[Itinerary]) -> Result<(), ScheduleError> {
        self.follow(itineraries)?;
        self.failures.clear();
        self.work = 0;
        self.improved_at = 0;
        self.highest = self.leader().ranking.highest(WATCHED_CELLS);
        Ok(())
    }

    /// Lets the best walk try what the others have found, and them follow it.
    fn meet(&mut self, stop: &Stop) -> Result<(), ScheduleError> {
        self.walks.sort_by(|a, b| a.ranking.versus(&b.ranking));
        for walk in &mut self.walks {
            for (tier, work) in walk.failures.drain() {
                *self.failures.entry(tier).or_default() += work;
            }
        }
        let (leader, others) = self.walks.split_first_mut().expect("there is a thread");
        leader.improvements.clear();
        for moves in others.iter_mut().flat_map(|walk| walk.improvements.drain(..)).take_while(|_| !stop.is_due()) {
            leader.offer(moves)?;
        }
        self.failures.retain(|(level, size), _| leader.ranking.tiers.get(level) == Some(size));
        others.par_iter_mut().filter(|_| !stop.is_due()).try_for_each(|walk| walk.follow(&leader.state.itineraries))
    }
}
