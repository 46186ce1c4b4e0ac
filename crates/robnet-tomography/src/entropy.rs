//! The volumes of least relative entropy to a prior that give the counters' readings.
//!
//! They are the prior times the exponential of the shares' multipliers. Each step is Newton's on that dual, damped for each
//! counter by its *give*, and solved by conjugate gradients. If the readings agree, the steps meet them all. If they do not,
//! the steps settle where the squared misses, each over its give, are least.

use crate::system::System;

/// A counter's give, as a share of its reading. That spreads a miss in proportion to the readings.
const GIVE: f64 = 1e-3;

const MOST_STEPS: usize = 40;
const MOST_GRADIENTS: usize = 60;

/// The steps end once every reading is met to this share, or a step changes none by the second share of the worst miss.
const MET: f64 = 1e-7;
const SETTLED: f64 = 3e-3;

/// How often the gives are changed, to bring every miss into its range or to put the misses on few counters.
const REWEIGHTINGS: usize = 6;

/// The most likely volumes, for one `reading` per counter of `system`. A volume whose `prior` is zero stays zero.
///
/// Where the readings contradict each other, it tries to keep each miss within its counter's range.
pub fn fit(system: &System, readings: &[f64], prior: Vec<f64>) -> Vec<f64> {
    let mut gives: Vec<f64> = readings.iter().map(|reading| GIVE * reading).collect();
    let mut volumes = descend(system, readings, &gives, scaled(system, readings, prior));
    for _ in 0..REWEIGHTINGS {
        let fitted = system.readings(volumes.iter().copied().enumerate());
        let mut is_met = true;
        for (((give, fitted), reading), &[least, most]) in
            gives.iter_mut().zip(fitted).zip(readings).zip(system.ranges())
        {
            if most > *reading && !(least..=most).contains(&fitted) {
                *give *= (0.8 * (most - reading) / (fitted - reading).abs()).clamp(0.3, 1.0);
                is_met = false;
            }
        }
        if is_met {
            break;
        }
        volumes = descend(system, readings, &gives, volumes);
    }
    volumes
}

/// The same with about the least sum of absolute misses. Those then fall on the few counters that are wrong.
pub fn fit_robustly(system: &System, readings: &[f64], prior: Vec<f64>) -> Vec<f64> {
    let mut volumes = scaled(system, readings, prior);
    let mut gives: Vec<f64> = readings.iter().map(|reading| GIVE * reading).collect();
    for _ in 0..2 * REWEIGHTINGS {
        volumes = descend(system, readings, &gives, volumes);
        let fitted = system.readings(volumes.iter().copied().enumerate());
        gives = fitted
            .iter()
            .zip(readings)
            .map(|(fitted, reading)| 0.1 * (fitted - reading).abs().max(GIVE * reading))
            .collect();
    }
    volumes
}

/// `prior` at the size of the readings, and at zero where the system allows no more.
fn scaled(system: &System, readings: &[f64], mut prior: Vec<f64>) -> Vec<f64> {
    for (volume, _) in prior.iter_mut().zip(system.bounds()).filter(|entry| entry.1[1] == 0.0) {
        *volume = 0.0;
    }
    let total: f64 = system.readings(prior.iter().copied().enumerate()).iter().sum();
    let factor = if total > 0.0 { readings.iter().sum::<f64>() / total } else { 1.0 };
    prior.into_iter().map(|volume| factor * volume).collect()
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The sum of the shares of the volume at `position`, each times its counter's entry of `multipliers`.
#[inline]
fn exponent(system: &System, position: usize, multipliers: &[f64]) -> f64 {
    system.shares(position).iter().map(|&(counter, share)| share * multipliers[counter as usize]).sum()
}

fn descend(system: &System, readings: &[f64], gives: &[f64], mut volumes: Vec<f64>) -> Vec<f64> {
    let mut fitted = system.readings(volumes.iter().copied().enumerate());
    for _ in 0..MOST_STEPS {
        // A counter that sees no volume can move none.
        let miss = |(reading, &fitted): (&f64, &f64)| if fitted > 0.0 { reading - fitted } else { 0.0 };
        let misses: Vec<f64> = readings.iter().zip(&fitted).map(miss).collect();
        let worst = greatest_share(misses.iter().copied(), readings);
        if worst <= MET {
            break;
        }
        let step = newton_step(system, &volumes, gives, &misses);
        let exponents: Vec<f64> = (0..volumes.len()).map(|position| exponent(system, position, &step)).collect();
        let (slope, damping) =
            (dot(&step, &misses), step.iter().zip(gives).map(|(step, give)| give * step * step).sum::<f64>());
        let gains_enough = |&length: &f64| {
            let bend = |(volume, exponent): (&f64, &f64)| volume * ((length * exponent).exp_m1() - length * exponent);
            volumes.iter().zip(&exponents).map(bend).sum::<f64>() + 0.5 * length * length * damping
                <= 0.9 * length * slope
        };
        let Some(length) = (0..40).map(|halvings| 0.5f64.powi(halvings)).find(gains_enough) else { break };
        for (volume, exponent) in volumes.iter_mut().zip(exponents) {
            *volume *= (length * exponent).exp();
        }
        let before = std::mem::replace(&mut fitted, system.readings(volumes.iter().copied().enumerate()));
        if length == 1.0
            && greatest_share(before.iter().zip(&fitted).map(|(old, new)| new - old), readings) <= SETTLED * worst
        {
            break;
        }
    }
    volumes
}

/// The greatest of `amounts`, each as a share of its reading.
fn greatest_share(amounts: impl Iterator<Item = f64>, readings: &[f64]) -> f64 {
    amounts
        .zip(readings)
        .filter(|entry| *entry.1 > 0.0)
        .map(|(amount, reading)| amount.abs() / reading)
        .fold(0.0, f64::max)
}

/// Conjugate gradients on the damped Hessian, with its diagonal as the preconditioner.
fn newton_step(system: &System, volumes: &[f64], gives: &[f64], misses: &[f64]) -> Vec<f64> {
    let mut diagonal = gives.to_vec();
    for (position, volume) in volumes.iter().enumerate() {
        for &(counter, share) in system.shares(position) {
            diagonal[counter as usize] += share * share * volume;
        }
    }
    let conditioned = |residual: &[f64]| -> Vec<f64> {
        residual.iter().zip(&diagonal).map(|(rest, &size)| if size > 0.0 { rest / size } else { 0.0 }).collect()
    };
    let (mut step, mut residual, mut direction) = (vec![0.0; misses.len()], misses.to_vec(), conditioned(misses));
    let mut size = dot(&residual, &direction);
    let small = 1e-6 * size;
    for _ in 0..MOST_GRADIENTS {
        let moved = volumes
            .iter()
            .enumerate()
            .map(|(position, volume)| (position, volume * exponent(system, position, &direction)));
        let mut product = system.readings(moved);
        for ((sum, give), along) in product.iter_mut().zip(gives).zip(&direction) {
            *sum += give * along;
        }
        let length = size / dot(&direction, &product);
        if size <= small || !length.is_finite() {
            break;
        }
        for (((step, rest), along), product) in step.iter_mut().zip(&mut residual).zip(&direction).zip(product) {
            *step += length * along;
            *rest -= length * product;
        }
        let next = conditioned(&residual);
        let old_size = std::mem::replace(&mut size, dot(&residual, &next));
        for (along, next) in direction.iter_mut().zip(next) {
            *along = next + size / old_size * *along;
        }
    }
    step
}
