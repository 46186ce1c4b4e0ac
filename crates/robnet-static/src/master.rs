//! The master of path generation: the design over the paths found so far.

use rayon::prelude::*;
use robnet_design::{DesignError, Problem};
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_lp::{Expr, Options, Outcome, sum};
use robnet_robust::{Method, Param, RobustModel, RobustRow, RobustSolution, UncertainExpr};

use crate::loads::greatest_share;
use crate::piece::Piece;
use crate::pricing::{Quote, least_volumes};

/// What one piece adds to the master.
struct Block {
    shares: IdVec<DemandId, Vec<Expr>>,
    /// Each resource's row, and the demands that are the coordinates of the row's set.
    rows: Vec<(RobustRow, Vec<usize>)>,
}

/// Gives the paths in the pieces' pools their best shares, and returns each piece's duals.
/// `objective` is that of the best plan so far. `None` if the stop came first.
pub(crate) fn solve(
    problem: &Problem,
    pieces: &mut [Piece],
    objective: f64,
    options: &Options,
) -> Result<Option<Vec<Vec<Quote>>>, DesignError> {
    let mut model = RobustModel::new();
    let reserved = problem.reserve_near(&mut model, objective);
    let blocks = pieces
        .iter()
        .map(|piece| Block::new(problem, &mut model, &reserved, piece, objective))
        .collect::<Result<Vec<_>, _>>()?;
    let solution = match model.solve(Method::Dual, options)? {
        Outcome::Stopped => return Ok(None),
        outcome => outcome.into_solution().ok_or(DesignError::NoOptimum { what: "the master of path generation" })?,
    };
    for (piece, block) in pieces.iter_mut().zip(&blocks) {
        for (paths, shares) in piece.pool.iter_mut().zip(&block.shares) {
            paths.iter_mut().zip(shares).for_each(|(path, share)| path.1 = solution.lp().value(share).max(0.0));
        }
    }
    blocks.par_iter().map(|block| block.quotes(&solution)).collect::<Result<_, _>>().map(Some)
}

impl Block {
    fn new(
        problem: &Problem,
        model: &mut RobustModel,
        reserved: &IdVec<ResourceId, Expr>,
        piece: &Piece,
        objective: f64,
    ) -> Result<Self, DesignError> {
        let network = problem.network();
        let mut shares = IdVec::default();
        let mut crossing = IdVec::<ResourceId, Vec<(usize, Expr)>>::filled(reserved.len(), Vec::new());
        for (h, paths) in piece.pool.entries() {
            let reach = piece.set.reach(h.index());
            let mut share = |p: usize| {
                let share = model.variable(("share", h, p), 0.0..);
                model.set_unit(share, greatest_share(problem, reach, paths[p].0.arcs(), objective));
                share.into()
            };
            let split: Vec<Expr> = match paths.len() {
                1 => vec![1.0.into()],
                count => (0..count).map(&mut share).collect(),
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

        let least = least_volumes(&piece.set);
        let mut rows = Vec::new();
        for (e, ((watch, crossing), reserved)) in piece.watches.iter().zip(crossing).zip(reserved).enumerate() {
            let (part, coordinates) = watch.part(&piece.set)?;
            let load = crossing.into_iter().map(|(h, share)| match coordinates.binary_search(&h) {
                Ok(coordinate) => Param::new(coordinate) * share,
                Err(_) => UncertainExpr::from(least[h] * share),
            });
            rows.push((
                model.for_all(&part, ("capacity", e), robnet_robust::sum(load).le(reserved.clone())),
                coordinates,
            ));
        }
        Ok(Self { shares, rows })
    }

    fn quotes(&self, solution: &RobustSolution) -> Result<Vec<Quote>, DesignError> {
        let quote =
            |(row, coordinates): &(RobustRow, Vec<usize>)| Quote::of(solution, *row, coordinates.iter().copied());
        self.rows.par_iter().with_min_len(16).map(quote).collect()
    }
}
