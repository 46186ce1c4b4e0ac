//! Repairing the trees after one weight has changed, in the manner of Ramalingam and Reps.
//!
//! An arc matters to a tree only if it is, or becomes, as short as its tail's way. If it got lighter, it is *offered*
//! to its tail. If it got heavier and was in the tree, the subtree that routes through it is *detached*, and each of
//! its nodes is offered all its arcs. Dijkstra's algorithm then *settles* the offers, and so visits only the nodes
//! whose distance can have moved. A node that takes another arc *carries* its flow from the old way to the new.
//!
//! Each of those steps tells whether it met a tie, so that refusing ties costs no pass over the arcs.

use std::cmp::Reverse;

use super::layout::{Amount, Arc, NONE, Tree};
use super::{Cell, Trees, UNREACHED, VIOLATION};

impl Trees<'_> {
    /// Builds `tree` from nothing.
    pub(super) fn grow(&mut self, tree: Tree) {
        let (layout, sink) = (self.layout, self.layout.sinks[tree.number]);
        self.penalty += layout.cells(tree).map(|cell| self.violation(cell)).sum::<i64>();
        self.cells[tree.cell(sink)].distance = 0;
        layout.entering(sink).iter().for_each(|&arc| _ = self.offer(tree, arc));
        self.settle(tree);
        self.count_ties(tree);
    }

    /// Sets a weight, to be kept by `commit` or taken back by `undo`. `false` if that makes a tie which is refused.
    pub fn change(&mut self, index: usize, weight: u32) -> bool {
        let (layout, arc) = (self.layout, self.layout.arcs[index]);
        let old = std::mem::replace(&mut self.weights[index], weight);
        self.journal.weights.push((index, old));
        if old == weight || arc.tail == arc.head {
            return true;
        }
        for tree in layout.trees() {
            let (tail, rest) = (*self.at(tree, arc.tail), self.at(tree, arc.head).distance);
            if rest == UNREACHED || rest + u64::from(old.min(weight)) > tail.distance {
                continue;
            }
            let mut tied = match weight < old {
                true => self.offer(tree, index as u32),
                false => tail.next == index as u32 && self.detach(tree, arc.tail),
            };
            tied |= self.settle(tree);
            if !self.ties.is_empty() {
                self.count_ties(tree);
            } else if tied {
                return false;
            }
        }
        true
    }

    fn count_ties(&mut self, tree: Tree) {
        let count = self.rivals(tree, true).count() as i64;
        let old = std::mem::replace(&mut self.ties[tree.number], count);
        self.journal.ties.push((tree.number, old));
        self.penalty += VIOLATION * (count - old);
    }

    /// Queues the tail of `arc` if that arc is its best way so far.
    fn offer(&mut self, tree: Tree, arc: u32) -> bool {
        let (tail, distance) = (self.layout.arc(arc).tail, self.distance_over(tree, arc));
        let best = self.at(tree, tail).distance.min(self.tentative[tail as usize]);
        if distance < best {
            self.tentative[tail as usize] = distance;
            self.queue.push(Reverse((distance, tail, arc)));
        }
        distance == best
    }

    /// Forgets the distances of `root` and of all that route through it, and offers each its ways out.
    fn detach(&mut self, tree: Tree, root: u32) -> bool {
        let layout = self.layout;
        let mut subtree = std::mem::take(&mut self.subtree);
        subtree.clear();
        subtree.push(root);
        let mut position = 0;
        while let Some(&node) = subtree.get(position) {
            let cell = tree.cell(node);
            self.journal.cells.push((cell, self.cells[cell]));
            self.cells[cell].distance = UNREACHED;
            let child = |&arc: &u32| Some(layout.arc(arc).tail).filter(|&tail| self.at(tree, tail).next == arc);
            subtree.extend(layout.entering(node).iter().filter_map(child));
            position += 1;
        }
        let mut tied = false;
        for &arc in subtree.iter().flat_map(|&node| layout.leaving(node)) {
            tied |= self.offer(tree, arc);
        }
        self.subtree = subtree;
        tied
    }

    /// Dijkstra's algorithm from the queue. A node's new way is final when it is taken, so its traffic can move at
    /// once.
    fn settle(&mut self, tree: Tree) -> bool {
        let layout = self.layout;
        let mut tied = false;
        while let Some(Reverse((distance, node, next))) = self.queue.pop() {
            if distance != self.tentative[node as usize] {
                continue;
            }
            self.tentative[node as usize] = UNREACHED;
            let (cell, arc) = (tree.cell(node), layout.arc(next));
            let (old, before) = (self.cells[cell], self.violation(cell));
            self.journal.cells.push((cell, old));
            self.cells[cell] = Cell { distance, next, delay: arc.delay + self.at(tree, arc.head).delay };
            self.penalty += self.violation(cell) - before;
            if old.next != next && self.flows[cell] != 0 {
                self.carry(tree, old.next, -self.flows[cell]);
                self.carry(tree, next, self.flows[cell]);
            }
            layout.entering(node).iter().for_each(|&arc| tied |= self.offer(tree, arc));
        }
        tied
    }

    /// Adds `amount` on `arc` and on the way from its head to the destination.
    fn carry(&mut self, tree: Tree, mut arc: u32, amount: Amount) {
        while arc != NONE {
            let Arc { head, resource, .. } = self.layout.arc(arc);
            let (cell, resource) = (tree.cell(head), resource as usize);
            self.journal.loads.push((resource, self.loads[resource]));
            self.journal.flows.push((cell, self.flows[cell]));
            self.loads[resource] += amount;
            self.flows[cell] += amount;
            arc = self.cells[cell].next;
        }
    }
}
