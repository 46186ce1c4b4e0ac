//! Dynamic routings: each matrix gets its own flow.

use robnet_graph::{DemandId, IdVec, Path};
use robnet_lp::{Expr, Model, Options, Outcome, sum};
use robnet_polytope::PolytopeError;

use crate::{DesignError, Envelope, Halfspace, Problem, Routing, Scenario, Settings, Traffic, Uncertainty};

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
    /// a box, a budget or scenarios is also refused past 20,000 vertices, dominated or not, and so is a
    /// routable set when the stop comes first.
    pub fn vertices(&self, settings: &Settings) -> Result<Vertices, DesignError> {
        let limit = (10_000_000 / self.demands().len().max(1)).min(200_000);
        let traffic = |volumes: Vec<f64>| volumes.into_iter().map(|volume| volume.max(0.0)).collect();
        if *self.uncertainty() != Uncertainty::Routable {
            return Ok(Vertices {
                matrices: self.set().maximal_vertices(limit)?.into_iter().map(traffic).collect(),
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
            let corners = envelope.set()?.maximal_vertices(limit)?;
            let (congestion, shrank) = envelope.tighten(corners.clone(), settings)?;
            if congestion.is_infinite() {
                return Err(too_many.into());
            } else if !shrank {
                let matrices = corners.iter().map(|corner| traffic(envelope.volumes(corner))).collect();
                return Ok(Vertices { matrices, envelope: envelope.halfspaces() });
            }
        }
    }
}

/// The flow of `traffic` on `paths` that exceeds `limits` least.
pub(crate) fn send(
    problem: &Problem,
    paths: &IdVec<DemandId, Vec<Path>>,
    limits: &IdVec<robnet_graph::ResourceId, f64>,
    traffic: &Traffic,
) -> Result<Flows, DesignError> {
    let network = problem.network();
    let mut model = Model::new();
    let mut loads = IdVec::filled(limits.len(), Expr::default());
    let mut amounts = Vec::new();
    let mut hops = Expr::default();
    for (paths, &volume) in paths.iter().zip(traffic) {
        let own: Vec<_> = paths.iter().map(|_| model.variable("", 0.0..)).collect();
        for (path, &amount) in paths.iter().zip(&own) {
            path.arcs().iter().for_each(|&arc| loads[network.arcs()[arc].resource] += amount);
            hops.add_term(amount, path.hops() as f64);
        }
        if !own.is_empty() {
            model.row("", sum(own.iter().copied()).equals(volume));
        }
        amounts.push(own);
    }
    // Any overflow costs more than the longest detour, and short paths break the ties.
    let steepness = 1e3 * limits.len() as f64;
    for (load, &limit) in loads.into_iter().zip(limits) {
        let overflow = model.variable("", 0.0..);
        model.row("", load.le(limit + overflow));
        hops.add_term(overflow, steepness);
    }
    model.minimize(hops);
    let Outcome::Optimal(best) = model.solve(&Options::new())? else {
        return Err(DesignError::NoOptimum { what: "the routing of a matrix" });
    };
    let flows = |(paths, amounts): (&Vec<Path>, Vec<_>)| {
        paths.iter().cloned().zip(amounts.into_iter().map(|var| best[var])).collect()
    };
    Ok(paths.iter().zip(amounts).map(flows).collect())
}
