//! One state at a time, for someone who edits weights and looks.

use robnet_graph::{ArcId, DemandId, Demands, IdVec, Path, ResourceId};
use robnet_model::{Forwarded, Routing, State, Statement};
use robnet_sets::{DesignError, Stated};

use crate::fixed::proving;
use crate::follower::Trip;
use crate::layer::{AnyFollower, Layer};
use crate::loading::Loads;
use crate::paths::paths_in;
use crate::routed::Routed;
use crate::routers::Routers;

/// Routers that forward a problem's traffic. A state or another weight reroutes only the demands that it moves.
pub struct WhatIf<'a> {
    problem: &'a dyn Stated,
    layer: Layer<'a>,
}

/// What the routers do in one state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// Each resource's greatest load over the set.
    pub loads: Loads,
    /// The delay of each demand's slowest path, unless it is cut off.
    pub delays: IdVec<DemandId, Option<f64>>,
}

impl<'a> WhatIf<'a> {
    /// Routes the intact network under the links' own weights.
    pub fn new(problem: &'a dyn Stated) -> Result<Self, DesignError> {
        let routers = AnyFollower::Routers(Routers::of(problem.statement(), &Forwarded::default())?);
        Ok(Self { problem, layer: Layer::new(problem.statement(), Routed::new(problem, routers, None)?) })
    }

    /// Gives `arc` another of the network's whole weights, or takes it down.
    pub fn set_weight(&mut self, arc: ArcId, weight: Option<u64>) -> Result<(), DesignError> {
        self.layer.set_weight(arc, weight).map(drop)
    }

    /// The loads and delays while the links of `state` are down.
    pub fn snapshot(&self, state: &State) -> Result<Snapshot, DesignError> {
        let routed = &self.layer.routed;
        let delay = |trip: &Trip| (!trip.is_cut_off).then_some(trip.delay);
        let mut delays: IdVec<DemandId, _> = routed.trips.iter().map(delay).collect();
        let mut loads = routed.loading.loads().clone();
        for peak in routed.peaks(state, |_, _| true, |id, trip| delays[id] = delay(&trip))? {
            loads[peak.resource] = peak.load;
        }
        Ok(Snapshot { loads, delays })
    }

    /// The demands on `resource` in `state`, each with its volume in a matrix that fills it, and its share.
    pub fn filling(&self, state: &State, resource: ResourceId) -> Result<Vec<(DemandId, f64, f64)>, DesignError> {
        let routed = &self.layer.routed;
        let crossing = routed.loading.crossing(resource, &routed.moved(state));
        if crossing.is_empty() {
            return Ok(Vec::new());
        }
        let mut weights = vec![0.0; routed.trips.len()];
        for &(index, share) in &crossing {
            weights[index] = share;
        }
        let matrix = self.problem.traffic().heaviest(&weights)?;
        Ok(crossing.into_iter().map(|(index, share)| (DemandId::new(index), matrix[index], share)).collect())
    }
}

/// The same as [`paths_in`] for the `wanted` demands alone, in their order. Routers then know only those sinks.
pub fn paths_of(
    problem: &Statement,
    routing: &Routing,
    state: &State,
    wanted: &[DemandId],
) -> Option<Vec<Vec<(Path, f64)>>> {
    let Routing::Forwarded(forwarded) = proving(routing) else {
        let mut all = paths_in(problem, routing, state)?;
        return Some(wanted.iter().map(|&id| std::mem::take(&mut all[id])).collect());
    };
    let mut part = problem.clone();
    let demands = wanted.iter().map(|&id| problem.demands()[id].clone());
    part.demands = Demands::from_list(problem.network(), demands).ok()?.into();
    let mut steering = Forwarded::default();
    steering.skips_waypoints = forwarded.skips_waypoints;
    for (id, lists) in &forwarded.steered {
        if let Some(own) = part.demands().named(&problem.demands()[*id].name) {
            steering.steered.push((own, lists.clone()));
        }
    }
    Some(paths_in(&part, &Routing::Forwarded(steering), state)?.into_iter().collect())
}
