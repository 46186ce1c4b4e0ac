//! Whether the installed capacities can carry a matrix, and the metric inequality that says why not.
//!
//! For any lengths `ℓ ≥ 0`, a routable matrix has `Σ distance(h) · d(h) ≤ Σ capacity(e) · ℓ(e)`, and
//! a matrix that meets all such inequalities is routable.
//!
//! Capacities can span many decades, so the LP over lengths is written in other terms. A demand's *peak* is its maximum
//! flow, and a *point* gives each volume as a share of its peak. A resource's *price* is its length times its capacity,
//! and a demand's *weight* is its distance times its peak. The inequality then reads `weights · point ≤ Σ prices`, and
//! all its numbers are about 1 at most.
//!
//! "A weight is at most the distance" is one row per path. The LP starts with the paths that earlier points needed, and
//! gains those that are too *short* under its lengths. The weights that are returned come from true shortest paths, so
//! the inequality is valid however inexact the LP was.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::RwLock;

use rayon::prelude::*;
use robnet_graph::{ArcId, DemandId, Demands, IdVec, Network, Path, ResourceId, max_flow, shortest_path_tree};
use robnet_lp::{Expr, GrowingModel, Model, Options, Outcome, Var, sum};

use crate::DesignError;

/// A path that is shorter by less than this share is no better.
const TOLERANCE: f64 = 1e-9;

/// The LP cannot tell a price this small from zero, yet on a thin link it is a great length. Such links get it added.
/// They get the next of these if a path that has its row is still too short.
const LEAST_PRICES: [f64; 4] = [2e-10, 2e-9, 1e-8, 5e-8];

/// A link is thin if it has less than this share of the greatest peak.
const THIN: f64 = 1e-2;

/// This bounds the LP before it has a path. It never binds in the end, since a peak is routable and so has a weight of
/// at most 1.
const MOST_WEIGHT: f64 = 2.0;

/// Only this many paths join in one round, since most of the others are then long enough.
const PATHS_PER_ROUND: usize = 40;

/// What the installed capacities can carry of each demand alone; zero if it crosses no link.
pub fn maximum_flows(network: &Network, demands: &Demands) -> IdVec<DemandId, f64> {
    let installed = |arc| network.link_of(arc).capacity.unwrap_or(0.0);
    let peaks = demands.as_slice().par_iter().map(|demand| max_flow(network, demand.from, demand.to, installed).value);
    peaks.collect::<Vec<f64>>().into()
}

/// The most violated metric inequality at a point.
pub struct Metric {
    /// The least congestion with which the point can be routed.
    pub congestion: f64,
    /// Every routable point has `weights · point ≤ 1`.
    pub weights: Vec<f64>,
}

/// Finds metric inequalities.
pub struct Oracle<'a> {
    network: &'a Network,
    demands: &'a Demands,
    peaks: Cow<'a, IdVec<DemandId, f64>>,
    /// The paths that earlier points needed. Later ones mostly need the same.
    known: RwLock<BTreeSet<(DemandId, Path)>>,
}

/// An LP over lengths, still without the rows of the paths.
struct Lengths {
    model: Model,
    prices: IdVec<ResourceId, Var>,
    weights: BTreeMap<DemandId, Expr>,
}

/// What the best lengths give.
struct Measured {
    objective: f64,
    /// The sum of the prices.
    total: f64,
    /// Each demand's distance times its peak.
    weights: Vec<f64>,
}

impl<'a> Oracle<'a> {
    pub fn new(network: &'a Network, demands: &'a Demands, peaks: Cow<'a, IdVec<DemandId, f64>>) -> Self {
        Self { network, demands, peaks, known: RwLock::default() }
    }

    pub fn peaks(&self) -> &IdVec<DemandId, f64> {
        &self.peaks
    }

    pub fn into_paths(self) -> IdVec<DemandId, Vec<Path>> {
        let mut paths = IdVec::filled(self.peaks.len(), Vec::new());
        for (h, path) in self.known.into_inner().expect("no writer panics") {
            paths[h].push(path);
        }
        paths
    }

    /// Maximises the left side over the lengths with a right side of 1.
    pub fn separate(&self, point: &[f64]) -> Result<Metric, DesignError> {
        let Lengths { mut model, prices, mut weights } = self.lengths();
        model.row("", sum(prices.iter().copied()).le(1.0));
        for h in self.peaks.ids().filter(|&h| point[h.index()] > 0.0 && self.peaks[h] > 0.0) {
            let weight = model.variable("", 0.0..=MOST_WEIGHT);
            model.set_unit(weight, 1.0);
            weights.insert(h, weight.into());
        }
        model.maximize(sum(weights.iter().map(|(h, weight)| point[h.index()] * weight.clone())));
        let Measured { objective, total, weights } = self.measure(Lengths { model, prices, weights }, true)?;
        Ok(Metric { congestion: objective, weights: weights.iter().map(|weight| weight / total.max(1.0)).collect() })
    }

