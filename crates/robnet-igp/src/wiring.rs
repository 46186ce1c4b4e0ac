//! The network's arcs in flat arrays, sorted by their tails. An arc's position there is its *port*.
//!
//! An overloaded router is two nodes here. Its arcs leave from its own index, and arrive at one from which none leaves.

use std::ops::Range;

use robnet_graph::{ArcId, IdVec, Network, NodeKind};

#[derive(Debug)]
pub(crate) struct Wiring {
    pub arcs: Vec<ArcId>,
    pub ports: IdVec<ArcId, usize>,
    pub tails: Vec<usize>,
    pub heads: Vec<usize>,
    /// For each of the network's nodes, the index at which its arcs arrive.
    pub arrivals: Vec<usize>,
    pub is_lan: Vec<bool>,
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
        let mut arrivals: Vec<usize> = (0..network.nodes().len()).collect();
        let mut is_lan: Vec<bool> = network.nodes().iter().map(|node| node.kind == NodeKind::Lan).collect();
        for (id, _) in network.nodes().entries().filter(|(_, node)| node.overloaded) {
            arrivals[id.index()] = is_lan.len();
            is_lan.push(false);
        }
        let heads: Vec<usize> = arcs.iter().map(|&arc| arrivals[network.arcs()[arc].to.index()]).collect();
        let (mut ports, mut entering) = (IdVec::filled(arcs.len(), 0), vec![Vec::new(); is_lan.len()]);
        for (port, &arc) in arcs.iter().enumerate() {
            ports[arc] = port;
            entering[heads[port]].push(port);
        }
        let starts = (0..=entering.len()).map(|node| tails.partition_point(|&tail| tail < node)).collect();
        Self { arcs, ports, tails, heads, arrivals, is_lan, starts, entering }
    }

    /// What `weight` counts for at `port`. Leaving a LAN costs nothing.
    #[inline]
    pub fn cost(&self, port: usize, weight: u64) -> u64 {
        if self.is_lan[self.tails[port]] { 0 } else { weight.max(1) }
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
