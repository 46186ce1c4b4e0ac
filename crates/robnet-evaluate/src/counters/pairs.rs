//! A resource in a state, and its first floor and ceiling.

use std::sync::Arc;

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_model::{Counter, State, Statement};
use robnet_sets::{DesignError, Stated, Tomography, TrafficSet, traffic_set};

use crate::forwarding::Forwarding;
use crate::loading::Footprint;

/// A problem at its estimate. Forwarding that takes no LP.
#[derive(Debug)]
pub(super) struct Nominal(Statement, Arc<dyn TrafficSet>);

impl Nominal {
    pub fn of(problem: &Statement) -> Result<Self, DesignError> {
        let statement = problem.nominal();
        let traffic = traffic_set(&statement)?;
        Ok(Self(statement, traffic))
    }
}

impl Stated for Nominal {
    fn statement(&self) -> &Statement {
        &self.0
    }

    fn traffic(&self) -> &dyn TrafficSet {
        self.1.as_ref()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    Rough,
    Gained,
    Relaxed,
    Exact,
}

type Sparse = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub(super) struct Pair {
    /// Its position among the states.
    pub state: usize,
    pub resource: ResourceId,
    pub grade: Grade,
    pub ceiling: f64,
    /// Unless the ceiling is the rough one of a failure.
    pub dual: Option<Sparse>,
    pub floor: f64,
    /// Unless the floor is the estimate's.
    pub matrix: Option<Sparse>,
}

impl Pair {
    /// `likely` is the load of the estimate.
    fn rough(set: &Tomography, state: usize, resource: ResourceId, likely: f64, ceiling: f64) -> Self {
        let floor = if set.holds_estimate() { likely.max(0.0) } else { 0.0 };
        Self { state, resource, grade: Grade::Rough, ceiling, dual: None, floor, matrix: None }
    }

    /// Takes `dual` if it proves a lower ceiling on the load with these `weights`.
    pub fn lower(&mut self, set: &Tomography, weights: &[(usize, f64)], dual: Sparse, grade: Grade) {
        let ceiling = set.system().ceiling(weights, &dual).max(0.0);
        if ceiling < self.ceiling {
            self.ceiling = ceiling;
            self.dual = Some(dual);
        }
        self.grade = grade;
    }

