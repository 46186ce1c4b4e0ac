//! The cheapest flow of K units over edges that carry one each, by successive shortest paths.
//!
//! Each unit takes a shortest path in the *residual* graph, where an edge without flow can be taken at its cost, and
//! one with flow can be taken *backwards* for a refund. Refunds are negative, so each node has a *potential*, and the
//! search uses the *reduced* cost: the cost less the rise in potential. Adding each search's distances to the
//! potentials keeps those from being negative, so Dijkstra's algorithm serves, and the last potentials prove the flow
//! cheapest.
//!
//! The residual graph is never built. The flow is kept as each node's *inflow*, the few edges on which it enters.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::{Add, Sub};

use petgraph::visit::{EdgeRef, IntoEdges, NodeIndexable};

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

/// An edge that enters a node from `tail`.
#[derive(Clone, Copy)]
struct Step<E, S> {
    tail: usize,
    edge: E,
    cost: S,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unseen,
    Queued,
    Settled,
}

/// All that is known of a node, side by side, since large searches are bound by memory.
#[derive(Clone, Copy)]
struct Label<E, S> {
    potential: S,
    /// Under the reduced costs.
    distance: S,
    progress: Progress,
    /// The node and the edge that the search came by, and whether it went against the flow on that edge.
    previous: usize,
    edge: Option<E>,
    backwards: bool,
    /// Its place in [`Residual::inflows`].
    inflow: u32,
}

struct Residual<E, S> {
    labels: Vec<Label<E, S>>,
    /// The flow into each node that has had any. All other nodes share the first list, which stays empty.
    inflows: Vec<Vec<Step<E, S>>>,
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

/// As [`suurballe`](crate::suurballe), for valid input. An edge without a cost is left out. The error is the cut.
///
/// No edge may cost less than the rise in `potential` along it. Zero does, and the negated distance to `to` steers the search.
pub(crate) fn cheapest<G, S>(
    graph: G,
    from: G::NodeId,
    to: G::NodeId,
    k: usize,
    potential: impl Fn(usize) -> S,
    mut cost: impl FnMut(G::EdgeRef) -> Option<S>,
) -> Result<Paths<G::EdgeId, S>, Vec<G::EdgeId>>
where
    G: IntoEdges + NodeIndexable,
    S: Copy + Default + PartialOrd + Add<Output = S> + Sub<Output = S>,
{
    let (source, sink) = (graph.to_index(from), graph.to_index(to));
    let mut residual = Residual::new((0..graph.node_bound()).map(potential));
    for _ in 0..k {
        if !residual.search(graph, source, sink, &mut cost) {
            return Err(residual.cut());
        }
        residual.augment(source, sink, |tail, id| {
            let edge = graph.edges(graph.from_index(tail)).find(|edge| edge.id() == id);
            edge.and_then(&mut cost).expect("the search took this edge")
        });
        residual.reprice(sink);
    }
    let steps: Vec<_> = (0..k).map(|_| residual.take_path(source, sink)).collect();
    Ok(Paths {
        paths: steps.iter().map(|path| path.iter().rev().map(|step| step.edge).collect()).collect(),
        cost: steps.iter().flatten().fold(S::default(), |total, step| total + step.cost),
        potentials: residual.labels.iter().map(|label| label.potential).collect(),
    })
}

impl<E: Copy + PartialEq, S: Copy + Default + PartialOrd + Add<Output = S> + Sub<Output = S>> Residual<E, S> {
    fn new(potentials: impl Iterator<Item = S>) -> Self {
        let (distance, progress) = (S::default(), Progress::Unseen);
        let blank =
            |potential| Label { potential, distance, progress, previous: 0, edge: None, backwards: false, inflow: 0 };
        Self { labels: potentials.map(blank).collect(), inflows: vec![Vec::new()] }
    }

    fn inflow_mut(&mut self, node: usize) -> &mut Vec<Step<E, S>> {
        let place = &mut self.labels[node].inflow;
        if *place == 0 {
            *place = u32::try_from(self.inflows.len()).expect("the paths have fewer than 2³² nodes");
            self.inflows.push(Vec::new());
        }
        &mut self.inflows[*place as usize]
    }

