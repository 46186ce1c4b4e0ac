//! Dynamic routings: each matrix gets its own flow.

use robnet_graph::{ArcId, DemandId, IdVec, Path, ResourceId};
use robnet_lp::{Expr, Model, Options, sum};
use robnet_polytope::PolytopeError;

use crate::{DesignError, Envelope, Halfspace, Problem, Routing, Scenario, Settings, Traffic, Uncertainty};

/// A vertex of the routable set is moved inwards by this share, which is more than its LP's error.
const MARGIN: f64 = 1e-8;

/// Each demand's paths with their amounts.
pub(crate) type Flows = IdVec<DemandId, Vec<(Path, f64)>>;

/// The promise that some flow carries each matrix of the set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DynamicRouting {
    /// The matrices that decide the plan: these alone need capacities that cost as much as its bound.
    pub matrices: Vec<Scenario>,
    /// Why the capacities are enough.
    pub proof: Proof,
}

impl DynamicRouting {
    /// The routing with these parts.
    pub fn new(matrices: Vec<Scenario>, proof: Proof) -> Self {
        Self { matrices, proof }
    }
}

/// Why capacities carry every matrix of the set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Proof {
    /// Every vertex that no other dominates has a flow on these paths.
    #[non_exhaustive]
    Vertices {
        /// Each demand's paths.
        paths: IdVec<DemandId, Vec<Path>>,
        /// As in [`Vertices`].
        envelope: Vec<Halfspace>,
    },
    /// A less flexible routing needs no more.
    Routing(Box<Routing>),
    /// The set is the routable one, no demand is restricted, and nothing less is planned than is installed.
    Installed,
}

impl Proof {
    /// The proof by vertices with these parts.
    pub fn vertices(paths: IdVec<DemandId, Vec<Path>>, envelope: Vec<Halfspace>) -> Self {
        Self::Vertices { paths, envelope }
    }
}

/// The vertices of a set that no other dominates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vertices {
    /// Every matrix of the set lies below a mix of these.
    pub matrices: Vec<Traffic>,
    /// For the routable set, the metric inequalities whose vertices these are; otherwise empty.
    pub envelope: Vec<Halfspace>,
}

impl Problem {
    /// Lists the set's vertices that no other dominates.
    ///
    /// It refuses more than 200,000 of them, or more than ten million volumes in all. A set that is not
    /// a box, a budget or scenarios is also refused past 20,000 vertices, dominated or not, and so is
    /// any such set when the stop comes first.
    pub fn vertices(&self, settings: &Settings) -> Result<Vertices, DesignError> {
        let limit = (10_000_000 / self.demands().len().max(1)).min(200_000);
        let traffic = |volumes: Vec<f64>| volumes.into_iter().map(|volume| volume.max(0.0)).collect();
        if *self.uncertainty() != Uncertainty::Routable {
            return Ok(Vertices {
                matrices: self.set().maximal_vertices_until(limit, &settings.stop)?.into_iter().map(traffic).collect(),
                envelope: Vec::new(),
            });
        }
        // The vertices of the routable set outnumber the subsets of this many demands.
        let too_many = PolytopeError::TooManyVertices { limit: limit.min(20_000) };
        if self.demands().iter().filter(|demand| demand.from != demand.to).count() > 40 {
            return Err(too_many.into());
        }
        let mut envelope = Envelope::new(self, settings)?;
        loop {
            let corners = envelope.set()?.maximal_vertices_until(limit, &settings.stop)?;
            let (congestion, shrank) = envelope.tighten(corners.clone(), settings)?;
            // Corners that overfill the network although no facet cuts them off are beyond the LP's precision.
            if congestion.is_infinite() || (!shrank && congestion > 1.0 + 5.0 * MARGIN) {
                return Err(too_many.into());
            } else if !shrank {
                // The corners may overfill the network by a trace, and a pole that does is of no use.
                let inside = |corner: &Vec<f64>| {
                    corner.iter().map(|share| share / congestion / (1.0 + MARGIN)).collect::<Vec<_>>()
                };
                let matrices = corners.iter().map(|corner| traffic(envelope.volumes(&inside(corner)))).collect();
                return Ok(Vertices { matrices, envelope: envelope.halfspaces() });
            }
        }
    }
}

/// A resource's overflow is measured in no less than this share of the traffic that can cross it, or the LP would
/// lose its other numbers beside the overflow of a resource that has next to no room.
const LEAST_ROOM: f64 = 1e-4;

/// What a hop of a whole demand costs, beside overflowing a resource by its whole limit. It only breaks ties.
const HOP_PRICE: f64 = 1e-6;

/// The flow of `traffic` on `paths` that exceeds `limits` least, each by a share of its own size.
pub(crate) fn send(
    problem: &Problem,
    paths: &IdVec<DemandId, Vec<Path>>,
    limits: &IdVec<ResourceId, f64>,
    traffic: &Traffic,
) -> Result<Flows, DesignError> {
    let resource = |arc: &ArcId| problem.network().arcs()[*arc].resource;
    let mut model = Model::new();
    let mut loads = IdVec::filled(limits.len(), Expr::default());
    let mut amounts = Vec::new();
    let mut price = Expr::default();
    for (paths, &volume) in paths.iter().zip(traffic) {
        let room = |path: &Path| path.arcs().iter().map(|arc| limits[resource(arc)]).fold(volume, f64::min);
        // Where the paths are too thin together, they carry the demand in proportion to their room.
        let total: f64 = paths.iter().map(room).sum();
        let unit = |path: &Path| if total > 0.0 { room(path) * (volume / total).max(1.0) } else { volume };
        let mut own = Vec::new();
        for path in paths {
            let amount = model.variable("", 0.0..=if unit(path) > 0.0 { f64::INFINITY } else { 0.0 });
            model.set_unit(amount, unit(path));
            if unit(path) > 0.0 {
                path.arcs().iter().for_each(|arc| loads[resource(arc)] += amount);
                price.add_term(amount, HOP_PRICE * path.hops() as f64 / (volume * traffic.len() as f64));
            }
            own.push(amount);
        }
        if !own.is_empty() {
            model.row("", sum(own.iter().copied()).equals(volume));
        }
        amounts.push(own);
    }
    for (load, &limit) in loads.into_iter().zip(limits).filter(|(load, _)| !load.terms().is_empty()) {
        let most: f64 = load.terms().iter().filter_map(|term| model.unit(term.0)).sum();
        let (overflow, size) = (model.variable("", 0.0..), limit.max(LEAST_ROOM * most));
        model.set_unit(overflow, size);
        model.row("", load.le(limit + overflow));
        price.add_term(overflow, size.recip());
    }
    model.minimize(price);
    let best = model
        .solve(&Options::new())?
        .into_solution()
        .ok_or(DesignError::NoOptimum { what: "the routing of a matrix" })?;
    let flows = |(paths, amounts): (&Vec<Path>, Vec<_>)| {
        paths.iter().cloned().zip(amounts.into_iter().map(|var| best[var])).collect()
    };
    Ok(paths.iter().zip(amounts).map(flows).collect())
}
