//! A piece: one set of matrices with its routing, its pool of paths and its last prices.

use rayon::prelude::*;
use robnet_design::{Bound, DesignError, Problem, StaticRouting};
use robnet_graph::{IdVec, ResourceId};
use robnet_polytope::Polytope;

use crate::loads::{self, Evaluated, Shares};
use crate::pricing::{Prices, Quote};
use crate::watch::Watch;

/// A set of matrices with a static routing of its own, and the paths that have been found for it.
#[derive(Clone, Debug)]
pub struct Piece {
    pub(crate) set: Polytope,
    pub(crate) pool: Shares,
    pub(crate) watches: Vec<Watch>,
    pub(crate) best: Evaluated,
    pub(crate) prices: Option<Prices>,
    /// The prices behind the best bound of the last joint solve.
    pub(crate) proof: Option<Prices>,
}

impl Piece {
    /// The piece for `set`, whose coordinates are the demands. Its search starts from the paths of
    /// `start`, which must split every demand that the set does not hold at zero.
    pub fn new(problem: &Problem, set: Polytope, start: &StaticRouting) -> Result<Self, DesignError> {
        let best = loads::evaluate(problem, &set, loads::without_dust(&start.shares, loads::DUST))?;
        Ok(Self::with_pool(problem, set, start.shares.clone(), best))
    }

    /// The piece for the whole set, with the paths of `best`.
    pub(crate) fn whole(problem: &Problem, best: Evaluated) -> Self {
        Self::with_pool(problem, problem.set().clone(), best.shares.clone(), best)
    }

    fn with_pool(problem: &Problem, set: Polytope, pool: Shares, best: Evaluated) -> Self {
        let watches = vec![Watch::default(); best.loads.len()];
        let mut piece = Self { set, pool, watches, best, prices: None, proof: None };
        piece.watch(problem);
        piece
    }

    /// The bound that `quotes` prove, if the piece is the whole set.
    pub(crate) fn bound_at(&self, problem: &Problem, quotes: Vec<Quote>) -> Bound {
        let prices = Prices::of_sets(problem, &[&self.set], vec![quotes]).remove(0);
        Bound::new(prices.offers(problem, &self.pool).iter().map(|offer| offer.length).sum(), prices.certificate())
    }

    /// The set.
    pub fn set(&self) -> &Polytope {
        &self.set
    }

    /// The best routing so far.
    pub fn routing(&self) -> StaticRouting {
        StaticRouting::new(self.best.shares.clone())
    }

    /// Each resource's worst-case load under that routing.
    pub fn loads(&self) -> &IdVec<ResourceId, f64> {
        &self.best.loads
    }

    /// From the last duals: the piece's part of the resource's price, and the matrix at which it is paid.
    /// The demands that do not cross the resource may be below the set there.
    pub fn dual(&self, resource: ResourceId) -> Option<(f64, Vec<f64>)> {
        self.prices.as_ref().map(|prices| prices.dual(resource))
    }

    /// The piece's part of the prices that gave the last joint solve its bound. Those of all pieces are a
    /// [`Certificate::Dynamic`](robnet_design::Certificate::Dynamic) for that bound, if each piece is one matrix.
    pub fn lengths(&self) -> Option<&IdVec<ResourceId, f64>> {
        self.proof.as_ref().map(Prices::lengths)
    }

    /// About how many coefficients the piece adds to a master.
    pub(crate) fn master_size(&self, problem: &Problem) -> f64 {
        let steps: usize = self.pool.iter().flatten().map(|(path, _)| path.hops()).sum();
        let crossing = steps / problem.network().resources().len().max(1);
        self.watches.iter().map(|watch| crossing as f64 + watch.dual_size(&self.set, crossing)).sum()
    }

    /// Extends each resource's watch to the pool as it stands; tells whether any grew.
    pub(crate) fn watch(&mut self, problem: &Problem) -> bool {
        let crossings = loads::crossings(problem.network(), &self.pool);
        let extend = |(watch, crossing): (&mut Watch, Vec<(usize, f64)>)| watch.extend(&self.set, &crossing);
        self.watches.par_iter_mut().zip(crossings).with_min_len(16).map(extend).reduce(|| false, |a, b| a | b)
    }

    /// Adds the paths that save more than `negligible` at `prices`. Returns the piece's part of the
    /// bound, and whether there were any.
    pub(crate) fn price(&mut self, problem: &Problem, prices: Prices, negligible: f64) -> (f64, bool) {
        let offers = prices.offers(problem, &self.pool);
        self.prices = Some(prices);
        let bound = offers.iter().map(|offer| offer.length).sum();
        let mut grew = false;
        for (paths, offer) in self.pool.iter_mut().zip(offers) {
            if let Some((path, _)) = offer.better.filter(|(_, saving)| *saving > negligible) {
                paths.push((path, 0.0));
                grew = true;
            }
        }
        (bound, grew)
    }
}
