//! Whether the installed capacities can carry a matrix, and the metric inequality that says why not.
//!
//! For any lengths `ℓ ≥ 0`, a routable matrix has `Σ distance(h) · d(h) ≤ Σ capacity(e) · ℓ(e)`, and
//! a matrix that meets all such inequalities is routable.

use std::collections::BTreeSet;
use std::sync::RwLock;

use robnet_graph::{DemandId, IdVec, Path, ResourceId, max_flow, shortest_path};
use robnet_lp::{GrowingModel, Model, Options, Outcome, Var, sum};

use crate::{DesignError, Problem};

/// A path that is shorter by less than this share is no better.
const TOLERANCE: f64 = 1e-9;

/// The most violated metric inequality at a point.
pub(crate) struct Metric {
    /// The least congestion with which the point can be routed.
    pub congestion: f64,
    /// Every routable point has `weights · point ≤ 1`.
    pub weights: Vec<f64>,
}

/// Points give each demand's volume as a share of its peak.
pub(crate) struct Oracle<'a> {
    problem: &'a Problem,
    /// Each demand's peak, or zero if it crosses no link.
    peaks: IdVec<DemandId, f64>,
    /// The paths that earlier points needed. Later ones mostly need the same.
    known: RwLock<BTreeSet<(DemandId, Path)>>,
}

impl<'a> Oracle<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let network = problem.network();
        let installed = |arc| network.link_of(arc).capacity.unwrap_or(0.0);
        let peaks =
            problem.demands().iter().map(|demand| max_flow(network, demand.from, demand.to, installed).value).collect();
        Self { problem, peaks, known: RwLock::default() }
    }

    pub fn peaks(&self) -> &IdVec<DemandId, f64> {
        &self.peaks
    }

    pub fn into_paths(self) -> IdVec<DemandId, Vec<Path>> {
        let mut paths = IdVec::filled(self.peaks.len(), Vec::new());
        self.known.into_inner().expect("no writer panics").into_iter().for_each(|(h, path)| paths[h].push(path));
        paths
    }

    /// Maximises the left side over the lengths with a right side of 1, adding a row per path as needed.
    pub fn separate(&self, point: &[f64]) -> Result<Metric, DesignError> {
        let network = self.problem.network();
        let installed = |resource| network.link_of_resource(resource).capacity.unwrap_or(0.0);
        let mut model = Model::new();
        // A resource's price is its length times its capacity, and a demand's its distance times its peak.
        let price: IdVec<ResourceId, Var> = network.resources().ids().map(|_| model.variable("", 0.0..)).collect();
        let weight: IdVec<DemandId, Var> = self.peaks.ids().map(|_| model.variable("", 0.0..=2.0)).collect();
        let counts = |h: DemandId| point[h.index()] > 0.0 && self.peaks[h] > 0.0;
        model.row("", sum(price.iter().copied()).le(1.0));
        model.maximize(sum(weight.entries().filter(|(h, _)| counts(*h)).map(|(h, &var)| point[h.index()] * var)));
        let no_longer = |h: DemandId, path: &Path| {
            let resources = path.arcs().iter().map(|&arc| network.arcs()[arc].resource);
            weight[h].le(sum(resources.map(|e| self.peaks[h] / installed(e) * price[e])))
        };
        let mut rows = self.known.read().expect("no writer panics").clone();
        rows.iter().filter(|row| counts(row.0)).for_each(|(h, path)| _ = model.row("", no_longer(*h, path)));

        let mut model = GrowingModel::new(model, Options::new());
        loop {
            let Outcome::Optimal(best) = model.solve()? else {
                return Err(DesignError::NoOptimum { what: "the routing of a matrix" });
            };
            let length = |arc: robnet_graph::ArcId| {
                let resource = network.arcs()[arc].resource;
                (installed(resource) > 0.0).then(|| best[price[resource]] / installed(resource))
            };
            let mut weights = vec![0.0; point.len()];
            let mut grew = false;
            for (h, demand) in self.problem.demands().entries().filter(|(h, _)| self.peaks[*h] > 0.0) {
                let (distance, path) =
                    shortest_path(network, demand.from, demand.to, length).expect("its peak is positive");
                weights[h.index()] = distance * self.peaks[h];
                if counts(h) && weights[h.index()] < best[weight[h]] - TOLERANCE && rows.insert((h, path.clone())) {
                    model.row("", no_longer(h, &path));
                    self.known.write().expect("no writer panics").insert((h, path));
                    grew = true;
                }
            }
            if !grew {
                let total = price.iter().map(|&var| best[var]).sum::<f64>().max(1.0);
                return Ok(Metric {
                    congestion: best.objective(),
                    weights: weights.iter().map(|weight| weight / total).collect(),
                });
            }
        }
    }
}
