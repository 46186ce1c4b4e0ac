//! What weights must obey, and what a solve can be told.

use robnet_design::{DesignError, Problem, Settings, Stop};
use robnet_graph::{ArcId, Demand, DemandId, IdVec, Link, Network, NodeId, NodeKind};

/// The greatest weight that OSPF takes.
pub const MAX_WEIGHT: u32 = 65_535;

/// One whole number per arc, from 1 to [`MAX_WEIGHT`].
pub type Weights = IdVec<ArcId, u32>;

/// What weights must obey in the intact network, besides each demand's `max_delay`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// Whether each demand must have only one shortest path.
    pub unique: bool,
    /// Whether each arc and its reverse have the same weight.
    pub symmetric: bool,
    /// The most weights that may differ from the network's own.
    pub max_changes: Option<usize>,
    /// The demands that keep the routes that the network's own weights give them.
    pub kept: Vec<DemandId>,
    /// The routers that carry no transit, as [`in_max_metric`] finds them. Their links keep [`MAX_WEIGHT`], and no
    /// demand crosses them that has another route.
    pub no_transit: Vec<NodeId>,
}

/// The rules, and the settings that all searches share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The rules.
    pub rules: Rules,
    /// Weights to start from, besides the network's own and the usual ones.
    pub starts: Vec<Weights>,
    /// The limits, the seed and the listener.
    pub settings: Settings,
    /// When to give up with [`DesignError::Stopped`], if no weights can be evaluated and checked by then. Otherwise the
    /// first ones are always evaluated.
    pub give_up: Stop,
}

/// The routers that advertise the greatest metric on all their links, to keep transit away.
///
/// If every link has such a metric, it tells no router from another, and there are none.
pub fn in_max_metric(network: &Network) -> Vec<NodeId> {
    let is_greatest = |arc: ArcId| {
        network
            .link_of(arc)
            .weight_from(network.arcs()[arc].from)
            .is_some_and(|weight| Link::MAX_METRICS.contains(&weight))
    };
    if network.arcs().ids().all(is_greatest) {
        return Vec::new();
    }
    let routers = network.nodes().ids().filter(|&node| network.nodes()[node].kind == NodeKind::Router);
    routers.filter(|&node| network.outgoing(node).all(is_greatest) && network.outgoing(node).next().is_some()).collect()
}

/// Whether `delay` is above the limit of `demand` by more than the rounding of its sum.
pub(crate) fn is_late(demand: &Demand, delay: f64) -> bool {
    demand.max_delay.is_some_and(|limit| delay > limit * (1.0 + 1e-9))
}

impl Rules {
    /// Whether `demand` must avoid the routers in max-metric where it can. A tunnel or an exit may not leave it the choice.
    pub(crate) fn keeps_off_max_metric(&self, network: &Network, demand: &Demand) -> bool {
        !self.no_transit.is_empty() && demand.tunnels.is_empty() && !demand.has_exits(network)
    }

    pub(crate) fn validate(&self, problem: &Problem) -> Result<(), DesignError> {
        let (network, has_limits) = (
            problem.network(),
            problem.demands().iter().any(|demand| demand.max_delay.is_some() && demand.from != demand.to),
        );
        for (arc, ends) in network.arcs().entries() {
            let (link, weight) = (network.link_of(arc), network.link_of(arc).weight_from(ends.from));
            let is_ospf = |weight: f64| weight.fract() == 0.0 && (1.0..=MAX_WEIGHT.into()).contains(&weight);
            let reason = match weight {
                _ if has_limits && link.delay.is_none() => "it has no delay, which delay limits need".into(),
                _ if network.leaves_lan(arc) => continue,
                None if self.max_changes.is_some() || !self.kept.is_empty() => {
                    "it has no weight today, so nothing can be kept".into()
                }
                Some(weight) if self.max_changes.is_some() && !is_ospf(weight) => {
                    format!(
                        "its weight is {weight}, but one that may be kept must be a whole number from 1 to {MAX_WEIGHT}"
                    )
                }
                _ => continue,
            };
            return Err(DesignError::Refused { place: format!("link {:?}", link.name), reason });
        }
        if self.no_transit.iter().any(|&node| network.nodes().get(node).is_none()) {
            return Err(DesignError::Mismatch { place: "a router without transit".into(), reason: "it is unknown" });
        }
        match self.kept.iter().all(|&id| problem.demands().get(id).is_some()) {
            true => Ok(()),
            false => Err(DesignError::Mismatch { place: "a kept demand".into(), reason: "it is unknown" }),
        }
    }
}
