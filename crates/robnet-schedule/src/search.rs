//! The rounds of the search. Each thread walks on its own for some counted work, and then all go on from the best plan.

use rayon::prelude::*;
use robnet_core::Stop;

use crate::bound::{Bound, trial_work};
use crate::ranking::{Ranking, Scale};
use crate::state::State;
use crate::tidy::tidy;
use crate::walk::{Failures, Walk};
use crate::{Options, ScheduleError};

/// A round takes the work so far divided by this, within these limits.
const ROUND_DIVISOR: u64 = 16;
const SHORTEST_ROUND: u64 = 200_000;
const LONGEST_ROUND: u64 = 1_000_000_000;

/// The bound is tried again whenever the work has grown by this factor. It gets that work divided by the second
/// number, and at least so many trials.
const BOUND_SPACING: u64 = 3;
const BOUND_DIVISOR: u64 = 24;
const LEAST_TRIALS: u64 = 4;

/// Without a deadline, the search ends once its highest levels have stood, to within this share, for half of its work
/// and for this many of the briefest attempts. It ends at the latest after this work, which takes about a minute.
const WATCHED_CELLS: usize = 20;
const PROGRESS: f64 = 1e-4;
const PATIENCE: f64 = 2000.0;
const MOST_WORK: u64 = 50_000_000_000;

/// Once the peak is good enough, the lower levels get this share of the time that is left.
const AFTERMATH_SHARE: f64 = 0.25;

/// The search leaves this share of its time for tidying up.
const TIDY_SHARE: f64 = 0.01;

pub(crate) struct Search<'a> {
    /// The first one leads.
    walks: Vec<Walk<'a>>,
    failures: Failures,
    pub bound: Bound,
    /// The work of each walk so far, when the highest levels last fell, and when the bound is next due.
    work: u64,
    improved_at: u64,
    bound_at: u64,
    /// Those levels at that time.
    highest: Vec<u64>,
}

impl<'a> Search<'a> {
    pub fn new(start: State<'a>, options: &Options) -> Self {
        let ranking = Ranking::new(&start, Scale::new(start.peak(), options.target));
        let walk =
            |number: usize| Walk::new(start.clone(), ranking.clone(), options.settings.seed ^ ((number as u64) << 32));
        Self {
            walks: (0..rayon::current_num_threads()).map(walk).collect(),
            failures: Failures::default(),
            bound: Bound::default(),
            work: 0,
            improved_at: 0,
            highest: ranking.highest(WATCHED_CELLS),
            bound_at: 2 * LEAST_TRIALS * trial_work(start.atlas.problem),
        }
    }

    pub fn best(&self) -> &State<'a> {
        &self.walks[0].state
    }

    pub fn run(&mut self, options: &Options) -> Result<(), ScheduleError> {
        let mut stop = options.settings.stop.share(1.0 - TIDY_SHARE);
        let (mut is_patient, seeks_bound) = (stop.remaining().is_some(), options.enough.is_none());
        while !stop.is_due() && !self.is_finished() && (is_patient || !self.is_stale()) {
            self.round(&stop)?;
            if seeks_bound && self.work >= self.bound_at && !stop.is_due() {
                self.bound_at = BOUND_SPACING * self.work;
                self.raise_bound(&stop)?;
            }
            let peak = self.best().peak();
            options.settings.listener.report(peak, self.bound.value);
            if is_patient && options.enough.is_some_and(|enough| peak <= enough) {
                is_patient = false;
                stop = stop.share(AFTERMATH_SHARE);
            }
        }
        tidy(&mut self.walks[0], &options.settings.stop)?;
        if seeks_bound && (!options.settings.stop.is_due() || self.bound.prices.is_none()) {
            self.raise_bound(&options.settings.stop)?;
        }
        Ok(())
    }

    /// Whether nothing can or need be improved.
    fn is_finished(&self) -> bool {
        let Ranking { tiers, scale, .. } = &self.walks[0].ranking;
        tiers.keys().next_back().is_none_or(|&level| level <= scale.floor) || self.best().atlas.problem.is_fixed()
    }

    fn is_stale(&self) -> bool {
        let idle = self.work - self.improved_at;
        self.work >= MOST_WORK || (idle > self.improved_at && idle as f64 > PATIENCE * self.walks[0].brief_attempt())
    }

    fn round(&mut self, stop: &Stop) -> Result<(), ScheduleError> {
        let work = (self.work / ROUND_DIVISOR).clamp(SHORTEST_ROUND, LONGEST_ROUND);
        self.walks.par_iter_mut().try_for_each(|walk| walk.run(work, &self.failures, stop))?;
        self.work += work;
        self.meet(stop)?;
        let highest = self.walks[0].ranking.highest(WATCHED_CELLS);
        if highest.iter().zip(&self.highest).any(|(&now, &then)| (now as f64) < then as f64 * (1.0 - PROGRESS)) {
            self.highest = highest;
            self.improved_at = self.work;
        }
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
        others.par_iter_mut().filter(|_| !stop.is_due()).try_for_each(|walk| walk.follow(leader))
    }

    fn raise_bound(&mut self, stop: &Stop) -> Result<(), ScheduleError> {
        let Walk { state, ranking, .. } = &self.walks[0];
        let trials = self.walks.len() as u64 * self.work / BOUND_DIVISOR / trial_work(state.atlas.problem);
        self.bound.raise(state, trials.max(LEAST_TRIALS) as usize, stop)?;
        // Under a tight bound every priced cell must stay at the peak. If those are the whole tier, it cannot shrink.
        if let Some(proof) = self.bound.prices.as_ref().filter(|_| self.bound.value >= state.peak() * (1.0 - 1e-12))
            && let Some((&level, &size)) = ranking.tiers.last_key_value()
            && proof.prices.iter().filter(|&&price| price == 1.0).count() == size
        {
            self.failures.insert((level, size), u64::MAX / 4);
        }
        Ok(())
    }
}