    /// Dijkstra's algorithm, until it settles the sink.
    fn search<G>(&mut self, graph: G, source: usize, sink: usize, mut cost: impl FnMut(G::EdgeRef) -> Option<S>) -> bool
    where
        G: IntoEdges<EdgeId = E> + NodeIndexable,
    {
        let Self { labels, inflows } = self;
        labels[source].distance = S::default();
        // Every edge of the last search's tree now costs nothing, so most nodes are as near as the one that
        // reaches them, and need no heap.
        let (mut level, mut farther) = (vec![source], BinaryHeap::new());
        while let Some(node) = level.pop().or_else(|| farther.pop().map(|Nearest(_, node)| node)) {
            if std::mem::replace(&mut labels[node].progress, Progress::Settled) == Progress::Settled {
                continue;
            } else if node == sink {
                return true;
            }
            let Label { distance, potential, inflow, .. } = labels[node];
            let mut reach = |head: usize, length: S, edge: E, backwards: bool| {
                let label = &mut labels[head];
                let reduced = length - label.potential;
                let is_nearer = match label.progress {
                    Progress::Unseen => true,
                    Progress::Queued => reduced < label.distance,
                    Progress::Settled => false,
                };
                if is_nearer && (backwards || inflows[label.inflow as usize].iter().all(|step| step.edge != edge)) {
                    (label.distance, label.progress) = (reduced, Progress::Queued);
                    (label.previous, label.edge, label.backwards) = (node, Some(edge), backwards);
                    if reduced <= distance { level.push(head) } else { farther.push(Nearest(reduced, head)) }
                }
            };
            let here = distance + potential;
            // These come first, so that an undirected edge in use is never taken the other way too.
            inflows[inflow as usize].iter().for_each(|step| reach(step.tail, here - step.cost, step.edge, true));
            for edge in graph.edges(graph.from_index(node)) {
                if let Some(cost) = cost(edge) {
                    reach(graph.to_index(edge.target()), here + cost, edge.id(), false);
                }
            }
        }
        false
    }

    /// The edges that carry flow out of what a failed search reached.
    fn cut(&self) -> Vec<E> {
        let beyond = self.labels.iter().filter(|label| label.progress != Progress::Settled);
        let entering = beyond.flat_map(|label| &self.inflows[label.inflow as usize]);
        entering.filter(|step| self.labels[step.tail].progress == Progress::Settled).map(|step| step.edge).collect()
    }

    /// Sends one unit on the path that the search found.
    fn augment(&mut self, source: usize, sink: usize, mut cost: impl FnMut(usize, E) -> S) {
        let mut node = sink;
        while let Some(edge) = self.labels[node].edge.filter(|_| node != source) {
            let Label { previous, backwards, .. } = self.labels[node];
            if backwards {
                self.inflow_mut(previous).retain(|step| step.edge != edge);
            } else {
                self.inflow_mut(node).push(Step { tail: previous, edge, cost: cost(previous, edge) });
            }
            node = previous;
        }
    }

    /// Adds the distances to the potentials, which keeps the reduced costs from being negative, and forgets the search.
    fn reprice(&mut self, sink: usize) {
        let farthest = self.labels[sink].distance;
        for label in &mut self.labels {
            let was_settled = std::mem::replace(&mut label.progress, Progress::Unseen) == Progress::Settled;
            label.potential = label.potential + if was_settled { label.distance } else { farthest };
        }
    }

    /// Takes one path out of the flow, from its end backwards. Edges of cost zero can form cycles, which are dropped.
    fn take_path(&mut self, source: usize, sink: usize) -> Vec<Step<E, S>> {
        let (mut steps, mut node) = (Vec::new(), sink);
        let mut visited = vec![false; self.labels.len()];
        while node != source {
            let step = self.inflow_mut(node).pop().expect("flow is conserved");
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
}
