//! Suurballe's algorithm on petgraph's own types, against its dual.

use petgraph::graphmap::UnGraphMap;
use petgraph::visit::EdgeRef;
use petgraph::{Directed, EdgeType, Graph, Undirected};
use proptest::prelude::*;
use robnet_disjoint::{SuurballeError, suurballe};

/// Paths that are disjoint and cost what the potentials prove are optimal, and a cut that separates the ends is a proof too.
fn certify<Ty: EdgeType>(edges: &[(u32, u32, u8)], k: usize) {
    let mut graph = Graph::<(), u8, Ty>::from_edges(edges);
    (graph.node_count()..2).for_each(|_| _ = graph.add_node(()));
    let (from, to) = (0.into(), 1.into());
    let found = match suurballe(&graph, from, to, k, |edge| *edge.weight()) {
        Ok(found) => found,
        Err(SuurballeError::Cut(cut)) => {
            let rest = graph.filter_map(|_, _| Some(()), |edge, _| (!cut.contains(&edge)).then_some(()));
            return assert!(cut.len() < k && !petgraph::algo::has_path_connecting(&rest, from, to, None));
        }
        Err(error) => panic!("{error}"),
    };
    let mut used = found.paths.concat();
    used.sort();
    assert!(found.paths.len() == k && used.windows(2).all(|pair| pair[0] != pair[1]));
    for path in &found.paths {
        let mut nodes = vec![from];
        for &edge in path {
            let next = graph.edges(nodes[nodes.len() - 1]).find(|other| other.id() == edge).unwrap().target();
            assert!(!nodes.contains(&next));
            nodes.push(next);
        }
        assert_eq!(nodes.last(), Some(&to));
    }
    let potential = |node: petgraph::graph::NodeIndex| found.potentials[node.index()];
    let excess = |edge: petgraph::graph::EdgeReference<u8>| {
        (potential(edge.target()) - potential(edge.source()) - i128::from(*edge.weight())).max(0)
    };
    let dual = k as i128 * (potential(to) - potential(from))
        - graph.node_indices().flat_map(|node| graph.edges(node)).map(excess).sum::<i128>();
    assert_eq!((dual, used.iter().map(|&edge| i128::from(graph[edge])).sum()), (found.cost, found.cost));
    let halved = suurballe(&graph, from, to, k, |edge| f32::from(*edge.weight()) / 2.0).unwrap();
    assert_eq!(2.0 * halved.cost, found.cost as f64);
}

#[test]
fn sums_cannot_overflow_and_bad_costs_are_refused() {
    let graph = UnGraphMap::<char, ()>::from_edges([('s', 'a'), ('a', 't'), ('s', 't')]);
    assert_eq!(suurballe(&graph, 's', 't', 2, |_| u64::MAX).unwrap().cost, 3 * i128::from(u64::MAX));
    assert!(matches!(suurballe(&graph, 's', 't', 1, |_| -1), Err(SuurballeError::BadCost(_))));
    assert!(matches!(suurballe(&graph, 's', 't', 1, |_| f64::NAN), Err(SuurballeError::BadCost(_))));
    assert_eq!(suurballe(&graph, 's', 's', 1, |_| 1), Err(SuurballeError::BadEnds));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(robnet_testkit::cases(4096)))]

    #[test]
    fn every_answer_has_its_proof(edges in prop::collection::vec((0..7u32, 0..7u32, prop_oneof![Just(0), 0..9u8]), 0..30), k in 0..5usize) {
        certify::<Directed>(&edges, k);
        certify::<Undirected>(&edges, k);
    }
}
