//! What the simulator asks of a routing.

use robnet_graph::{DemandId, NodeId};
use robnet_model::State;

use crate::loading::Footprint;

/// How one demand fares in one state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trip {
    /// Of its slowest path.
    pub delay: f64,
    /// The weight of its shortest paths, if routers send it straight along those.
    pub distance: Option<u64>,
    pub is_cut_off: bool,
    /// A router on its way that has more next hops than it may use.
    pub limited_at: Option<NodeId>,
    /// Whether the routing has no answer to the state, so that the demand takes what is left.
    pub is_improvised: bool,
}

/// Follows demands under one routing, in one state after another. It starts in the intact network.
pub(crate) trait Follower: Send {
    /// Goes to `state`, and adds to `moving` the demands that it moves although they cross none of its links.
    fn enter(&mut self, state: &State, moving: &mut Vec<DemandId>);

    /// Puts the shares of `demand` in `shares`: each resource once, in any order.
    fn follow(&mut self, demand: DemandId, shares: &mut Footprint) -> Trip;
}
