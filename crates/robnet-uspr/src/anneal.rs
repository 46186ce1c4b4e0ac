//! Simulated annealing over the weights.
//!
//! Weights are large, so that ties are rare and can simply be refused. The score is a high norm of the
//! links' fullness, which also rewards relief of links that are nearly the worst.
//!
//! A run first makes its start valid, with no regard to congestion. Then it cools. It may pass through weights that
//! break a rule, at a price that rises for as long as it stays among them.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use robnet_core::Stop;

use crate::MAX_WEIGHT;
use crate::trees::{Fork, Layout, Trees, VIOLATION};

/// The size of weight that a free search works with.
pub(crate) const TYPICAL_WEIGHT: f64 = 6_000.0;

/// Smaller weights would tie too often.
const LEAST_WEIGHT: u32 = 100;

/// What one broken rule adds to the score, which is a logarithm: at first, and at most.
const LEAST_PRICE: f64 = 0.1;
const MOST_PRICE: f64 = 1_000.0;

/// The price doubles after this many moves without valid weights, and halves after as many with some.
const PRICE_PERIOD: usize = 256;

/// Traffic on a link without capacity counts as this many broken rules.
const BLOCKED: f64 = 10.0;

/// The temperature while the start is made valid, in broken rules.
const MENDING_HEAT: f64 = 0.25;

/// The share of the moves that aim at a broken rule, while the start is made valid and afterwards.
const MENDING_SHARES: [f64; 2] = [0.8, 0.3];

/// Until the weights are valid, this share of the other moves leaps to any size of weight, often to the least or the greatest.
const LEAP: f64 = 0.25;

/// The clock is read once in this many moves.
const CLOCK_PERIOD: usize = 16;

/// A run that is this share of its time behind cools by the clock, so that it is cold at the deadline.
const LAG: f64 = 0.05;

/// Congestions within this share are the same, so that the rounding of other units does not steer the search.
const ROUNDING: f64 = 1e-12;

/// The last temperature of a run, as a share of its first.
const COLD: f64 = 0.02;

/// The share of the moves that go to a link which is nearly the worst.
const FOCUS: f64 = 0.2;

/// What stays the same in every run.
pub(crate) struct Rules<'a> {
    pub layout: &'a Layout,
    pub twins: Vec<Option<usize>>,
    /// Today's weights, and how many may differ from them.
    pub anchor: Option<(Vec<u32>, usize)>,
    /// A congestion that cannot be beaten.
    pub floor: f64,
}

pub(crate) struct Schedule {
    pub moves: usize,
    /// The first temperature, as a share of the congestion.
    pub heat: f64,
    pub seed: u64,
    /// When to give up a start that is not valid yet.
    pub valid_by: Stop,
}

/// Valid weights with their congestion.
pub(crate) type Candidate = (f64, Vec<u32>);

struct Run<'a> {
    rules: &'a Rules<'a>,
    trees: Trees<'a>,
    random: SmallRng,
    /// The arcs whose weight differs from today's.
    changed: Vec<usize>,
    /// What one broken rule adds to the score.
    price: f64,
}

/// The best valid weights that one run from `start` passes.
pub(crate) fn run(rules: &Rules, start: Vec<u32>, schedule: &Schedule, stop: &Stop) -> Option<Candidate> {
    let mut run = Run {
        rules,
        trees: Trees::new(rules.layout, start),
        random: SmallRng::seed_from_u64(schedule.seed),
        changed: Vec::new(),
        price: LEAST_PRICE,
    };
    if rules.anchor.is_none() {
        run.break_ties(&schedule.valid_by);
    }
    run.note_changes();
    run.make_valid(schedule).then(|| run.cool(schedule, stop))
}

