//! The hops towards one sink, found once for all the demands that pass a node.

use robnet_graph::ArcId;

/// An arc on a shortest path, with its head and the distance that is left from there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub arc: ArcId,
    pub head: usize,
    pub distance: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct KnownHops {
    slot: Option<usize>,
    /// By node, where its hops start and end.
    spans: Vec<Option<(u32, u32)>>,
    known_nodes: Vec<usize>,
    hops: Vec<Hop>,
}

impl KnownHops {
    pub fn new(nodes: usize) -> Self {
        Self { slot: None, spans: vec![None; nodes], known_nodes: Vec::new(), hops: Vec::new() }
    }

    #[inline]
    pub fn forget(&mut self) {
        self.slot = None;
    }

    /// Drops the hops, unless they lead to the sink in `slot`.
    #[inline]
    pub fn keep_only(&mut self, slot: usize) {
        if self.slot.replace(slot) != Some(slot) {
            for node in self.known_nodes.drain(..) {
                self.spans[node] = None;
            }
            self.hops.clear();
        }
    }

    /// The hops of `node`, which `find` adds to a list if they are not known.
    #[inline]
    pub fn of(&mut self, node: usize, find: impl FnOnce(&mut Vec<Hop>)) -> &[Hop] {
        let (start, end) = *self.spans[node].get_or_insert_with(|| {
            let start = self.hops.len();
            find(&mut self.hops);
            self.known_nodes.push(node);
            (start as u32, self.hops.len() as u32)
        });
        &self.hops[start as usize..end as usize]
    }
}
