//! From a plan and one traffic matrix to paths and loads.

use std::collections::BTreeMap;

use robnet_graph::{
    ArcId, DemandId, IdVec, Link, LinkMode, Network, Node, NodeId, Path, ResourceId, max_flow, take_paths,
};

use crate::{Commodity, DesignError, Objective, Plan, Problem, Routing, Traffic, Waypoint};

/// A difference below this share of an amount is rounding.
const TOLERANCE: f64 = 1e-5;

/// A path with less than this share of its demand is the solver's dust.
const DUST: f64 = 1e-7;

type Paths = IdVec<DemandId, Vec<(Path, f64)>>;

/// One matrix as a plan sends it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routed {
    /// Each demand's paths with their amounts, which sum to its volume.
    pub paths: IdVec<DemandId, Vec<(Path, f64)>>,
    /// What each resource then carries.
    pub loads: IdVec<ResourceId, f64>,
    /// What the plan allows each resource: its capacity, or under congestion the plan's share of the installed one.
    pub limits: IdVec<ResourceId, f64>,
    /// The resources that carry more than that.
    pub overflowing: Vec<ResourceId>,
    /// The demands that have traffic and no route at all.
    pub stranded: Vec<DemandId>,
    /// How much traffic must be added or removed in all to reach the plan's set; zero inside it.
    pub distance: f64,
}

/// Sends `traffic` as `plan` says.
///
/// An affine plan reserves room for each commodity. A maximum flow within that room, split into
/// paths, is a true flow per demand even if the reservations are aggregated or not conserved.
/// Outside the set the room may not suffice: a demand's paths are then scaled up to its volume,
/// and one without any takes its cheapest route.
///
/// # Panics
///
/// If the plan's routing has faults that [`check`](crate::check) reports.
pub fn route(problem: &Problem, plan: &Plan, traffic: &Traffic) -> Result<Routed, DesignError> {
    let network = problem.network();
    crate::sets::check_traffic(problem.demands(), "the traffic", traffic)?;
    let nearest = problem.set().nearest(traffic.as_slice())?;
    let outside = nearest.distance > 1e-7 * traffic.iter().sum::<f64>().max(nearest.point.iter().sum());

    let mut paths = match &plan.routing {
        Routing::Static(routing) => routing.shares.clone(),
        Routing::Affine(routing) => {
            let mut paths = Paths::filled(traffic.len(), Vec::new());
            routing.commodities.iter().for_each(|commodity| split(problem, commodity, traffic, &mut paths));
            paths
        }
    };
    let stranded = traffic.ids().filter(|&id| !fill(problem, id, traffic[id], &mut paths[id])).collect();

    let mut loads = IdVec::filled(network.resources().len(), 0.0);
    for (path, amount) in paths.iter().flatten() {
        path.arcs().iter().for_each(|&arc| loads[network.arcs()[arc].resource] += amount);
    }
    let limit = |resource| match problem.objective() {
        Objective::Cost => plan.capacities[resource],
        Objective::Congestion => plan.objective * network.link_of_resource(resource).capacity.unwrap_or(0.0),
    };
    let limits: IdVec<ResourceId, f64> = loads.ids().map(limit).collect();
    let dust = 0.1 * loads.iter().copied().fold(0.0, f64::max);
    let overflowing = loads.ids().filter(|&id| loads[id] - limits[id] > TOLERANCE * limits[id].max(dust)).collect();
    Ok(Routed { paths, loads, limits, overflowing, stranded, distance: if outside { nearest.distance } else { 0.0 } })
}

/// Scales `paths` so that they carry `volume`, and tells whether the demand has a route for it.
fn fill(problem: &Problem, id: DemandId, volume: f64, paths: &mut Vec<(Path, f64)>) -> bool {
    let total = |paths: &[(Path, f64)]| paths.iter().map(|path| path.1).sum::<f64>();
    let least = DUST * total(paths);
    paths.retain(|path| volume > 0.0 && path.1 > least);
    if paths.is_empty() && volume > 0.0 {
        let Some(path) = problem.cheapest_route(id) else { return false };
        paths.push((path, 1.0));
    }
    let total = total(paths);
    paths.iter_mut().for_each(|path| path.1 = path.1 / total * volume);
    true
}

/// A commodity's legs as a graph, with the room that each has under one matrix.
#[derive(Default)]
struct Rooms<'a> {
    graph: Network,
    nodes: BTreeMap<Waypoint, NodeId>,
    legs: IdVec<ArcId, (&'a [ArcId], f64)>,
}

impl<'a> Rooms<'a> {
    fn new_node(&mut self) -> NodeId {
        self.graph.add_node(Node::new(self.graph.nodes().len().to_string())).expect("numbers differ")
    }

    fn node(&mut self, waypoint: Waypoint) -> NodeId {
        let node = self.nodes.get(&waypoint).copied().unwrap_or_else(|| self.new_node());
        *self.nodes.entry(waypoint).or_insert(node)
    }

    fn join(&mut self, from: NodeId, to: NodeId, arcs: &'a [ArcId], room: f64) -> ArcId {
        let link = Link::new(self.legs.len().to_string(), from, to).with_mode(LinkMode::Directed);
        self.graph.add_link(link).expect("numbers differ");
        self.legs.push((arcs, room))
    }
}

fn split(problem: &Problem, commodity: &Commodity, traffic: &Traffic, paths: &mut Paths) {
    let mut rooms = Rooms::default();
    let (spring, drain) = (rooms.new_node(), rooms.new_node());
    for leg in commodity.legs.iter().filter(|leg| !leg.arcs.is_empty()) {
        let (from, to) = (rooms.node(leg.from), rooms.node(leg.to));
        rooms.join(from, to, &leg.arcs, leg.flow.at(traffic));
    }
    let source_of = |id: DemandId| problem.demands()[id].from;
    let one_source = commodity.demands.windows(2).all(|pair| source_of(pair[0]) == source_of(pair[1]));
    let mut meters = Vec::new();
    for &id in &commodity.demands {
        let [source, sink] = [source_of(id), problem.demands()[id].to].map(|node| rooms.node(Waypoint::new(node, 0)));
        let (inlet, outlet) = (rooms.join(spring, source, &[], traffic[id]), rooms.join(sink, drain, &[], traffic[id]));
        meters.push((id, source, sink, if one_source { outlet } else { inlet }));
    }
    let mut flow = max_flow(&rooms.graph, spring, drain, |leg| rooms.legs[leg].1).flow;
    for (id, source, sink, meter) in meters {
        let crossed = |legs: Path| Path::new(legs.arcs().iter().flat_map(|&leg| rooms.legs[leg].0).copied().collect());
        let taken = take_paths(&rooms.graph, source, sink, flow[meter], &mut flow);
        paths[id] = taken.into_iter().map(|(legs, amount)| (crossed(legs), amount)).collect();
    }
}
