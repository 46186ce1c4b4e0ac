//! Every segment of every topology.
//!
//! A pair of nodes takes 14 bytes in a [`Tree`]. Topologies share the trees that their works leave alone, and all trees
//! share their blocks.

use std::hash::Hasher;
use std::sync::Arc;

use fnv::{FnvHashMap, FnvHasher};
use rayon::prelude::*;

use crate::topology::Topology;
use crate::tree::{Grown, Shape, Share, Tree};

/// The trees of this many sinks are built at once.
const BATCH: usize = 32;

#[derive(Debug)]
pub(crate) struct Segments {
    resources: usize,
    /// By topology, and then by sink.
    trees: Vec<Vec<Arc<Tree>>>,
    /// The shares of all blocks, and where each block starts.
    shares: Vec<Share>,
    starts: Vec<usize>,
}

impl Segments {
    /// The segments, and each topology without the arcs that lie on no shortest path.
    ///
    /// `required` has, for each sink, the starts whose segments must be there however wide they are.
    pub fn new(topologies: &[Topology], required: &[Vec<usize>], shape: Shape) -> (Self, Vec<Topology>) {
        let mut used = vec![vec![false; shape.arcs]; topologies.len()];
        let trees = vec![Vec::new(); topologies.len()];
        let mut segments = Self { resources: shape.resources, trees, shares: Vec::new(), starts: vec![0] };
        let (mut known, sinks) = (FnvHashMap::default(), Vec::from_iter(0..required.len()));
        for batch in sinks.chunks(BATCH) {
            let build = |&sink: &usize| -> Vec<_> {
                topologies.iter().map(|topology| Tree::grow(topology, sink, &required[sink], shape)).collect()
            };
            for built in batch.par_iter().map(build).collect::<Vec<_>>() {
                let mut distinct: Vec<Arc<Tree>> = Vec::new();
                for (topology, Grown { mut tree, blocks, arcs }) in built.into_iter().enumerate() {
                    for arc in arcs {
                        used[topology][arc as usize] = true;
                    }
                    for branch in tree.branches.iter_mut().skip(1) {
                        if let Some(block) = (branch.piece as usize).checked_sub(shape.resources) {
                            branch.piece = segments.intern(&blocks[block], &mut known);
                        }
                    }
                    let position = distinct.iter().position(|other| **other == tree).unwrap_or(distinct.len());
                    if position == distinct.len() {
                        distinct.push(Arc::new(tree));
                    }
                    segments.trees[topology].push(distinct[position].clone());
                }
            }
        }
        (segments, topologies.iter().zip(&used).map(|(topology, used)| topology.with_only(used)).collect())
    }

    /// The piece that has the shares of `block`. `known` has pieces by their hashes.
    fn intern(&mut self, block: &[Share], known: &mut FnvHashMap<u64, u32>) -> u32 {
        let mut hasher = FnvHasher::default();
        for share in block {
            hasher.write_u64(share.part.to_bits() ^ u64::from(share.resource));
        }
        if let Some(&piece) = known.get(&hasher.finish()).filter(|&&piece| self.block(piece) == Some(block)) {
            return piece;
        }
        let piece = self.pieces() as u32;
        self.shares.extend(block);
        self.starts.push(self.shares.len());
        known.insert(hasher.finish(), piece);
        piece
    }

    pub fn pieces(&self) -> usize {
        self.resources + self.starts.len() - 1
    }

    #[inline]
    pub fn tree(&self, topology: usize, sink: usize) -> &Tree {
        &self.trees[topology][sink]
    }

    /// The shares of `piece`, unless it is a single arc.
    #[inline]
    pub fn block(&self, piece: u32) -> Option<&[Share]> {
        let block = (piece as usize).checked_sub(self.resources)?;
        Some(&self.shares[self.starts[block]..self.starts[block + 1]])
    }

    /// Adds the shares of the segment from `start` to `sink` to `shares`, and tells whether there is such a segment.
    pub fn trace(&self, topology: usize, start: usize, sink: usize, shares: &mut Vec<Share>) -> bool {
        let Some(pieces) = self.tree(topology, sink).pieces(start) else { return false };
        for piece in pieces {
            match self.block(piece) {
                Some(block) => shares.extend(block),
                None => shares.push(Share { resource: piece, part: 1.0 }),
            }
        }
        true
    }
}
