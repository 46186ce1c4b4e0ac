//! Which violated item to hold next: the one whose dual edge is steepest.
//!
//! The length of that edge is the length of the item's rates. Finding those for every item would take too long, so it is
//! estimated from a *sketch*: a few sums of the rates, with random signs. That takes about half as many pivots as the
//! distance alone.

use robnet_lp::CUT_TOLERANCE;

use super::basis::{Basis, Matrix, Side};

const LANES: usize = 8;

/// Only so many items are sketched, those that are furthest beyond a bound.
const MOST_ITEMS: usize = 128;

#[derive(Debug, Default)]
pub(super) struct Steepest {
    /// Each with its distance, and the bound that it is beyond.
    violated: Vec<(f64, usize, Side, f64)>,
    /// For each tight row, its length with a random sign.
    weights: Vec<f64>,
    /// For each variable. Those that are held have zeros.
    sketches: Vec<[f32; LANES]>,
}

impl Steepest {
    /// The item, the side of its bound, and the shortfall.
    pub fn choose(&mut self, basis: &Basis, matrix: &Matrix, work: &mut usize) -> Option<(usize, Side, f64)> {
        let variables = matrix.columns.len();
        self.violated.clear();
        for item in basis.basic.iter().copied().chain(variables..basis.values.len()) {
            let (value, [least, most]) = (basis.values[item], matrix.bounds[item]);
            let (side, shortfall) =
                if value < least { (Side::Lower, least - value) } else { (Side::Upper, value - most) };
            if shortfall > CUT_TOLERANCE && basis.sides[item] == Side::Free {
                self.violated.push((shortfall * matrix.scales[item], item, side, shortfall));
            }
        }
        *work += 2 * matrix.rows.len();
        if self.violated.len() > MOST_ITEMS {
            self.violated.select_nth_unstable_by(MOST_ITEMS, |a, b| b.0.total_cmp(&a.0));
            self.violated.truncate(MOST_ITEMS);
        }
        if self.violated.len() > 1 {
            self.sketch(basis, matrix);
            *work += variables + basis.tight.len().pow(2) / 2 + 40 * self.violated.len();
            for (distance, item, _, shortfall) in &mut self.violated {
                let (own, mut sketch) = ([(*item, 1.0)], [0.0; LANES]);
                for &(variable, weight) in if *item < variables { &own } else { matrix.terms(*item) } {
                    for (sum, lane) in sketch.iter_mut().zip(&self.sketches[variable]) {
                        *sum += weight as f32 * lane;
                    }
                }
                let length =
                    f64::from(sketch.iter().map(|lane| lane * lane).sum::<f32>()) + matrix.scales[*item].powi(-2);
                *distance = shortfall.powi(2) / length;
            }
        }
        self.violated
            .iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|&(_, item, side, shortfall)| (item, side, shortfall))
    }

    fn sketch(&mut self, basis: &Basis, matrix: &Matrix) {
        let sign = |row: usize| if (row as u32).wrapping_mul(0x9E37_79B9) >> 31 == 0 { 1.0 } else { -1.0 };
        self.weights.clear();
        self.weights.extend(basis.tight.iter().map(|&row| sign(row) / matrix.scales[row]));
        self.sketches.clear();
        self.sketches.resize(matrix.columns.len(), [0.0; LANES]);
        let (weights, last_weights) = self.weights.as_chunks::<LANES>();
        for (&variable, row) in basis.basic.iter().zip(&basis.inverse.rows) {
            let ((entries, last_entries), mut sums) = (row.as_chunks::<LANES>(), [0.0; LANES]);
            for (entries, weights) in entries.iter().zip(weights) {
                for lane in 0..LANES {
                    sums[lane] += entries[lane] * weights[lane];
                }
            }
            for (sum, (entry, weight)) in sums.iter_mut().zip(last_entries.iter().zip(last_weights)) {
                *sum += entry * weight;
            }
            self.sketches[variable] = sums.map(|sum| sum as f32);
        }
    }
}
