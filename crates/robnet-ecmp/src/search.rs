//! The order of the work: the starts, the bound, and then runs of annealing on every thread, each twice as long as the last.
//!
//! Ties in the congestion are broken in lexicographic order. At the end the fullest links are *held* one after the other
//! to what they carry, and short runs lower the fullest of the others.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::SmallRng;
use rayon::prelude::*;
use robnet_columns::Worker;
use robnet_core::OPTIMALITY_GAP;
use robnet_design::{Bound, DesignError, Failures, Problem, ScaledState, Settings, State, Stop};
use robnet_graph::{ArcId, IdVec};

use crate::anneal::{Ground, Walk};
use crate::breaches::Breaches;
use crate::focus::Focus;
use crate::moves::Mover;
use crate::options::{Options, Weights};
use crate::record::Best;
use crate::starts;
use crate::traffic::{Division, Traffic};

/// Without a deadline there are so many rounds, in at most this time.
const ROUNDS: u32 = 6;
const DEFAULT_LIMIT: Duration = Duration::from_secs(60);

/// The bound gets this share of the time. On a large network it ends at this gap.
const BOUND_SHARE: f64 = 0.15;
const BOUND_GAP: f64 = 1e-3;
const MANY_DEMANDS: usize = 1_000;

/// A check of the weights takes about as long as so many evaluations, and so does the first plan of the bound under failures.
const CHECK_EVALUATIONS: f64 = 2.0;
const BOUND_EVALUATIONS: f64 = 6.0;

/// The last evaluation may end this much too late.
const LATENESS: Duration = Duration::from_secs(1);

/// The first run has so many moves for each arc.
const MOVES_PER_ARC: usize = 40;

/// The first temperature of a run from a fresh start and from the best weights, and the share of it at which it ends.
const HEATS: [f64; 2] = [0.01, 0.003];
const COLD: f64 = 0.03;

/// The size of a weight where ties should come by themselves, and where they should come only on purpose.
const TYPICAL_WEIGHTS: [f64; 2] = [8.0, 2_000.0];

/// Under failures ties pay most, and a move costs most. So weights stay small, runs have this share of the heat, and
/// only so many rounds start afresh.
const FAILING_WEIGHT: f64 = 4.0;
const FAILING_HEAT: f64 = 0.4;
const FAILING_FRESH_ROUNDS: u32 = 2;

/// Unless the focus holds everything, it is renewed so often in a run, but not before so many moves for each arc.
const RENEWALS: usize = 16;
const LEAST_MOVES_PER_ARC: usize = 4;

/// The clock is read once in so many moves.
const CLOCK_PERIOD: usize = 32;

/// It takes over the cooling once it is ahead of the moves by this share of the run.
const CLOCK_LEAD: f64 = 0.03;

/// Under a limit on the changes, so many lower limits are tried first, in this share of the time.
const LOWER_LIMITS: usize = 7;
const LOWER_SHARE: f64 = 0.4;

/// So many of the highest utilisations count at least, and this share of all.
const RANKED: usize = 20;
const RANKED_SHARE: f64 = 0.1;

/// Those below the peak get this share of the time, or this share of what is left once the peak is proven.
const RANKED_TIME: f64 = 0.07;
const RANKED_TIME_IF_PROVEN: f64 = 0.5;

/// The first run for each has so many moves per arc. One that gains this share is followed by one of twice the length.
const RANKED_MOVES_PER_ARC: usize = 10;
const RANKED_GAIN: f64 = 1e-3;

/// Utilisations within this share are the same.
const ROUNDING: f64 = 1e-9;

struct Search<'a> {
    ground: &'a Ground<'a>,
    /// Once the search runs on every thread. Each then has a best of its own, and tells the others of it.
    worker: Option<&'a Worker<'a, Best>>,
    /// The least congestion that any thread has told the listener.
    told: &'a Mutex<f64>,
    options: &'a Options,
    states: &'a [ScaledState],
    today: Option<Weights>,
    best: Mutex<Best>,
    bound: f64,
    /// When to give up the evaluation of what a run has found. It comes after the end of the runs.
    last_evaluation: Stop,
}

