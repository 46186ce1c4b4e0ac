#![doc = include_str!("../README.md")]

mod eliminate;
mod nice;
mod validate;

pub use eliminate::Heuristic;
pub use nice::{NiceNode, Step};
pub use validate::Invalid;

/// Bags of vertices, and a tree on the bags. A vertex is its petgraph index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decomposition {
    bags: Vec<Vec<usize>>,
    edges: Vec<(usize, usize)>,
}

impl Decomposition {
    /// The decomposition with these `bags`, joined by `edges` between their positions.
    /// [`Decomposition::validate`] tells whether it is one.
    pub fn new(mut bags: Vec<Vec<usize>>, edges: Vec<(usize, usize)>) -> Self {
        for bag in &mut bags {
            bag.sort_unstable();
            bag.dedup();
        }
        Self { bags, edges }
    }

    /// The bags, each in order.
    pub fn bags(&self) -> &[Vec<usize>] {
        &self.bags
    }

    /// The edges of the tree.
    pub fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// The size of the largest bag, less one. It is at least the treewidth.
    pub fn width(&self) -> usize {
        self.bags.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1)
    }

    /// The bags in breadth-first order from `root`, each with its parent.
    fn rooted(&self, root: usize) -> Vec<(usize, Option<usize>)> {
        let mut neighbours = vec![Vec::new(); self.bags.len()];
        for &(a, b) in &self.edges {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let mut seen = vec![false; self.bags.len()];
        seen[root] = true;
        let mut order = vec![(root, None)];
        let mut position = 0;
        while let Some(&(bag, _)) = order.get(position) {
            order.extend(
                neighbours[bag]
                    .iter()
                    .filter(|&&next| !std::mem::replace(&mut seen[next], true))
                    .map(|&next| (next, Some(bag))),
            );
            position += 1;
        }
        order
    }
}
