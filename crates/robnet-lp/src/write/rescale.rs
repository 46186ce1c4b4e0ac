//! The units in which a model is written.
//!
//! Solvers hold a file's numbers to absolute tolerances, and some drop the small ones as they read.
//! So a model with numbers far from 1 is scaled as for a solve, except that its objective keeps its value.

use crate::Options;
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::scale::magnitude::{self, Magnitude, power_of_two};

/// The binary orders, about 1e-4 to 1e5, that solvers read well.
const ORDINARY: (f64, f64) = (-13.5, 17.0);
/// The orders of a typical cost that solvers see well beside values near 1.
const COSTS: (f64, f64) = (0.0, 12.0);
/// The orders by which values may leave 1 to bring the costs into that range.
const VALUES: (f64, f64) = (-16.0, 20.0);
/// A typical cost below this order comes near the tolerances, which only a larger objective can mend.
const FAINT: f64 = -14.0;

pub(super) struct Rescaled {
    /// What each column's value is multiplied by to give the model's.
    pub factors: Vec<f64>,
    /// The power of two by which a reader should multiply the objective, if its costs are still too small.
    pub raise_objective: Option<i32>,
}

/// Scales the minimisation `numbers` if it needs it.
pub(super) fn if_needed(numbers: &mut Numbers) -> Option<Rescaled> {
    if is_ordinary(numbers) {
        return None;
    }
    let mut scaling = Scaling::of(numbers, &Options::new()).0;
    let cost = -std::mem::replace(&mut scaling.cost, 1.0).log2();
    if !numbers.has_integers() {
        // The objective is cost times value, so the values share its distance from 1.
        let excess = cost - cost.clamp(COSTS.0, COSTS.1);
        let growth = power_of_two((excess / 2.0).clamp(VALUES.0, VALUES.1));
        scaling.rows.iter_mut().for_each(|row| *row *= growth);
        scaling.columns.iter_mut().for_each(|column| *column /= growth);
    }
    scaling.apply(numbers);
    let faint = magnitude::typical(magnitude::costs(numbers).collect()).filter(|&cost| cost < FAINT);
    Some(Rescaled { factors: scaling.columns, raise_objective: faint.map(|cost| -cost.round() as i32) })
}

fn is_ordinary(numbers: &Numbers) -> bool {
    // An integer keeps its unit, so its small coefficients are as the model means them.
    let can_mend = |&&(column, value): &&(u32, f64)| !numbers.columns[column as usize].integer || value.abs() > 1.0;
    let largest = numbers.iter_rows().map(|row| row.1.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max));
    let coefficients = numbers.entries.iter().filter(can_mend).map(|entry| entry.1).chain(largest);
    let all = coefficients.filter_map(|value| Magnitude::new(value, true));
    let (least, most) =
        magnitude::extremes(all.chain(magnitude::sides(numbers)).chain(magnitude::costs(numbers))).unwrap_or_default();
    least >= ORDINARY.0 && most <= ORDINARY.1
}
