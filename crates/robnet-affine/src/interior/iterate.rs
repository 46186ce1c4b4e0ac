//! Mehrotra's predictor-corrector iterations, with Gondzio's further correctors.

use super::Normal;
use super::dense::dot;
use super::system::System;

const MOST_ITERATIONS: usize = 150;

/// The iterations end once this many in a row have not narrowed the gap or the residuals.
const PATIENCE: usize = 6;

const TARGET_GAP: f64 = 2e-8;

/// The residual up to which a point counts as feasible. Every row is in the unit of its commodity.
const FEASIBLE: f64 = 1e-7;

/// The share of the way to the boundary that a step takes.
const STEP_SHARE: f64 = 0.995;

const CORRECTORS: usize = 2;

/// The weight of a proximal term, which keeps every entry of `D` below its reciprocal.
const FIRST_DAMPING: f64 = 1e-9;

/// How much of the set's fullest row the start's matrix uses.
const START_FILL: f64 = 0.7;

/// The most conjugate-gradient steps that make up for the rounding in a factorisation.
const REFINEMENTS: usize = 12;

/// The best feasible points that the iterations have passed.
#[derive(Default)]
pub(super) struct Reached {
    pub primal: Option<Vec<f64>>,
    /// A lower bound, and the dual slacks that prove it.
    pub dual: Option<(f64, Vec<f64>)>,
}

/// Gives `None` when the stop has come.
type Factorize<'a> = dyn Fn(&[f64]) -> Option<Box<dyn Normal + 'a>> + 'a;

/// An iterate, or a step.
struct Point {
    x: Vec<f64>,
    y: Vec<f64>,
    s: Vec<f64>,
}

fn combine(a: &[f64], b: &[f64], each: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    a.iter().zip(b).map(|(&a, &b)| each(a, b)).collect()
}

fn add(to: &mut [f64], factor: f64, values: &[f64]) {
    to.iter_mut().zip(values).for_each(|(to, value)| *to += factor * value);
}

/// The Newton equations at one iterate.
struct Newton<'a> {
    system: &'a System,
    at: &'a Point,
    weights: Vec<f64>,
    normal: Box<dyn Normal + 'a>,
    primal_residual: Vec<f64>,
    dual_residual: Vec<f64>,
    /// How closely a step must meet the rows.
    accuracy: f64,
}

pub(super) fn run<'a>(system: &'a System, factorize: &Factorize<'a>) -> Reached {
    let mut reached = Reached::default();
    let mut at = start(system);
    let mut damping = FIRST_DAMPING;
    let (mut upper, mut least_error, mut idle) = (f64::INFINITY, f64::INFINITY, 0);
    for _ in 0..MOST_ITERATIONS {
        let primal_residual = combine(&system.right, &system.times(&at.x), |wanted, found| wanted - found);
        let slacks = combine(&system.costs, &system.transposed_times(&at.y), |cost, price| cost - price);
        let (value, miss) = (dot(&system.costs, &at.x), widest_miss(system, &primal_residual));
        if miss <= FEASIBLE && value < upper {
            (upper, reached.primal) = (value, Some(at.x.clone()));
        }
        // A slack that is negative by rounding is charged to the bound.
        let deficit = slacks.iter().fold(0.0, |most: f64, slack| most.max(-slack));
        let charge: f64 = slacks.iter().zip(&at.x).map(|(slack, x)| (-slack).max(0.0) * (1.0 + x)).sum();
        let bound = dot(&system.right, &at.y) - charge;
        if deficit <= FEASIBLE && reached.dual.as_ref().is_none_or(|known| bound > known.0) {
            reached.dual = Some((bound, at.s.clone()));
        }
        let lower = reached.dual.as_ref().map_or(0.0, |known| known.0);
        let error = (dot(&at.x, &at.s) / value).max(miss).max(deficit);
        (least_error, idle) =
            if error < 0.95 * least_error { (error, 0) } else { (least_error, idle + usize::from(error < 1e-3)) };
        if lower >= (1.0 - TARGET_GAP) * upper || upper <= 1e-9 || idle >= PATIENCE || !error.is_finite() {
            break;
        }

        let weights = combine(&at.x, &at.s, |x, s| x / (s + damping * x));
        let Some(normal) = factorize(&weights) else { break };
        let dual_residual = combine(&slacks, &at.s, |wanted, found| wanted - found);
        let accuracy = (0.01 * miss).max(0.1 * FEASIBLE);
        let newton = Newton { system, at: &at, weights, normal, primal_residual, dual_residual, accuracy };
        let step = newton.step();
        // A step that rounding has spoilt is dropped, and the next is found with less extreme weights.
        let spoilt = widest_miss(system, &combine(&newton.primal_residual, &system.times(&step.x), |a, b| a - b));
        drop(newton);
        if !(..=miss.max(FEASIBLE)).contains(&spoilt) {
            damping = (30.0 * damping).max(1e-4);
            continue;
        }
        let [primal, dual] = lengths(&at, &step).map(|length| (STEP_SHARE * length).min(1.0));
        add(&mut at.x, primal, &step.x);
        add(&mut at.y, dual, &step.y);
        add(&mut at.s, dual, &step.s);
    }
    reached
}

