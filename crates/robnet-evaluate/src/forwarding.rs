//! The loads that routers make under given weights, as searches ask for them.

use std::borrow::Cow;

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{ArcId, DemandId, IdVec, Network, NodeId};
use robnet_igp::Routes;
use robnet_model::State;
use robnet_sets::{DesignError, Stated};

use crate::loading::{Footprint, Loading, Loads};
use crate::routed::{Routed, batches};
use crate::routers::{Lists, Routers};

/// A problem's traffic as routers forward it, from which the loads in each state follow.
pub struct Forwarding<'a> {
    problem: &'a dyn Stated,
    routed: Routed<'a, Routers<'a>>,
}

impl<'a> Forwarding<'a> {
    /// The forwarding under `weights`. A demand that is not in `lists` goes straight to its sink.
    pub fn new(problem: &'a dyn Stated, weights: &IdVec<ArcId, u64>, lists: &'a Lists) -> Result<Self, DesignError> {
        let statement = problem.statement();
        let weight = |arc| statement.is_usable(arc).then(|| weights[arc]);
        let routers = Routers::new(statement, weight, Cow::Borrowed(lists), false);
        Ok(Self { problem, routed: Routed::new(problem, routers, None)? })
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
        let in_state = |state: &State| {
            if stop.is_due() {
                return Err(DesignError::Stopped);
            }
            let mut loads = self.intact().loads().clone();
            for peak in self.routed.peaks(state, |_, _| true, |_, _| ())? {
                loads[peak.resource] = peak.load;
            }
            Ok(loads)
        };
        states.par_iter().map(in_state).collect()
    }

    /// Each resource's greatest load over the set and all the states of the problem's failures.
    pub fn needs(&self) -> Result<Loads, DesignError> {
        let statement = self.problem.statement();
        let mut needs = self.intact().loads().clone();
        for batch in batches(&statement.failures.states(statement.network())) {
            let in_state = |state| self.routed.peaks(state, |resource, ceiling| ceiling > needs[resource], |_, _| ());
            let found = batch.par_iter().map(in_state).collect::<Result<Vec<_>, _>>()?;
            for peak in found.into_iter().flatten() {
                needs[peak.resource] = needs[peak.resource].max(peak.load);
            }
        }
        Ok(needs)
    }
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
