//! Certificates: the evidence from which `proven_bound` derives a lower bound again.

use robnet_graph::{ArcId, DemandId, IdVec, LinkId, NodeId, ResourceId};

use crate::Waypoint;

/// A lower bound, with what proves it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// No plan has a lower objective.
    pub value: f64,
    /// The evidence. Zero needs none, and the bound of a search tree has none.
    pub certificate: Option<Certificate>,
}

impl Bound {
    /// The bound `value`, which `certificate` proves.
    pub fn new(value: f64, certificate: Certificate) -> Self {
        Self { value, certificate: Some(certificate) }
    }

    /// The bound `value` of a search tree, which leaves no certificate.
    pub fn searched(value: f64) -> Self {
        Self { value, certificate: None }
    }

    /// Takes `other` if that is higher.
    pub fn raise(&mut self, other: Self) {
        if other.value > self.value {
            *self = other;
        }
    }
}

/// Evidence for a lower bound.
///
/// Each kind gives the resources prices, and shows what any plan must pay at them. Under the cost objective the
/// checker lowers prices to the costs where they exceed them, and under congestion it divides by what the installed
/// capacities are worth. So no numbers can prove more than is true: wrong ones only prove less.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Certificate {
    /// A price and a matrix per resource. Each demand pays at least its shortest route, with price times volume as
    /// length. It bounds static routing.
    Static(IdVec<ResourceId, Quote>),
    /// Several sets of lengths, whose sums are the prices. Each set is paid for the matrix with the greatest sum of
    /// volume times distance. It bounds dynamic routing, and so every policy.
    Dynamic(Vec<IdVec<ResourceId, f64>>),
    /// It bounds affine routing with the plan's variant and commodities, or multipolar routing with its poles.
    Affine(AffineCertificate),
    /// Prices and matrices in some failure states. Their sums over the cases are the resources' prices. Each demand
    /// pays at least the cheapest way that its freedom allows, and what is installed is taken off at those prices.
    Cases(Freedom, Vec<Case>),
    /// A price per resource, and a certificate for the intact network with those prices as its costs and nothing
    /// installed. What is installed is taken off at those prices.
    Priced(IdVec<ResourceId, f64>, Box<Certificate>),
    /// Routers follow the weights and nothing is left to choose, so the plan's own loads are the bound.
    Forced,
}

/// What a demand may do, in the plans that a certificate bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freedom {
    /// Take any flow for each matrix. A case has prices alone, and is paid for its worst matrix.
    Flows,
    /// Take any paths in each state, the same for every matrix.
    Paths,
    /// Take any pairs of link-disjoint paths.
    Pairs,
    /// Take any lists of as many waypoints as the plan allows, the same in every state.
    Lists,
}

/// One state's part of a certificate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// The links that are down, in order.
    pub down: Vec<LinkId>,
    /// A price and a matrix per resource.
    pub quotes: IdVec<ResourceId, Quote>,
    /// Under limits, the prices are those of the rows that count just these classes, or all demands if it names none.
    pub classes: Vec<String>,
}

impl Case {
    /// The case with these parts.
    pub fn new(down: Vec<LinkId>, quotes: IdVec<ResourceId, Quote>) -> Self {
        Self { down, quotes, classes: Vec::new() }
    }
}

/// A resource's price, and the matrix at which it is paid.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    /// Per unit of capacity.
    pub price: f64,
    /// The matrix. A demand that is not listed is at its value in a nominal or budget set, at its peak in a
    /// box, and at zero in any other set.
    pub volumes: Vec<(DemandId, f64)>,
    /// Over the routable set, evidence that spares the checker an LP: for each source, the flow that carries its
    /// part of the matrix within the installed capacities. It may be empty.
    pub flows: Vec<(NodeId, Vec<(ArcId, f64)>)>,
}

impl Quote {
    /// The quote with these parts.
    pub fn new(price: f64, volumes: Vec<(DemandId, f64)>) -> Self {
        Self { price, volumes, flows: Vec::new() }
    }
}

/// A price times a matrix, or a sum or difference of such.
///
/// For affine routing it is the price and then the price times each volume. For multipolar routing it is the price
/// times each pole's weight. An affine flow has a value at it: the price times the flow under the matrix.
pub type Weighted = Vec<f64>;

/// The duals of an affine model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AffineCertificate {
    /// A matrix well inside the set, at price 1. What the other numbers miss by rounding is charged to it.
    pub centre: Weighted,
    /// Each resource's price, with the matrix at which it is paid.
    pub prices: IdVec<ResourceId, Weighted>,
    /// If flows react only to the demands that vary most, those demands.
    pub largest: Option<Vec<DemandId>>,
    /// What each commodity of the plan must pay, in order.
    pub payments: Vec<Payment>,
}

impl AffineCertificate {
    /// The certificate with these parts, for flows that react to every demand.
    pub fn new(centre: Weighted, prices: IdVec<ResourceId, Weighted>, payments: Vec<Payment>) -> Self {
        Self { centre, prices, largest: None, payments }
    }
}

/// Why one commodity pays at least so much.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Payment {
    /// A potential per waypoint, or zero. Along each leg it rises by no more than the leg's prices.
    Potentials(Vec<(Waypoint, Weighted)>),
    /// For the path formulation: no path has lower prices than this.
    Paths(Weighted),
    /// For the cut formulation: cuts, each by the waypoints on its source's side. Those that cross a leg
    /// together stay within its prices.
    Cuts(Vec<(Vec<Waypoint>, Weighted)>),
}
