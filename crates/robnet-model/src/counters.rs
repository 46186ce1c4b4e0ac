//! The matrices that agree with a network's counters, and the evidence for their worst loads.

use robnet_graph::{ArcId, DemandId, GraphError, IdVec, LinkId, Network, NodeId, ResourceId};

/// Every matrix that gives the network's counters, when routers forward it as they did at the time.
///
/// The counters are the links' `loads` and the nodes' `sends` and `receives`. The demands' values are the estimate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counters {
    /// Each arc's weight at the time. A link without one was not there. So the set stays as it is when weights change.
    pub weights: IdVec<ArcId, Option<f64>>,
    /// How far each counter may be off, as a share of its own value.
    pub tolerance: f64,
    /// Whether counters are only upper limits, as maxima and percentiles from different times are.
    pub peaks: bool,
    /// No demand is above so many times its value.
    pub spread: Option<f64>,
    /// The demands that were measured themselves. They have the counters' tolerance.
    pub measured: Vec<(DemandId, f64)>,
    /// The counters and the measured demands count so many times, as after growth.
    pub factor: f64,
}

/// A place where traffic is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counter {
    /// One direction of a link.
    Load(ArcId),
    /// What enters the network at a node.
    Sends(NodeId),
    /// What leaves it there.
    Receives(NodeId),
}

impl Counter {
    /// The counters that `network` has, with their values: those of the arcs, and then each node's two.
    pub fn all(network: &Network) -> Vec<(Self, f64)> {
        let of_arc = |arc: ArcId| {
            let link = network.link_of(arc);
            (Self::Load(arc), link.loads[usize::from(network.arcs()[arc].from != link.from)])
        };
        let of_nodes = network
            .nodes()
            .entries()
            .flat_map(|(id, node)| [(Self::Sends(id), node.sends), (Self::Receives(id), node.receives)]);
        network
            .arcs()
            .ids()
            .map(of_arc)
            .chain(of_nodes)
            .filter_map(|(counter, value)| Some((counter, value?)))
            .collect()
    }

    /// For messages.
    pub fn describe(self, network: &Network) -> String {
        let name = |node: NodeId| &network.nodes()[node].name;
        match self {
            Self::Load(arc) => {
                let ends = network.arcs()[arc];
                format!("link {:?} from {:?} to {:?}", network.link_of(arc).name, name(ends.from), name(ends.to))
            }
            Self::Sends(node) => format!("what {:?} sends", name(node)),
            Self::Receives(node) => format!("what {:?} receives", name(node)),
        }
    }
}

impl Counters {
    /// The set of the counters of `network`, measured under its weights.
    pub fn of(network: &Network, tolerance: f64) -> Self {
        let weight = |arc| {
            if network.leaves_lan(arc) { Some(1.0) } else { network.link_of(arc).weight_from(network.arcs()[arc].from) }
        };
        let weights = network.arcs().ids().map(weight).collect();
        Self { weights, tolerance, peaks: false, spread: None, measured: Vec::new(), factor: 1.0 }
    }

    /// The least and the greatest that a measured `value` can stand for.
    pub fn range(&self, value: f64) -> [f64; 2] {
        let least = if self.peaks { 0.0 } else { (1.0 - self.tolerance).max(0.0) };
        [least, 1.0 + self.tolerance].map(|share| share * self.factor * value)
    }

    /// `network` with the weights of the time, and its links that were not there, in order.
    pub fn network_then(&self, network: &Network) -> Result<(Network, Vec<LinkId>), GraphError> {
        let weights = |link| network.arcs_of(link).iter().map(|&arc| self.weights.get(arc).copied().flatten());
        let absent = network.links().ids().filter(|&link| weights(link).any(|weight| weight.is_none())).collect();
        let then = network.map_links(|id, mut link| {
            let mut own = weights(id).map(|weight| weight.unwrap_or(1.0));
            link.set_weights([own.next(), own.next()]);
            link
        })?;
        Ok((then, absent))
    }
}

/// Evidence for one resource's worst load in one state, over a set of counters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bracket {
    /// The links that are down, in order.
    pub down: Vec<LinkId>,
    /// The resource.
    pub resource: ResourceId,
    /// A multiplier for some counters, by their positions in [`Counter::all`]. By weak duality they prove a ceiling.
    pub dual: Vec<(usize, f64)>,
    /// A matrix of the set, whose load is a floor. A demand that it does not list is zero.
    pub matrix: Option<Vec<(DemandId, f64)>>,
}

impl Bracket {
    /// The bracket with a ceiling alone.
    pub fn new(down: Vec<LinkId>, resource: ResourceId, dual: Vec<(usize, f64)>) -> Self {
        Self { down, resource, dual, matrix: None }
    }
}