pub(crate) fn run(problem: &Problem, options: &Options) -> Result<(Best, Bound), DesignError> {
    let (settings, has_deadline) = (&options.settings, options.settings.stop.remaining().is_some());
    let stop = if has_deadline { settings.stop.clone() } else { settings.stop.clone().or_after(DEFAULT_LIMIT) };
    let ones = IdVec::filled(problem.network().arcs().len(), 1);
    robnet_survive::check_forwardable(&problem.reweighted(&ones)?, settings)?;
    let states = problem.statement().scaled_states();
    let division = Division::of(problem);
    let (ground, told) = (ground(problem, &division, &states[0].state, options)?, Mutex::new(f64::INFINITY));
    let mut search = Search {
        ground: &ground,
        worker: None,
        told: &told,
        options,
        states: &states,
        today: starts::today(problem, &options.rules),
        best: Mutex::default(),
        bound: 0.0,
        last_evaluation: Stop::never(),
    };
    let (mut focus, mut random) = (Focus::new(problem, &states), SmallRng::seed_from_u64(settings.seed));
    let given = search.today.clone().into_iter().chain(options.starts.iter().cloned());
    let starts = given.chain(search.fresh_starts(0, &mut random)).map(|start| search.conformed(start));
    let mut starts = starts.collect::<Vec<_>>().into_iter();
    let began = Instant::now();
    if let Some(first) = starts.next() {
        search.try_weights(&mut focus, first, &options.give_up)?;
    }
    let evaluation = began.elapsed();
    let check = evaluation.mul_f64(CHECK_EVALUATIONS);
    if options.give_up.remaining().is_some_and(|left| left < check) {
        return Err(DesignError::Stopped);
    }
    // Each thread ends with an evaluation of its own.
    let closing = evaluation * rayon::current_num_threads() as u32;
    let left = stop.remaining().unwrap_or(Duration::MAX).saturating_sub(check);
    search.last_evaluation = Stop::after(left.saturating_add(LATENESS));
    let stop = stop.or_after(left.saturating_sub(closing));
    for start in starts {
        let until = if search.best().found.is_none() { &options.give_up } else { &stop };
        unless_stopped(search.try_weights(&mut focus, start, until).map(drop))?;
    }
    let has_time = stop.remaining().is_none_or(|left| evaluation.mul_f64(BOUND_EVALUATIONS) < left / 2);
    let bound = match crate::relaxation::relaxation(problem)? {
        Some(relaxed) => {
            let relaxed = if has_time { relaxed } else { relaxed.map_failures(Failures::only_drained) };
            free_splitting(&relaxed, settings.clone().with_stop(stop.share(BOUND_SHARE)))?
        }
        None => Bound::default(),
    };
    search.bound = bound.value;
    let mut best = search.best().clone();
    // Under a limit on the changes, the fewest changes break a tie.
    let breaks_ties = options.rules.max_changes.is_none();
    let found = robnet_columns::in_step(&stop.share(if breaks_ties { 1.0 - RANKED_TIME } else { 1.0 }), |worker| {
        let own = Search {
            best: Mutex::new(best.clone()),
            worker: Some(worker),
            today: search.today.clone(),
            last_evaluation: search.last_evaluation.clone(),
            ..search
        };
        unless_stopped(own.work(worker.number as u64, &worker.stop, has_deadline))?;
        Ok(own.best().clone())
    })?;
    for other in &found {
        best.merge(other);
    }
    if let Some(found) = best.found.as_mut().filter(|_| breaks_ties) {
        let is_proven = found.1 * (1.0 - OPTIMALITY_GAP) <= bound.value;
        let stop = if is_proven { stop.share(RANKED_TIME_IF_PROVEN) } else { stop };
        unless_stopped(search.lower_the_rest(focus, found, &stop))?;
    }
    Ok((best, bound))
}

/// The stop may come in the middle of an evaluation, which then counts for nothing.
fn unless_stopped(result: Result<(), DesignError>) -> Result<(), DesignError> {
    if result == Err(DesignError::Stopped) { Ok(()) } else { result }
}

