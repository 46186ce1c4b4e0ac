//! One resource's worst-case load and price, with their kinks rounded off.

use robnet_design::{Problem, Total};
use robnet_graph::{IdVec, ResourceId};

/// A nearly idle resource is smoothed as if it carried this share of the mean load. With less, traffic would only trickle onto it.
const IDLE: f64 = 1.0;

/// But never as if it carried more than this many times what it can, or a thin link's peaks would be smoothed away.
const THIN: f64 = 4.0;

/// The exponent's unit, as a share of the blur times the congestion.
const TEMPERATURE: f64 = 0.5;

/// Exponents stay within this, so that prices neither overflow nor vanish.
const STEEPEST: f64 = 200.0;

const BISECTIONS: usize = 40;

#[derive(Clone, Debug)]
pub(crate) struct Smoothed {
    gamma: f64,
    /// λ: a demand peaks in the worst case if its rise on the resource is above this.
    threshold: f64,
    /// It peaks fully once it is this much further above.
    width: f64,
    unit_price: f64,
    /// Under congestion, how fast the logarithm of the price grows with the load. Otherwise zero.
    steepness: f64,
    exponent: f64,
}

impl Smoothed {
    /// The resources of `problem` at about these `loads`. Smoothing errs by about the share `blur`.
    pub fn all(problem: &Problem, loads: &IdVec<ResourceId, f64>, gamma: f64, blur: f64) -> IdVec<ResourceId, Self> {
        let floor = IDLE * loads.iter().sum::<f64>() / loads.len() as f64;
        let objective = problem.value_of(loads);
        let temperature = match problem.objective().total() {
            Total::Greatest => TEMPERATURE * blur * objective,
            Total::Sum => f64::INFINITY,
        };
        let resource = |(id, load): (ResourceId, &f64)| {
            let floor = Some(THIN * problem.room(id, objective)).filter(|&room| room > 0.0).unwrap_or(floor).min(floor);
            let (unit_price, width) = (problem.unit_price(id), blur * load.max(floor) / gamma.max(1.0));
            Self { gamma, threshold: 0.0, width, unit_price, steepness: unit_price / temperature, exponent: 0.0 }
        };
        loads.entries().map(resource).collect()
    }

    /// How far a demand with this `rise` on the resource peaks in its worst case, from 0 to 1.
    pub fn level(&self, rise: f64) -> f64 {
        ((rise - self.threshold) / self.width).clamp(0.0, 1.0)
    }

    /// What that demand adds to the load: the integral of its level.
    pub fn excess(&self, rise: f64) -> f64 {
        let level = self.level(rise);
        level * (rise - self.threshold - level * self.width / 2.0)
    }

    /// The price of one more unit of load, once the load has grown by `growth`.
    pub fn price(&self, growth: f64) -> f64 {
        match self.steepness {
            0.0 => self.unit_price,
            steepness => self.unit_price * (self.exponent + steepness * growth).clamp(-STEEPEST, STEEPEST).exp(),
        }
    }

    pub fn grow(&mut self, growth: f64) {
        self.exponent += self.steepness * growth;
    }

    /// Finds the least threshold at which the levels sum to at most Γ, given each demand's least load and rise.
    pub fn settle(&mut self, demands: impl Iterator<Item = (f64, f64)>) {
        let (least, mut rises): (Vec<f64>, Vec<f64>) = demands.unzip();
        let peaking = self.gamma.floor() as usize;
        let (mut low, mut high) = (0.0, rises.iter().copied().fold(0.0, f64::max));
        if rises.len() > peaking {
            // Any lower threshold would let more than Γ demands peak fully.
            low = (*rises.select_nth_unstable_by(peaking, |a, b| b.total_cmp(a)).1 - self.width).max(0.0);
            rises.retain(|&rise| rise > low);
        }
        for step in 0..BISECTIONS {
            self.threshold = if step == 0 { low } else { (low + high) / 2.0 };
            match rises.iter().map(|&rise| self.level(rise)).sum::<f64>() <= self.gamma {
                true => high = self.threshold,
                false => low = self.threshold,
            }
        }
        self.threshold = high;
        let peaks = self.gamma * high + rises.iter().map(|&rise| self.excess(rise)).sum::<f64>();
        self.exponent = self.steepness * (least.iter().sum::<f64>() + peaks);
    }

    /// Scales all prices alike, so that the greatest exponent is zero.
    pub fn rebase(resources: &mut IdVec<ResourceId, Self>) {
        let greatest = resources.iter().map(|resource| resource.exponent).fold(0.0, f64::max);
        resources.iter_mut().for_each(|resource| resource.exponent -= greatest);
    }
}
