//! The open nodes of a tree. Each holds only how it differs from its parent.

use std::cmp::Ordering;
use std::rc::Rc;

/// New bounds for a variable or a sum.
pub(super) type Change = (usize, [f64; 2]);

/// A node that has branched.
pub(super) struct Parent {
    pub parent: Option<Rc<Parent>>,
    pub changes: Vec<Change>,
}

impl Drop for Parent {
    /// A deep chain must not be dropped by recursion.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Rc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

#[derive(Default)]
pub(super) struct Node {
    pub bound: f64,
    pub parent: Option<Rc<Parent>>,
    pub change: Option<Change>,
    /// The positions of the cuts that decided its parent's bound.
    pub cuts: Rc<[u32]>,
}

impl Node {
    /// Narrows the root's `bounds` to its own.
    pub fn narrow(&self, bounds: &mut [[f64; 2]]) {
        let ancestors = std::iter::successors(self.parent.as_deref(), |parent| parent.parent.as_deref());
        for &(item, [least, most]) in ancestors.flat_map(|parent| &parent.changes).chain(&self.change) {
            bounds[item] = [bounds[item][0].max(least), bounds[item][1].min(most)];
        }
    }
}

/// The least bound is the greatest in a heap.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