fn ground<'a>(
    problem: &'a Problem,
    division: &'a Division,
    intact: &State,
    Options { rules, .. }: &Options,
) -> Result<Ground<'a>, DesignError> {
    let network = problem.network();
    let today =
        (!rules.kept.is_empty()).then(|| robnet_survive::check_forwardable(problem, &Settings::new())).transpose()?;
    let today = today.map(|weights| Traffic::new(problem, division, intact, |arc| weights[arc], &[]));
    let gauge = |arc: ArcId| match network.resources()[network.arcs()[arc].resource][..] {
        [first, ..] if first != arc => (0.0, None),
        ref arcs => (problem.unit_price(network.arcs()[arc].resource), arcs.get(1).copied()),
    };
    let pinned = starts::pinned(problem, rules);
    let twin = |(arc, reverse): (ArcId, &Option<ArcId>)| {
        let is_exempt = |arc: ArcId| rules.no_transit.contains(&network.arcs()[arc].from) || network.leaves_lan(arc);
        reverse.filter(|&reverse| rules.symmetric && !is_exempt(arc) && !is_exempt(reverse))
    };
    let twins = network.reverse_arcs().entries().map(twin).collect();
    let breaches = Breaches::new(problem, rules, today.as_ref());
    let gauges: Vec<_> = network.arcs().ids().map(gauge).collect();
    Ok(Ground { problem, breaches, division, twins, pinned, gauges, may_tie: !rules.unique })
}

fn free_splitting(problem: &Problem, settings: Settings) -> Result<Bound, DesignError> {
    let settings = settings.without_notes().with_listener(|_| ());
    let gap = if problem.demands().len() > MANY_DEMANDS { BOUND_GAP } else { 0.0 };
    let outcome = if problem.is_plain() {
        let mut options = robnet_static::Options::new(Default::default(), settings);
        options.gap = gap;
        robnet_static::solve(problem, &options)?
    } else {
        let mut options = robnet_survive::Options::default();
        (options.settings, options.gap) = (settings, gap);
        robnet_survive::solve(problem, &options)?
    };
    Ok(outcome.solved().map_or_else(Bound::default, |solved| solved.proof()))
}

impl<'a> Search<'a> {
    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn has_failures(&self) -> bool {
        self.states.last().is_some_and(|last| last.position > 0)
    }

    fn is_proven(&self) -> bool {
        self.best().congestion() * (1.0 - OPTIMALITY_GAP) <= self.bound
    }

    /// `weights` with the pinned ones in their places, and symmetric if they must be.
    fn conformed(&self, mut weights: Weights) -> Weights {
        for (weight, pinned) in weights.iter_mut().zip(&self.ground.pinned) {
            *weight = pinned.unwrap_or(*weight);
        }
        starts::make_symmetric(&mut weights, &self.ground.twins);
        weights
    }

    /// None if weights or routes must stay near today's.
    fn fresh_starts(&self, number: usize, random: &mut SmallRng) -> Vec<Weights> {
        let rules = &self.options.rules;
        if rules.max_changes.is_some() || !rules.kept.is_empty() {
            return Vec::new();
        }
        let mut starts = starts::usual(self.ground.problem, self.typical(number));
        starts.iter_mut().filter(|_| rules.unique).for_each(|weights| starts::shake(weights, random));
        starts
    }

    fn typical(&self, number: usize) -> f64 {
        match self.options.rules.unique {
            true => TYPICAL_WEIGHTS[1],
            false if self.has_failures() => FAILING_WEIGHT,
            false => TYPICAL_WEIGHTS[number % 2],
        }
    }

    /// Evaluates `weights` exactly, and keeps them if they are valid and the best. Returns the congestion of valid ones.
    fn try_weights(&self, focus: &mut Focus<'a>, weights: Weights, stop: &Stop) -> Result<f64, DesignError> {
        let congestion = focus.evaluate(&weights, stop)?;
        let Ground { problem, breaches, division, .. } = self.ground;
        let is_valid = !breaches.are_possible || {
            let traffic = Traffic::new(problem, division, &self.states[0].state, |arc| weights[arc].into(), &[]);
            division.sinks.iter().all(|&sink| breaches.toward(&traffic, sink).is_empty())
        };
        let most = self.options.rules.max_changes;
        let changes = most
            .and(self.today.as_ref())
            .map(|today| today.iter().zip(&weights).filter(|(old, new)| old != new).count());
        if is_valid && changes <= most {
            let mut best = self.best();
            best.offer(&weights, congestion, changes);
            let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
            *told = told.min(best.congestion());
            self.options.settings.report(*told, self.bound);
            if let Some(worker) = self.worker {
                worker.send(best.clone());
                if best.congestion() * (1.0 - OPTIMALITY_GAP) <= self.bound {
                    worker.end();
                }
            }
            return Ok(congestion);
        }
        Ok(f64::INFINITY)
    }

