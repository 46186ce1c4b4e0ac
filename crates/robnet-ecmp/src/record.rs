//! The best weights so far.

use crate::options::Weights;

/// Congestions within this share are the same, so that rounding does not trade today's weights for others.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Default)]
pub(crate) struct Best {
    /// With their congestion.
    pub found: Option<(Weights, f64)>,
    changes: usize,
    /// Rising numbers of changes, with falling congestions.
    pub curve: Vec<(usize, f64)>,
}

impl Best {
    pub fn congestion(&self) -> f64 {
        self.found.as_ref().map_or(f64::INFINITY, |found| found.1)
    }

    /// Takes valid `weights` if they are better, or as good with fewer `changes`, where those are counted.
    pub fn offer(&mut self, weights: &Weights, congestion: f64, changes: Option<usize>) {
        let is_leaner =
            congestion <= self.congestion() * (1.0 + ROUNDING) && changes.is_some_and(|changes| changes < self.changes);
        if congestion < self.congestion() * (1.0 - ROUNDING) || is_leaner {
            (self.found, self.changes) = (Some((weights.clone(), congestion)), changes.unwrap_or(0));
        }
        self.extend_curve(changes.map(|changes| (changes, congestion)));
    }

    /// Takes what `other` has found.
    pub fn merge(&mut self, other: &Self) {
        if let Some((weights, congestion)) = &other.found {
            self.offer(weights, *congestion, (!other.curve.is_empty()).then_some(other.changes));
        }
        self.extend_curve(other.curve.iter().copied());
    }

    fn extend_curve(&mut self, points: impl IntoIterator<Item = (usize, f64)>) {
        self.curve.extend(points);
        self.curve.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        self.curve.dedup_by(|later, kept| later.1 >= kept.1 * (1.0 - ROUNDING));
    }
}
