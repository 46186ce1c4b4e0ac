//! When more steps are of no use.

/// A first-order method has stalled if this many times the steps have not brought the gap down to this share.
/// Its gap usually falls at least as fast as the steps grow.
const PATIENCE: usize = 4;
const PROGRESS: f64 = 0.7;

/// Before so many steps the primal weight may still be far off, so no stall is declared.
const SETTLING_STEPS: usize = 10_000;

/// The gaps of a first-order method, each with the steps that it took.
#[derive(Clone, Debug, Default)]
pub struct History {
    gaps: Vec<(usize, f64)>,
}

impl History {
    /// Adds the latest gap, and tells whether more steps seem to be of no use.
    pub fn has_stalled_at(&mut self, steps: usize, gap: f64) -> bool {
        self.gaps.push((steps, gap));
        let earlier = self.gaps.iter().rev().find(|earlier| PATIENCE * earlier.0 <= steps);
        steps >= SETTLING_STEPS && earlier.is_some_and(|earlier| gap >= PROGRESS * earlier.1)
    }
}
