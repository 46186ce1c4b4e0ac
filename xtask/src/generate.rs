//! Seeded instances.

use anyhow::{Context, Result};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use robnet_graph::{Demand, Demands, Link, Network, Node, NodeId, shortest_path};

/// A network of `count` nodes that are named by their numbers.
pub fn nodes(count: usize) -> Result<Network> {
    let mut network = Network::new();
    (0..count).try_for_each(|node| network.add_node(Node::new(node.to_string())).map(drop))?;
    Ok(network)
}

/// A grid of `rails` by `rungs` nodes, whose treewidth is `rails`, with demands that run from one end to the other.
pub fn ladder(rails: usize, rungs: usize, demands: usize, seed: u64) -> Result<robnet_uspr::Problem> {
    let (count, mut random) = (rails * rungs, StdRng::seed_from_u64(seed));
    let mut network = nodes(count)?;
    let edges = (0..count).flat_map(|node| {
        [((node + 1) % rails > 0).then_some((node, node + 1)), (node + rails < count).then_some((node, node + rails))]
    });
    for (a, b) in edges.flatten() {
        network.add_link(
            Link::new(format!("{a}-{b}"), NodeId::new(a), NodeId::new(b))
                .with_capacity(random.random_range(10..=20).into()),
        )?;
    }
    let demand = |number: usize| {
        Demand::new(
            number.to_string(),
            NodeId::new(number),
            NodeId::new(count - 1 - number),
            random.random_range(3..=9).into(),
        )
    };
    let demands = Demands::from_list(&network, (0..demands).map(demand))?;
    Ok(robnet_uspr::Problem::new(network, demands)?)
}

/// `network` as it grows from a random spanning tree over `periods`, with a route between its two farthest nodes.
///
/// A link's weight is its length in whole kilometres. Installing it costs up to that much, and removing it up to `price` times that.
pub fn grown(network: &Network, periods: u32, price: f64, seed: u64) -> Result<robnet_rrct::Problem> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut order: Vec<_> = network.links().entries().collect();
    order.shuffle(&mut random);
    let mut parts = petgraph::unionfind::UnionFind::new(network.nodes().len());
    let tree: Vec<_> = order
        .into_iter()
        .filter(|(_, link)| parts.union(link.from.index(), link.to.index()))
        .map(|entry| entry.0)
        .collect();
    let grown = network.map_links(|id, mut link| {
        link.cost = network.length(id).unwrap_or(1.0).ceil();
        link.since = if tree.contains(&id) { 1 } else { random.random_range(2..=periods) };
        [link.install, link.uninstall] = [1.0, price].map(|price| (price * link.cost * random.random::<f64>()).round());
        link
    })?;
    let pairs = grown.nodes().ids().flat_map(|from| grown.nodes().ids().map(move |to| (from, to)));
    let distance = |&(from, to): &(NodeId, NodeId)| {
        shortest_path(&grown, from, to, |arc| Some(grown.link_of(arc).cost)).map_or(0, |found| found.0 as u64)
    };
    let (from, to) = pairs.max_by_key(distance).context("the network has no nodes")?;
    Ok(robnet_rrct::Problem::new(grown, from, to, periods)?)
}

/// The seed of instance `number` in a series. Series from different seeds share no instance.
pub fn seed(series: u64, number: u32) -> u64 {
    series.rotate_left(32) ^ u64::from(number)
}

/// The complete graph on `count` random points, with paths from the westernmost to the easternmost.
///
/// Costs grow with the square of the distance, so cheap paths have many hops and the limit binds.
pub fn scattered(count: usize, k: usize, max_hops: usize, seed: u64) -> Result<robnet_disjoint::Problem> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut points: Vec<[f64; 2]> = (0..count).map(|_| [random.random(), random.random()]).collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut network = nodes(count)?;
    for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let squared: f64 = (0..2).map(|axis| (points[a][axis] - points[b][axis]).powi(2)).sum();
        network.add_link(
            Link::new(format!("{a}-{b}"), NodeId::new(a), NodeId::new(b)).with_cost((1000.0 * squared).ceil()),
        )?;
    }
    let demands = Demands::from_list(&network, [Demand::new("h", NodeId::new(0), NodeId::new(count - 1), 1.0)])?;
    Ok(robnet_disjoint::Problem::new(network, demands, k)?.with_max_hops(max_hops)?)
}
