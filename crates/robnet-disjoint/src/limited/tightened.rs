//! Handing a model to a back end.
//!
//! A back end's tolerances are absolute, so it sees no cost below a small share of the *dearest*. Costs are therefore
//! *tightened*: links that cost more than a whole plan are barred, and the rest are scaled. If the answer is cheaper
//! than the dearest link that was left, the costs are *loose*, and the model is solved again without that link.

use robnet_lp::Stop;

use super::problem::{Costs, Problem};

/// No back end gets a model of more variables: with its own copies, each takes about a kilobyte.
pub(crate) const MOST_VARIABLES: usize = 2_000_000;

/// The dearest link costs about this in the model: far above the tolerances, which are far above its rounding.
const DEAREST: f64 = 4096.0;

/// A back end's bound may be off by this share of the dearest cost.
const BLUR: f64 = 1e-9;

/// That does not matter to a bound of at least this share of the dearest cost.
const SHARP: f64 = 1.0 / 64.0;

/// The links' costs as a back end gets them.
pub(crate) struct Tightened {
    pub costs: Costs,
    /// In the problem's unit.
    dearest: f64,
    factor: f64,
}

impl Tightened {
    /// The costs for a search among plans of at most `upper` units.
    pub fn new(problem: &Problem, upper: f64) -> Self {
        let dearest = problem.costs.iter().copied().filter(|&cost| cost <= upper).fold(0.0, f64::max);
        // A power of two rounds nothing.
        let factor = if dearest > 0.0 { (DEAREST / dearest).log2().round().exp2() } else { 1.0 };
        let costs = problem.costs.iter().map(|&cost| if cost <= upper { cost * factor } else { f64::INFINITY });
        Self { costs: costs.collect(), dearest, factor }
    }

    /// What a back end's `bound` proves, in the problem's unit.
    pub fn proves(&self, bound: Option<f64>) -> f64 {
        let bound = bound.unwrap_or(0.0) / self.factor;
        if bound >= SHARP * self.dearest { bound } else { bound - BLUR * self.dearest }
    }

    /// Whether a plan of `upper` units rules out further links.
    pub fn is_loose(&self, upper: f64) -> bool {
        self.dearest > upper
    }
}

/// Every coefficient of a row is 1 or −1 and the costs are scaled already, so the model goes in as it is.
pub(crate) fn lp_options(stop: Stop) -> robnet_lp::Options {
    let mut options = robnet_lp::Options::new().with_stop(stop);
    options.scale = false;
    options
}
