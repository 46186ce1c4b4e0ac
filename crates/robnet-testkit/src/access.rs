//! Problems whose congestion is decided by a link that no routing relieves.

use robnet_design::graph::{Demand, Demands, IdVec, Link, LinkMode, Node, NodeId, ResourceId};
use robnet_design::{Objective, Problem};

/// The network and the traffic of `core`, and a customer whose demand fills its only link a hundred times.
pub fn behind_access_link(core: &Problem) -> Problem {
    let (mut network, edge) = (core.network().clone(), NodeId::new(0));
    let customer = network.add_node(Node::new("customer")).expect("the name is free");
    let mut link =
        Link::new("access", customer, edge).with_mode(LinkMode::Directed).with_capacity(1.0).with_weight(1.0);
    link.delay = Some(1.0);
    network.add_link(link).expect("the name is free");
    let demands = core.demands().iter().cloned().chain([Demand::new("customer", customer, edge, 100.0)]);
    let demands = Demands::from_list(&network, demands).expect("the name is free");
    Problem::new(network, demands, core.uncertainty().clone(), Objective::Congestion).expect("the set fits any demands")
}

/// The utilisations under `needs`, the highest first.
pub fn highest_utilizations(problem: &Problem, needs: &IdVec<ResourceId, f64>) -> Vec<f64> {
    let mut utilizations: Vec<f64> = needs.entries().map(|(id, need)| need * problem.unit_price(id)).collect();
    utilizations.sort_by(|a, b| b.total_cmp(a));
    utilizations
}
