//! The checker's questions about the routable set, answered by link lengths.
//!
//! Under any lengths, a matrix that the capacities carry has a sum of volume times distance that is at most the sum of
//! capacity times length, and some lengths make that tight. An LP finds them, with a row per path that turns out too
//! short. Its variables are *prices*, capacity times length, which are of one size however the capacities differ.

use std::collections::{BTreeMap, BTreeSet};

use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId};
use robnet_lp::{Expr, GrowingModel, Model, Options, Outcome, Solution, Var, sum};

use crate::error::CheckError;
use crate::routes::{Direction, Tree};
use robnet_model::Statement;

/// The LP may miss a row by this much of a price, which on a thin link is a great length. So every price gets it added.
const PRICE_ERRORS: [f64; 3] = [1e-10, 1e-9, 1e-8];

/// A path that is too short by less than this share needs no row.
const ROUNDING: f64 = 1e-9;

/// Most paths are long enough once the worst are, so only this many rows join in a round.
const ROWS_PER_ROUND: usize = 40;

pub(crate) struct Routable<'a> {
    problem: &'a Statement,
    /// Each demand's widest path, and the least capacity on it. Its peak is at most that once per link.
    widest: IdVec<DemandId, (Vec<ArcId>, f64)>,
}

/// The LP over prices, in which each demand that counts must be at least so far from its sink.
struct Lengths {
    model: Model,
    prices: IdVec<ResourceId, Var>,
    unit: f64,
    wanted: Vec<(DemandId, Expr)>,
}

impl<'a> Routable<'a> {
    pub fn new(problem: &'a Statement) -> Self {
        let network = problem.network();
        let mut trees = BTreeMap::<NodeId, Tree>::new();
        let widest = problem.demands().iter().map(|demand| {
            let grow = || Tree::widest(network, demand.from, Direction::FromRoot, |arc| installed(problem, arc));
            let tree = trees.entry(demand.from).or_insert_with(grow);
            let width = if demand.from == demand.to { 0.0 } else { tree.labels[demand.to].recip() };
            (tree.arcs_to(network, demand.to), width)
        });
        Self { problem, widest: widest.collect() }
    }

    /// Zero if the demand can be nothing but its resting volume.
    pub fn width(&self, demand: DemandId) -> f64 {
        self.widest[demand].1
    }

    /// The greatest sum of weight times volume, or a little more; never less.
    pub fn greatest(&self, weights: &[(DemandId, f64)]) -> Result<f64, CheckError> {
        let counted = weights.iter().filter(|&&(id, weight)| weight * self.width(id) > 0.0);
        let unit = counted.clone().map(|&(id, weight)| weight * self.width(id)).fold(0.0, f64::max);
        if unit == 0.0 {
            return Ok(0.0);
        }
        let mut lengths = self.lengths(unit);
        lengths.model.minimize(sum(lengths.prices.iter().copied()));
        lengths.wanted = counted.map(|&(id, weight)| (id, weight.into())).collect();
        let best = self.solve(&lengths)?;
        let mut least = f64::INFINITY;
        for error in PRICE_ERRORS {
            let stretch = self.shortest(&lengths, &best, error).iter().map(|path| path.0).fold(0.0, f64::max);
            least = least.min(stretch * lengths.prices.iter().map(|&price| best[price] + error * unit).sum::<f64>());
            if stretch <= 1.0 + ROUNDING {
                break;
            }
        }
        Ok(least)
    }