    /// The least right side of a metric inequality whose left side has at least these `weights` on the volumes.
    pub fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        let demands = self.demands;
        let weights = weights.iter().map(|&(index, weight)| (DemandId::new(index), weight));
        let local = weights.clone().filter(|&(h, _)| demands[h].from == demands[h].to);
        let constant: f64 = local.map(|(h, weight)| weight * demands[h].value).sum();
        let gains: Vec<_> =
            weights.map(|(h, weight)| (h, weight * self.peaks[h])).filter(|gain| gain.1 > 0.0).collect();
        let largest = gains.iter().map(|gain| gain.1).fold(0.0, f64::max);
        if gains.len() <= 1 {
            return Ok(constant + largest);
        }
        let mut lengths = self.lengths();
        lengths.model.minimize(sum(lengths.prices.iter().copied()));
        // A gain that the LP cannot tell from zero is taken whole.
        let (counted, dust): (Vec<_>, Vec<_>) = gains.into_iter().partition(|gain| gain.1 > TOLERANCE * largest);
        lengths.weights = counted.iter().map(|&(h, gain)| (h, (gain / largest).into())).collect();
        let measured = self.measure(lengths, false)?;
        let unmet = counted.iter().map(|&(h, gain)| (gain - largest * measured.weights[h.index()]).max(0.0));
        Ok(constant + largest * measured.total + unmet.chain(dust.iter().map(|gain| gain.1)).sum::<f64>())
    }

    fn lengths(&self) -> Lengths {
        let mut model = Model::new();
        let prices: IdVec<ResourceId, Var> =
            self.network.resources().ids().map(|_| model.variable("", 0.0..)).collect();
        for &price in prices.iter() {
            model.set_unit(price, 1.0);
        }
        Lengths { model, prices, weights: BTreeMap::new() }
    }

    /// Solves the LP, adding a row per path as needed. Demands without a wanted weight are measured only `for_all`.
    fn measure(
        &self,
        Lengths { mut model, prices, weights: wanted }: Lengths,
        for_all: bool,
    ) -> Result<Measured, DesignError> {
        let network = self.network;
        let installed = |resource| network.link_of_resource(resource).capacity.unwrap_or(0.0);
        let thin = THIN * self.peaks.iter().copied().fold(0.0, f64::max);
        let no_longer = |h: DemandId, path: &Path| {
            let resources = path.arcs().iter().map(|&arc| network.arcs()[arc].resource);
            wanted[&h].clone().le(sum(resources.map(|e| self.peaks[h] / installed(e) * prices[e])))
        };
        let mut rows = self.known.read().expect("no writer panics").clone();
        for (h, path) in rows.iter().filter(|row| wanted.contains_key(&row.0)) {
            model.row("", no_longer(*h, path));
        }

        let measured: Vec<DemandId> = match for_all {
            true => self.peaks.ids().filter(|&h| self.peaks[h] > 0.0).collect(),
            false => wanted.keys().copied().collect(),
        };
        let mut model = GrowingModel::new(model, Options::new());
        let mut least_prices = &LEAST_PRICES[..];
        loop {
            let Outcome::Optimal(best) = model.solve()? else {
                return Err(DesignError::NoOptimum { what: "the routing of a matrix" });
            };
            let price = |e: ResourceId| best[prices[e]] + if installed(e) < thin { least_prices[0] } else { 0.0 };
            let length = |arc: ArcId| {
                let resource = network.arcs()[arc].resource;
                (installed(resource) > 0.0).then(|| price(resource) / installed(resource))
            };
            let (mut weights, mut short, mut trees) = (vec![0.0; self.peaks.len()], Vec::new(), BTreeMap::new());
            let mut most_missing: f64 = 0.0;
            for &h in &measured {
                let demand = &self.demands[h];
                let tree = trees.entry(demand.from).or_insert_with(|| shortest_path_tree(network, demand.from, length));
                weights[h.index()] = tree.distance(demand.to).expect("its peak is positive") * self.peaks[h];
                let missing = wanted.get(&h).map_or(0.0, |wanted| best.value(wanted) - weights[h.index()]);
                most_missing = most_missing.max(missing);
                let row = (missing > TOLERANCE).then(|| (h, tree.path(demand.to).expect("its peak is positive")));
                short.extend(row.filter(|row| !rows.contains(row)).map(|row| (missing, row)));
            }
            if short.is_empty() && least_prices.len() > 1 && most_missing > least_prices[1] {
                least_prices = &least_prices[1..];
            } else if short.is_empty() {
                return Ok(Measured { objective: best.objective(), total: prices.ids().map(price).sum(), weights });
            }
            short.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, (h, path)) in short.into_iter().take(PATHS_PER_ROUND) {
                model.row("", no_longer(h, &path));
                rows.insert((h, path.clone()));
                self.known.write().expect("no writer panics").insert((h, path));
            }
        }
    }
}
