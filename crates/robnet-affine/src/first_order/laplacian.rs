//! The potentials that conserve a flow, for all its columns at once.
//!
//! Let each leg carry its *conductance* times the rise of a potential along it. The potentials that bring each node
//! what it lacks solve the graph's Laplacian system. Nodes are *eliminated* one by one, fewest neighbours first: a
//! node hands what it lacks to its neighbours in proportion to their conductances, and joins them to each other.
//! Nothing is ever subtracted, so conductances may differ widely. A backbone gains few such joins, and a solve
//! costs about as much as one pass over its legs.

use std::collections::BTreeMap;

use super::layout::Flow;
use super::rows::{Rows, add};

struct Eliminated {
    node: usize,
    /// The inverse of the sum of its conductances; zero for the last node of a part that the root is not in.
    resistance: f32,
    /// Its neighbours but the root, each with its share of that sum.
    neighbours: Vec<(usize, f32)>,
}

#[derive(Default)]
pub(super) struct Laplacian {
    root: usize,
    order: Vec<Eliminated>,
}

impl Laplacian {
    pub fn new(flow: &Flow, conductances: &[f32]) -> Self {
        let mut joins = vec![BTreeMap::<usize, f64>::new(); flow.nodes];
        for (leg, &conductance) in flow.legs.iter().zip(conductances) {
            *joins[leg.from].entry(leg.to).or_default() += f64::from(conductance);
            *joins[leg.to].entry(leg.from).or_default() += f64::from(conductance);
        }
        let mut left: Vec<usize> = (0..flow.nodes).filter(|&node| node != flow.root).collect();
        let mut order = Vec::new();
        while let Some(place) = (0..left.len()).min_by_key(|&place| joins[left[place]].len()) {
            let node = left.swap_remove(place);
            let star = std::mem::take(&mut joins[node]);
            let resistance = if star.is_empty() { 0.0 } else { star.values().sum::<f64>().recip() };
            for (&one, &first) in &star {
                joins[one].remove(&node);
                for (&other, &second) in star.iter().filter(|(other, _)| **other != one) {
                    *joins[one].entry(other).or_default() += first * second * resistance;
                }
            }
            let others = star.iter().filter(|(other, _)| **other != flow.root);
            let neighbours = others.map(|(&other, conductance)| (other, (conductance * resistance) as f32)).collect();
            order.push(Eliminated { node, resistance: resistance as f32, neighbours });
        }
        Self { root: flow.root, order }
    }

    /// Turns what each node lacks into its potential. The root's is zero.
    #[inline(always)]
    pub fn solve(&self, nodes: &mut Rows<f32>) {
        for Eliminated { node, neighbours, .. } in &self.order {
            for &(neighbour, share) in neighbours {
                let [lack, handed] = nodes.pair(*node, neighbour);
                add(handed, share, lack);
            }
        }
        nodes[self.root].fill(0.0);
        for Eliminated { node, resistance, neighbours } in self.order.iter().rev() {
            for potential in &mut nodes[*node] {
                *potential *= resistance;
            }
            for &(neighbour, share) in neighbours {
                let [potential, known] = nodes.pair(*node, neighbour);
                add(potential, share, known);
            }
        }
    }
}
