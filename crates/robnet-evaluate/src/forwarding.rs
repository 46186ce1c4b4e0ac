//! The loads that routers make under given weights, as searches ask for them.

use std::borrow::Cow;

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{ArcId, DemandId, IdVec, Network, NodeId, ResourceId};
use robnet_igp::Routes;
use robnet_model::{LoadScale, ScaledState, State};
use robnet_sets::{DesignError, Stated};

use crate::loading::{Footprint, Loading, Loads};
use crate::routed::{Routed, batches};
use crate::routers::{Lists, Routers};

/// A problem's traffic as routers forward it, from which the loads in each state follow.
pub struct Forwarding<'a> {
    problem: &'a dyn Stated,
    routed: Routed<'a, Routers<'a>>,
    /// The same for each set of classes that a limit counts.
    by_classes: Vec<(&'a [String], Routed<'a, Routers<'a>>)>,
}

impl<'a> Forwarding<'a> {
    /// The forwarding under `weights`. A demand that is not in `lists` goes straight to its sink.
    pub fn new(problem: &'a dyn Stated, weights: &IdVec<ArcId, u64>, lists: &'a Lists) -> Result<Self, DesignError> {
        let statement = problem.statement();
        let weight = |arc| statement.is_usable(arc).then(|| weights[arc]);
        let routers = Routers::new(statement, weight, Cow::Borrowed(lists), false);
        let mut by_classes = Vec::<(&[String], _)>::new();
        for limit in statement.limits.iter().filter(|limit| !limit.classes.is_empty()) {
            if by_classes.iter().all(|known| known.0 != limit.classes) {
                let demands = statement.demands();
                let counted: Vec<DemandId> = demands.ids().filter(|&id| limit.counts(&demands[id])).collect();
                by_classes.push((&limit.classes, Routed::new(problem, routers.clone(), Some(&counted))?));
            }
        }
        Ok(Self { problem, routed: Routed::new(problem, routers, None)?, by_classes })
    }

    /// The demands that count under `scale`.
    fn counted_by(&self, scale: &LoadScale) -> &Routed<'a, Routers<'a>> {
        self.by_classes.iter().find(|known| known.0 == scale.classes()).map_or(&self.routed, |known| &known.1)
    }

    /// The positions of the demands that count on each of `resources` in a `scaled` state of the problem, with their shares.
    pub fn crossings(&self, scaled: &ScaledState, resources: &[ResourceId]) -> Vec<Vec<(usize, f64)>> {
        let routed = self.counted_by(&scaled.scale);
        let moved = routed.moved(&scaled.state);
        resources.iter().map(|&resource| routed.loading.crossing(resource, &moved)).collect()
    }

    /// What each resource needs in each of some scaled `states` of the problem, unless the `stop` comes first.
    pub fn needs_in(&self, states: &[ScaledState], stop: &Stop) -> Result<Vec<Loads>, DesignError> {
        let needs = |ScaledState { state, scale, .. }: &ScaledState| {
            Ok(scale.needs(&loads_in(self.counted_by(scale), state, stop)?))
        };
        states.par_iter().map(needs).collect()
    }

    /// The intact network's loading.
    pub fn intact(&self) -> &Loading<'a> {
        &self.routed.loading
    }

    /// The demands that `state` moves, in order, with their new footprints.
    pub(crate) fn moved(&self, state: &State) -> Vec<(DemandId, Footprint)> {
        self.routed.moved(state)
    }

    /// What `examine` makes of each of `states`, and of the demands that it moves, with their new footprints.
    pub fn in_states<T: Send>(
        &self,
        states: &[State],
        examine: impl Fn(&[(DemandId, Footprint)]) -> T + Sync,
    ) -> Vec<T> {
        states.par_iter().map(|state| examine(&self.routed.moved(state))).collect()
    }

    /// Each resource's greatest load over the set, in each of `states`.
    pub fn loads(&self, states: &[State]) -> Result<Vec<Loads>, DesignError> {
        self.loads_until(states, &Stop::never())
    }

    /// The same, unless the `stop` comes while states are left, which is [`DesignError::Stopped`].
    pub fn loads_until(&self, states: &[State], stop: &Stop) -> Result<Vec<Loads>, DesignError> {
        states.par_iter().map(|state| loads_in(&self.routed, state, stop)).collect()
    }

    /// What each resource needs for the set in all the states of the problem's failures.
    pub fn needs(&self) -> Result<Loads, DesignError> {
        let states = self.problem.statement().scaled_states();
        let intact = &states[..states.partition_point(|scaled| scaled.position == 0)];
        let mut needs = Loads::filled(self.intact().loads().len(), 0.0);
        for own in self.needs_in(intact, &Stop::never())? {
            for (need, own) in needs.iter_mut().zip(own) {
                *need = need.max(own);
            }
        }
        // A limit holds in the intact network too, so a load that a state leaves as it is needs no more.
        for batch in batches(&states[intact.len()..]) {
            let in_state = |ScaledState { state, scale, .. }: &ScaledState| {
                let is_of_interest = |resource, ceiling| scale.factor(resource) * ceiling > needs[resource];
                self.counted_by(scale).peaks(state, is_of_interest, |_, _| ())
            };
            let found = batch.par_iter().map(in_state).collect::<Result<Vec<_>, _>>()?;
            for (scaled, peaks) in batch.iter().zip(found) {
                for peak in peaks {
                    needs[peak.resource] = needs[peak.resource].max(scaled.scale.factor(peak.resource) * peak.load);
                }
            }
        }
        Ok(needs)
    }
}

fn loads_in(routed: &Routed<Routers>, state: &State, stop: &Stop) -> Result<Loads, DesignError> {
    if stop.is_due() {
        return Err(DesignError::Stopped);
    }
    let mut loads = routed.loading.loads().clone();
    for peak in routed.peaks(state, |_, _| true, |_, _| ())? {
        loads[peak.resource] = peak.load;
    }
    Ok(loads)
}

/// The delay of each node's slowest path to `sink`, if it has a route.
pub fn slowest_delays(network: &Network, routes: &Routes, sink: NodeId) -> IdVec<NodeId, Option<f64>> {
    let distance = |node| Some((routes.distance(node, sink)?, node));
    let mut nearest_first: Vec<(u64, NodeId)> = network.nodes().ids().filter_map(distance).collect();
    nearest_first.sort_unstable();
    let mut delays = IdVec::filled(network.nodes().len(), None);
    for (_, node) in nearest_first {
        let through = |arc| network.link_of(arc).delay.unwrap_or(0.0) + delays[network.arcs()[arc].to].unwrap_or(0.0);
        delays[node] = Some(routes.hops(node, sink).map(through).fold(0.0, f64::max));
    }
    delays
}
