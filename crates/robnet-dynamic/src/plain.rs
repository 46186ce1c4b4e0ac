//! The plain model: one multi-commodity flow per vertex, all within the same capacities.

use std::collections::BTreeMap;

use robnet_design::{DesignError, Objective, Problem, Settings};
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId, RouteGraph};
use robnet_lp::{Expr, Model, sum};

/// The LP over all vertices that no other dominates, for another solver to read.
///
/// Demands with the same source travel as one flow, unless their routes are restricted. It is refused
/// where [`Problem::vertices`] is, and past 20 million variables.
pub fn plain_model(problem: &Problem) -> Result<Model, DesignError> {
    problem.require_plain("the plain model of dynamic routing")?;
    let problem = &*problem.with_timely_paths()?;
    let (network, demands) = (problem.network(), problem.demands());
    let mut groups = BTreeMap::<(NodeId, Option<DemandId>), Vec<DemandId>>::new();
    for (id, demand) in demands.entries().filter(|(_, demand)| demand.from != demand.to) {
        groups.entry((demand.from, demand.is_restricted().then_some(id))).or_default().push(id);
    }
    let routes = |group: &Vec<DemandId>| RouteGraph::new(network, &demands[group[0]], |arc| problem.is_usable(arc));
    let groups: Vec<_> = groups.values().map(|group| (group, routes(group))).collect();
    let vertices = problem.vertices(&Settings::new())?.matrices;
    let limit = 20_000_000 / groups.iter().map(|group| group.1.steps().count()).sum::<usize>().max(1);
    if vertices.len() > limit {
        return Err(robnet_polytope::PolytopeError::TooManyVertices { limit }.into());
    }

    let mut model = Model::new();
    let congestion = (problem.objective() == Objective::Congestion).then(|| model.variable("congestion", 0.0..));
    let reserve = |arcs: &Vec<_>| match congestion {
        Some(congestion) => network.link_of(arcs[0]).capacity.unwrap_or(0.0) * congestion,
        None => model.variable(("reserved", network.arc_label(arcs[0])), 0.0..).into(),
    };
    let reserved: IdVec<ResourceId, Expr> = network.resources().iter().map(reserve).collect();
    let cost = || sum(reserved.entries().map(|(resource, capacity)| problem.unit_price(resource) * capacity.clone()));
    model.minimize(congestion.map_or_else(cost, Expr::from));

    for (w, vertex) in vertices.iter().enumerate() {
        let mut load = IdVec::<ResourceId, Expr>::filled(reserved.len(), Expr::default());
        for (group, routes) in &groups {
            let (graph, name) = (routes.graph(), &demands[group[0]].name);
            let mut missing = IdVec::<NodeId, Expr>::filled(graph.nodes().len(), Expr::default());
            for &h in group.iter() {
                missing[if demands[h].is_restricted() { routes.sink() } else { demands[h].to }] += vertex[h];
            }
            for (step, arcs) in routes.steps() {
                let flow = model.variable(("flow", w, name, graph.arc_label(step)), 0.0..);
                missing[graph.arcs()[step].to] -= flow;
                missing[graph.arcs()[step].from] += flow;
                arcs.iter().for_each(|&arc| load[network.arcs()[arc].resource] += flow);
            }
            for ((_, node), missing) in graph.nodes().entries().zip(missing).filter(|((v, _), _)| *v != routes.source())
            {
                model.row(("conserve", w, name, &node.name), missing.equals(0.0));
            }
        }
        for ((arcs, load), reserved) in network.resources().iter().zip(load).zip(&reserved) {
            model.row(("capacity", w, network.arc_label(arcs[0])), load.le(reserved));
        }
    }
    Ok(model)
}
