//! Every simple path, for brute force.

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
