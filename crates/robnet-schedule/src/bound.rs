//! A lower bound on the peak, from prices on the links of one slot.
//!
//! Whatever its list, a demand pays at least the price of its cheapest path over the arcs that some segment uses.
//! All demands together pay at most the peak times the price of all capacity.
//! Any prices give a bound, so the methods below only have to find good ones.
//!
//! They are the gradients of Frank and Wolfe's method for the flow with the least soft maximum of utilisation, which
//! starts at the plan's loads. Gradients only come close. So the fullest links are also tried as a cut, at one price.

use rayon::prelude::*;
use robnet_core::{OPTIMALITY_GAP, Stop};
use robnet_model::SlotPrices;

use crate::route::Atlas;
use crate::state::State;
use crate::topology::{Hop, Topology, UNREACHED, add_doubles};
use crate::{Problem, ScheduleError};

/// The soft maximum's sharpness at first, its growth in each step, and its most.
const SHARPNESS: [f64; 3] = [2.0, 1.15, 2000.0];

/// A cut is tried after this many steps.
const STEPS_PER_CUT: usize = 4;

/// A slot gets at most this many steps at a time.
const MOST_STEPS: usize = 200;

/// The best bound so far, with its proof.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bound {
    pub value: f64,
    pub prices: Option<SlotPrices>,
}

/// About the work of trying one set of prices.
pub(crate) fn trial_work(problem: &Problem) -> u64 {
    let nodes = problem.topologies[0].nodes();
    (nodes.min(problem.calendar().demands.len()) * (60 * nodes + 10 * problem.resources())) as u64 + 5000
}

impl Bound {
    /// Whether it proves that no plan has a peak below `peak`.
    pub fn closes(&self, peak: f64) -> bool {
        self.value >= peak * (1.0 - OPTIMALITY_GAP)
    }

    /// Tries about `trials` sets of prices, in the slots in which `state` is fullest.
    pub fn raise(&mut self, state: &State, trials: usize, stop: &Stop) -> Result<(), ScheduleError> {
        let (problem, resources) = (state.atlas.problem, state.atlas.problem.resources());
        let of_slot = |slot: usize| (slot, (0..resources).map(|id| state.utilization(slot * resources + id)).collect());
        let mut slots: Vec<(usize, Vec<f64>)> = (0..problem.slots()).map(of_slot).collect();
        slots.sort_by(|a, b| highest(&b.1).total_cmp(&highest(&a.1)));
        let mut left = trials;
        for (slot, utilizations) in slots {
            if left > 0 && !self.closes(highest(&utilizations)) {
                let share = (2 * left).div_ceil(3).min(MOST_STEPS);
                left -= share;
                self.descend(Trial::new(state.atlas, slot), utilizations, share, stop)?;
            }
        }
        Ok(())
    }

    fn descend(
        &mut self,
        mut trial: Trial,
        mut utilizations: Vec<f64>,
        steps: usize,
        stop: &Stop,
    ) -> Result<(), ScheduleError> {
        let (peak, mut sharpness) = (highest(&utilizations), SHARPNESS[0]);
        let problem = trial.problem;
        // A bound that is tight prices only links at the peak.
        self.try_cut(&mut trial, &utilizations, 1.0 - OPTIMALITY_GAP)?;
        for step in 1..steps {
            if self.closes(peak) || stop.is_due() {
                break;
            }
            let (top, capacities) = (highest(&utilizations), &problem.capacities);
            let gradient = |(&own, &capacity): (&f64, &f64)| {
                if capacity > 0.0 { (sharpness * (own / top - 1.0)).exp() / capacity } else { 0.0 }
            };
            let prices: Vec<f64> = utilizations.iter().zip(capacities).map(gradient).collect();
            // A set's worst matrix may have led to no load at all.
            if !prices.iter().all(|price| price.is_finite()) {
                break;
            }
            let cheapest = self.try_prices(&mut trial, prices)?;
            let length = step_length(&utilizations, &cheapest, sharpness / top);
            for (own, other) in utilizations.iter_mut().zip(cheapest) {
                *own += length * (other - *own);
            }
            sharpness = (sharpness * SHARPNESS[1]).min(SHARPNESS[2]);
            if step % STEPS_PER_CUT == 0 {
                self.try_cut(&mut trial, &utilizations, 1.0 - 0.5f64.powi((2 + step / STEPS_PER_CUT % 6) as i32))?;
            }
        }
        Ok(())
    }

    /// Tries one price on the links that have this `share` of the peak, and then on those that traffic cannot avoid.
    fn try_cut(&mut self, trial: &mut Trial, utilizations: &[f64], share: f64) -> Result<(), ScheduleError> {
        let least = share * highest(utilizations);
        let prices: Vec<f64> = utilizations.iter().map(|&own| f64::from(own >= least)).collect();
        let forced = self.try_prices(trial, prices.clone())?;
        let kept: Vec<f64> =
            prices.iter().zip(forced).map(|(price, own)| price * f64::from(own >= 0.9 * least)).collect();
        if kept != prices && kept.contains(&1.0) {
            self.try_prices(trial, kept)?;
        }
        Ok(())
    }

