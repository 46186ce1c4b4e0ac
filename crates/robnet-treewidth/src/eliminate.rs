//! Decompositions from greedy elimination orders.
//!
//! To *eliminate* a vertex is to join all its neighbours to each other, with *fill* edges, and to remove it. The vertex
//! and those neighbours are its *bag*. The neighbours are a clique from then on, so they all lie in the bag of the
//! first of them to go, which becomes the *parent*. Hence the bags that hold any one vertex are connected.
//!
//! The width depends on the order. A queue holds each vertex's *score*, and an elimination changes only the scores of
//! its neighbours, and after a fill those of their neighbours.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};

use crate::Decomposition;

/// Which vertex is eliminated next. Ties go to the lowest index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// One with the fewest neighbours.
    MinDegree,
    /// One whose neighbours lack the fewest edges among them.
    #[default]
    MinFill,
}

type Neighbours = BTreeMap<usize, BTreeSet<usize>>;

impl Heuristic {
    fn score(self, neighbours: &Neighbours, vertex: usize) -> (usize, usize) {
        let around = &neighbours[&vertex];
        let missing = |other: &usize| around.range(..other).filter(|lower| !neighbours[other].contains(lower)).count();
        (if self == Self::MinFill { around.iter().map(missing).sum() } else { 0 }, around.len())
    }

    /// Returns the neighbours of `vertex`, and the vertices whose score may have changed.
    fn eliminate(self, neighbours: &mut Neighbours, vertex: usize) -> (BTreeSet<usize>, BTreeSet<usize>) {
        let around = neighbours.remove(&vertex).unwrap_or_default();
        let mut touched = around.clone();
        for other in &around {
            let theirs = neighbours.entry(*other).or_default();
            theirs.remove(&vertex);
            let before = theirs.len();
            theirs.extend(around.iter().filter(|&third| third != other));
            if self == Self::MinFill && theirs.len() > before {
                touched.extend(&*theirs);
            }
        }
        (around, touched)
    }
}

impl Decomposition {
    /// Eliminates one vertex after another: it and its neighbours form a bag, and the neighbours become a clique.
    ///
    /// The result is valid for any graph, and optimal for chordal graphs under min-fill and for treewidth up
    /// to 2 under min-degree. On graphs of bounded degree and width it takes O(n log n) time.
    pub fn of<G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable>(graph: G, heuristic: Heuristic) -> Self {
        Self::unless(graph, heuristic, || false).expect("nothing stops it")
    }

    /// [`Decomposition::of`], unless it `must_stop`, which is asked before each vertex is scored.
    pub fn unless<G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable>(
        graph: G,
        heuristic: Heuristic,
        must_stop: impl Fn() -> bool,
    ) -> Option<Self> {
        let score = |neighbours: &Neighbours, vertex| (!must_stop()).then(|| heuristic.score(neighbours, vertex));
        let mut neighbours: Neighbours =
            graph.node_identifiers().map(|node| (graph.to_index(node), BTreeSet::new())).collect();
        for edge in graph.edge_references().filter(|edge| edge.source() != edge.target()) {
            let (a, b) = (graph.to_index(edge.source()), graph.to_index(edge.target()));
            neighbours.entry(a).or_default().insert(b);
            neighbours.entry(b).or_default().insert(a);
        }
        let mut scores: BTreeMap<usize, _> =
            neighbours.keys().map(|&vertex| Some((vertex, score(&neighbours, vertex)?))).collect::<Option<_>>()?;
        let mut queue: BTreeSet<_> = scores.iter().map(|(&vertex, &score)| (score, vertex)).collect();
        let (mut bags, mut positions) = (Vec::new(), BTreeMap::new());
        while let Some((_, vertex)) = queue.pop_first() {
            let (around, touched) = heuristic.eliminate(&mut neighbours, vertex);
            for other in touched {
                let score = score(&neighbours, other)?;
                queue.remove(&(scores.insert(other, score).unwrap_or(score), other));
                queue.insert((score, other));
            }
            positions.insert(vertex, bags.len());
            bags.push(around.into_iter().chain([vertex]).collect::<Vec<usize>>());
        }
        // The last bag of a component has no parent, and takes the next bag.
        let parent = |position: usize| {
            bags[position].iter().map(|vertex| positions[vertex]).filter(|&other| other > position).min()
        };
        let edges = (1..bags.len()).map(|next| (next - 1, parent(next - 1).unwrap_or(next))).collect();
        Some(Self::new(bags, edges))
    }
}
