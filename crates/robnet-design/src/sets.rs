//! From a planner's statement of the traffic to a polytope with one coordinate per demand.

use std::collections::BTreeMap;

use robnet_graph::{DemandId, Demands, IdVec, Network, NodeId, ResourceId};
use robnet_lp::{Expr, Model, Var, sum};
use robnet_polytope::Polytope;

use crate::transport::Hoses;
use crate::{Auxiliary, DesignError, HoseBound, Region, Scenario, SetRow, SetTerm, Traffic, Uncertainty, metric};

/// In the routable set, demands whose peaks differ by more than this factor get flows of their own. In a common one,
/// the larger one's rounding would carry the smaller past its bottleneck.
const SPREAD_PER_FLOW: f64 = 1e3;

/// What the two hoses of a node limit.
const VERBS: [&str; 2] = ["send", "receive"];

/// What the fast maximisations over a set need, which is worked out once.
#[derive(Clone, Debug)]
pub(crate) enum Limits {
    /// The polytope is all there is.
    None,
    Hoses(Hoses),
    /// Each demand's maximum flow within the installed capacities.
    Peaks(IdVec<DemandId, f64>),
}

pub(crate) fn polytope(
    network: &Network,
    demands: &Demands,
    uncertainty: &Uncertainty,
) -> Result<(Polytope, Limits), DesignError> {
    let plain = |set| (set, Limits::None);
    match uncertainty {
        Uncertainty::Nominal => budget(demands, 0.0).map(plain),
        Uncertainty::Box => budget(demands, f64::INFINITY).map(plain),
        Uncertainty::Budget { gamma } => budget(demands, amount(*gamma, || "the budget Γ".into())?).map(plain),
        Uncertainty::Hose { bounds } => {
            let hoses = hoses(network, demands, bounds)?;
            Ok((hose(network, demands, &hoses, |_| false)?, Limits::Hoses(hoses)))
        }
        Uncertainty::Routable => {
            let peaks = metric::maximum_flows(network, demands);
            Ok((routable(network, demands, &peaks)?, Limits::Peaks(peaks)))
        }
        Uncertainty::Scenarios { matrices } => scenarios(demands, matrices).map(plain),
        Uncertainty::Inequalities { auxiliary, rows } => inequalities(demands, auxiliary, rows).map(plain),
    }
}

/// The part of `whole`, which is the polytope of `uncertainty`, that meets the conditions of `region`.
pub(crate) fn region(
    network: &Network,
    demands: &Demands,
    uncertainty: &Uncertainty,
    whole: &Polytope,
    region: &Region,
) -> Result<Polytope, DesignError> {
    let mismatch = |reason| DesignError::Mismatch { place: "a region".into(), reason };
    let named = region.halfspaces.iter().flat_map(|halfspace| &halfspace.weights).map(|entry| &entry.0);
    if named.chain(region.levels.keys()).any(|&id| demands.get(id).is_none()) {
        return Err(mismatch("it names an unknown demand"));
    }
    let mut set = match uncertainty {
        _ if region.levels.is_empty() => whole.clone(),
        Uncertainty::Budget { gamma } => {
            let range = |(id, demand): (DemandId, &robnet_graph::Demand)| match (
                region.levels.get(&id),
                demand.deviation.unwrap_or(0.0),
            ) {
                (Some(level), deviation) => (demand.value + level * deviation, 0.0),
                (None, deviation) => (demand.value, deviation),
            };
            let (values, deviations) = demands.entries().map(range).unzip();
            Polytope::budget(values, deviations, (gamma - region.levels.values().sum::<f64>()).max(0.0))?
        }
        Uncertainty::Hose { bounds } => {
            hose(network, demands, &hoses(network, demands, bounds)?, |id| region.levels.contains_key(&id))?
        }
        _ => return Err(mismatch("only budget and hose sets have levels")),
    };
    for halfspace in &region.halfspaces {
        let mut weights = vec![0.0; demands.len()];
        halfspace.weights.iter().for_each(|&(id, weight)| weights[id.index()] += weight);
        set = set.cut(&weights, halfspace.most)?;
    }
    Ok(set)
}

fn amount(value: f64, place: impl Fn() -> String) -> Result<f64, DesignError> {
    if value.is_finite() && value >= 0.0 { Ok(value) } else { Err(DesignError::Number { place: place(), value }) }
}

fn budget(demands: &Demands, gamma: f64) -> Result<Polytope, DesignError> {
    let values = demands.iter().map(|demand| demand.value).collect();
    let deviations = demands.iter().map(|demand| demand.deviation.unwrap_or(0.0)).collect();
    Ok(Polytope::budget(values, deviations, gamma)?.with_names(demands.iter().map(|demand| demand.name.clone())))
}

fn volumes(model: &mut Model, demands: &Demands) -> IdVec<DemandId, Var> {
    demands.iter().map(|demand| model.variable(&demand.name, 0.0..)).collect()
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

fn hose(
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

/// One flow per source and order of size, which delivers at least each volume within the capacities.
fn routable(network: &Network, demands: &Demands, peaks: &IdVec<DemandId, f64>) -> Result<Polytope, DesignError> {
    let mut largest = IdVec::<NodeId, f64>::filled(network.nodes().len(), 0.0);
    demands.iter().zip(peaks).for_each(|(demand, &peak)| largest[demand.from] = largest[demand.from].max(peak));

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

pub(crate) fn check_traffic(demands: &Demands, place: &str, traffic: &Traffic) -> Result<(), DesignError> {
    if traffic.len() != demands.len() {
        return Err(DesignError::Mismatch { place: place.into(), reason: "it needs one volume per demand" });
    }
    for (demand, &volume) in demands.iter().zip(traffic) {
        amount(volume, || format!("demand {:?} of {place}", demand.name))?;
    }
    Ok(())
}

fn scenarios(demands: &Demands, matrices: &[Scenario]) -> Result<Polytope, DesignError> {
    for Scenario { name, traffic } in matrices {
        check_traffic(demands, &format!("matrix {name:?}"), traffic)?;
    }
    Ok(Polytope::hull(matrices.iter().map(|matrix| matrix.traffic.as_slice().to_vec()).collect())?)
}

fn inequalities(demands: &Demands, auxiliary: &[Auxiliary], rows: &[SetRow]) -> Result<Polytope, DesignError> {
    let mut model = Model::new();
    let volume = volumes(&mut model, demands);
    let helper = |var: &Auxiliary| {
        model.variable(&var.name, var.min.unwrap_or(f64::NEG_INFINITY)..=var.max.unwrap_or(f64::INFINITY))
    };
    let helpers: Vec<Var> = auxiliary.iter().map(helper).collect();
    for (number, row) in (1..).zip(rows) {
        let term = |&(term, weight): &(SetTerm, f64)| match term {
            SetTerm::Demand(id) => volume.get(id).map(|&var| weight * var),
            SetTerm::Auxiliary(position) => helpers.get(position).map(|&var| weight * var),
        };
        let unknown = || DesignError::Mismatch {
            place: format!("row {number} of the set"),
            reason: "it names an unknown variable",
        };
        let total = sum(row.terms.iter().map(term).collect::<Option<Vec<Expr>>>().ok_or_else(unknown)?);
        if let Some(value) = row.min.filter(|_| row.min == row.max) {
            model.row(format!("row {number}"), total.equals(value));
            continue;
        }
        if let Some(min) = row.min {
            model.row(format!("row {number} min"), total.clone().ge(min));
        }
        if let Some(max) = row.max {
            model.row(format!("row {number} max"), total.le(max));
        }
    }
    Ok(Polytope::from_model(&model, volume.as_slice())?)
}
