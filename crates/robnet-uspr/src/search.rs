//! The state that all methods share, and the default method.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use robnet_graph::{ArcId, Path};
use robnet_lp::Stop;

use crate::anneal::{self, Candidate, Rules, Schedule, TYPICAL_WEIGHT};
use crate::bound::{self, Splittable};
use crate::error::{Result, UsprError};
use crate::exact::{Budget, Exact, Verdict};
use crate::problem::Pair;
use crate::realize::{Realizer, hops_of};
use crate::trees::{Layout, Trees};
use crate::{Infeasibility, MAX_WEIGHT, OPTIMALITY_GAP, Options, Outcome, Problem, Weights};

/// A plan counts as better if it saves this share.
pub(crate) const STEP: f64 = OPTIMALITY_GAP / 2.0;

/// The moves of the first annealing run per arc, and of the longest.
const FIRST_MOVES: usize = 300;
const MOST_MOVES: usize = 2_400;

/// Without a deadline, the search ends after this many rounds that found nothing better.
const PATIENCE: usize = 6;

/// The steps of the exact search in the first round, and in the longest.
const FIRST_STEPS: i64 = 10_000;
const MOST_STEPS: i64 = 640_000;

/// Up to this many pairs of a destination and an arc, the final weights are made small by an LP.
const POLISHED_SIZE: usize = 4_000;

