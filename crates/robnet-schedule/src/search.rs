//! The order of the work: rounds of the main team and of the scout, the bound now and then, and tidying up.

use robnet_core::Stop;

use crate::bound::{Bound, trial_work};
use crate::ranking::{Ranking, Scale};
use crate::scout::Scout;
use crate::state::State;
use crate::team::Team;
use crate::tidy::tidy;
use crate::walk::Walk;
use crate::{Options, ScheduleError};

/// The bound is tried again whenever the work has grown by this factor. It gets that work divided by the second
/// number, and at least so many trials.
const BOUND_SPACING: u64 = 3;
const BOUND_DIVISOR: u64 = 24;
const LEAST_TRIALS: u64 = 4;

/// The main team is stale after this many of the briefest attempts. It then shares the work with the scout.
const PATIENCE: f64 = 2000.0;

/// Without a deadline the search ends there instead, and at the latest after this work, which takes about a minute.
const MOST_WORK: u64 = 50_000_000_000;

/// Once the peak is good enough, the lower levels get this share of the time that is left.
const AFTERMATH_SHARE: f64 = 0.25;

/// The search leaves this share of its time for tidying up.
const TIDY_SHARE: f64 = 0.01;

pub(crate) struct Search<'a> {
    main: Team<'a>,
    scout: Option<Scout<'a>>,
    pub bound: Bound,
    /// The main team's work at which the bound is next due.
    bound_at: u64,
}

impl<'a> Search<'a> {
    pub fn new(start: State<'a>, options: &Options) -> Self {
        let ranking = Ranking::new(&start, Scale::new(start.peak(), options.target));
        Self {
            main: Team::new(&start, &ranking, options.settings.seed),
            scout: None,
            bound: Bound::default(),
            bound_at: 2 * LEAST_TRIALS * trial_work(start.atlas.problem),
        }
    }

    pub fn best(&self) -> &State<'a> {
        &self.main.leader().state
    }

    pub fn run(&mut self, options: &Options) -> Result<(), ScheduleError> {
        let mut stop = options.settings.stop.share(1.0 - TIDY_SHARE);
        let (mut is_patient, seeks_bound) = (stop.remaining().is_some(), options.enough.is_none());
        while !stop.is_due() && !self.is_finished() && (is_patient || !self.is_stale()) {
            self.round(options.settings.seed, &stop)?;
            if seeks_bound && self.main.work >= self.bound_at && !stop.is_due() {
                self.bound_at = BOUND_SPACING * self.main.work;
                self.raise_bound(&stop)?;
            }
            let peak = self.best().peak();
            options.settings.listener.report(peak, self.bound.value);
            if is_patient && options.enough.is_some_and(|enough| peak <= enough) {
                is_patient = false;
                stop = stop.share(AFTERMATH_SHARE);
            }
        }
        tidy(self.main.leader_mut(), &options.settings.stop)?;
        if seeks_bound && (!options.settings.stop.is_due() || self.bound.prices.is_none()) {
            self.raise_bound(&options.settings.stop)?;
        }
        Ok(())
    }

    /// Whether nothing can or need be improved.
    fn is_finished(&self) -> bool {
        let Ranking { tiers, scale, .. } = &self.main.leader().ranking;
        tiers.keys().next_back().is_none_or(|&level| level <= scale.floor) || self.best().atlas.problem.is_fixed()
    }

    fn is_stale(&self) -> bool {
        self.main.work >= MOST_WORK || self.main.is_stale(PATIENCE)
    }

    fn round(&mut self, seed: u64, stop: &Stop) -> Result<(), ScheduleError> {
        if self.main.is_stale(PATIENCE) {
            let scout = self.scout.get_or_insert_with(|| Scout::new(self.main.leader(), seed));
            if scout.work < self.main.work {
                return scout.round(&mut self.main, stop);
            }
        }
        self.main.round(stop).map(drop)
    }

    fn raise_bound(&mut self, stop: &Stop) -> Result<(), ScheduleError> {
        let Walk { state, ranking, .. } = self.main.leader();
        let work = rayon::current_num_threads() as u64 * self.main.work / BOUND_DIVISOR;
        self.bound.raise(state, (work / trial_work(state.atlas.problem)).max(LEAST_TRIALS) as usize, stop)?;
        // Under a tight bound every priced cell must stay at the peak. If those are the whole tier, it cannot shrink.
        if let Some(proof) = self.bound.prices.as_ref().filter(|_| self.bound.value >= state.peak() * (1.0 - 1e-12))
            && let Some((&level, &size)) = ranking.tiers.last_key_value()
            && proof.prices.iter().filter(|&&price| price == 1.0).count() == size
        {
            self.main.failures.insert((level, size), u64::MAX / 4);
        }
        Ok(())
    }
}