    fn work(&self, number: u64, stop: &Stop, has_deadline: bool) -> Result<(), DesignError> {
        let (problem, most) = (self.ground.problem, self.options.rules.max_changes);
        let seed = self.options.settings.seed.wrapping_mul(1_024).wrapping_add(number);
        let (mut focus, mut mover) =
            (Focus::new(problem, self.states), Mover::new(SmallRng::seed_from_u64(seed), None));
        let moves = MOVES_PER_ARC * problem.network().arcs().len();
        if let Some((today, most)) = self.today.as_ref().zip(most) {
            let mut limits: Vec<usize> = (0..LOWER_LIMITS)
                .map(|step| (most as f64).powf(step as f64 / LOWER_LIMITS as f64).round() as usize)
                .collect();
            limits.dedup();
            limits.retain(|&limit| limit < most);
            let (all, mut weights) = (stop.share(LOWER_SHARE), self.conformed(today.clone()));
            for (done, &limit) in limits.iter().enumerate() {
                mover.anchor = Some((today, limit));
                weights = self.cool(
                    &mut focus,
                    &mut mover,
                    weights,
                    (4 * moves, HEATS[0]),
                    &all.share(((limits.len() - done) as f64).recip()),
                )?;
            }
            mover.anchor = Some((today, most));
        }
        let (warmth, fresh_rounds) =
            if self.has_failures() { (FAILING_HEAT, FAILING_FRESH_ROUNDS) } else { (1.0, u32::MAX) };
        for round in (0..if has_deadline { u32::MAX } else { ROUNDS })
            .take_while(|_| !stop.is_due() && !self.is_proven() && most != Some(0))
        {
            for (kind, heat) in HEATS.into_iter().enumerate() {
                let (turn, best) =
                    (round as usize + number as usize, self.best().found.as_ref().map(|found| found.0.clone()));
                let mut fresh = self.fresh_starts(turn, &mut mover.random);
                // On a large network a run takes much of the time, and a fresh one would be lost.
                let is_due = kind == 0 && (1..fresh_rounds).contains(&round);
                let fresh = ((is_due || best.is_none()) && !fresh.is_empty())
                    .then(|| fresh.swap_remove(fresh.len() - 1 - turn / 2 % fresh.len()));
                let Some(start) = fresh.or(best).or_else(|| self.today.clone()) else { continue };
                let start = if most.is_some() { start } else { starts::finer(&start, self.typical(turn + kind)) };
                self.cool(
                    &mut focus,
                    &mut mover,
                    self.conformed(start),
                    (moves << round.min(20), warmth * heat),
                    stop,
                )?;
            }
        }
        Ok(())
    }