pub(crate) struct Search<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub pairs: Vec<Pair>,
    layout: Layout,
    pub best: Option<Candidate>,
    pub bound: f64,
    pub splittable: Splittable,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self> {
        let pairs = problem.pairs();
        let (layout, bound) = (Layout::new(problem, &pairs), bound::unsplittable(problem, &pairs));
        let mut search = Self { problem, options, pairs, layout, best: None, bound, splittable: Splittable::default() };
        // Today's weights stay unless others are better.
        let twins = problem.twins();
        if let Some(today) = problem
            .today()
            .filter(|today| twins.entries().all(|(arc, twin)| twin.is_none_or(|twin| today[twin] == today[arc])))
        {
            search.offer(today);
        }
        Ok(search)
    }

    pub fn congestion(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    pub fn is_done(&self) -> bool {
        self.options.report(self.congestion(), self.bound);
        self.congestion() * (1.0 - 1.5 * STEP) <= self.bound || self.options.stop.is_due()
    }

    /// Keeps `weights` if they are valid and better.
    pub fn offer(&mut self, weights: Weights) {
        let trees = Trees::new(&self.layout, weights.as_slice().to_vec());
        let congestion = trees.fullness().fold(0.0, f64::max);
        self.keep((trees.penalty() == 0 && congestion.is_finite()).then_some((congestion, trees.weights)));
    }

    fn keep(&mut self, candidate: Option<Candidate>) -> bool {
        let better = candidate.filter(|candidate| candidate.0 < self.congestion() * (1.0 - 0.1 * STEP));
        better.map(|better| self.best = Some(better)).is_some()
    }

    /// Each pair's path under the best weights.
    pub fn paths(&self) -> Option<Vec<Path>> {
        let trees = Trees::new(&self.layout, self.best.as_ref()?.1.clone());
        Some(self.pairs.iter().map(|pair| trees.path(pair.from, pair.to)).collect())
    }

    pub fn bound_by_flow(&mut self) -> Result<()> {
        self.splittable = bound::splittable(self.problem, &self.pairs, &self.bounding_stop())?;
        self.bound = self.bound.max(self.splittable.bound);
        Ok(())
    }

    /// The bound must leave time for a plan.
    fn bounding_stop(&self) -> Stop {
        let stop = self.options.stop.clone();
        stop.remaining().map_or(stop.clone(), |left| stop.or_after(left / 4))
    }

    /// Weights that are likely to be nearly valid: by the fixed paths, else by delay, else by capacity.
    fn fresh_start(&self, seed: u64) -> Vec<u32> {
        let (problem, arcs) = (self.problem, self.problem.network().arcs());
        let fixed: Vec<Path> = self.pairs.iter().filter_map(|pair| pair.fixed.clone()).collect();
        let realizer = Realizer::new(problem.network(), problem.is_symmetric());
        let for_fixed = (!fixed.is_empty())
            .then(|| realizer.weights(&hops_of(problem.network(), fixed.iter())).ok())
            .flatten()
            .flatten();
        let limited = self.pairs.iter().any(|pair| pair.max_delay.is_some());
        let base = |arc: ArcId| match &for_fixed {
            Some(weights) => weights[arc].into(),
            None if limited => problem.delay(arc),
            None => problem.capacity(arc).powf(-0.5),
        };
        let finite: Vec<f64> = arcs.ids().map(base).filter(|base| base.is_finite()).collect();
        let scale = (TYPICAL_WEIGHT * finite.len() as f64 / finite.iter().sum::<f64>())
            .min(60_000.0 / finite.iter().copied().fold(0.0, f64::max));
        let noise = if limited || for_fixed.is_some() { 0.01 } else { 0.4 };
        let mut random = SmallRng::seed_from_u64(seed);
        let mut weights: Vec<u32> = Vec::new();
        for (arc, twin) in arcs.ids().zip(problem.twins()) {
            let drawn = (base(arc) * scale * random.random_range(1.0 - noise..1.0 + noise)) as u32;
            let own = if problem.capacity(arc) == 0.0 && for_fixed.is_none() {
                MAX_WEIGHT
            } else {
                drawn.max(random.random_range(1..200))
            };
            weights.push(
                twin.and_then(|twin| weights.get(twin.index()).copied())
                    .unwrap_or(own.min(MAX_WEIGHT - random.random_range(0..200))),
            );
        }
        weights
    }

    /// One annealing run. Some start afresh and hot, and the others from the best weights, with less heat.
    fn anneal(&self, round: usize, lane: usize, stop: &Stop) -> Option<Candidate> {
        let seed = self.options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add((round * 1024 + lane) as u64);
        let twins: Vec<Option<usize>> = self.problem.twins().iter().map(|twin| twin.map(ArcId::index)).collect();
        let anchor = self.problem.today().map(|today| today.as_slice().to_vec()).zip(self.problem.max_changes());
        let moves = twins.len() * (FIRST_MOVES << round.min(16)).min(MOST_MOVES);
        let (start, heat) = match (&self.best, &anchor) {
            (Some((_, best)), Some(_)) if (round + lane) % 2 == 1 => (best.clone(), 0.003),
            (_, Some((today, _))) => {
                ((0..today.len()).map(|arc| today[twins[arc].map_or(arc, |twin| twin.min(arc))]).collect(), 0.02)
            }
            (Some((_, best)), None) if round > 0 && !(round + lane).is_multiple_of(3) => {
                let scale = (60_000 / best.iter().copied().max().unwrap_or(1)).max(1);
                (best.iter().map(|weight| weight * scale).collect(), 0.002)
            }
            _ => (self.fresh_start(seed), 0.01),
        };
        let rules = Rules { layout: &self.layout, twins, anchor, floor: self.bound * (1.0 + STEP) };
        anneal::run(&rules, start, &Schedule { moves, heat, seed }, stop)
    }

    pub fn anneal_briefly(&mut self) {
        if !self.is_done() {
            self.keep(self.anneal(0, 0, &self.options.stop));
        }
    }

    /// Rounds of annealing on all threads. If it is to `prove`, one of them runs the exact search where that fits.
    pub fn alternate(&mut self, prove: bool) -> Result<()> {
        let threads = rayon::current_num_threads();
        // The first run is never cut short by the bound, so that even a short limit leaves a plan.
        let (first, splittable) = rayon::join(
            || self.anneal(0, 0, &self.options.stop),
            || bound::splittable(self.problem, &self.pairs, &self.bounding_stop()),
        );
        self.keep(first);
        self.splittable = splittable?;
        self.bound = self.bound.max(self.splittable.bound);
        let mut provable = prove && Exact::fits(self.problem);
        let (mut exact, mut fruitless) = (None, 0);
        for round in 1.. {
            if self.is_done() || (fruitless >= PATIENCE && self.options.stop.remaining().is_none()) {
                break;
            }
            // Under a deadline the search gets as long as the annealing. Without one it must get its chance before the patience ends.
            let steps = match self.options.stop.remaining() {
                Some(_) if threads > 1 => 0,
                Some(_) => 4 * FIRST_STEPS,
                None => (FIRST_STEPS << round.min(16)).min(MOST_STEPS),
            };
            let [annealed, settled] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
            let stop = self.options.stop.clone().or_when(settled.clone());
            let lanes = if provable { (threads - 1).max(1) } else { threads };
            let anneal = || {
                let candidates: Vec<_> =
                    (0..lanes).into_par_iter().map(|lane| self.anneal(round, lane, &stop)).collect();
                annealed.store(true, Ordering::Relaxed);
                candidates
            };
            let prove = || {
                let budget =
                    Budget::new(steps, &self.options.stop).with_overtime(Stop::never().or_when(annealed.clone()));
                let verdict = provable.then(|| {
                    exact
                        .get_or_insert_with(|| Exact::new(self.problem, &self.pairs, &self.splittable))
                        .improve(self.congestion(), budget)
                });
                settled.store(matches!(verdict, Some(Ok(Verdict { complete: true, .. }) | Err(_))), Ordering::Relaxed);
                verdict.transpose()
            };
            // The annealing comes first, since on one thread the search would wait for it in vain.
            let (candidates, verdict) = rayon::join(anneal, prove);
            let before = self.congestion();
            candidates.into_iter().for_each(|candidate| _ = self.keep(candidate));
            match verdict? {
                // Better paths need not be within the limit on changes, so the search can then prove nothing.
                Some(verdict) if self.problem.max_changes().is_some() && verdict.weights.is_some() => provable = false,
                Some(verdict) => self.accept(verdict),
                None => {}
            }
            fruitless = if self.congestion() < before { 0 } else { fruitless + 1 };
        }
        Ok(())
    }

    fn accept(&mut self, verdict: Verdict) {
        verdict.weights.into_iter().for_each(|weights| self.offer(weights));
        if verdict.complete {
            self.bound = self.bound.max(verdict.target);
        }
    }

    pub fn exact_alone(&mut self) -> Result<()> {
        if !Exact::fits(self.problem) {
            return Err(UsprError::Unsupported {
                what: "the exact search takes at most 150,000 for the number of arcs times the square of the number of nodes",
            });
        }
        self.bound_by_flow()?;
        let (pairs, splittable) = (self.pairs.clone(), self.splittable.clone());
        let mut exact = Exact::new(self.problem, &pairs, &splittable);
        while !self.is_done() {
            self.accept(exact.improve(self.congestion(), Budget::new(MOST_STEPS, &self.options.stop))?);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Outcome> {
        if self.problem.max_changes() == Some(0) {
            self.bound = self.congestion();
        }
        let Some(paths) = self.paths() else {
            return Ok(if self.bound.is_infinite() {
                Outcome::Infeasible(Infeasibility::Exhausted)
            } else {
                Outcome::Stopped
            });
        };
        let found: Weights = self.best.take().map(|best| best.1).unwrap_or_default().into();
        let weights = self.tidy(found, &paths);
        let trees = Trees::new(&self.layout, weights.as_slice().to_vec());
        let paths = self.problem.demands().iter().map(|demand| trees.path(demand.from, demand.to)).collect();
        Ok(Outcome::of(self.problem.plan(weights, paths), self.bound))
    }

    /// Weights for the same paths that are easier on an operator: closer to today's, or else small.
    fn tidy(&self, mut weights: Weights, paths: &[Path]) -> Weights {
        let network = self.problem.network();
        let (realizer, hops) = (Realizer::new(network, self.problem.is_symmetric()), hops_of(network, paths.iter()));
        match self.problem.today() {
            Some(today) if today == weights => weights,
            Some(today) if self.problem.max_changes().is_some() => {
                let congestion = |weights: &Weights| {
                    let trees = Trees::new(&self.layout, weights.as_slice().to_vec());
                    if trees.penalty() == 0 { trees.fullness().fold(0.0, f64::max) } else { f64::INFINITY }
                };
                let (best, twins) = (congestion(&weights), self.problem.twins());
                for arc in weights.ids() {
                    let mut fewer = weights.clone();
                    [arc].into_iter().chain(twins[arc]).for_each(|each| fewer[each] = today[arc]);
                    if weights[arc] != today[arc]
                        && twins[arc].is_none_or(|twin| today[twin] == today[arc])
                        && congestion(&fewer) <= best
                    {
                        weights = fewer;
                    }
                }
                weights
            }
            _ if self.layout.cells() / network.nodes().len().max(1) * network.arcs().len() > POLISHED_SIZE => weights,
            _ => realizer.weights(&hops).ok().flatten().unwrap_or(weights),
        }
    }
}
