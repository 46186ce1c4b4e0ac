//! Simulated annealing over the weights.
//!
//! A *move* changes one weight. It is kept if the *score* does not rise by more than a random amount, whose mean is the
//! *temperature*. The score is the logarithm of a high norm of the links' fullness. Unlike the congestion, a norm also
//! rewards relief of links that are nearly the worst; and as a logarithm it makes the temperature a share, in any
//! units.
//!
//! Weights are large, so that ties are rare and can simply be refused. Under a limit on the changes, the run is
//! *anchored* to today's weights instead, and ties are counted.
//!
//! A run first makes its start valid, with no regard to congestion. Then it cools. It may pass through weights that
//! break a rule, at a *price* that rises for as long as it stays among them.

mod moves;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use robnet_core::Stop;

use crate::MAX_WEIGHT;
use crate::trees::{Layout, Trees, VIOLATION};

/// The size of weight that a free search works with.
pub(crate) const TYPICAL_WEIGHT: f64 = 6_000.0;

/// What one broken rule adds to the score, which is a logarithm: at first, and at most.
const LEAST_PRICE: f64 = 0.1;
const MOST_PRICE: f64 = 1_000.0;

/// The price doubles after this many moves without valid weights, and halves after as many with some.
const PRICE_PERIOD: usize = 256;

/// Traffic on a link without capacity counts as this many broken rules.
const BLOCKED: f64 = 10.0;

/// The temperature while the start is made valid, in broken rules.
const MENDING_HEAT: f64 = 0.25;

/// The share of the moves that aim at a broken rule, while the start is made valid and while the run cools.
const MENDING_AT_FIRST: f64 = 0.8;
const MENDING_LATER: f64 = 0.3;

/// The clock is read once in this many moves.
const CLOCK_PERIOD: usize = 16;

/// A run that is this share of its time behind cools by the clock, so that it is cold at the deadline.
const LAG: f64 = 0.05;

/// Congestions within this share are the same, so that the rounding of other units does not steer the search.
const ROUNDING: f64 = 1e-12;

/// The last temperature of a run, as a share of its first.
const COLD: f64 = 0.02;

/// The order of the score's norm. A link at nine tenths of the worst counts a twelfth as much as that one.
const NORM: i32 = 24;

/// A link below this share of the worst would add less than 1e-12 to the norm, so its power is not computed.
const NEGLIGIBLE: f64 = 0.3;

/// Ties that outlast this many rounds of nudges are forced, as by symmetry, and are counted instead.
const NUDGE_ROUNDS: usize = 50;

/// A nudge is random up to this, so that arcs which are nudged together come apart, and is nothing beside a weight.
const LARGEST_NUDGE: u32 = 4;

/// Today's weights, and how many may differ from them.
pub(crate) struct Anchor {
    pub today: Vec<u32>,
    pub most_changes: usize,
}

/// What stays the same in every run.
pub(crate) struct Rules<'a> {
    pub layout: &'a Layout,
    pub twins: Vec<Option<usize>>,
    pub anchor: Option<Anchor>,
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
pub(crate) struct Candidate {
    pub congestion: f64,
    pub weights: Vec<u32>,
}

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
            let is_made = self.try_move(f64::INFINITY, MENDING_AT_FIRST);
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
        let mut best = Candidate { congestion, weights: self.trees.weights.clone() };
        let (cooling, allowed) = (COLD.powf(1.0 / schedule.moves as f64), stop.remaining());
        let (mut temperature, mut was_valid) = (schedule.heat, false);
        for step in 1..=schedule.moves {
            if best.congestion <= self.rules.floor || (step % CLOCK_PERIOD == 0 && stop.is_due()) {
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
            let moved = self.try_move(congestion, MENDING_LATER);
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
                if congestion < best.congestion * (1.0 - ROUNDING) {
                    best = Candidate { congestion, weights: self.trees.weights.clone() };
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
        for _ in 0..NUDGE_ROUNDS {
            let tied = self.trees.tied_arcs();
            if tied.is_empty() {
                return self.trees.refuse_ties();
            } else if stop.is_due() {
                return;
            }
            let mut weights = self.trees.weights.clone();
            for arc in tied {
                let step = self.random.random_range(1..=LARGEST_NUDGE);
                weights[arc] =
                    if weights[arc] + step <= MAX_WEIGHT { weights[arc] + step } else { weights[arc] - step };
                self.rules.twins[arc].iter().for_each(|&twin| weights[twin] = weights[arc]);
            }
            self.trees = Trees::new(self.rules.layout, weights);
        }
    }

    fn note_changes(&mut self) {
        if let Some(Anchor { today, .. }) = &self.rules.anchor {
            self.changed = (0..today.len()).filter(|&arc| today[arc] != self.trees.weights[arc]).collect();
        }
    }

    fn is_valid(&self, congestion: f64) -> bool {
        let allowed = self.rules.anchor.as_ref().is_none_or(|anchor| self.changed.len() <= anchor.most_changes);
        self.trees.penalty() == 0 && congestion.is_finite() && allowed
    }

    fn broken_rules(&self) -> f64 {
        let blocked = self.trees.fullness().filter(|full| !full.is_finite()).count();
        self.trees.penalty() as f64 / VIOLATION as f64 + BLOCKED * blocked as f64
    }

    /// The logarithm of the norm plus the penalties, and the congestion.
    fn score(&self) -> (f64, f64) {
        let (mut worst, mut blocked) = (0.0, 0.0);
        self.trees.fullness().for_each(|full| if full.is_finite() { worst = full.max(worst) } else { blocked += 1.0 });
        let per_worst = worst.max(f64::MIN_POSITIVE).recip();
        let total: f64 = self
            .trees
            .fullness()
            .map(|full| full * per_worst)
            .filter(|share| (NEGLIGIBLE..f64::INFINITY).contains(share))
            .map(|share| share.powi(NORM))
            .sum();
        let penalty = self.price * (self.trees.penalty() as f64 / VIOLATION as f64 + BLOCKED * blocked);
        (
            total.max(1.0).ln() / f64::from(NORM) - per_worst.ln() + penalty,
            if blocked > 0.0 { f64::INFINITY } else { worst },
        )
    }
}
