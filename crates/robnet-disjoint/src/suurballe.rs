//! Suurballe's algorithm, for any number of paths and any petgraph graph.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::fmt::Debug;
use std::ops::{Add, Sub};

use petgraph::visit::{EdgeRef, IntoEdges, NodeIndexable};
use thiserror::Error;

/// The cost of an edge. Sums are taken in a wider type, so they cannot overflow.
pub trait Cost: Copy {
    /// `i128` for integers, and `f64` for floats.
    type Sum: Copy + Debug + Default + PartialOrd + Add<Output = Self::Sum> + Sub<Output = Self::Sum>;

    /// The cost in that type, unless it is negative, not a number, or above 1e280.
    fn widen(self) -> Option<Self::Sum>;
}

macro_rules! costs {
    ($sum:ty, $most:expr; $($cost:ty),*) => {$(
        impl Cost for $cost {
            type Sum = $sum;

            fn widen(self) -> Option<$sum> {
                Some(self as $sum).filter(|cost| (<$sum>::default()..=$most).contains(cost))
            }
        }
    )*};
}

costs!(i128, i128::MAX; u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
costs!(f64, 1e280; f32, f64);

/// Disjoint paths of least total cost, with the proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Paths<E, S> {
    /// Each path's edges, from the source on. No path repeats a node.
    pub paths: Vec<Vec<E>>,
    /// The sum of their costs.
    pub cost: S,
    /// The dual solution π, by node index. Any K disjoint paths cost at least K (π(to) − π(from)), less the
    /// amounts by which π(head) − π(tail) exceeds an edge's cost. These paths cost exactly that.
    pub potentials: Vec<S>,
}

/// Why [`suurballe`] gave no paths.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum SuurballeError<E> {
    /// These edges separate the ends, and are fewer than the paths.
    #[error("{} edges separate the ends", .0.len())]
    Cut(Vec<E>),
    /// This edge's cost is negative, not a number, or above 1e280.
    #[error("an edge's cost is negative, not a number, or above 1e280")]
    BadCost(E),
    /// The ends are the same node, or one is not in the graph.
    #[error("the ends must be two different nodes of the graph")]
    BadEnds,
}

/// The `k` edge-disjoint paths from `from` to `to` of least total cost.
///
/// The graph may be directed or not, and may have parallel edges, loops and zero costs. An undirected edge
/// serves one path, in either direction. Each path takes one run of Dijkstra's algorithm over the residual graph,
/// whose costs the potentials keep from being negative, so the time is O(k m log n).
#[allow(clippy::type_complexity, reason = "an alias would hide what the caller gets")]
pub fn suurballe<G, C>(
    graph: G,
    from: G::NodeId,
    to: G::NodeId,
    k: usize,
    mut cost: impl FnMut(G::EdgeRef) -> C,
) -> Result<Paths<G::EdgeId, C::Sum>, SuurballeError<G::EdgeId>>
where
    G: IntoEdges + NodeIndexable,
    C: Cost,
{
    if from == to || graph.to_index(from).max(graph.to_index(to)) >= graph.node_bound() {
        return Err(SuurballeError::BadEnds);
    } else if let Some(edge) = graph.edge_references().find(|&edge| cost(edge).widen().is_none()) {
        return Err(SuurballeError::BadCost(edge.id()));
    }
    cheapest(graph, from, to, k, |edge| cost(edge).widen()).map_err(SuurballeError::Cut)
}

/// An edge that enters a node from `tail`.
#[derive(Clone, Copy)]
struct Step<E, S> {
    tail: usize,
    edge: E,
    cost: S,
}

/// How the search reached a node.
#[derive(Clone, Copy)]
enum Way<E, S> {
    Along(Step<E, S>),
    /// Against the flow on this edge, which enters that node.
    Back(usize, E),
}

struct Nearest<S>(S, usize);

impl<S: PartialOrd> Ord for Nearest<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.partial_cmp(&self.0).unwrap_or(Ordering::Equal)
    }
}

impl<S: PartialOrd> PartialOrd for Nearest<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: PartialOrd> PartialEq for Nearest<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: PartialOrd> Eq for Nearest<S> {}