    /// Replaces the weights of `found`, and their congestion, by ones that are better in lexicographic order.
    fn lower_the_rest(&self, mut focus: Focus<'a>, found: &mut (Weights, f64), stop: &Stop) -> Result<(), DesignError> {
        let count = RANKED.max((RANKED_SHARE * focus.held.len() as f64) as usize);
        let mut level = focus.evaluate(&found.0, stop)?;
        while level > 0.0 && focus.held.iter().filter(|&&held| held > 0.0).count() < count && !stop.is_due() {
            for (held, &fullness) in
                focus.held.iter_mut().zip(&focus.fullness).filter(|own| *own.1 >= level * (1.0 - ROUNDING))
            {
                *held = fullness * (1.0 + ROUNDING);
            }
            level = focus.evaluate(&found.0, stop)?;
            for round in 0..ROUNDS {
                let Some((weights, _)) = self
                    .short_runs(&focus, &found.0, round, stop)?
                    .found
                    .filter(|own| own.1 < level * (1.0 - OPTIMALITY_GAP))
                else {
                    break;
                };
                let before = std::mem::replace(&mut level, focus.evaluate(&weights, &self.last_evaluation)?);
                *found = (weights, focus.fullness.iter().copied().fold(0.0, f64::max));
                for (held, fullness) in focus.held.iter_mut().zip(&focus.fullness) {
                    *held = held.min(fullness * (1.0 + ROUNDING));
                }
                if level > before * (1.0 - RANKED_GAIN) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The best of one run from `weights` on each thread, by the congestion of the links that `focus` does not hold.
    fn short_runs(&self, focus: &Focus<'a>, weights: &Weights, round: u32, stop: &Stop) -> Result<Best, DesignError> {
        // The listener hears only of the true congestion.
        let options = Options { settings: self.options.settings.clone().with_listener(|_| ()), ..self.options.clone() };
        let heat = HEATS[1] * if self.has_failures() { FAILING_HEAT } else { 1.0 };
        let run = |number: usize| {
            let own = Search {
                options: &options,
                today: None,
                best: Mutex::default(),
                bound: 0.0,
                last_evaluation: self.last_evaluation.clone(),
                ..*self
            };
            let seed = options.settings.seed ^ (u64::from(round) << 32) ^ ((number as u64) << 48);
            let start = self.conformed(starts::finer(weights, self.typical(number + round as usize)));
            let moves = (RANKED_MOVES_PER_ARC * weights.len()) << round;
            let mut mover = Mover::new(SmallRng::seed_from_u64(seed), None);
            unless_stopped(own.cool(&mut focus.clone(), &mut mover, start, (moves, heat), stop).map(drop))?;
            Ok(own.best().clone())
        };
        let mut best = Best::default();
        for other in
            (0..rayon::current_num_threads()).into_par_iter().map(run).collect::<Result<Vec<_>, DesignError>>()?
        {
            best.merge(&other);
        }
        Ok(best)
    }

    /// One run of so many moves from this heat. Returns the best valid weights of its last stretch, or where it ended.
    fn cool(
        &self,
        focus: &mut Focus<'a>,
        mover: &mut Mover,
        mut weights: Weights,
        (moves, heat): (usize, f64),
        stop: &Stop,
    ) -> Result<Weights, DesignError> {
        if stop.is_due() || self.is_proven() {
            return Ok(weights);
        }
        let mut known = self.try_weights(focus, weights.clone(), stop)?;
        let stretch =
            if focus.is_whole() { moves } else { (moves / RENEWALS).max(LEAST_MOVES_PER_ARC * weights.len()) };
        let (allowed, mut temperature, mut done, mut last) = (stop.remaining(), heat, 0, weights.clone());
        while done < moves && !stop.is_due() && !self.is_proven() {
            let mut walk = Walk::new(self.ground, focus, weights);
            let mut best = (walk.breach == 0.0).then(|| (walk.congestion(), walk.weights.clone()));
            mover.forget();
            for step in done..done + stretch {
                if step.is_multiple_of(CLOCK_PERIOD) {
                    if stop.is_due()
                        || best
                            .as_ref()
                            .is_some_and(|best| best.0 * (1.0 - OPTIMALITY_GAP) <= self.bound && focus.is_whole())
                    {
                        break;
                    }
                    for other in self.worker.iter().flat_map(|worker| worker.advance(CLOCK_PERIOD as u64)) {
                        self.best().merge(&other);
                    }
                    // A run that would not end in time cools by the clock.
                    let by_clock = stop
                        .remaining()
                        .zip(allowed)
                        .map_or(0.0, |(left, allowed)| 1.0 - left.div_duration_f64(allowed));
                    let by_steps = step as f64 / moves as f64;
                    temperature = heat * COLD.powf(if by_clock > by_steps + CLOCK_LEAD { by_clock } else { by_steps });
                }
                let Some(changes) = mover.next(&walk) else { continue };
                if walk.try_move(&changes, temperature, &mut mover.random)
                    && walk.breach == 0.0
                    && best.as_ref().is_none_or(|best| walk.congestion() < best.0)
                {
                    best = Some((walk.congestion(), walk.weights.clone()));
                }
            }
            // The focus can only underrate them, so weights that are no better there need no exact evaluation.
            let is_promising = best.as_ref().is_some_and(|best| best.0 < known * (1.0 - OPTIMALITY_GAP / 10.0));
            (done, last, weights) =
                (done + stretch, best.map_or_else(|| walk.weights.clone(), |best| best.1), walk.weights);
            if is_promising {
                known = known.min(self.try_weights(focus, last.clone(), &self.last_evaluation)?);
            }
        }
        Ok(last)
    }
}
