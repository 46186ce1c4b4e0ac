//! How much the bound has risen, per unit, when each variable was branched on.

/// A variable's pseudocosts are reliable once each direction has so many observations.
const RELIABLE: usize = 2;

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Down,
    Up,
}

impl Direction {
    /// How far a branch in this direction pushes `value`.
    pub fn distance(self, value: f64) -> f64 {
        match self {
            Self::Down => value.fract(),
            Self::Up => 1.0 - value.fract(),
        }
    }

    /// The part of the bounds that lies in this direction from `value`.
    pub fn bounds(self, [least, most]: [f64; 2], value: f64) -> [f64; 2] {
        match self {
            Self::Down => [least, value.floor()],
            Self::Up => [value.ceil(), most],
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Observations {
    sum: f64,
    count: usize,
}

pub(super) struct Pseudocosts {
    /// They stand in until there are observations.
    costs: Vec<f64>,
    observed: Vec<[Observations; 2]>,
}

impl Pseudocosts {
    pub fn new(costs: Vec<f64>) -> Self {
        Self { observed: vec![Default::default(); costs.len()], costs }
    }

    pub fn record(&mut self, variable: usize, direction: Direction, gain_per_unit: f64) {
        let observed = &mut self.observed[variable][direction as usize];
        observed.sum += gain_per_unit.max(0.0);
        observed.count += 1;
    }

    pub fn is_reliable(&self, variable: usize) -> bool {
        self.observed[variable].iter().all(|observed| observed.count >= RELIABLE)
    }

    /// The product of the gains that both branches promise, for a variable at `value`.
    pub fn score(&self, variable: usize, value: f64) -> f64 {
        let cost = self.costs[variable];
        let gain = |direction: Direction| {
            let Observations { sum, count } = self.observed[variable][direction as usize];
            let per_unit = if count > 0 { sum / count as f64 } else { cost };
            (direction.distance(value) * per_unit).max(1e-4 * cost)
        };
        gain(Direction::Down) * gain(Direction::Up)
    }
}
