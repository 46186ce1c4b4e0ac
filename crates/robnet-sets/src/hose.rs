//! The hose set: only what each node sends and receives in all is limited.

use std::collections::BTreeMap;
use std::sync::Arc;

use robnet_graph::{DemandId, Demands, IdVec, Network, NodeId};
use robnet_lp::{Expr, Model, Var};
use robnet_model::{HoseBound, Statement, Uncertainty};
use robnet_polytope::Polytope;

use crate::amounts::amount;
use crate::set::{Hoses, TrafficSet};
use crate::{DesignError, transport};

/// What the two hoses of a node limit.
const VERBS: [&str; 2] = ["send", "receive"];

#[derive(Debug)]
pub(crate) struct HoseSet {
    stated: Arc<Uncertainty>,
    polytope: Polytope,
    network: Arc<Network>,
    demands: Arc<Demands>,
    hoses: Hoses,
}

impl HoseSet {
    pub fn new(problem: &Statement, bounds: &[HoseBound]) -> Result<Self, DesignError> {
        let (network, demands) = (problem.network.clone(), problem.demands.clone());
        let hoses = hoses(&network, &demands, bounds)?;
        let polytope = polytope(&network, &demands, &hoses, |_| false)?;
        Ok(Self { stated: problem.uncertainty.clone(), polytope, network, demands, hoses })
    }
}

/// Worst cases come from a transportation problem, and from the LP only where rounding defeats that.
impl TrafficSet for HoseSet {
    fn stated(&self) -> &Uncertainty {
        &self.stated
    }

    fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        match transport::worst(&self.demands, &self.hoses, weights) {
            Some((greatest, _)) => Ok(greatest),
            None => Ok(self.polytope.max_value(weights)?),
        }
    }

    fn heaviest(&self, weights: &[f64]) -> Result<Vec<f64>, DesignError> {
        let listed: Vec<(usize, f64)> = weights.iter().copied().enumerate().collect();
        let Some((_, volumes)) = transport::worst(&self.demands, &self.hoses, &listed) else {
            return Ok(self.polytope.maximize(weights)?.point);
        };
        let mut matrix = vec![0.0; self.demands.len()];
        for (demand, volume) in volumes {
            matrix[demand.index()] = volume;
        }
        Ok(matrix)
    }

    fn at_levels(&self, levels: &BTreeMap<DemandId, f64>) -> Result<Polytope, DesignError> {
        polytope(&self.network, &self.demands, &self.hoses, |id| levels.contains_key(&id))
    }

    fn hoses(&self) -> Option<&Hoses> {
        Some(&self.hoses)
    }
}

fn hoses(network: &Network, demands: &Demands, bounds: &[HoseBound]) -> Result<Hoses, DesignError> {
    let mut given = IdVec::filled(network.nodes().len(), None);
    for (number, bound) in (1..).zip(bounds) {
        if given.get(bound.node) != Some(&None) {
            return Err(DesignError::Mismatch {
                place: format!("hose bound {number}"),
                reason: "its node is unknown or has a bound already",
            });
        }
        given[bound.node] = Some([bound.send, bound.receive]);
    }
    let mut hoses = Hoses::filled(given.len(), [0.0; 2]);
    for demand in demands.iter().filter(|demand| demand.from != demand.to) {
        hoses[demand.from][0] += demand.value;
        hoses[demand.to][1] += demand.value;
    }
    for (id, node) in network.nodes().entries() {
        for (side, verb) in VERBS.into_iter().enumerate() {
            let most = given[id].and_then(|given| given[side]).unwrap_or(hoses[id][side]);
            hoses[id][side] = amount(most, || format!("the {verb} bound of node {:?}", node.name))?;
        }
    }
    Ok(hoses)
}

fn polytope(
    network: &Network,
    demands: &Demands,
    hoses: &Hoses,
    is_idle: impl Fn(DemandId) -> bool,
) -> Result<Polytope, DesignError> {
    let mut model = Model::new();
    let is_local = |id: DemandId| demands[id].from == demands[id].to;
    let most = |id| if is_idle(id) || is_local(id) { 0.0 } else { f64::INFINITY };
    let volume: IdVec<DemandId, Var> =
        demands.entries().map(|(id, demand)| model.variable(&demand.name, 0.0..=most(id))).collect();
    let mut totals = IdVec::<NodeId, [Expr; 2]>::filled(network.nodes().len(), Default::default());
    for (id, demand) in demands.entries().filter(|(id, _)| !is_local(*id)) {
        totals[demand.from][0] += volume[id];
        totals[demand.to][1] += volume[id];
    }
    for ((id, node), sides) in network.nodes().entries().zip(totals) {
        for (side, total) in sides.into_iter().enumerate() {
            model.row((VERBS[side], &node.name), total.le(hoses[id][side]));
        }
    }
    Ok(Polytope::from_model(&model, volume.as_slice())?)
}
