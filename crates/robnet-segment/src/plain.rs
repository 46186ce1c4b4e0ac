//! The plain model of segment routing: a share for every list.

use robnet_design::{DesignError, Problem};
use robnet_graph::{IdVec, NodeId, ResourceId};
use robnet_lp::{Model, sum};
use robnet_robust::{Param, RobustModel, UncertainExpr};
use robnet_survive::check_forwardable;

use crate::options::Options;
use crate::table::Tables;

/// A list crosses about this many resources.
const RESOURCES_PER_LIST: f64 = 10.0;

/// The LP over all lists of waypoints, with its robust rows dualised, for another solver to read.
///
/// It has the problem's supply. With modules or single lists it is a MILP. It knows no cap on the steered demands.
pub fn plain_model(problem: &Problem, options: &Options) -> Result<Model, DesignError> {
    crate::table::require_served(problem)?;
    let network = problem.network();
    let tables = Tables::new(problem, check_forwardable(problem, &options.settings)?, options.waypoints);
    let lists = (network.nodes().len() as f64).powi(options.waypoints as i32)
        * (problem.demands().len() * tables.states.len()) as f64;
    options.settings.check_size("the plain model", RESOURCES_PER_LIST * lists)?;
    let mut model = RobustModel::new();
    let reserved = problem.reserve(&mut model);
    let mut loads =
        vec![IdVec::<ResourceId, UncertainExpr>::filled(reserved.len(), UncertainExpr::default()); tables.states.len()];
    for (h, demand) in problem.demands().entries().filter(|(_, demand)| demand.from != demand.to) {
        let (mut lists, mut longest) = (vec![Vec::<NodeId>::new()], 0);
        for _ in 0..options.waypoints {
            for position in std::mem::replace(&mut longest, lists.len())..lists.len() {
                let last = lists[position].last().copied().unwrap_or(demand.from);
                for next in network.nodes().ids().filter(|&next| next != last && next != demand.to) {
                    lists.push([&lists[position][..], &[next]].concat());
                }
            }
        }
        lists.retain(|list| tables.timely.allows(h, list) || problem.is_drained_off(h));
        let mut shares = Vec::new();
        for (p, list) in lists.iter().enumerate() {
            let name = ("share", &demand.name, p);
            let share = if options.single_list { model.integer(name, 0.0..=1.0) } else { model.variable(name, 0.0..) };
            for (s, load) in loads.iter_mut().enumerate() {
                tables
                    .trace_needs(s, h, list, |resource, part| load[resource] += Param::new(h.index()) * (part * share));
            }
            shares.push(share);
        }
        model.row(("split", &demand.name), sum(shares).equals(1.0));
    }
    for (s, load) in loads.into_iter().enumerate() {
        for ((arcs, load), reserved) in network.resources().iter().zip(load).zip(&reserved) {
            model.for_all(problem.set(), ("capacity", s, network.arc_label(arcs[0])), load.le(reserved.clone()));
        }
    }
    Ok(model.counterpart()?)
}
