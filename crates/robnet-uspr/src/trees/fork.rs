//! Where to change a weight so that a broken rule may be mended.
//!
//! An *exit* is an arc that leaves the way which traffic takes: a rival, the arc that a fixed path wants, or a random
//! *detour* for a late demand. With the way that it leaves, it makes a *fork*. Changing one weight on either branch by
//! more than the fork's slack makes traffic take the exit.

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::layout::{NONE, Tree};
use super::{Trees, UNREACHED};

/// The share of the forks that lie anywhere on the way to a destination with a broken rule. One change further up may
/// lead traffic around the trouble, where mending it would take several.
const BYPASS: f64 = 0.25;

/// Two ways from a node to a destination, each without the arcs that they share.
pub(crate) struct Fork {
    /// The way that traffic takes.
    pub taken: Vec<usize>,
    /// One that may suit the rules better.
    pub other: Vec<usize>,
    /// How much longer that is.
    pub slack: u64,
}

impl Trees<'_> {
    /// A random fork in a tree with a violation, if there is one.
    pub fn fork(&self, random: &mut impl Rng) -> Option<Fork> {
        let (layout, count) = (self.layout, self.layout.destinations());
        let first = random.random_range(0..count.max(1));
        let mut trees = (first..first + count).map(|number| layout.tree(number % count));
        let (tree, exit) = trees.find_map(|tree| Some((tree, self.exit_in(tree, random)? as u32)))?;
        let tail = self.at(tree, layout.arc(exit).tail);
        let [taken, other]: [Vec<usize>; 2] = [tail.next, exit].map(|first| self.way(tree, first).collect());
        let apart = |own: &[usize], other: &[usize]| own.iter().copied().filter(|arc| !other.contains(arc)).collect();
        let slack = self.distance_over(tree, exit) - tail.distance;
        Some(Fork { taken: apart(&taken, &other), other: apart(&other, &taken), slack })
    }

    /// A random exit, if `tree` has a violation.
    fn exit_in(&self, tree: Tree, random: &mut impl Rng) -> Option<usize> {
        let is_tied = self.ties.get(tree.number).is_some_and(|&ties| ties > 0);
        let mut exits: Vec<usize> = if is_tied { self.rivals(tree, true).collect() } else { Vec::new() };
        let broken = self.layout.cells(tree).filter(|&cell| self.violation(cell) > 0).choose(random);
        exits.extend(broken.and_then(|cell| self.exit_for(tree, cell, random)));
        let exit = *exits.choose(random)?;
        let sources = self.layout.cells(tree).filter(|&cell| self.layout.volumes[cell] > 0);
        let source = sources.choose(random).filter(|_| random.random_bool(BYPASS));
        Some(source.and_then(|cell| self.detour(tree, cell, random)).unwrap_or(exit))
    }

    /// The arc that `cell` must take, or else a detour.
    fn exit_for(&self, tree: Tree, cell: usize, random: &mut impl Rng) -> Option<usize> {
        let (next, required) = (self.cells[cell].next, self.layout.rules[cell].required);
        if required != NONE && required != next { Some(required as usize) } else { self.detour(tree, cell, random) }
    }

    /// A random arc that leaves the way from `cell`.
    fn detour(&self, tree: Tree, cell: usize, random: &mut impl Rng) -> Option<usize> {
        let layout = self.layout;
        let beside = |taken: usize| {
            layout.leaving(layout.arcs[taken].tail).iter().map(|&arc| arc as usize).filter(move |&arc| arc != taken)
        };
        let leads_on = |&arc: &usize| self.at(tree, layout.arcs[arc].head).distance != UNREACHED;
        self.way(tree, self.cells[cell].next).flat_map(beside).filter(leads_on).choose(random)
    }
}
