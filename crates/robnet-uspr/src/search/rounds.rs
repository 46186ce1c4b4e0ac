//! The annealing and the exact search, in turns or alone.
//!
//! The search goes in *rounds*, each twice as long as the one before, up to a limit. A round has one annealing run per
//! *lane*, which is a thread, and a slice of the exact search beside them. The annealing finds good weights early and
//! so lowers the target of the exact search, whose learnt clauses last from round to round and in the end prove the
//! bound.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::ArcId;

use super::{BOUND_SHARE, STEP, Search, with_grace};
use crate::anneal::{self, Anchor, Candidate, Rules, Schedule};
use crate::bound;
use crate::error::{Result, UsprError};
use crate::exact::{Budget, Exact, Verdict};
use crate::weights::magnified;

/// The moves of the first annealing run per arc, and of the longest.
const FIRST_MOVES: usize = 300;
const MOST_MOVES: usize = 2_400;

/// Without a deadline, the search ends after this many rounds that found nothing better; twice as many without a plan.
const PATIENCE: usize = 6;

/// The steps of the exact search in the first round, and in the longest.
const FIRST_STEPS: i64 = 10_000;
const MOST_STEPS: i64 = 640_000;

/// From this round on, annealing that has no plan yet gets the help of the exact search.
const RESCUE_ROUND: usize = 2;

/// The steps of the exact search per round, on one thread under a deadline. They are few, so that the turns are short.
const STEPS_IN_TURN: i64 = 4 * FIRST_STEPS;

/// More doublings than any limit above allows, and too few to overflow.
const MOST_DOUBLINGS: usize = 16;

/// The first temperatures. A run from the best weights is cool enough to stay near them, and an anchored one is hotter,
/// since its few changes are large.
const FRESH_HEAT: f64 = 0.01;
const BEST_HEAT: f64 = 0.002;
const ANCHORED_FRESH_HEAT: f64 = 0.02;
const ANCHORED_BEST_HEAT: f64 = 0.003;

/// Once there is a plan, one run in this many still starts afresh, to leave its valley.
const FRESH_PERIOD: usize = 3;

/// The share of a run's time for making its start valid. One that cannot be must leave time for another.
const MENDING_SHARE: f64 = 0.5;

/// 2⁶⁴ over the golden ratio, which spreads neighbouring seeds far apart, and more lanes than any machine has.
const SEED_SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
const SEEDS_PER_ROUND: usize = 1024;

