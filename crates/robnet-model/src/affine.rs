//! Affine routings: flows that are affine functions of the whole traffic matrix.

use std::fmt;

use robnet_graph::{ArcId, DemandId, NodeId};

use crate::{Halfspace, Scenario, Traffic};

/// Flows that react to the whole traffic matrix.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AffineRouting {
    /// The model that the plan's bound refers to. The checker has no need of it.
    pub variant: Variant,
    /// Each demand is in one, unless it is always zero or joins a node to itself.
    pub commodities: Vec<Commodity>,
}

impl AffineRouting {
    /// The routing with these parts.
    pub fn new(variant: Variant, commodities: Vec<Commodity>) -> Self {
        Self { variant, commodities }
    }
}

/// Flows that are affine in the weights with which given matrices, the poles, mix into the traffic.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MultipolarRouting {
    /// Every matrix of the set lies below a mix of these that is in the set.
    pub poles: Vec<Scenario>,
    /// If not empty, inequalities that hold on the set, and whose vertices show that the poles are enough.
    pub envelope: Vec<Halfspace>,
    /// The flows, whose rules have a slope per pole.
    pub flows: AffineRouting,
}

impl MultipolarRouting {
    /// The routing with these parts.
    pub fn new(poles: Vec<Scenario>, envelope: Vec<Halfspace>, flows: AffineRouting) -> Self {
        Self { poles, envelope, flows }
    }
}

/// Demands with one source, or one sink, that travel as one flow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Commodity {
    /// The demands.
    pub demands: Vec<DemandId>,
    /// Where the flow runs.
    pub legs: Vec<Leg>,
    /// Whether the flow is conserved at every waypoint. If not, the commodity is a single demand,
    /// and its legs hold that demand's volume across every cut.
    pub conserved: bool,
}

impl Commodity {
    /// The commodity with these parts.
    pub fn new(demands: Vec<DemandId>, legs: Vec<Leg>, conserved: bool) -> Self {
        Self { demands, legs, conserved }
    }
}

/// A node as a flow passes it. Demands start and end at waypoints of zero hops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Waypoint {
    /// The node.
    pub node: NodeId,
    /// Under a hop limit, the most arcs that the flow has crossed to get here; otherwise zero.
    pub hops: usize,
}

impl Waypoint {
    /// `node`, after `hops` arcs.
    pub fn new(node: NodeId, hops: usize) -> Self {
        Self { node, hops }
    }
}

/// A stretch of a commodity's flow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// Where it starts.
    pub from: Waypoint,
    /// Where it ends.
    pub to: Waypoint,
    /// The arcs that it crosses. A leg without any is virtual: it leaves the commodity's one sink or
    /// enters its one source, so no route needs it, and it only accounts for capacity that is held idle.
    pub arcs: Vec<ArcId>,
    /// How much it carries.
    pub flow: Rule,
}

impl Leg {
    /// The leg with these parts.
    pub fn new(from: Waypoint, to: Waypoint, arcs: Vec<ArcId>, flow: Rule) -> Self {
        Self { from, to, arcs, flow }
    }
}

/// `constant + Σ slope · volume`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The value when every demand is zero.
    pub constant: f64,
    /// The demands that the value depends on.
    pub slopes: Vec<(DemandId, f64)>,
    /// In a multipolar routing, what each pole adds per unit of its weight; otherwise empty.
    pub poles: Vec<f64>,
}

impl Rule {
    /// The rule with these parts.
    pub fn new(constant: f64, slopes: Vec<(DemandId, f64)>) -> Self {
        Self { constant, slopes, poles: Vec::new() }
    }

    /// The value under `traffic`, without what poles add.
    pub fn at(&self, traffic: &Traffic) -> f64 {
        self.slopes.iter().fold(self.constant, |value, &(demand, slope)| value + slope * traffic[demand])
    }
}

/// One model of affine routing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// What makes affine reservations enough for a demand.
    pub formulation: Formulation,
    /// Which demands travel as one flow.
    pub aggregation: Aggregation,
    /// If set, a flow reacts only to its own demands and to this many of those that vary most.
    pub largest: Option<usize>,
}

impl Variant {
    /// The variant in which every flow reacts to every demand.
    pub fn new(formulation: Formulation, aggregation: Aggregation) -> Self {
        Self { formulation, aggregation, largest: None }
    }

    /// The same variant with `largest`.
    pub fn with_largest(self, largest: Option<usize>) -> Self {
        Self { largest, ..self }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.formulation.name())?;
        if self.aggregation != Aggregation::None {
            write!(f, " by {}", self.aggregation.name())?;
        }
        self.largest.map_or(Ok(()), |count| write!(f, ", largest {count}"))
    }
}

/// The formulations of chapter 4 of Al-Najjar's thesis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formulation {
    /// (4.3): a conserved flow on the arcs.
    #[default]
    NodeArc,
    /// (4.6): the same flows, as circulations on the cycles of a spanning tree.
    Cycle,
    /// (4.4): a flow on each path.
    Path,
    /// (4.7): a node may send more than it receives.
    Plus,
    /// (4.8): a node may receive more than it sends.
    Minus,
    /// (4.13): both at once, through arcs added to the graph.
    Extended,
    /// (4.9): every cut holds the demand. It is the best, and NP-hard.
    Cut,
}

impl Formulation {
    /// Every formulation.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        [Self::NodeArc, Self::Cycle, Self::Path, Self::Plus, Self::Minus, Self::Extended, Self::Cut].into_iter()
    }

    /// As files and the command line spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::NodeArc => "node-arc",
            Self::Cycle => "cycle",
            Self::Path => "path",
            Self::Plus => "plus",
            Self::Minus => "minus",
            Self::Extended => "extended",
            Self::Cut => "cut",
        }
    }
}

/// Which demands travel as one flow. A demand with restricted routes always travels alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aggregation {
    /// Each alone.
    #[default]
    None,
    /// Those with the same source.
    Source,
    /// Those with the same sink.
    Sink,
    /// Each by its source or its sink, so that there are as few flows as can be.
    Cover,
}

impl Aggregation {
    /// Every aggregation.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        [Self::None, Self::Source, Self::Sink, Self::Cover].into_iter()
    }

    /// As files and the command line spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Source => "source",
            Self::Sink => "sink",
            Self::Cover => "cover",
        }
    }
}