/// The most by which the rows of one place can be missed at any point of the set.
fn widest_miss(system: &System, residual: &[f64]) -> f64 {
    let misses = residual.chunks(system.terms).map(|rows| rows.iter().map(|miss| miss.abs()).sum::<f64>());
    misses.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// A point on the central path, but for the residuals: each resource has half its price, at a matrix
/// in the middle of the set.
fn start(system: &System) -> Point {
    let fullest = system.spare.rows.iter().map(|row| row.iter().sum::<f64>()).fold(2.0 * START_FILL, f64::max);
    let middle = START_FILL / fullest;
    let mut y = vec![0.0; system.right.len()];
    for (entries, cost) in system.purchases_in(&system.costs) {
        for &(place, _) in entries {
            let price = 0.5 * cost / entries.len() as f64;
            y[place * system.terms..][..system.terms].fill(-price * middle);
            y[place * system.terms] = -price;
        }
    }
    let mut s = combine(&system.costs, &system.transposed_times(&y), |cost, price| cost - price);
    let mut dearest = 0.0;
    for group in &system.commodities {
        // A leg that costs nothing is treated as the commodity's typical one.
        let blocks = &system.blocks[group.blocks.clone()];
        let typical = (blocks.iter().map(|block| s[block.start]).sum::<f64>() / blocks.len() as f64).max(1e-6);
        dearest = typical.max(dearest);
        for block in blocks {
            let price = s[block.start].max(typical);
            let rows = group.rows.iter().map(|row| 1.0 - middle * row.iter().sum::<f64>());
            let bounds =
                [middle, 1.0 - middle].into_iter().flat_map(|slack| std::iter::repeat_n(slack, group.terms.len()));
            s[block.start..]
                .iter_mut()
                .zip([1.0].into_iter().chain(rows).chain(bounds))
                .for_each(|(s, slack)| *s = price * slack);
        }
    }
    let product = 3.0 * dearest * system.blocks.len() as f64 / s.len() as f64;
    Point { x: s.iter().map(|s| product / s).collect(), y, s }
}

/// How far `step` can go from `at` in the primal and in the dual.
fn lengths(at: &Point, step: &Point) -> [f64; 2] {
    [(&at.x, &step.x), (&at.s, &step.s)].map(|(values, changes)| {
        values.iter().zip(changes).fold(0.5, |steepest: f64, (value, change)| steepest.max(-change / value)).recip()
    })
}

impl Newton<'_> {
    fn step(&self) -> Point {
        let at = self.at;
        let products = combine(&at.x, &at.s, |x, s| x * s);
        let mut changes: Vec<f64> = products.iter().map(|product| -product).collect();
        let predictor = self.direction(&changes, f64::INFINITY);
        let total: f64 = products.iter().sum();
        let predicted: f64 = self.products_after(&predictor, 0.0).sum();
        let target = (predicted / total).powi(3).clamp(1e-6, 1.0) * total / products.len() as f64;
        for ((change, dx), ds) in changes.iter_mut().zip(&predictor.x).zip(&predictor.s) {
            *change += target - dx * ds;
        }
        let mut step = self.direction(&changes, self.accuracy);
        let reach = |step: &Point| lengths(at, step).map(|length| length.min(1.0)).iter().sum::<f64>();
        for _ in 0..CORRECTORS {
            if reach(&step) > 1.8 {
                break;
            }
            // Aim further, and pull the products that would then stand out back towards the target.
            for (change, product) in changes.iter_mut().zip(self.products_after(&step, 0.25)) {
                *change += (product.clamp(0.1 * target, 10.0 * target) - product).max(-10.0 * target);
            }
            let corrected = self.direction(&changes, self.accuracy);
            if reach(&corrected) < 1.01 * reach(&step) {
                break;
            }
            step = corrected;
        }
        step
    }

    /// Each `x s` after going `further` than the boundary along `step`.
    fn products_after(&self, step: &Point, further: f64) -> impl Iterator<Item = f64> {
        let [primal, dual] = lengths(self.at, step).map(|length| (length + further).min(1.0));
        let x = self.at.x.iter().zip(&step.x).map(move |(x, change)| x + primal * change);
        x.zip(self.at.s.iter().zip(&step.s)).map(move |(x, (s, change))| x * (s + dual * change))
    }

    /// The step that removes both residuals, and changes each `x s` by its entry of `changes`.
    fn direction(&self, changes: &[f64], accuracy: f64) -> Point {
        let (system, at) = (self.system, self.at);
        let pull =
            changes.iter().zip(&at.x).zip(&self.dual_residual).map(|((change, x), residual)| change / x - residual);
        let mut x: Vec<f64> = pull.zip(&self.weights).map(|(pull, weight)| pull * weight).collect();
        let mut residual = combine(&self.primal_residual, &system.times(&x), |wanted, found| wanted - found);

        // Conjugate gradients, with the factorisation as the preconditioner.
        let mut y = vec![0.0; residual.len()];
        let (mut search, mut previous) = (y.clone(), f64::INFINITY);
        for _ in 0..REFINEMENTS {
            let mut guess = residual.clone();
            self.normal.solve(&mut guess);
            let size = dot(&guess, &residual);
            search = combine(&guess, &search, |guess, search| guess + size / previous * search);
            previous = size;
            let prices = system.transposed_times(&search);
            let moved = combine(&prices, &self.weights, |price, weight| price * weight);
            let length = size / dot(&prices, &moved);
            if !length.is_normal() {
                break;
            }
            add(&mut y, length, &search);
            add(&mut x, length, &moved);
            add(&mut residual, -length, &system.times(&moved));
            if widest_miss(system, &residual) <= accuracy {
                break;
            }
        }
        let s = changes
            .iter()
            .zip(&x)
            .zip(at.x.iter().zip(&at.s))
            .map(|((change, dx), (x, s))| (change - s * dx) / x)
            .collect();
        Point { x, y, s }
    }
}
