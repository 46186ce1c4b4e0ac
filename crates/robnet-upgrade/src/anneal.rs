//! Simulated annealing, with one walk on each thread. After each round all go on from the best choice so far.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use robnet_design::{DesignError, Settings, Stop};

use crate::moves::Mover;
use crate::spans::{Choice, Spans};
use crate::trial::{Cutoff, Score, Trials};

/// Where in the cooling each round starts, and where the last one ends.
const ROUNDS: [f64; 4] = [0.0, 0.6, 0.85, 1.0];

/// The temperature at the start and at the end, as a share of the guide.
const TEMPERATURES: [f64; 2] = [0.012, 0.001];

/// A walk has at most so many trials for each thing that it can set, times the number of things that it sets at once.
const TRIALS_PER_SETTING: usize = 500;

/// With fewer trials than this for each thing that it can set, a walk has no time to come back from worse choices, and runs colder.
const AMPLE_TRIALS: f64 = 100.0;

pub(crate) type Scored = (Choice, Score);

/// The best choice from `start` on, within this `share` of the trials and of the time.
pub(crate) fn run(spans: &Spans, start: Scored, share: f64, settings: &Settings) -> Result<Scored, DesignError> {
    let (settable, candidates) = (spans.changeable().len(), spans.candidates().len());
    let trials = TRIALS_PER_SETTING * (settable * spans.max_changes.min(settable) + candidates * candidates.min(8));
    let (stop, mut best) = (settings.stop.share(share), start);
    for (round, ends) in ROUNDS.windows(2).enumerate() {
        let (part, found) = (ends[1] - ends[0], Mutex::new(Vec::new()));
        let stop = stop.share(part / (1.0 - ends[0]));
        robnet_columns::on_each_thread(|number, _| {
            if stop.is_due() {
                return Ok(());
            }
            let seed = settings.seed.wrapping_add((1000 * round + number) as u64);
            let walk = Walk { spans, stage: [ends[0], ends[1]], trials: share * part * trials as f64, stop: &stop };
            let own = walk.run(best.clone(), SmallRng::seed_from_u64(seed))?;
            found.lock().unwrap_or_else(PoisonError::into_inner).push((number, own));
            Ok(())
        })?;
        let mut found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
        found.sort_by_key(|entry| entry.0);
        for (_, own) in found {
            if own.1.is_better_than(&best.1) {
                best = own;
            }
        }
        if best.1.is_valid() {
            settings.report(best.1.objective, 0.0);
        }
    }
    Ok(best)
}

struct Walk<'a> {
    spans: &'a Spans<'a>,
    /// Its part of the cooling.
    stage: [f64; 2],
    trials: f64,
    stop: &'a Stop,
}

impl Walk<'_> {
    fn run(&self, start: Scored, random: SmallRng) -> Result<Scored, DesignError> {
        let (mut mover, mut trials) = (Mover::new(self.spans, random), Trials::new(self.spans)?);
        let (mut choice, mut score) = (start.0.clone(), trials.score(&start.0)?);
        let (mut best, started, time) = (start, Instant::now(), self.stop.remaining());
        let settings = (self.spans.changeable().len() + self.spans.candidates().len()) as f64;
        mover.aim(&trials.blame(score.objective));
        for count in 1.. {
            let elapsed = time.map_or(0.0, |time| started.elapsed().as_secs_f64() / time.as_secs_f64());
            let done = elapsed.max(f64::from(count) / self.trials);
            if done >= 1.0 || self.stop.is_due() || !mover.has_moves() || (best.1.is_valid() && best.1.objective == 0.0)
            {
                break;
            }
            let next = mover.next(&choice);
            if next == choice {
                continue;
            }
            let warmth =
                (f64::from(count) / done / (self.stage[1] - self.stage[0]) / (AMPLE_TRIALS * settings)).min(1.0);
            let cooled = self.stage[0] + done * (self.stage[1] - self.stage[0]);
            let temperature = warmth * TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]).powf(cooled);
            let allowed = score.guide * (1.0 - temperature * (1.0 - mover.random.random::<f64>()).ln());
            let cutoff = if score.is_valid() { Cutoff::Guide(allowed) } else { Cutoff::None };
            let accepted = |new: &Score| {
                new.flaws < score.flaws || (new.flaws == score.flaws && (new.guide <= allowed || new.flaws > 0))
            };
            let Some(new) = trials.attempt(&next, cutoff, accepted)? else { continue };
            choice = next;
            score = new;
            mover.aim(&trials.blame(score.objective));
            if score.is_better_than(&best.1) {
                best = (choice.clone(), score);
            }
        }
        Ok(best)
    }
}
