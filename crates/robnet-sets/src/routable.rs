//! The routable set: every matrix that the installed capacities can carry on any routes.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use robnet_graph::{DemandId, Demands, IdVec, Network, NodeId, ResourceId};
use robnet_lp::{Expr, Model};
use robnet_model::{Statement, Uncertainty};
use robnet_polytope::Polytope;

use crate::DesignError;
use crate::metric::{Oracle, maximum_flows};
use crate::set::TrafficSet;

/// Demands whose peaks differ by more than this factor get flows of their own. In a common one,
/// the larger one's rounding would carry the smaller past its bottleneck.
const SPREAD_PER_FLOW: f64 = 1e3;

#[derive(Debug)]
pub(crate) struct RoutableSet {
    stated: Arc<Uncertainty>,
    polytope: Polytope,
    network: Arc<Network>,
    demands: Arc<Demands>,
    peaks: IdVec<DemandId, f64>,
}

impl RoutableSet {
    pub fn new(problem: &Statement) -> Result<Self, DesignError> {
        if problem.has_exits() || problem.network.has_overloaded() {
            return Err(DesignError::Unserved { what: "the routable set", case: "exits or overloaded routers" });
        }
        let (network, demands) = (problem.network.clone(), problem.demands.clone());
        let peaks = maximum_flows(&network, &demands);
        let polytope = polytope(&network, &demands, &peaks)?;
        Ok(Self { stated: problem.uncertainty.clone(), polytope, network, demands, peaks })
    }
}

impl TrafficSet for RoutableSet {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    /// It comes from link lengths, which is far faster than the polytope's LP.
    fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        Oracle::new(&self.network, &self.demands, Cow::Borrowed(&self.peaks)).greatest(weights)
    }

    fn maximum_flows(&self) -> Option<&IdVec<DemandId, f64>> {
        Some(&self.peaks)
    }
}

/// One flow per source and order of size, which delivers at least each volume within the capacities.
fn polytope(network: &Network, demands: &Demands, peaks: &IdVec<DemandId, f64>) -> Result<Polytope, DesignError> {
    let mut largest = IdVec::<NodeId, f64>::filled(network.nodes().len(), 0.0);
    for (demand, &peak) in demands.iter().zip(peaks) {
        largest[demand.from] = largest[demand.from].max(peak);
    }

    let mut model = Model::new();
    let mut volume = Vec::new();
    let mut wanted = BTreeMap::<(NodeId, u32), (IdVec<NodeId, Expr>, f64)>::new();
    for (demand, &peak) in demands.iter().zip(peaks) {
        if demand.from == demand.to {
            volume.push(model.variable(&demand.name, demand.value..=demand.value));
            continue;
        }
        let var = model.variable(&demand.name, 0.0..=if peak > 0.0 { f64::INFINITY } else { 0.0 });
        model.set_unit(var, peak);
        let order = if peak > 0.0 { (largest[demand.from] / peak).log(SPREAD_PER_FLOW) as u32 } else { 0 };
        let fresh = || (IdVec::filled(network.nodes().len(), Expr::default()), 0.0);
        let (missing, unit) = wanted.entry((demand.from, order)).or_insert_with(fresh);
        missing[demand.to] += var;
        *unit = peak.max(*unit);
        volume.push(var);
    }

    let mut load = IdVec::<ResourceId, Expr>::filled(network.resources().len(), Expr::default());
    for ((source, order), (mut missing, unit)) in wanted {
        let name = &(network.nodes()[source].name.clone() + &"'".repeat(order as usize));
        for (id, arc) in network.arcs().entries().filter(|(_, arc)| arc.to != source && arc.to != arc.from) {
            let flow = model.variable(("flow", name, network.arc_label(id)), 0.0..);
            model.set_unit(flow, unit.min(network.link_of(id).capacity.unwrap_or(0.0)));
            missing[arc.to] -= flow;
            missing[arc.from] += flow;
            load[arc.resource] += flow;
        }
        for ((_, node), missing) in network.nodes().entries().zip(missing).filter(|((id, _), _)| *id != source) {
            model.row(("deliver", name, &node.name), missing.le(0.0));
        }
    }
    for (arcs, load) in network.resources().iter().zip(load) {
        let link = network.link_of(arcs[0]);
        let capacity = link
            .capacity
            .ok_or_else(|| DesignError::NoCapacity { link: link.name.clone(), needed_by: "the routable set" })?;
        model.row(("installed", network.arc_label(arcs[0])), load.le(capacity));
    }
    Ok(Polytope::from_model(&model, &volume)?)
}