    /// Takes `volumes` if they are in the set, and reach a higher floor.
    pub fn reach(&mut self, set: &Tomography, weights: &[(usize, f64)], volumes: Sparse) {
        let matrix = set.matrix(&volumes);
        let load: f64 = weights.iter().map(|&(position, share)| share * matrix[position]).sum();
        if load > self.floor && set.contains(&matrix) {
            self.floor = load;
            self.matrix = Some(volumes);
        }
    }
}

/// The pair of each resource in the intact network. If nothing has changed, its own counters are its ceiling.
pub(super) fn intact(problem: &Statement, set: &Tomography, forwarding: &Forwarding) -> Vec<Pair> {
    let network = problem.network();
    let mut own = IdVec::<ResourceId, Sparse>::filled(network.resources().len(), Sparse::new());
    for (position, (counter, _)) in Counter::all(network).into_iter().enumerate() {
        if let Counter::Load(arc) = counter {
            own[network.arcs()[arc].resource].push((position, 1.0));
        }
    }
    let pair = |(resource, dual): (ResourceId, Sparse)| {
        let mut pair = Pair::rough(set, 0, resource, forwarding.intact().loads()[resource], f64::INFINITY);
        let (weights, counted) = (forwarding.intact().crossing(resource, &[]), set.system().ceiling(&[], &dual));
        pair.lower(set, &weights, dual, Grade::Rough);
        // No relaxation is lower than counters that cover every share, and that the estimate nearly reaches.
        if pair.ceiling <= counted * (1.0 + 1e-9) && pair.floor >= 0.8 * counted {
            pair.grade = Grade::Relaxed;
        }
        pair
    };
    own.ids().zip(own.clone()).map(pair).collect()
}

/// What the demands that a state moves do to one resource.
#[derive(Clone, Default)]
struct Gains {
    differs: bool,
    /// The change of the estimate's load.
    likely: f64,
    /// Each gained share times the most that its demand can be: for all, and for those that crossed no failed link.
    at_peaks: f64,
    of_others: f64,
    /// For each failed resource, the greatest gain per unit of share that a demand on it had on all failed ones.
    ratios: Vec<f64>,
}

/// The pairs of the failure states, with ceilings from the `intact` pairs'.
pub(super) fn failing(
    problem: &Statement,
    set: &Tomography,
    forwarding: &Forwarding,
    states: &[State],
    intact: &[Pair],
) -> Vec<Pair> {
    let (network, loading) = (problem.network(), forwarding.intact());
    let of_state = |position: usize| {
        let arcs = states[position].links.iter().flat_map(|&link| network.arcs_of(link));
        let mut down: Vec<ResourceId> = arcs.map(|&arc| network.arcs()[arc].resource).collect();
        down.dedup();
        let mut gains = IdVec::<ResourceId, Gains>::filled(intact.len(), Gains::default());
        for (id, new) in forwarding.moved(&states[position]) {
            record_move(problem, set, &down, id, [loading.footprint(id), &new], &mut gains);
        }
        let pair = |(resource, gains): (ResourceId, &Gains)| {
            let carried = gains.ratios.iter().zip(&down).map(|(ratio, failed)| ratio * intact[failed.index()].ceiling);
            let rise = gains.at_peaks.min(gains.of_others + carried.sum::<f64>());
            let ceiling = if down.contains(&resource) { 0.0 } else { intact[resource.index()].ceiling + rise };
            Pair::rough(set, position, resource, (loading.loads()[resource] + gains.likely).min(ceiling), ceiling)
        };
        gains.entries().filter(|entry| entry.1.differs).map(pair).collect::<Vec<_>>()
    };
    (1..states.len()).into_par_iter().flat_map_iter(of_state).collect()
}

fn record_move(
    problem: &Statement,
    set: &Tomography,
    down: &[ResourceId],
    demand: DemandId,
    [old, new]: [&Footprint; 2],
    gains: &mut IdVec<ResourceId, Gains>,
) {
    let crossed: Vec<usize> = (0..down.len()).filter(|&failed| share(old, down[failed]) > 0.0).collect();
    let on_failed: f64 = crossed.iter().map(|&failed| share(old, down[failed])).sum();
    let (value, peak) = (problem.demands()[demand].value, set.system().bounds()[demand.index()][1]);
    let left = old.iter().filter(|entry| share(new, entry.0) == 0.0).map(|&(resource, before)| (resource, -before));
    for (resource, gain) in new.iter().map(|&(resource, now)| (resource, now - share(old, resource))).chain(left) {
        let own = &mut gains[resource];
        own.differs |= gain != 0.0;
        own.likely += gain * value;
        if gain > 0.0 {
            own.at_peaks += gain * peak;
            own.of_others += if crossed.is_empty() { gain * peak } else { 0.0 };
            own.ratios.resize(down.len(), 0.0);
            for &failed in &crossed {
                own.ratios[failed] = own.ratios[failed].max(gain / on_failed);
            }
        }
    }
}

fn share(footprint: &Footprint, resource: ResourceId) -> f64 {
    footprint.binary_search_by_key(&resource, |entry| entry.0).map_or(0.0, |found| footprint[found].1)
}

/// The shares that `resource` gains of the `moved` demands, by their positions.
pub(super) fn gains(forwarding: &Forwarding, moved: &[(DemandId, Footprint)], resource: ResourceId) -> Sparse {
    let on_it = moved.iter().map(|(id, new)| (*id, share(new, resource))).filter(|entry| entry.1 > 0.0);
    let gained = on_it.map(|(id, now)| (id.index(), now - share(forwarding.intact().footprint(id), resource)));
    gained.filter(|entry| entry.1 > 0.0).collect()
}