    /// Keeps `prices` if their bound is the best. Returns the utilisations when all demands take cheapest paths.
    fn try_prices(&mut self, trial: &mut Trial, prices: Vec<f64>) -> Result<Vec<f64>, ScheduleError> {
        let (paid, utilizations) = trial.route(&prices)?;
        let supply: f64 = prices.iter().zip(&trial.problem.capacities).map(|(price, capacity)| price * capacity).sum();
        if (paid / supply).is_finite() && paid / supply > self.value {
            *self = Self { value: paid / supply, prices: Some(SlotPrices::new(trial.slot, prices.into())) };
        }
        Ok(utilizations)
    }
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// The step from `here` towards `there` at which the sum of exp(`sharpness` × utilisation) is least, by bisection.
fn step_length(here: &[f64], there: &[f64], sharpness: f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..24 {
        let middle = 0.5 * (low + high);
        let points = here.iter().zip(there).map(|(here, there)| (here + middle * (there - here), there - here));
        let top = points.clone().fold(0.0, |top, point| point.0.max(top));
        let slope: f64 = points.map(|(at, direction)| direction * (sharpness * (at - top)).exp()).sum();
        if slope > 0.0 {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The demands of one slot, to be routed on cheapest paths.
struct Trial<'a> {
    problem: &'a Problem,
    topology: &'a Topology,
    slot: usize,
    /// Each sink with its demands and their sources.
    sinks: Vec<(usize, Vec<(usize, usize)>)>,
    /// The matrix that has paid most under the last prices.
    volumes: Vec<f64>,
}

impl<'a> Trial<'a> {
    fn new(atlas: &'a Atlas, slot: usize) -> Self {
        let (problem, topology) = (atlas.problem, &atlas.usable[atlas.problem.topology_of[slot]]);
        let mut sinks: Vec<_> = (0..problem.topologies[0].nodes()).map(|sink| (sink, Vec::new())).collect();
        for (index, demand) in problem.calendar().demands.iter().enumerate() {
            sinks[demand.to.index()].1.push((index, demand.from.index()));
        }
        sinks.retain(|sink| !sink.1.is_empty());
        Self { problem, topology, slot, sinks, volumes: problem.traffic[slot].guide.clone() }
    }

    /// The most that a matrix pays on cheapest paths, and the utilisations of those paths.
    fn route(&mut self, prices: &[f64]) -> Result<(f64, Vec<f64>), ScheduleError> {
        let routed: Vec<_> =
            self.sinks.par_iter().map(|(sink, demands)| self.towards(*sink, demands, prices)).collect();
        let (mut distances, mut loads) = (vec![0.0; self.volumes.len()], vec![0.0; prices.len()]);
        for ((_, demands), (own_distances, own_loads)) in self.sinks.iter().zip(routed) {
            for (&(demand, _), distance) in demands.iter().zip(own_distances) {
                distances[demand] = distance;
            }
            for (resource, load) in own_loads {
                loads[resource] += load;
            }
        }
        self.volumes = self.problem.traffic[self.slot].heaviest(&distances)?;
        let paid = distances.iter().zip(&self.volumes).map(|(distance, volume)| distance * volume).sum();
        let utilization = |(load, &capacity): (&f64, &f64)| if capacity > 0.0 { load / capacity } else { 0.0 };
        Ok((paid, loads.iter().zip(&self.problem.capacities).map(utilization).collect()))
    }

    /// The price of each of the `demands` of `sink`, which is zero without a route, and the loads of their paths.
    fn towards(&self, sink: usize, demands: &[(usize, usize)], prices: &[f64]) -> (Vec<f64>, Vec<(usize, f64)>) {
        let topology = self.topology;
        let extend = |distance, hop: &Hop| add_doubles(distance, prices[hop.resource as usize].to_bits());
        let (order, distances) = topology.towards(sink, extend);
        let (mut held, mut loads) = (vec![0.0; topology.nodes()], Vec::new());
        for &(demand, source) in demands {
            held[source] += self.volumes[demand];
        }
        // Links without a price tie both ways, so traffic moves only to nodes that came earlier.
        let mut is_passed = vec![false; topology.nodes()];
        for &node in order[1..].iter().rev() {
            is_passed[node] = true;
            let is_next = |hop: &&Hop| {
                let next = hop.node as usize;
                let is_open =
                    !is_passed[next] && distances[next] != UNREACHED && (next == sink || topology.transits[next]);
                is_open && extend(distances[next], hop) == distances[node]
            };
            if held[node] > 0.0
                && let Some(hop) = topology.leaving[node].iter().find(is_next)
            {
                held[hop.node as usize] += held[node];
                loads.push((hop.resource as usize, held[node]));
            }
        }
        let price = |&(_, source): &(usize, usize)| {
            if distances[source] == UNREACHED { 0.0 } else { f64::from_bits(distances[source]) }
        };
        (demands.iter().map(price).collect(), loads)
    }
}
