//! Simulated annealing over the weights.
//!
//! Weights are large, so that ties are rare and can simply be refused. The score is a high norm of the
//! links' fullness, which also rewards relief of links that are nearly the worst.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use robnet_lp::Stop;

use crate::MAX_WEIGHT;
use crate::trees::{Layout, Trees, VIOLATION};

/// The size of weight that a free search works with.
pub(crate) const TYPICAL_WEIGHT: f64 = 6_000.0;

/// Smaller weights would tie too often.
const LEAST_WEIGHT: u32 = 100;

/// What one broken rule adds to the score, which is a logarithm.
const PENALTY: f64 = 0.1;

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
}

/// Valid weights with their congestion.
pub(crate) type Candidate = (f64, Vec<u32>);

struct Run<'a> {
    rules: &'a Rules<'a>,
    trees: Trees<'a>,
    random: SmallRng,
    /// The arcs whose weight differs from today's.
    changed: Vec<usize>,
}

/// The best valid weights that one run from `start` passes.
pub(crate) fn run(rules: &Rules, start: Vec<u32>, schedule: &Schedule, stop: &Stop) -> Option<Candidate> {
    let mut run = Run {
        rules,
        trees: Trees::new(rules.layout, start),
        random: SmallRng::seed_from_u64(schedule.seed),
        changed: Vec::new(),
    };
    if rules.anchor.is_none() {
        run.break_ties();
    }
    run.note_changes();
    let (mut score, mut congestion) = run.score();
    let mut best = None;
    let cooling = COLD.powf(1.0 / schedule.moves as f64);
    let mut temperature = schedule.heat;
    for step in 0..=schedule.moves {
        if run.is_valid(congestion) && best.as_ref().is_none_or(|best: &Candidate| congestion < best.0) {
            best = Some((congestion, run.trees.weights.clone()));
            if congestion <= rules.floor {
                break;
            }
        }
        if run.trees.weights.is_empty() || (step % 64 == 63 && stop.is_due()) {
            break;
        }
        temperature *= cooling;
        if !run.try_move(congestion) {
            run.trees.undo();
            continue;
        }
        let (new_score, new_congestion) = if run.trees.has_moved() { run.score() } else { (score, congestion) };
        if new_score <= score - temperature * run.random.random::<f64>().ln() {
            (score, congestion) = (new_score, new_congestion);
            run.trees.commit();
            run.note_changes();
        } else {
            run.trees.undo();
        }
    }
    best
}

impl Run<'_> {
    /// Nudges tied arcs until there are none. If that fails, ties are counted instead.
    fn break_ties(&mut self) {
        for _ in 0..50 {
            let tied = self.trees.tied_arcs(false);
            if tied.is_empty() {
                return self.trees.refuse_ties();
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
        let penalty = PENALTY * (self.trees.penalty() as f64 / VIOLATION as f64 + 10.0 * blocked);
        (total.max(1.0).ln() / 24.0 - per_worst.ln() + penalty, if blocked > 0.0 { f64::INFINITY } else { worst })
    }

    fn set(&mut self, arc: usize, weight: u32) -> bool {
        self.trees.change(arc, weight) && self.rules.twins[arc].is_none_or(|twin| self.trees.change(twin, weight))
    }

    fn try_move(&mut self, congestion: f64) -> bool {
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
        if self.random.random_bool(0.1) && !self.trees.tied_arcs(true).is_empty() {
            let tied = self.trees.tied_arcs(true);
            arc = tied[arc % tied.len()];
        } else if self.random.random_bool(0.3) {
            arc = earlier.unwrap_or(arc);
        }
        // At the limit, a new change takes the place of an earlier one.
        let needed = if self.changed.contains(&arc) { 0 } else { 1 + usize::from(self.rules.twins[arc].is_some()) };
        if let Some(earlier) = earlier.filter(|_| self.changed.len() + needed > *most) {
            self.set(earlier, today[earlier]);
        }
        let old = f64::from(self.trees.weights[arc]);
        let moved = (old * (2.0 * step).exp() + step.signum()).round() as u32;
        self.set(arc, moved.clamp(1, MAX_WEIGHT));
        today.iter().zip(&self.trees.weights).filter(|(a, b)| a != b).count() <= self.changed.len().max(*most)
    }
}
