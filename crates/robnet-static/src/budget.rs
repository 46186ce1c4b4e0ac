//! Nominal, box and budget sets in one form.

use robnet_design::{Problem, Uncertainty};
use robnet_graph::Demand;

/// Each demand has its least volume and some share of its rise. The shares sum to at most Γ.
pub(crate) struct Budget {
    pub least: Vec<f64>,
    pub rises: Vec<f64>,
    pub gamma: f64,
}

impl Budget {
    /// `None` for any other set.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (gamma, peaking) = match problem.uncertainty() {
            Uncertainty::Nominal => (0.0, 0.0),
            Uncertainty::Box => (0.0, 1.0),
            Uncertainty::Budget { gamma, .. } => (*gamma, 0.0),
            _ => return None,
        };
        let split = |demand: &Demand| {
            let deviation = demand.deviation.unwrap_or(0.0);
            (demand.value + peaking * deviation, if gamma > 0.0 { deviation } else { 0.0 })
        };
        let (least, rises) = problem.demands().iter().map(split).unzip();
        Some(Self { least, rises, gamma: gamma.min(problem.demands().len() as f64) })
    }

    /// The most that demand `h` can be.
    pub fn peak(&self, h: usize) -> f64 {
        self.least[h] + self.gamma.min(1.0) * self.rises[h]
    }
}