/// As [`suurballe`], for valid input. An edge without a cost is left out. The error is the cut.
pub(crate) fn cheapest<G, S>(
    graph: G,
    from: G::NodeId,
    to: G::NodeId,
    k: usize,
    mut cost: impl FnMut(G::EdgeRef) -> Option<S>,
) -> Result<Paths<G::EdgeId, S>, Vec<G::EdgeId>>
where
    G: IntoEdges + NodeIndexable,
    S: Copy + Default + PartialOrd + Add<Output = S> + Sub<Output = S>,
{
    let (count, source, sink) = (graph.node_bound(), graph.to_index(from), graph.to_index(to));
    let mut potentials = vec![S::default(); count];
    let mut inflow: Vec<Vec<Step<G::EdgeId, S>>> = vec![Vec::new(); count];
    let mut ways = vec![None; count];
    for _ in 0..k {
        let (mut distances, mut settled) = (vec![None; count], vec![false; count]);
        distances[source] = Some(S::default());
        let mut queue = BinaryHeap::from([Nearest(S::default(), source)]);
        while let Some(Nearest(distance, node)) = queue.pop().filter(|nearest| nearest.1 != sink) {
            if std::mem::replace(&mut settled[node], true) {
                continue;
            }
            let mut reach = |head: usize, length: S, way| {
                let reduced = length - potentials[head];
                if !settled[head] && distances[head].is_none_or(|known| reduced < known) {
                    (distances[head], ways[head]) = (Some(reduced), Some(way));
                    queue.push(Nearest(reduced, head));
                }
            };
            let here = distance + potentials[node];
            // These come first, so that an undirected edge in use is never taken the other way too.
            inflow[node].iter().for_each(|step| reach(step.tail, here - step.cost, Way::Back(node, step.edge)));
            for edge in graph.edges(graph.from_index(node)) {
                let head = graph.to_index(edge.target());
                if let Some(cost) = cost(edge).filter(|_| inflow[head].iter().all(|step| step.edge != edge.id())) {
                    reach(head, here + cost, Way::Along(Step { tail: node, edge: edge.id(), cost }));
                }
            }
        }
        let Some(farthest) = distances[sink] else {
            let beyond = (0..count).filter(|&node| !settled[node]).flat_map(|node| &inflow[node]);
            return Err(beyond.filter(|step| settled[step.tail]).map(|step| step.edge).collect());
        };
        for (node, potential) in potentials.iter_mut().enumerate() {
            *potential = *potential + distances[node].filter(|_| settled[node]).unwrap_or(farthest);
        }
        let mut node = sink;
        while let Some(way) = ways[node].filter(|_| node != source) {
            node = match way {
                Way::Along(step) => {
                    inflow[node].push(step);
                    step.tail
                }
                Way::Back(head, edge) => {
                    inflow[head].retain(|step| step.edge != edge);
                    head
                }
            };
        }
    }
    let steps: Vec<_> = (0..k).map(|_| take_path(&mut inflow, source, sink)).collect();
    let cost = steps.iter().flatten().fold(S::default(), |total, step| total + step.cost);
    Ok(Paths {
        paths: steps.iter().map(|path| path.iter().rev().map(|step| step.edge).collect()).collect(),
        cost,
        potentials,
    })
}

/// Takes one path out of the flow, from its end backwards. Edges of cost zero can form cycles, which are dropped.
fn take_path<E, S>(inflow: &mut [Vec<Step<E, S>>], source: usize, sink: usize) -> Vec<Step<E, S>> {
    let (mut steps, mut node) = (Vec::new(), sink);
    let mut visited = vec![false; inflow.len()];
    while node != source {
        let step = inflow[node].pop().expect("flow is conserved");
        node = step.tail;
        if std::mem::replace(&mut visited[node], true) {
            while let Some(dropped) = steps.pop_if(|last: &mut Step<E, S>| last.tail != node) {
                visited[dropped.tail] = false;
            }
        } else {
            steps.push(step);
        }
    }
    steps
}