impl Run<'_> {
    /// Tells whether it succeeded.
    fn make_valid(&mut self, schedule: &Schedule) -> bool {
        let mut broken = self.broken_rules();
        for step in 1..=schedule.moves {
            if broken == 0.0 || (step % CLOCK_PERIOD == 0 && schedule.valid_by.is_due()) {
                break;
            }
            let is_made = self.try_move(f64::INFINITY, MENDING_SHARES[0]);
            let now = self.broken_rules();
            if is_made && now <= broken - MENDING_HEAT * self.random.random::<f64>().ln() {
                broken = now;
                self.commit();
            } else {
                self.trees.undo();
            }
        }
        self.is_valid(self.score().1)
    }

    /// The best valid weights on the way down from the present ones, which must be valid.
    fn cool(&mut self, schedule: &Schedule, stop: &Stop) -> Candidate {
        let (mut score, mut congestion) = self.score();
        let mut best = (congestion, self.trees.weights.clone());
        let (cooling, allowed) = (COLD.powf(1.0 / schedule.moves as f64), stop.remaining());
        let (mut temperature, mut was_valid) = (schedule.heat, false);
        for step in 1..=schedule.moves {
            if best.0 <= self.rules.floor || (step % CLOCK_PERIOD == 0 && stop.is_due()) {
                break;
            }
            if step % PRICE_PERIOD == 0 {
                let factor = if std::mem::take(&mut was_valid) { 0.5 } else { 2.0 };
                self.price = (self.price * factor).clamp(LEAST_PRICE, MOST_PRICE);
                score = self.score().0;
                if let Some((left, allowed)) = stop.remaining().zip(allowed) {
                    temperature =
                        temperature.min(schedule.heat * COLD.powf(1.0 - left.div_duration_f64(allowed) - LAG));
                }
            }
            temperature *= cooling;
            let moved = self.try_move(congestion, MENDING_SHARES[1]);
            let new = moved.then(|| if self.trees.has_moved() { self.score() } else { (score, congestion) });
            match new.filter(|new| new.0 <= score - temperature * self.random.random::<f64>().ln()) {
                Some(new) => {
                    (score, congestion) = new;
                    self.commit();
                }
                None => self.trees.undo(),
            }
            if self.is_valid(congestion) {
                was_valid = true;
                if congestion < best.0 * (1.0 - ROUNDING) {
                    best = (congestion, self.trees.weights.clone());
                }
            }
        }
        best
    }

    fn commit(&mut self) {
        self.trees.commit();
        self.note_changes();
    }

    /// Nudges tied arcs until there are none. If that fails, ties are counted instead.
    fn break_ties(&mut self, stop: &Stop) {
        for _ in 0..50 {
            let tied = self.trees.tied_arcs();
            if tied.is_empty() {
                return self.trees.refuse_ties();
            } else if stop.is_due() {
                return;
            }
            let mut weights = self.trees.weights.clone();
            for arc in tied {
                let step = self.random.random_range(1..=4);
                weights[arc] =
                    if weights[arc] + step <= MAX_WEIGHT { weights[arc] + step } else { weights[arc] - step };
                self.rules.twins[arc].iter().for_each(|&twin| weights[twin] = weights[arc]);
            }
            self.trees = Trees::new(self.rules.layout, weights);
        }
    }

    fn note_changes(&mut self) {
        if let Some((today, _)) = &self.rules.anchor {
            self.changed = (0..today.len()).filter(|&arc| today[arc] != self.trees.weights[arc]).collect();
        }
    }

    fn is_valid(&self, congestion: f64) -> bool {
        let allowed = self.rules.anchor.as_ref().is_none_or(|anchor| self.changed.len() <= anchor.1);
        self.trees.penalty() == 0 && congestion.is_finite() && allowed
    }

    fn broken_rules(&self) -> f64 {
        let blocked = self.trees.fullness().filter(|full| !full.is_finite()).count();
        self.trees.penalty() as f64 / VIOLATION as f64 + BLOCKED * blocked as f64
    }

    /// The logarithm of the 24-norm plus the penalties, and the congestion.
    fn score(&self) -> (f64, f64) {
        let (mut worst, mut blocked) = (0.0, 0.0);
        self.trees.fullness().for_each(|full| if full.is_finite() { worst = full.max(worst) } else { blocked += 1.0 });
        let per_worst = worst.max(f64::MIN_POSITIVE).recip();
        // The smaller terms would add less than rounding.
        let total: f64 = self
            .trees
            .fullness()
            .map(|full| full * per_worst)
            .filter(|share| (0.3..2.0).contains(share))
            .map(|share| share.powi(24))
            .sum();
        let penalty = self.price * (self.trees.penalty() as f64 / VIOLATION as f64 + BLOCKED * blocked);
        (total.max(1.0).ln() / 24.0 - per_worst.ln() + penalty, if blocked > 0.0 { f64::INFINITY } else { worst })
    }

    fn set(&mut self, arc: usize, weight: u32) -> bool {
        self.trees.change(arc, weight) && self.rules.twins[arc].is_none_or(|twin| self.trees.change(twin, weight))
    }

    /// Makes a move, which aims at a broken rule with the chance `mending`. Tells whether it is allowed.
    fn try_move(&mut self, congestion: f64, mending: f64) -> bool {
        let is_made = if self.trees.penalty() > 0 && self.random.random_bool(mending) {
            self.mend()
        } else {
            self.shift(congestion)
        };
        is_made
            && self.rules.anchor.as_ref().is_none_or(|(today, most)| {
                today.iter().zip(&self.trees.weights).filter(|(a, b)| a != b).count() <= self.changed.len().max(*most)
            })
    }

    /// Changes one weight by just enough for another way to win where a rule is broken, and sometimes by more.
    fn mend(&mut self) -> bool {
        // Near the limit, an earlier change may have to make room.
        if let Some((today, most)) = &self.rules.anchor
            && self.changed.len() + 2 > *most
            && self.random.random_bool(0.5)
            && let Some(&earlier) = self.changed.choose(&mut self.random)
        {
            self.set(earlier, today[earlier]);
        }
        let Some(Fork { mut taken, mut other, slack }) = self.trees.fork(&mut self.random) else { return true };
        if slack == 0 && self.random.random_bool(0.5) {
            std::mem::swap(&mut taken, &mut other);
        }
        let (arcs, sign) = if self.random.random_bool(0.5) { (taken, 1) } else { (other, -1) };
        let Some(&arc) = arcs.choose(&mut self.random) else { return false };
        let old = i64::from(self.trees.weights[arc]);
        let more = if self.random.random_bool(0.3) { (old as f64 + 2.0).powf(self.random.random()) as i64 } else { 0 };
        self.set(arc, (old + sign * (slack as i64 + 1 + more)).clamp(1, MAX_WEIGHT.into()) as u32)
    }

    /// Changes one weight by a random factor.
    fn shift(&mut self, congestion: f64) -> bool {
        let count = self.trees.weights.len();
        let mut arc = self.random.random_range(0..count);
        let mut step = self.random.random_range(-1.0..1.0) * 0.02f64.powf(self.random.random()) * 1.5;
        if self.random.random_bool(FOCUS) {
            // Push traffic off a link that is nearly the worst.
            let fullness: Vec<f64> = self.trees.fullness().collect();
            let is_full = |&other: &usize| fullness[self.rules.layout.resource_of(other)] >= 0.93 * congestion;
            let full: Vec<usize> = (0..count).filter(is_full).collect();
            (arc, step) = (full.get(arc % full.len().max(1)).copied().unwrap_or(arc), step.abs());
        }
        let Some((today, most)) = &self.rules.anchor else {
            return self
                .set(arc, ((f64::from(self.trees.weights[arc]) * step.exp()) as u32).clamp(LEAST_WEIGHT, MAX_WEIGHT));
        };

        let earlier = self.changed.get(self.random.random_range(0..self.changed.len().max(1))).copied();
        if self.random.random_bool(0.3) {
            arc = earlier.unwrap_or(arc);
        }
        // At the limit, a new change takes the place of an earlier one.
        let needed = if self.changed.contains(&arc) { 0 } else { 1 + usize::from(self.rules.twins[arc].is_some()) };
        if let Some(earlier) = earlier.filter(|_| self.changed.len() + needed > *most) {
            self.set(earlier, today[earlier]);
        }
        let old = f64::from(self.trees.weights[arc]);
        let moved = if congestion.is_infinite() && self.random.random_bool(LEAP) {
            f64::from(MAX_WEIGHT).powf(self.random.random_range(-0.2..1.2)) as u32
        } else {
            (old * (2.0 * step).exp() + step.signum()).round() as u32
        };
        self.set(arc, moved.clamp(1, MAX_WEIGHT))
    }
}
