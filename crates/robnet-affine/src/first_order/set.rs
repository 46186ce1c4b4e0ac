//! What the repairs ask of the set, in double precision.

use super::layout::{Hoses, Set};

impl Set {
    /// At least the greatest value on the set of `sign` times the slopes in `row`, and for a budget just that.
    ///
    /// For a hose it is the sum of tolls that cover each slope, which are found from the guess `tolls`.
    pub fn greatest(&self, sign: f64, row: &[f64], tolls: &[f32]) -> f64 {
        match self {
            Self::Budget(gamma) => {
                spend(*gamma, row[1..].iter().map(|slope| sign * slope).filter(|&gain| gain > 0.0).collect())
            }
            Self::Hose(hoses) => {
                [0, 1].map(|side| hoses.cover(sign, row, tolls, side)).into_iter().fold(f64::INFINITY, f64::min)
            }
        }
    }

    /// The least price at which the entries of `row` are that price times a point of the set. None may be negative.
    #[inline(always)]
    pub fn least_price(&self, row: &[f64]) -> f64 {
        match self {
            Self::Budget(gamma) => {
                let (mut top, mut sum) = ([0.0f64; 4], [0.0; 4]);
                for entries in row.chunks_exact(4) {
                    for lane in 0..4 {
                        top[lane] = if entries[lane] > top[lane] { entries[lane] } else { top[lane] };
                        sum[lane] += entries[lane];
                    }
                }
                top.into_iter().fold(sum.iter().sum::<f64>() / gamma, f64::max)
            }
            Self::Hose(hoses) => hoses.fills(row).into_iter().fold(0.0, f64::max),
        }
    }

    /// Lowers the entries of `row` until they are `price` times a point of the set.
    pub fn pull_in(&self, row: &mut [f64], price: f64) {
        match self {
            Self::Budget(gamma) => {
                row.iter_mut().for_each(|entry| *entry = entry.clamp(0.0, price));
                let sum: f64 = row.iter().sum();
                if sum > gamma * price {
                    row.iter_mut().for_each(|entry| *entry *= gamma * price / sum);
                }
            }
            Self::Hose(hoses) => {
                let fills = hoses.fills(row);
                for (entry, ends) in row.iter_mut().zip(&hoses.ends) {
                    let fill = fills[ends[0] as usize].max(fills[ends[1] as usize]);
                    *entry *= if fill > price { price / fill } else { 1.0 };
                }
            }
        }
    }
}

fn spend(gamma: f64, mut gains: Vec<f64>) -> f64 {
    if gains.len() as f64 <= gamma {
        return gains.iter().sum();
    }
    let (whole, next, _) = gains.select_nth_unstable_by(gamma as usize, |a, b| b.total_cmp(a));
    whole.iter().sum::<f64>() + gamma.fract() * *next
}

impl Hoses {
    fn fills(&self, row: &[f64]) -> Vec<f64> {
        let mut fills = vec![0.0; self.sizes.len()];
        for ((ends, shares), entry) in self.ends.iter().zip(&self.shares).zip(row) {
            fills[ends[0] as usize] += shares[0] * entry;
            fills[ends[1] as usize] += shares[1] * entry;
        }
        fills
    }

    /// Sets the tolls of one side to the least that cover the slopes beside the other side's, and then the reverse.
    fn cover(&self, sign: f64, row: &[f64], guess: &[f32], first: usize) -> f64 {
        let mut others: Vec<f64> = guess.iter().map(|&toll| f64::from(toll.max(0.0))).collect();
        let mut sums = [0.0; 2];
        for side in [first, 1 - first] {
            let mut tolls = vec![0.0f64; others.len()];
            for ((ends, shares), slope) in self.ends.iter().zip(&self.shares).zip(row).skip(1) {
                let lacking = sign * slope - shares[1 - side] * others[ends[1 - side] as usize];
                if lacking > shares[side] * tolls[ends[side] as usize] {
                    tolls[ends[side] as usize] = lacking / shares[side];
                }
            }
            (sums[side], others) = (tolls.iter().sum(), tolls);
        }
        sums[0] + sums[1]
    }
}