    /// The least congestion with which `volumes` can be routed, or any value that is at most `enough` if it is.
    pub fn congestion(&self, volumes: &[(DemandId, f64)], enough: f64) -> Result<f64, CheckError> {
        let demands = self.problem.demands();
        let counted = volumes.iter().filter(|&&(id, volume)| volume > 0.0 && demands[id].from != demands[id].to);
        if counted.clone().any(|&(id, _)| self.width(id) == 0.0) {
            return Ok(f64::INFINITY);
        }
        let network = self.problem.network();
        let mut fullness = IdVec::<ResourceId, f64>::filled(network.resources().len(), 0.0);
        for &(id, volume) in counted.clone() {
            for &arc in &self.widest[id].0 {
                fullness[network.arcs()[arc].resource] += volume / installed(self.problem, arc);
            }
        }
        let on_widest_paths = fullness.into_iter().fold(0.0, f64::max);
        if on_widest_paths <= enough.max(0.0) {
            return Ok(on_widest_paths);
        }
        let mut lengths = self.lengths(1.0);
        lengths.model.row("", sum(lengths.prices.iter().copied()).le(1.0));
        let mut total = Expr::default();
        for &(id, volume) in counted {
            let distance = lengths.model.variable("", 0.0..);
            lengths.model.set_unit(distance, self.width(id).recip());
            lengths.model.row("", self.length_of(&self.widest[id].0, &lengths.prices).ge(distance));
            lengths.wanted.push((id, distance.into()));
            total.add_term(distance, volume);
        }
        lengths.model.maximize(total);
        Ok(self.solve(&lengths)?.objective())
    }

    fn lengths(&self, unit: f64) -> Lengths {
        let mut model = Model::new();
        let prices: IdVec<ResourceId, Var> =
            self.problem.network().resources().iter().map(|_| model.variable("", 0.0..)).collect();
        for &price in prices.iter() {
            model.set_unit(price, unit);
        }
        Lengths { model, prices, unit, wanted: Vec::new() }
    }

    fn length_of(&self, arcs: &[ArcId], prices: &IdVec<ResourceId, Var>) -> Expr {
        let price = |arc: ArcId| prices[self.problem.network().arcs()[arc].resource];
        sum(arcs.iter().map(|&arc| price(arc) / installed(self.problem, arc)))
    }

    /// For each demand that counts, by what factor its shortest path is too short, and that path.
    fn shortest(&self, lengths: &Lengths, at: &Solution, error: f64) -> Vec<(f64, Vec<ArcId>)> {
        let network = self.problem.network();
        let price = |arc: ArcId| at[lengths.prices[network.arcs()[arc].resource]] + error * lengths.unit;
        let length = |arc: ArcId| price(arc) / installed(self.problem, arc);
        let mut trees = BTreeMap::<NodeId, Tree>::new();
        let path = |(id, wanted): &(DemandId, Expr)| {
            let demand = &self.problem.demands()[*id];
            let tree = trees.entry(demand.from).or_insert_with(|| Tree::shortest(network, demand.from, length));
            (at.value(wanted) / tree.labels[demand.to], tree.arcs_to(network, demand.to))
        };
        lengths.wanted.iter().map(path).collect()
    }

    fn solve(&self, lengths: &Lengths) -> Result<Solution, CheckError> {
        let mut model = GrowingModel::new(lengths.model.clone(), Options::new());
        let mut rows = BTreeSet::new();
        loop {
            let Outcome::Optimal(best) = model.solve()? else {
                return Err(CheckError::NoOptimum { what: "the checker's lengths" });
            };
            let paths = self.shortest(lengths, &best, PRICE_ERRORS[0]).into_iter().zip(&lengths.wanted);
            let mut short: Vec<_> = paths
                .filter(|((stretch, arcs), (id, _))| *stretch > 1.0 + ROUNDING && !rows.contains(&(*id, arcs.clone())))
                .collect();
            if short.is_empty() {
                return Ok(best);
            }
            short.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
            for ((_, arcs), (id, wanted)) in short.into_iter().take(ROWS_PER_ROUND) {
                model.row("", self.length_of(&arcs, &lengths.prices).ge(wanted));
                rows.insert((*id, arcs));
            }
        }
    }
}

fn installed(problem: &Statement, arc: ArcId) -> f64 {
    problem.network().link_of(arc).capacity.unwrap_or(0.0)
}
