//! The network's arcs in flat arrays, sorted by their tails. An arc's position there is its *port*.

use std::ops::Range;

use robnet_graph::{ArcId, IdVec, Network};

#[derive(Debug)]
pub(crate) struct Wiring {
    pub arcs: Vec<ArcId>,
    pub ports: IdVec<ArcId, usize>,
    pub tails: Vec<usize>,
    pub heads: Vec<usize>,
    /// Where each node's ports start, and after the last node their number.
    starts: Vec<usize>,
    /// For each node, the ports that lead to it.
    entering: Vec<Vec<usize>>,
}

impl Wiring {
    pub fn of(network: &Network) -> Self {
        let mut arcs: Vec<ArcId> = network.arcs().ids().collect();
        arcs.sort_by_key(|&arc| network.arcs()[arc].from);
        let tails: Vec<usize> = arcs.iter().map(|&arc| network.arcs()[arc].from.index()).collect();
        let heads: Vec<usize> = arcs.iter().map(|&arc| network.arcs()[arc].to.index()).collect();
        let (mut ports, mut entering) = (IdVec::filled(arcs.len(), 0), vec![Vec::new(); network.nodes().len()]);
        for (port, &arc) in arcs.iter().enumerate() {
            ports[arc] = port;
            entering[heads[port]].push(port);
        }
        let starts = (0..=entering.len()).map(|node| tails.partition_point(|&tail| tail < node)).collect();
        Self { arcs, ports, tails, heads, starts, entering }
    }

    #[inline]
    pub fn nodes(&self) -> usize {
        self.entering.len()
    }

    #[inline]
    pub fn leaving(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    #[inline]
    pub fn entering(&self, node: usize) -> &[usize] {
        &self.entering[node]
    }
}
