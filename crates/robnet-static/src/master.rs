//! The master of path generation: the design over the paths found so far.

use rayon::prelude::*;
use robnet_design::{DesignError, Objective, Problem};
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_lp::{Expr, Options, Outcome, sum};
use robnet_robust::{Method, Param, RobustModel, RobustRow, RobustSolution, UncertainExpr};

use crate::loads::Shares;
use crate::pricing::{Prices, Quote, least_volumes};
use crate::watch::Watch;

/// Below this share of the dearest resource's price, a price is the solver's dust.
const FREE: f64 = 1e-11;

struct Master {
    model: RobustModel,
    shares: IdVec<DemandId, Vec<Expr>>,
    /// Each resource's row, and the demands that are the coordinates of the row's set.
    rows: Vec<(RobustRow, Vec<usize>)>,
}

/// Gives the paths of `pool` their best shares, and returns the prices that go with them.
/// `None` if the stop came first.
pub(crate) fn solve(
    problem: &Problem,
    pool: &mut Shares,
    watches: &[Watch],
    options: &Options,
) -> Result<Option<Prices>, DesignError> {
    let master = Master::new(problem, pool, watches)?;
    let solution = match master.model.solve(Method::Dual, options)? {
        Outcome::Stopped => return Ok(None),
        outcome => outcome.into_solution().ok_or(DesignError::NoOptimum { what: "the master of path generation" })?,
    };
    for (paths, shares) in pool.iter_mut().zip(&master.shares) {
        paths.iter_mut().zip(shares).for_each(|(path, share)| path.1 = solution.lp().value(share).max(0.0));
    }
    master.prices(problem, &solution).map(Some)
}

impl Master {
    fn new(problem: &Problem, pool: &Shares, watches: &[Watch]) -> Result<Self, DesignError> {
        let network = problem.network();
        let mut model = RobustModel::new();
        let reserved = problem.reserve(&mut model);

        let mut shares = IdVec::default();
        let mut crossing = IdVec::<ResourceId, Vec<(usize, Expr)>>::filled(reserved.len(), Vec::new());
        for (h, paths) in pool.entries() {
            let split: Vec<Expr> = match paths.len() {
                1 => vec![1.0.into()],
                count => (0..count).map(|p| model.variable(("share", h, p), 0.0..).into()).collect(),
            };
            if split.len() > 1 {
                model.row(("split", h), sum(&split).equals(1.0));
            }
            let mut uses: Vec<(ResourceId, usize)> = Vec::new();
            for (p, (path, _)) in paths.iter().enumerate() {
                uses.extend(path.arcs().iter().map(|&arc| (network.arcs()[arc].resource, p)));
            }
            uses.sort_unstable();
            for uses in uses.chunk_by(|a, b| a.0 == b.0) {
                let on_every_path = uses.iter().map(|entry| entry.1).eq(0..paths.len());
                let share = if on_every_path { 1.0.into() } else { sum(uses.iter().map(|entry| &split[entry.1])) };
                crossing[uses[0].0].push((h.index(), share));
            }
            shares.push(split);
        }

        let least = least_volumes(problem.set());
        let mut rows = Vec::new();
        for (e, ((watch, crossing), reserved)) in watches.iter().zip(crossing).zip(reserved).enumerate() {
            let (part, coordinates) = watch.part(problem.set())?;
            let load = crossing.into_iter().map(|(h, share)| match coordinates.binary_search(&h) {
                Ok(coordinate) => Param::new(coordinate) * share,
                Err(_) => UncertainExpr::from(least[h] * share),
            });
            rows.push((model.for_all(&part, ("capacity", e), robnet_robust::sum(load).le(reserved)), coordinates));
        }
        Ok(Self { model, shares, rows })
    }

    fn prices(&self, problem: &Problem, solution: &RobustSolution) -> Result<Prices, DesignError> {
        let dearest = self.rows.iter().map(|(row, _)| solution.price(*row)).fold(0.0, f64::max);
        let quote = |(e, (row, coordinates)): (usize, &(RobustRow, Vec<usize>))| {
            let price = match problem.objective() {
                Objective::Cost => problem.unit_price(ResourceId::new(e)),
                _ => Some(solution.price(*row)).filter(|&price| price > FREE * dearest).unwrap_or(0.0),
            };
            let support = if price > 0.0 { solution.support(*row)? } else { None };
            let volumes =
                support.map_or_else(Vec::new, |support| coordinates.iter().copied().zip(support.point).collect());
            Ok(Quote { price, volumes })
        };
        Ok(Prices::new(problem, self.rows.par_iter().enumerate().map(quote).collect::<Result<_, DesignError>>()?))
    }
}
