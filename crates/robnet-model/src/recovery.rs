//! Routings that say what happens in each failure state.

use robnet_graph::{DemandId, IdVec, LinkId, NodeId, Path};

use crate::{Bracket, StaticRouting};

/// A static routing for each state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rerouted {
    /// The routing of the intact network, and of each state that has no detour.
    pub intact: StaticRouting,
    /// What the other states change.
    pub detours: Vec<Detour>,
}

impl Rerouted {
    /// The routing with these parts.
    pub fn new(intact: StaticRouting, detours: Vec<Detour>) -> Self {
        Self { intact, detours }
    }
}

/// The demands that take other paths in one state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detour {
    /// The links that are down, in order.
    pub down: Vec<LinkId>,
    /// The position of an earlier detour whose changes hold here too, unless they are changed again.
    pub after: Option<usize>,
    /// The paths of those demands, with their shares. A demand that is cut off has none.
    pub shares: Vec<(DemandId, Vec<(Path, f64)>)>,
}

impl Detour {
    /// The detour that changes the intact routing.
    pub fn new(down: Vec<LinkId>, shares: Vec<(DemandId, Vec<(Path, f64)>)>) -> Self {
        Self { down, after: None, shares }
    }
}

/// 1+1 protection: both paths of a pair carry its share at all times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Protected {
    /// Each demand's pairs of link-disjoint paths, with shares that sum to 1.
    pub pairs: IdVec<DemandId, Vec<([Path; 2], f64)>>,
}

impl Protected {
    /// The routing with these pairs.
    pub fn new(pairs: IdVec<DemandId, Vec<([Path; 2], f64)>>) -> Self {
        Self { pairs }
    }
}

/// Lists of waypoints, each with its share.
type Lists = Vec<(Vec<NodeId>, f64)>;

/// What routers do under the links' weights: each splits a destination's traffic evenly over its links on shortest paths.
///
/// The default steers no demand, which is plain IGP routing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Forwarded {
    /// Under segment routing, the most waypoints in a list. The plan's bound refers to that many.
    pub waypoints: Option<usize>,
    /// Whether a demand has only one list.
    pub single_list: bool,
    /// The demands that do not go straight to their sinks, each with its lists of waypoints and their shares.
    ///
    /// In a state that cuts a waypoint off, its list is dropped, and that share takes the shortest paths.
    pub steered: Vec<(DemandId, Lists)>,
    /// The most demands that may be steered.
    pub max_steered: Option<usize>,
    /// Whether only the waypoint that is cut off is left out, as older plans have it. Routers do not do that.
    pub skips_waypoints: bool,
    /// Over a set of counters, evidence that spares the checker an LP for each resource in each state. Without an entry, a
    /// load is held to that of the intact network and to what the failed links carried.
    pub brackets: Option<Vec<Bracket>>,
}

impl Forwarded {
    /// Segment routing with at most so many `waypoints` in a list.
    pub fn by_segments(waypoints: usize, steered: Vec<(DemandId, Lists)>) -> Self {
        Self { waypoints: Some(waypoints), steered, ..Self::default() }
    }
}
