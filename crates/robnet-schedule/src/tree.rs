//! All segments that end at one node, as a tree.
//!
//! A node's *parent* is the nearest node through which all its traffic for the sink passes. What lies between the two is
//! a *piece*: one arc, or a *block* of arcs over which the traffic splits and joins again. A segment is the chain of
//! pieces from its start to the root. They share no arc, so a cost of the segment is the sum of its pieces' costs, even
//! if that cost is not linear in the load.

use std::collections::BinaryHeap;

use crate::topology::{Hop, Topology};

/// The part of a demand that crosses a resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share {
    pub resource: u32,
    pub part: f64,
}

/// A node of a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Branch {
    /// A resource, or after those a block.
    pub piece: u32,
    pub node: u16,
    /// The positions of its parent, and of the first branch after its descendants.
    pub parent: u16,
    pub end: u16,
}

/// The position of a node that is not in the tree.
const ABSENT: u16 = u16::MAX;

#[derive(Debug, PartialEq)]
pub(crate) struct Tree {
    /// In preorder, from the sink.
    pub branches: Vec<Branch>,
    positions: Vec<u16>,
}

/// How trees are built.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub arcs: usize,
    pub resources: usize,
    pub rounds_distances: bool,
    /// A segment with a block of more arcs is left out, unless it is required.
    pub widest: usize,
}

/// A new tree.
pub(crate) struct Grown {
    pub tree: Tree,
    /// It numbers them from [`Shape::resources`] on.
    pub blocks: Vec<Vec<Share>>,
    /// The arcs on shortest paths to the sink.
    pub arcs: Vec<u32>,
}

impl Tree {
    /// The tree of `sink`.
    pub fn grow(topology: &Topology, sink: usize, required: &[usize], shape: Shape) -> Grown {
        let paths = ShortestPaths::new(topology, sink, shape.rounds_distances);
        let (count, parents) = (paths.order.len(), paths.parents());
        let mut is_required = vec![false; count];
        for rank in required.iter().filter_map(|&node| paths.ranks[node]) {
            is_required[rank] = true;
        }
        for rank in (1..count).rev() {
            is_required[parents[rank]] |= is_required[rank];
        }
        let (mut pieces, mut blocks, mut held) = (vec![None; count], Vec::new(), vec![0.0; count]);
        pieces[0] = Some(0);
        for rank in 1..count {
            let widest = if is_required[rank] { usize::MAX } else { shape.widest };
            if pieces[parents[rank]].is_none() {
                continue;
            } else if let [(_, resource)] = paths.next_hops(rank) {
                pieces[rank] = Some(*resource);
            } else if let Some(block) = paths.block(rank, parents[rank], widest, &mut held) {
                pieces[rank] = Some((shape.resources + blocks.len()) as u32);
                blocks.push(block);
            }
        }
        Grown { tree: Self::in_preorder(topology.nodes(), &paths.order, &parents, &pieces), blocks, arcs: paths.arcs }
    }

    /// The tree of the nodes of `order` that have a piece. Parents come before their children there.
    fn in_preorder(nodes: usize, order: &[usize], parents: &[usize], pieces: &[Option<u32>]) -> Self {
        let mut sizes: Vec<u16> = pieces.iter().map(|piece| piece.is_some().into()).collect();
        for rank in (1..order.len()).rev() {
            sizes[parents[rank]] += sizes[rank];
        }
        let mut tree = Self { branches: vec![Branch::default(); sizes[0].into()], positions: vec![ABSENT; nodes] };
        // Where the next child of each node goes.
        let mut free = vec![0; order.len()];
        for (rank, &node) in order.iter().enumerate() {
            let Some(piece) = pieces[rank] else { continue };
            let position = free[parents[rank]];
            free[parents[rank]] += sizes[rank];
            free[rank] = position + 1;
            tree.positions[node] = position;
            let parent = tree.positions[order[parents[rank]]];
            tree.branches[usize::from(position)] =
                Branch { piece, node: node as u16, parent, end: position + sizes[rank] };
        }
        tree
    }

    /// The pieces of the segment from `start`, if the tree has it.
    #[inline]
    pub fn pieces(&self, start: usize) -> Option<impl Iterator<Item = u32> + '_> {
        let mut position = self.positions[start];
        (position != ABSENT).then_some(std::iter::from_fn(move || {
            let branch = (position > 0).then(|| self.branches[usize::from(position)])?;
            position = branch.parent;
            Some(branch.piece)
        }))
    }
}

/// The shortest paths to one sink. A node's *rank* is its place in the order of distance.
struct ShortestPaths {
    order: Vec<usize>,
    ranks: Vec<Option<usize>>,
    /// Each next hop's rank and resource, and by rank where a node's own start.
    hops: Vec<(usize, u32)>,
    starts: Vec<usize>,
    /// The arcs of the next hops.
    arcs: Vec<u32>,
}

impl ShortestPaths {
    fn new(topology: &Topology, sink: usize, rounds: bool) -> Self {
        let extend = |distance, hop: &Hop| hop.after(distance, rounds);
        let (order, distances) = topology.towards(sink, extend);
        let mut ranks = vec![None; topology.nodes()];
        let (mut hops, mut starts, mut arcs) = (Vec::new(), vec![0], Vec::new());
        for (rank, &node) in order.iter().enumerate() {
            for hop in &topology.leaving[node] {
                let next = hop.node as usize;
                if let Some(next_rank) = ranks[next]
                    && (next == sink || topology.transits[next])
                    && extend(distances[next], hop) == distances[node]
                {
                    hops.push((next_rank, hop.resource));
                    arcs.push(hop.arc);
                }
            }
            ranks[node] = Some(rank);
            starts.push(hops.len());
        }
        Self { order, ranks, hops, starts, arcs }
    }

    fn next_hops(&self, rank: usize) -> &[(usize, u32)] {
        &self.hops[self.starts[rank]..self.starts[rank + 1]]
    }

    /// By rank, the rank of each node's parent: the nearest common ancestor of its next hops.
    fn parents(&self) -> Vec<usize> {
        let mut parents = vec![0; self.order.len()];
        for rank in 1..self.order.len() {
            let meet = |mut a: usize, mut b: usize| {
                while a != b {
                    (a, b) = (a.min(b), parents[a.max(b)]);
                }
                a
            };
            parents[rank] = self.next_hops(rank).iter().map(|hop| hop.0).reduce(meet).unwrap_or(0);
        }
        parents
    }

    /// The shares between `start` and its `parent`, unless they are more than `widest`. `held` is zero before and after.
    fn block(&self, start: usize, parent: usize, widest: usize, held: &mut [f64]) -> Option<Vec<Share>> {
        let (mut shares, mut waiting) = (Vec::new(), BinaryHeap::from([start]));
        held[start] = 1.0;
        while let Some(rank) = waiting.pop() {
            let traffic = std::mem::take(&mut held[rank]);
            if rank == parent || shares.len() > widest {
                continue;
            }
            let part = traffic / self.next_hops(rank).len() as f64;
            for &(next, resource) in self.next_hops(rank) {
                if held[next] == 0.0 {
                    waiting.push(next);
                }
                held[next] += part;
                shares.push(Share { resource, part });
            }
        }
        shares.sort_unstable_by_key(|share| share.resource);
        (shares.len() <= widest).then_some(shares)
    }
}
