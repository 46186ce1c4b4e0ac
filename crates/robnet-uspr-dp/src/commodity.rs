//! The demands between two nodes, and the arcs that are open to them.

use std::cell::OnceCell;

use robnet_graph::{ArcId, Demand, IdVec, NodeId, PathTree, shortest_path_tree};
use robnet_uspr::Problem;

/// A path may exceed its delay limit by this share of it, which is rounding.
const DELAY_ROUNDING: f64 = 1e-9;

/// The demands between two nodes.
pub(crate) struct Commodity {
    pub volume: f64,
    pub max_delay: Option<f64>,
    /// Whether each arc can be on its path.
    pub open: IdVec<ArcId, bool>,
    pub fixed: bool,
}

impl Commodity {
    /// `quickest` holds each node's least delays, once they are asked for.
    pub fn of<'a>(
        problem: &'a Problem,
        demands: &[&Demand],
        cutoff: f64,
        quickest: &IdVec<NodeId, OnceCell<PathTree<'a>>>,
    ) -> Self {
        let (network, Demand { from, to, .. }) = (problem.network(), demands[0]);
        let volume: f64 = demands.iter().map(|demand| demand.value).sum();
        let max_delay = demands
            .iter()
            .filter_map(|demand| demand.max_delay)
            .reduce(f64::min)
            .map(|most| most * (1.0 + DELAY_ROUNDING));
        let fixed = demands.iter().find_map(|demand| Problem::fixed_path(demand));
        let delay = |arc| network.link_of(arc).delay;
        let least =
            |from: NodeId, to| quickest[from].get_or_init(|| shortest_path_tree(network, from, delay)).distance(to);
        let is_open = |(id, arc): (ArcId, &robnet_graph::LinkArc)| {
            let quickest = || Some(least(*from, arc.from)? + delay(id)? + least(arc.to, *to)?);
            let fits = volume == 0.0 || volume / network.link_of(id).capacity.unwrap_or(0.0) < cutoff;
            let on_time = || max_delay.is_none_or(|most| quickest().is_some_and(|least| least <= most));
            fixed.map_or_else(
                || arc.to != *from && arc.from != *to && problem.admits(volume, id) && fits && on_time(),
                |path| path.arcs().contains(&id),
            )
        };
        Self { volume, max_delay, open: network.arcs().entries().map(is_open).collect(), fixed: fixed.is_some() }
    }
}
