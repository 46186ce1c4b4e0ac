//! Every simple path, for brute force, and the costs to try it with.

use proptest::prelude::*;
use robnet_graph::{ArcId, Network, NodeId, Path};

/// All paths from `from` to `to` that repeat no node.
pub fn simple_paths(network: &Network, from: NodeId, to: NodeId) -> Vec<Path> {
    let (mut found, mut open) = (Vec::new(), vec![(vec![from], Vec::<ArcId>::new())]);
    while let Some((nodes, arcs)) = open.pop() {
        let last = nodes[nodes.len() - 1];
        if last == to {
            found.push(Path::new(arcs));
            continue;
        }
        for (id, arc) in network.arcs().entries().filter(|(_, arc)| arc.from == last && !nodes.contains(&arc.to)) {
            open.push(([&nodes[..], &[arc.to]].concat(), [&arcs[..], &[id]].concat()));
        }
    }
    found
}

/// Every way to take one item from each list.
pub fn choices<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |chosen, list| {
        chosen
            .iter()
            .flat_map(|start| list.iter().map(move |item| [&start[..], std::slice::from_ref(item)].concat()))
            .collect()
    })
}

/// `count` costs: log-uniform over twelve decades, or small and whole with a few penalties. Some are zero.
pub fn spread_costs(count: usize) -> impl Strategy<Value = Vec<f64>> {
    let power = |exponents: std::ops::Range<f64>| exponents.prop_map(|exponent| 10f64.powf(exponent));
    let spread = prop_oneof![1 => Just(0.0), 12 => power(-6.0..6.0)];
    let penalised = prop_oneof![6 => (0..30u8).prop_map(f64::from), 1 => power(7.0..30.0)];
    prop_oneof![prop::collection::vec(spread, count), prop::collection::vec(penalised, count)]
}

/// A change of units, from 1e-9 to 1e15.
pub fn unit_factors() -> impl Strategy<Value = f64> {
    prop_oneof![Just(1e-9), Just(1e15), (-9.0..15.0).prop_map(|exponent| 10f64.powf(exponent))]
}

/// Whether `a` ≤ `b`, give or take the gap of an optimal plan and nothing absolute.
pub fn no_dearer(a: f64, b: f64) -> bool {
    a <= b * (1.0 + 1.1e-6)
}

/// Whether `a` = `b`, in the same way.
pub fn as_dear(a: f64, b: f64) -> bool {
    no_dearer(a, b) && no_dearer(b, a)
}
