//! The graph that one flow runs on, and what the flow reacts to.

use std::collections::BTreeSet;

use robnet_design::{Formulation, Problem, Variant, Waypoint};
use robnet_graph::{ArcId, DemandId, IdVec, Link, LinkMode, Network, Node, NodeId, Path, RouteGraph};

use crate::aggregate::{self, Root};
use crate::relaxation;
use crate::space::{Ranges, Space};

/// An arc of a commodity's graph.
pub(crate) type LegId = ArcId;

#[derive(Clone)]
pub(crate) struct Leg {
    pub name: String,
    pub from: NodeId,
    pub to: NodeId,
    /// The network's arcs that it crosses; none if it is virtual.
    pub arcs: Vec<ArcId>,
}

/// A demand with its ends in the commodity's graph.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub demand: DemandId,
    pub source: NodeId,
    pub sink: NodeId,
}

#[derive(Clone)]
pub(crate) struct Commodity {
    pub name: String,
    pub members: Vec<Member>,
    /// The waypoints as nodes and the legs as arcs, for the graph algorithms.
    pub graph: Network,
    pub waypoints: IdVec<NodeId, Waypoint>,
    pub legs: IdVec<LegId, Leg>,
    /// The amount of traffic that a flow of 1 stands for.
    pub unit: f64,
    /// The sum of its demands' peaks, which tolerances refer to.
    pub peak: f64,
    /// The least of those peaks.
    pub smallest: f64,
    /// The most that a leg is expected to carry: the peak, unless a solve expects more.
    pub ceiling: f64,
    /// The parameters that its flows react to, in order.
    pub params: Vec<usize>,
    /// In the cut formulation, the cuts that the model holds.
    pub cuts: BTreeSet<Vec<LegId>>,
}

impl Commodity {
    /// The commodities of `variant`, each in the unit of its peak. In the path formulation they have no legs yet.
    pub fn all(problem: &Problem, ranges: &Ranges, space: &Space, variant: Variant) -> Vec<Self> {
        let commodity = |(root, demands): (Root, Vec<DemandId>)| {
            let mut commodity = Self::new(problem, root, &demands, variant.formulation);
            commodity.peak = demands.iter().map(|&id| ranges.peak[id]).sum();
            commodity.smallest = demands.iter().map(|&id| ranges.peak[id]).fold(f64::INFINITY, f64::min);
            (commodity.unit, commodity.ceiling) = (commodity.peak, commodity.peak);
            let own = demands.iter().flat_map(|&id| &space.volumes[id].slopes).map(|slope| &slope.0);
            commodity.params = own.chain(&space.public).copied().collect::<BTreeSet<_>>().into_iter().collect();
            commodity
        };
        aggregate::groups(problem, ranges, variant.aggregation).into_iter().map(commodity).collect()
    }

    /// The same single demand with the network's arcs as its legs.
    pub fn on_arcs(&self, problem: &Problem) -> Self {
        let demand = self.members[0].demand;
        let on_arcs = Self::new(problem, Root::Alone(demand), &[demand], Formulation::NodeArc);
        let Self { unit, peak, smallest, ceiling, .. } = *self;
        Self { unit, peak, smallest, ceiling, params: self.params.clone(), ..on_arcs }
    }

    fn new(problem: &Problem, root: Root, demands: &[DemandId], formulation: Formulation) -> Self {
        let (network, first) = (problem.network(), &problem.demands()[demands[0]]);
        let routes = match formulation {
            Formulation::Path => RouteGraph::over_paths([]),
            _ => RouteGraph::new(network, first, |arc| problem.is_usable(arc)),
        };
        // Given paths and hop limits make a graph of their own, whose waypoints count the hops.
        let own_graph = !std::ptr::eq(routes.graph(), network);
        let member = |&demand: &DemandId| match (own_graph, &problem.demands()[demand]) {
            (true, _) => Member { demand, source: routes.source(), sink: routes.sink() },
            (false, ends) => Member { demand, source: ends.from, sink: ends.to },
        };
        let mut commodity = Self {
            name: match root {
                Root::Alone(_) => first.name.clone(),
                Root::Source(node) => format!("from_{}", network.nodes()[node].name),
                Root::Sink(node) => format!("to_{}", network.nodes()[node].name),
            },
            members: demands.iter().map(member).collect(),
            graph: Network::new(),
            waypoints: routes.graph().nodes().ids().map(|node| Waypoint::new(node, 0)).collect(),
            legs: IdVec::default(),
            unit: 1.0,
            peak: 1.0,
            smallest: 1.0,
            ceiling: 1.0,
            params: Vec::new(),
            cuts: BTreeSet::new(),
        };
        for node in routes.graph().nodes() {
            commodity.graph.add_node(Node::new(&node.name)).expect("the names differed before");
        }
        commodity.waypoints[routes.source()] = Waypoint::new(first.from, 0);
        commodity.waypoints[routes.sink()] = Waypoint::new(first.to, 0);
        for (step, arcs) in routes.steps() {
            let ends = routes.graph().arcs()[step];
            if own_graph && ends.to != routes.sink() {
                let hops = commodity.waypoints[ends.from].hops + 1;
                commodity.waypoints[ends.to] = Waypoint::new(network.arcs()[arcs[0]].to, hops);
            }
            commodity.add_leg(Leg {
                name: routes.graph().arc_label(step),
                from: ends.from,
                to: ends.to,
                arcs: arcs.to_vec(),
            });
        }
        let Member { source, sink, .. } = commodity.members[0];
        for (from, to) in relaxation::virtual_legs(formulation, &commodity.touched_nodes(&[]), source, sink) {
            commodity.add_virtual_leg(from, to);
        }
        commodity
    }

    /// About the most that `leg` carries, in the commodity's unit, in a plan that is no worse than `objective`.
    pub fn room(&self, problem: &Problem, leg: LegId, objective: f64) -> f64 {
        let rooms =
            self.legs[leg].arcs.iter().map(|&arc| problem.room(problem.network().arcs()[arc].resource, objective));
        rooms.fold(self.ceiling, f64::min) / self.unit
    }

    pub fn add_leg(&mut self, leg: Leg) -> LegId {
        let link = Link::new(self.legs.len().to_string(), leg.from, leg.to).with_mode(LinkMode::Directed);
        self.graph.add_link(link).expect("numbers differ");
        self.legs.push(leg)
    }

    pub fn add_virtual_leg(&mut self, from: NodeId, to: NodeId) {
        let name = format!("{}~{}", self.graph.nodes()[from].name, self.graph.nodes()[to].name);
        self.add_leg(Leg { name, from, to, arcs: Vec::new() });
    }

    /// The leg along `path` from the source to the sink, which is added if it is new.
    pub fn path_leg(&mut self, path: &Path) -> LegId {
        let Member { source, sink, .. } = self.members[0];
        self.legs.ids().find(|&leg| self.legs[leg].arcs == path.arcs()).unwrap_or_else(|| {
            let name = format!("p{}", self.legs.len() + 1);
            self.add_leg(Leg { name, from: source, to: sink, arcs: path.arcs().to_vec() })
        })
    }

    /// The nodes that a leg touches, other than `except`.
    pub fn touched_nodes(&self, except: &[NodeId]) -> Vec<NodeId> {
        let touched: BTreeSet<NodeId> = self.legs.iter().flat_map(|leg| [leg.from, leg.to]).collect();
        touched.into_iter().filter(|node| !except.contains(node)).collect()
    }
}
