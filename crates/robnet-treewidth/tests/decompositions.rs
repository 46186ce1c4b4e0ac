//! The heuristics against brute force, and the nice form against its definition.

use petgraph::graph::UnGraph;
use proptest::prelude::*;
use robnet_treewidth::{Decomposition, Heuristic, Invalid, Step};

/// The least, over all elimination orders, of the most neighbours that a vertex has when it goes.
fn treewidth(neighbours: &[u8], left: u8) -> usize {
    let after = |vertex: usize| {
        let around = neighbours[vertex] & left & !(1 << vertex);
        let filled: Vec<u8> = (0..neighbours.len())
            .map(|other| neighbours[other] | if around >> other & 1 == 1 { around } else { 0 })
            .collect();
        treewidth(&filled, left & !(1 << vertex)).max(around.count_ones() as usize)
    };
    (0..neighbours.len()).filter(|vertex| left >> vertex & 1 == 1).map(after).min().unwrap_or(0)
}

#[test]
fn each_broken_condition_is_named() {
    let path = UnGraph::<(), ()>::from_edges([(0, 1), (1, 2)]);
    let check = |bags: &[&[usize]], edges: &[(usize, usize)]| {
        Decomposition::new(bags.iter().map(|bag| bag.to_vec()).collect(), edges.to_vec()).validate(&path)
    };
    assert_eq!(check(&[&[0, 1], &[1, 2]], &[(0, 1)]), Ok(()));
    assert_eq!(check(&[&[0, 1], &[1, 2]], &[(0, 2)]), Err(Invalid::NotATree));
    assert_eq!(check(&[&[0, 1], &[1]], &[(0, 1)]), Err(Invalid::Uncovered(2)));
    assert_eq!(check(&[&[0, 1], &[2]], &[(0, 1)]), Err(Invalid::EdgeUncovered(1, 2)));
    assert_eq!(check(&[&[0, 1], &[2], &[1, 2]], &[(0, 1), (1, 2)]), Err(Invalid::Scattered(1)));
}

proptest! {
    #[test]
    fn decompositions_are_valid_and_nice(edges in prop::collection::vec((0..6u32, 0..6u32), 0..14), by_degree: bool) {
        let graph = UnGraph::<(), ()>::from_edges(&edges);
        let decomposition = Decomposition::of(&graph, if by_degree { Heuristic::MinDegree } else { Heuristic::MinFill });
        prop_assert_eq!(decomposition.validate(&graph), Ok(()));
        let mut neighbours = vec![0u8; graph.node_count()];
        for &(a, b) in &edges {
            neighbours[a as usize] |= 1 << b;
            neighbours[b as usize] |= 1 << a;
        }
        let least = treewidth(&neighbours, 63);
        prop_assert!(decomposition.width() >= least && (!by_degree || least > 2 || decomposition.width() == least));

        let nice = decomposition.nice();
        let mut tree = Vec::new();
        for (position, node) in nice.iter().enumerate() {
            let differs = |small: &[usize], large: &[usize], vertex| large.iter().filter(|&&other| other != vertex).eq(small) && large.contains(&vertex);
            let (holds, children) = match node.step {
                Step::Leaf => (node.bag.is_empty(), vec![]),
                Step::Insert { child, vertex } => (differs(&nice[child].bag, &node.bag, vertex), vec![child]),
                Step::Forget { child, vertex } => (differs(&node.bag, &nice[child].bag, vertex), vec![child]),
                Step::Join { left, right } => (nice[left].bag == node.bag && nice[right].bag == node.bag, vec![left, right]),
            };
            prop_assert!(holds && children.iter().all(|&child| child < position));
            tree.extend(children.into_iter().map(|child| (child, position)));
        }
        prop_assert!(nice.last().unwrap().bag.is_empty());
        let again = Decomposition::new(nice.into_iter().map(|node| node.bag).collect(), tree);
        prop_assert_eq!((again.validate(&graph), again.width()), (Ok(()), decomposition.width()));
    }
}
