//! The vertices of a problem's set, on which dynamic and multipolar plans rest.

use robnet_polytope::PolytopeError;

use crate::{DesignError, Envelope, Halfspace, Problem, Settings, Traffic};

/// A vertex of the routable set is moved inwards by this share, which is more than its LP's error.
const MARGIN: f64 = 1e-8;

/// Corners whose congestion is above 1 by more than this, although no facet cuts them off, are beyond the LP's
/// precision.
const MOST_OVERFILL: f64 = 5.0 * MARGIN;

/// No more vertices are listed, since each costs a routing,
const MOST_VERTICES: usize = 200_000;

/// and no more volumes in all of them, which is 80 MB.
const MOST_VOLUMES: usize = 10_000_000;

/// The most that a listing without a closed form reaches.
const MOST_ENUMERATED: usize = 20_000;

/// The routable set of more demands than this has too many vertices to try.
const MOST_ROUTABLE_DEMANDS: usize = 40;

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
        let limit = (MOST_VOLUMES / self.demands().len().max(1)).min(MOST_VERTICES);
        let traffic = |volumes: Vec<f64>| volumes.into_iter().map(|volume| volume.max(0.0)).collect();
        if self.traffic().maximum_flows().is_none() {
            return Ok(Vertices {
                matrices: self.set().maximal_vertices_until(limit, &settings.stop)?.into_iter().map(traffic).collect(),
                envelope: Vec::new(),
            });
        }
        let too_many = PolytopeError::TooManyVertices { limit: limit.min(MOST_ENUMERATED) };
        if self.demands().iter().filter(|demand| demand.from != demand.to).count() > MOST_ROUTABLE_DEMANDS {
            return Err(too_many.into());
        }
        let mut envelope = Envelope::new(self, settings)?;
        loop {
            let corners = envelope.set()?.maximal_vertices_until(limit, &settings.stop)?;
            let (congestion, shrank) = envelope.tighten(corners.clone(), settings)?;
            if congestion.is_infinite() || (!shrank && congestion > 1.0 + MOST_OVERFILL) {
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
