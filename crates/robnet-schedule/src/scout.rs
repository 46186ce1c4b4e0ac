//! A second team, which starts from a partly ruined copy of the best plan.
//!
//! A plan can be trapped by which links have its highest levels, or by what it spends its budget on. Only a worse plan
//! leads out of there, and the main team never takes one.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use robnet_core::Stop;

use crate::ScheduleError;
use crate::penalties::log_uniform;
use crate::state::Itinerary;
use crate::team::{Team, WATCHED_CELLS};
use crate::walk::Walk;

/// The range from which each start draws its patience, in briefest attempts.
const PATIENCE: [f64; 2] = [100.0, 2000.0];

/// The chance that a start ruins the whole plan. Otherwise it ruins at most so many of the fullest cells.
const WHOLE_RUIN: f64 = 0.3;
const MOST_RUINED_CELLS: usize = 4;

pub(crate) struct Scout<'a> {
    team: Team<'a>,
    random: SmallRng,
    /// That of the present start, unless a new one is due.
    patience: Option<f64>,
    /// That of each walk, over all starts.
    pub work: u64,
}

impl<'a> Scout<'a> {
    pub fn new(best: &Walk<'a>, seed: u64) -> Self {
        let mut random = SmallRng::seed_from_u64(!seed);
        Self { team: Team::new(&best.state, &best.ranking, random.random()), random, patience: None, work: 0 }
    }

    /// Searches for one round, and hands its plan to the `main` team if that is better.
    pub fn round(&mut self, main: &mut Team<'a>, stop: &Stop) -> Result<(), ScheduleError> {
        if self.patience.is_none_or(|patience| self.team.is_stale(patience)) {
            let start = self.ruined(main.leader());
            self.team.restart(&start)?;
            self.patience = Some(log_uniform(&mut self.random, PATIENCE));
        }
        self.work += self.team.round(stop)?;
        if self.team.leader().ranking.versus(&main.leader().ranking).is_lt() {
            main.follow(&self.team.leader().state.itineraries)?;
            self.patience = None;
        }
        Ok(())
    }

    /// The plan of `best` with some demands back on today's lists, which overdraws no budget.
    fn ruined(&mut self, best: &Walk) -> Vec<Itinerary> {
        let Walk { state, ranking, .. } = best;
        let mut is_ruined = vec![self.random.random_bool(WHOLE_RUIN); state.itineraries.len()];
        let least = ranking.highest(WATCHED_CELLS).pop().unwrap_or(0);
        let fullest: Vec<usize> = (0..ranking.levels.len()).filter(|&cell| ranking.levels[cell] >= least).collect();
        for _ in 0..self.random.random_range(1..=MOST_RUINED_CELLS) {
            for &(demand, _) in &state.users[fullest[self.random.random_range(0..fullest.len())]] {
                is_ruined[demand] = true;
            }
        }
        let share: f64 = self.random.random();
        for &demand in state.changers[1..].iter().flatten() {
            is_ruined[demand] |= self.random.random_bool(share);
        }
        let itinerary = |(demand, own): (usize, &Itinerary)| {
            if is_ruined[demand] { vec![state.atlas.today[demand].clone(); own.len()] } else { own.clone() }
        };
        state.itineraries.iter().enumerate().map(itinerary).collect()
    }
}
