//! The nice form, in which neighbouring bags differ by one vertex or not at all.
//!
//! The bags are visited from the leaves up. Each is *morphed* into its parent's: first the vertices that the parent
//! lacks are forgotten, then the missing ones are inserted, so no bag on the way is larger than both. A parent's
//! children then have equal bags, and are joined two at a time.

use crate::Decomposition;

/// How a node's bag follows from those of its children, which are given by their positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields' names say it all")]
pub enum Step {
    /// The empty bag.
    Leaf,
    /// The child's bag with `vertex`.
    Insert { child: usize, vertex: usize },
    /// The child's bag without `vertex`, which never comes back.
    Forget { child: usize, vertex: usize },
    /// The bag that both children have.
    Join { left: usize, right: usize },
}

/// A node of a nice decomposition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NiceNode {
    /// Where the bag comes from.
    pub step: Step,
    /// The bag, in order.
    pub bag: Vec<usize>,
}

impl Decomposition {
    /// The nice form, of the same width, with children before their parent. The root comes last, and its bag is empty.
    ///
    /// It is rooted at the first bag, which elimination makes a leaf, so a path of bags needs no join.
    ///
    /// # Panics
    ///
    /// If an edge names a bag that does not exist.
    pub fn nice(&self) -> Vec<NiceNode> {
        let mut nodes = Vec::new();
        let mut ready: Vec<Option<usize>> = vec![None; self.bags.len()];
        let order = if self.bags.is_empty() { Vec::new() } else { self.rooted(0) };
        for &(bag, parent) in order.iter().rev() {
            let below = ready[bag].unwrap_or_else(|| {
                let leaf = push(&mut nodes, Step::Leaf, Vec::new());
                morph(&mut nodes, leaf, &self.bags[bag])
            });
            let Some(parent) = parent else {
                morph(&mut nodes, below, &[]);
                return nodes;
            };
            let right = morph(&mut nodes, below, &self.bags[parent]);
            ready[parent] = Some(
                ready[parent]
                    .map_or(right, |left| push(&mut nodes, Step::Join { left, right }, self.bags[parent].clone())),
            );
        }
        vec![NiceNode { step: Step::Leaf, bag: Vec::new() }]
    }
}

fn push(nodes: &mut Vec<NiceNode>, step: Step, bag: Vec<usize>) -> usize {
    nodes.push(NiceNode { step, bag });
    nodes.len() - 1
}

/// Adds the nodes that lead from `child` to the bag `wanted`, and returns the last.
fn morph(nodes: &mut Vec<NiceNode>, mut child: usize, wanted: &[usize]) -> usize {
    let mut bag = nodes[child].bag.clone();
    while let Some(position) = bag.iter().position(|vertex| !wanted.contains(vertex)) {
        let vertex = bag.remove(position);
        child = push(nodes, Step::Forget { child, vertex }, bag.clone());
    }
    for &vertex in wanted {
        if let Err(position) = bag.binary_search(&vertex) {
            bag.insert(position, vertex);
            child = push(nodes, Step::Insert { child, vertex }, bag.clone());
        }
    }
    child
}