impl Search<'_> {
    /// One annealing run. Some start afresh and hot, and the others from the best weights, with less heat.
    fn anneal(&self, round: usize, lane: usize, stop: &Stop) -> Option<Candidate> {
        let seed = self.options.seed.wrapping_mul(SEED_SPREAD).wrapping_add((round * SEEDS_PER_ROUND + lane) as u64);
        let twins: Vec<Option<usize>> = self.problem.twins().iter().map(|twin| twin.map(ArcId::index)).collect();
        let anchor = self.problem.today().zip(self.problem.max_changes());
        let moves = twins.len() * (FIRST_MOVES << round.min(MOST_DOUBLINGS)).min(MOST_MOVES);
        let is_odd = (round + lane) % 2 == 1;
        let (start, heat) = match (&self.best, &anchor) {
            (Some(best), Some(_)) if is_odd => (best.weights.clone(), ANCHORED_BEST_HEAT),
            (_, Some((today, _))) => (self.symmetric(today), ANCHORED_FRESH_HEAT),
            (Some(best), None) if round > 0 && !(round + lane).is_multiple_of(FRESH_PERIOD) => {
                (magnified(&best.weights), BEST_HEAT)
            }
            (None, None) if is_odd => (self.careful_start().unwrap_or_else(|| self.fresh_start(seed)), FRESH_HEAT),
            _ => (self.fresh_start(seed), FRESH_HEAT),
        };
        let anchor = anchor.map(|(today, most_changes)| Anchor { today: today.into_iter().collect(), most_changes });
        let rules = Rules { layout: &self.layout, twins, anchor, floor: self.bound() * (1.0 + STEP) };
        let mending = stop.share(MENDING_SHARE);
        let valid_by = if round == 0 && self.best.is_none() { with_grace(&mending) } else { mending };
        anneal::run(&rules, start, &Schedule { moves, heat, seed, valid_by }, stop)
    }

    /// One short run within `share` of the time, and a second from a careful start if that found nothing.
    pub fn anneal_briefly(&mut self, share: f64) {
        let stop = self.options.stop.share(share);
        if !self.is_done() {
            self.keep(self.anneal(0, 0, &stop));
        }
        if self.best.is_none() && !self.is_done() {
            self.keep(self.anneal(1, 0, &stop));
        }
    }

    /// The flow bound beside a first annealing run, and then [`Self::improve`].
    pub fn alternate(&mut self, prove: bool) -> Result<()> {
        // On one thread they run in this order, so the bound has its share before the annealing takes the rest.
        let bounding = self.options.stop.share(BOUND_SHARE);
        let (flow, first) = rayon::join(
            || bound::splittable(self.problem, &self.pairs, &bounding),
            || self.anneal(0, 0, &self.options.stop),
        );
        self.keep(first);
        self.take_flow(flow)?;
        self.improve(prove)
    }

    /// Rounds of annealing on all threads. If it is to `prove`, one of them runs the exact search where that fits.
    pub fn improve(&mut self, prove: bool) -> Result<()> {
        let threads = rayon::current_num_threads();
        let mut can_prove = Exact::fits(self.problem);
        let (mut exact, mut fruitless) = (None, 0);
        for round in 1.. {
            let patience = if self.best.is_some() { PATIENCE } else { 2 * PATIENCE };
            if self.is_done() || (fruitless >= patience && self.options.stop.remaining().is_none()) {
                break;
            }
            let proves = can_prove && (prove || (self.best.is_none() && round >= RESCUE_ROUND));
            // Under a deadline the search gets as long as the annealing. Without one it must get its chance before the patience ends.
            let steps = match self.options.stop.remaining() {
                Some(_) if threads > 1 => 0,
                Some(_) => STEPS_IN_TURN,
                None => (FIRST_STEPS << round.min(MOST_DOUBLINGS)).min(MOST_STEPS),
            };
            let [annealed, settled] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
            // Only under a deadline does each wait for the other, since the plan then depends on which is quicker.
            let is_timed = self.options.stop.remaining().is_some();
            let stop = self.options.stop.clone().or_when(if is_timed { settled.clone() } else { Arc::default() });
            let lanes = if proves { (threads - 1).max(1) } else { threads };
            let anneal = || {
                let candidates: Vec<_> =
                    (0..lanes).into_par_iter().map(|lane| self.anneal(round, lane, &stop)).collect();
                annealed.store(true, Ordering::Relaxed);
                candidates
            };
            let search = || {
                let mut budget = Budget::new(steps, &self.options.stop);
                if is_timed {
                    budget = budget.with_overtime(Stop::never().or_when(annealed.clone()));
                }
                let verdict = proves.then(|| {
                    let exact = exact.get_or_insert_with(|| Exact::new(self.problem, &self.pairs, &self.flow));
                    exact.improve(self.congestion(), budget)
                });
                settled.store(verdict.as_ref().is_some_and(|verdict| verdict.bound.is_some()), Ordering::Relaxed);
                verdict
            };
            // The annealing comes first, since on one thread the search would wait for it in vain.
            let (candidates, verdict) = rayon::join(anneal, search);
            let before = self.congestion();
            candidates.into_iter().for_each(|candidate| self.keep(candidate));
            if let Some(verdict) = verdict {
                // Better paths need not be within the limit on changes, so the search can then prove nothing more.
                can_prove =
                    verdict.bound.is_none() && !(self.problem.max_changes().is_some() && verdict.weights.is_some());
                let annealed = self.congestion();
                self.accept(verdict)?;
                if !prove && self.congestion() < annealed {
                    self.note("the annealing alone found no valid weights, so the exact search supplied some");
                }
            }
            fruitless = if self.congestion() < before { 0 } else { fruitless + 1 };
        }
        Ok(())
    }

    /// Takes what the exact search found for the whole problem.
    fn accept(&mut self, verdict: Verdict) -> Result<()> {
        verdict.bound.into_iter().for_each(|bound| self.raise(bound, "the exact search"));
        self.take_weights(verdict)
    }

    /// Takes the weights of `verdict`, but not its bound.
    pub fn take_weights(&mut self, verdict: Verdict) -> Result<()> {
        verdict.weights.into_iter().for_each(|weights| _ = self.offer(weights));
        verdict.failure.map_or(Ok(()), |error| self.survive(error, "the exact search passed over some paths"))
    }

    pub fn exact_alone(&mut self) -> Result<()> {
        if !Exact::fits(self.problem) {
            return Err(UsprError::Unsupported {
                what: "the exact search takes at most 150,000 for the number of arcs times the square of the number of nodes",
            });
        }
        self.bound_by_flow()?;
        let mut exact = Exact::new(self.problem, &self.pairs, &self.flow);
        let mut is_complete = false;
        while !is_complete && !self.is_done() {
            let verdict = exact.improve(self.congestion(), Budget::new(MOST_STEPS, &self.options.stop));
            is_complete = verdict.bound.is_some();
            self.accept(verdict)?;
        }
        Ok(())
    }
}
