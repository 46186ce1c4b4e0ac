//! The most likely matrix behind some counters.

use robnet_graph::{Demands, IdVec, Network, NodeId};
use robnet_model::{Counter, Counters, Traffic};

use super::seen::Seen;
use crate::DesignError;

/// A demand without a value starts from this share of the mean one, since zero could never rise.
const LEAST_PRIOR: f64 = 0.01;

/// A counter that the estimate misses by more than this share makes it look for those that are wrong.
const SUSPECT: f64 = 0.05;

/// A matrix, and how well it meets the counters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// One volume per demand.
    pub traffic: Traffic,
    /// Each counter, and then each measured demand.
    pub readings: Vec<Reading>,
    /// The counters that contradict the others, as phrases.
    pub suspects: Vec<String>,
}

/// One counter beside the estimate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// `None` for a measured demand.
    pub counter: Option<Counter>,
    /// For messages.
    pub name: String,
    /// What it reads.
    pub measured: f64,
    /// What the estimate gives it.
    pub fitted: f64,
    /// Whether any demand crosses it under the weights.
    pub is_seen: bool,
}

impl Reading {
    /// How far the estimate is off, as a share of the measured value.
    pub fn miss(&self) -> f64 {
        if self.fitted == self.measured { 0.0 } else { (self.fitted - self.measured).abs() / self.measured }
    }
}

/// The matrix of least relative entropy to a prior that gives the `stated` counters of `network`.
///
/// The prior is the demands' values if they have any. Otherwise it is the gravity model: the product of what the two ends
/// send and receive, or where that is not known, of what their links carry.
pub fn estimate(network: &Network, demands: &Demands, stated: &Counters) -> Result<Estimate, DesignError> {
    let seen = Seen::of(network, demands, stated)?;
    seen.system(stated)?;
    let traffic = seen.fit(stated, prior(network, demands));
    let (system, measured) = seen.with_measured(stated);
    let fitted = system.readings(traffic.iter().copied().enumerate());
    let crossing = system.readings((0..traffic.len()).map(|position| (position, 1.0)));
    let reading = |position: usize| Reading {
        counter: seen.counters.get(position).map(|counter| counter.0),
        name: seen.name(stated, position),
        measured: measured[position],
        fitted: fitted[position],
        is_seen: crossing[position] > 0.0,
    };
    let readings: Vec<Reading> = (0..measured.len()).map(reading).collect();
    let is_far = !stated.peaks && readings.iter().any(|reading| reading.is_seen && reading.miss() > SUSPECT);
    let suspects = if is_far { seen.suspects(stated, SUSPECT) } else { Vec::new() };
    Ok(Estimate { traffic: traffic.into(), readings, suspects })
}

fn prior(network: &Network, demands: &Demands) -> Vec<f64> {
    let mut prior: Vec<f64> = demands.iter().map(|demand| demand.value).collect();
    if prior.iter().all(|&value| value == 0.0) {
        let mut masses = IdVec::<NodeId, [f64; 2]>::filled(network.nodes().len(), [0.0; 2]);
        for (counter, value) in Counter::all(network) {
            if let Counter::Load(arc) = counter {
                masses[network.arcs()[arc].from][0] += value;
                masses[network.arcs()[arc].to][1] += value;
            }
        }
        let mass = |end: NodeId, side: usize| {
            let own = |node: NodeId| {
                [network.nodes()[node].sends, network.nodes()[node].receives][side].unwrap_or(masses[node][side])
            };
            network.members(end).map(own).sum::<f64>().sqrt()
        };
        // Roots keep the product of two large numbers finite.
        let roots: Vec<f64> = demands.iter().map(|demand| mass(demand.from, 0) * mass(demand.to, 1)).collect();
        let most = roots.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        prior = roots.into_iter().map(|root| (root / most).powi(2)).collect();
    }
    let mean = Some(prior.iter().sum::<f64>() / prior.len() as f64).filter(|&mean| mean > 0.0).unwrap_or(1.0);
    prior.into_iter().map(|value| if value > 0.0 { value } else { LEAST_PRIOR * mean }).collect()
}
