//! The plain model of rerouting: one flow per demand and state, all within the same capacities.

use std::collections::BTreeMap;

use robnet_design::{DesignError, Problem, ScaledState, Settings};
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId, RouteGraph};
use robnet_lp::{Expr, Model};
use robnet_robust::{Param, RobustModel, UncertainExpr};

/// The node-arc model of static routing in every state, with its robust rows dualised, for another solver to read.
///
/// It has the problem's supply, so with modules it is a MILP. Under nominal traffic, demands with one source share a flow.
pub fn plain_model(problem: &Problem, settings: &Settings) -> Result<Model, DesignError> {
    problem.require_failures_alone("the plain model")?;
    problem.require_any_routes("the plain model")?;
    let (network, demands) = (problem.network(), problem.demands());
    // Without any budget the demands have their values.
    let has_classes = problem.limits().iter().any(|limit| !limit.classes.is_empty());
    let is_nominal = problem.traffic().stated_budget() == Some(0.0) && !has_classes;
    let flows = if is_nominal { network.nodes().len().min(demands.len()) } else { 3 * demands.len() };
    settings.check_size(
        "the plain model",
        3.0 * problem.failures().count(network) as f64 * (flows * network.arcs().len()) as f64,
    )?;
    let timely = problem.with_timely_paths()?;
    let mut model = RobustModel::new();
    let reserved = problem.reserve(&mut model);
    let states = problem.statement().scaled_states();
    for (s, scales) in states.chunk_by(|a, b| a.position == b.position).enumerate() {
        let state = &scales[0].state;
        let demands = if s == 0 { timely.demands() } else { demands };
        let mut groups = BTreeMap::<(NodeId, Option<DemandId>), Vec<DemandId>>::new();
        for (h, demand) in demands.entries().filter(|(_, demand)| demand.from != demand.to) {
            // A demand that needs a route in the intact network and has none stays in, and makes the model infeasible.
            if demand.shortest_route(network, |arc| problem.is_up(state, arc).then_some(1.0)).is_some()
                || (s == 0 && !problem.is_drained_off(h) && problem.greatest(problem.set(), &[(h.index(), 1.0)])? > 0.0)
            {
                groups.entry((demand.from, (!is_nominal || demand.is_restricted()).then_some(h))).or_default().push(h);
            }
        }
        let mut loads =
            vec![IdVec::<ResourceId, UncertainExpr>::filled(reserved.len(), UncertainExpr::default()); scales.len()];
        for ((_, alone), group) in &groups {
            let routes = RouteGraph::new(network, &demands[group[0]], |arc| problem.is_up(state, arc));
            let (graph, name) = (routes.graph(), &demands[group[0]].name);
            let mut missing = IdVec::<NodeId, Expr>::filled(graph.nodes().len(), Expr::default());
            match alone {
                Some(_) => missing[routes.sink()] += 1.0,
                None => group.iter().for_each(|&h| missing[demands[h].to] += demands[h].value),
            }
            for (step, arcs) in routes.steps() {
                let flow = model.variable(("flow", s, name, graph.arc_label(step)), 0.0..);
                missing[graph.arcs()[step].to] -= flow;
                missing[graph.arcs()[step].from] += flow;
                for (load, ScaledState { scale, .. }) in loads.iter_mut().zip(scales) {
                    for resource in arcs.iter().map(|&arc| network.arcs()[arc].resource) {
                        let need = if scale.counts(group[0]) { scale.factor(resource) * flow } else { Expr::default() };
                        load[resource] += match alone {
                            Some(h) => Param::new(h.index()) * need,
                            None => UncertainExpr::from(need),
                        };
                    }
                }
            }
            for ((_, node), missing) in graph.nodes().entries().zip(missing).filter(|((v, _), _)| *v != routes.source())
            {
                model.row(("conserve", s, name, &node.name), missing.equals(0.0));
            }
        }
        for (load, ScaledState { scale, .. }) in loads.into_iter().zip(scales) {
            for ((arcs, load), reserved) in network.resources().iter().zip(load).zip(&reserved) {
                let label = [&[network.arc_label(arcs[0])], scale.classes()].concat().join(" ");
                model.for_all(problem.set(), ("capacity", s, label), load.le(reserved.clone()));
            }
        }
    }
    Ok(model.counterpart()?)
}
