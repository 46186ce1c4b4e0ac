//! Demands for a network that has none.

use robnet_graph::{Demand, Demands, IdVec, Network, NodeId, NodeKind, shortest_path_tree};

use crate::error::{FormatError, Result};
use crate::limits;
use crate::read::distinct::Distinct;

/// One demand per ordered pair of nodes with a route, in proportion to the product of their masses, summing to `total`.
///
/// A node's mass is the capacity of its links, or their number if any has no capacity. `junctions` have none.
pub(crate) fn demands(network: &Network, junctions: &[usize], total: f64, notes: &mut Vec<String>) -> Result<Demands> {
    let by_capacity = network.links().iter().all(|link| link.capacity.is_some());
    let mut masses = IdVec::<NodeId, f64>::filled(network.nodes().len(), 0.0);
    for link in network.links().iter().filter(|link| link.from != link.to) {
        let mass = link.capacity.filter(|_| by_capacity).unwrap_or(1.0);
        [link.from, link.to].into_iter().for_each(|end| masses[end] += mass);
    }
    junctions.iter().for_each(|&position| masses[NodeId::new(position)] = 0.0);
    for (id, _) in network.nodes().entries().filter(|(_, node)| node.kind == NodeKind::Lan) {
        masses[id] = 0.0;
    }
    let sites: Vec<NodeId> = masses.ids().filter(|&node| masses[node] > 0.0).collect();
    let possible = sites.len() * sites.len().saturating_sub(1);
    limits::DEMANDS.check(possible).map_err(|error| FormatError::at("--gravity", error.cause))?;

    let mut pairs = Vec::new();
    for &from in &sites {
        let tree = shortest_path_tree(network, from, |_| Some(1.0));
        pairs.extend(sites.iter().filter(|&&to| to != from && tree.distance(to).is_some()).map(|&to| (from, to)));
    }
    let attraction: f64 = pairs.iter().map(|&(from, to)| masses[from] * masses[to]).sum();
    let label = |&(from, to): &(NodeId, NodeId)| format!("{}_{}", network.nodes()[from].name, network.nodes()[to].name);
    let mut names = Distinct::new("demand", pairs.iter().map(label));
    let demand = |pair @ &(from, to): &_| {
        Demand::new(names.name(&label(pair)), from, to, total * (masses[from] * masses[to] / attraction))
    };
    let demands = Demands::from_list(network, pairs.iter().map(demand)).map_err(FormatError::new)?;

    let mass = if by_capacity { "capacity" } else { "number" };
    notes.push(format!("the demands are made up: {total} in all, shared by the {mass} of each node's links"));
    if pairs.len() < possible {
        notes.push(format!("{} pairs of nodes have no route, and get no demand", possible - pairs.len()));
    }
    Ok(demands)
}
