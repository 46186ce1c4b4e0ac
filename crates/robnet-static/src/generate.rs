//! Path generation, for one static routing or for several that share the capacities.
//!
//! Each round solves the design over a pool of paths and the watched part of each set, recomputes
//! the routings' loads over the whole sets for a valid plan, and prices every demand for a bound and
//! for new paths. When neither paths nor watches grow, the plan and the bound meet.

use rayon::prelude::*;
use robnet_design::{Bound, DesignError, OPTIMALITY_GAP, Outcome, Problem, Settings, StaticRouting};
use robnet_graph::{IdVec, ResourceId};
use robnet_polytope::Polytope;

use crate::descent::Descent;
use crate::loads::{self, Evaluated, Shares};
use crate::pricing::{Prices, Quote};
use crate::watch::Watch;
use crate::{Method, Options, master};

/// The search ends well inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 4.0;

/// A descent comes first if the number of demands times Γ, but at least 7, is above this. It hands over at this gap.
const SMALL_MASTER: f64 = 10_000.0;
const HANDOVER_GAP: f64 = 1e-3;

/// Above this many no master follows, and the descent goes on to this gap.
const MOST_DEMANDS: usize = 12_000;
const LAST_GAP: f64 = 1e-4;

/// Looser masters save few iterations, and their blurred prices cost whole rounds.
const FIRST_TOLERANCE: f64 = 1e-7;
const FINE_TOLERANCE: f64 = 1e-9;

/// The last resort, when a fine master has left a gap and nothing new. Few solves get that far, but they end nearer.
const FINEST_TOLERANCE: f64 = 1e-13;

/// A master is scaled for the objective so far. One that has fallen below this share of it calls for another.
const RESCALING: f64 = 0.5;

/// A set of matrices with a static routing of its own, and the paths that have been found for it.
#[derive(Clone, Debug)]
pub struct Piece {
    pub(crate) set: Polytope,
    pub(crate) pool: Shares,
    pub(crate) watches: Vec<Watch>,
    best: Evaluated,
    prices: Option<Prices>,
    /// The prices behind the best bound of the last joint solve.
    proof: Option<Prices>,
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
        let prices = Prices::of_pieces(problem, std::slice::from_ref(self), vec![quotes]).remove(0);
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
    fn master_size(&self, problem: &Problem) -> f64 {
        let steps: usize = self.pool.iter().flatten().map(|(path, _)| path.hops()).sum();
        let crossing = steps / problem.network().resources().len().max(1);
        self.watches.iter().map(|watch| crossing as f64 + watch.dual_size(&self.set, crossing)).sum()
    }

    /// Extends each resource's watch to the pool as it stands; tells whether any grew.
    fn watch(&mut self, problem: &Problem) -> bool {
        let crossings = loads::crossings(problem.network(), &self.pool);
        let extend = |(watch, crossing): (&mut Watch, Vec<(usize, f64)>)| watch.extend(&self.set, &crossing);
        self.watches.par_iter_mut().zip(crossings).with_min_len(16).map(extend).reduce(|| false, |a, b| a | b)
    }

    /// Adds the paths that save more than `negligible` at `prices`. Returns the piece's part of the
    /// bound, and whether there were any.
    fn price(&mut self, problem: &Problem, prices: Prices, negligible: f64) -> (f64, bool) {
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

/// The capacities that several pieces need together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    /// The greatest load of each resource in any piece.
    pub capacities: IdVec<ResourceId, f64>,
    /// Their objective.
    pub objective: f64,
    /// No static routings of these pieces do better.
    pub bound: f64,
}

impl Joint {
    fn of<'a>(problem: &Problem, routings: impl Iterator<Item = &'a Evaluated>, bound: f64) -> Self {
        let mut capacities = IdVec::<ResourceId, f64>::filled(problem.network().resources().len(), 0.0);
        for routing in routings {
            capacities.iter_mut().zip(&routing.loads).for_each(|(capacity, load)| *capacity = capacity.max(*load));
        }
        Self { objective: problem.value_of(&capacities), capacities, bound }
    }

    fn gap(&self) -> f64 {
        robnet_core::gap(self.objective, self.bound)
    }
}

/// Gives each piece the routing that makes their common capacities best: model (5.1) of Al-Najjar's thesis.
///
/// It ends once the bound is within the share `gap` of the objective, or at the stop. The result is never
/// worse than the routings that the pieces come with, and the pieces keep their paths for the next call.
pub fn solve_jointly(
    problem: &Problem,
    pieces: &mut [Piece],
    gap: f64,
    settings: &Settings,
) -> Result<Joint, DesignError> {
    improve(problem, pieces, 0.0, gap, settings)
}

/// The same, from a `bound` that is proven already.
fn improve(
    problem: &Problem,
    pieces: &mut [Piece],
    bound: f64,
    gap: f64,
    settings: &Settings,
) -> Result<Joint, DesignError> {
    let mut joint = Joint::of(problem, pieces.iter().map(|piece| &piece.best), bound);
    pieces.iter_mut().for_each(|piece| piece.proof = None);
    let price = |pieces: &mut [Piece], quotes: Vec<Vec<Quote>>, joint: &mut Joint| {
        // The savings that are passed over sum to far less than the gap.
        let negligible = 0.1 * gap * joint.objective / (pieces.len() * problem.demands().len()) as f64;
        let prices = Prices::of_pieces(problem, pieces, quotes);
        let priced: Vec<(f64, bool)> = pieces
            .par_iter_mut()
            .zip(prices)
            .map(|(piece, prices)| {
                let (bound, grew) = piece.price(problem, prices, negligible);
                (bound, piece.watch(problem) || grew)
            })
            .collect();
        let bound: f64 = priced.iter().map(|each| each.0).sum();
        if bound > joint.bound {
            joint.bound = bound;
            pieces.iter_mut().for_each(|piece| piece.proof = piece.prices.clone());
        }
        priced.iter().any(|each| each.1)
    };
    if let [_] = pieces {
        price(pieces, vec![Quote::initial(problem)], &mut joint);
    }
    let mut options = settings.lp_options().with_duals();
    // Neither the plan nor the bound rests on the master's accuracy.
    (options.tolerance, options.inexact) = (FIRST_TOLERANCE, true);
    while joint.gap() > gap && !settings.stop.is_due() {
        settings.report(joint.objective, joint.bound);
        let scale = joint.objective;
        let mut round = || {
            settings.check_size("the master", pieces.iter().map(|piece| piece.master_size(problem)).sum())?;
            let Some(quotes) = master::solve(problem, pieces, scale, &options)? else { return Ok(None) };
            let evaluate =
                |piece: &Piece| loads::evaluate(problem, &piece.set, loads::without_dust(&piece.pool, loads::DUST));
            Ok(Some((quotes, pieces.par_iter().map(evaluate).collect::<Result<Vec<_>, _>>()?)))
        };
        let Some((quotes, routings)) = settings.unless_failed("a round of path generation", round())?.flatten() else {
            break;
        };
        let candidate = Joint::of(problem, routings.iter(), joint.bound);
        if candidate.objective < joint.objective {
            joint = candidate;
            pieces.iter_mut().zip(routings).for_each(|(piece, routing)| piece.best = routing);
        }
        let grew = price(pieces, quotes, &mut joint) || joint.objective < RESCALING * scale;
        if !grew && options.tolerance <= FINEST_TOLERANCE {
            break;
        }
        let wanted = if grew { joint.gap() * 1e-5 } else { 0.0 };
        let finest = if grew || options.tolerance > FINE_TOLERANCE { FINE_TOLERANCE } else { FINEST_TOLERANCE };
        options.tolerance = options.tolerance.min(wanted.max(finest));
    }
    Ok(joint)
}

/// The best static routing from the shares `start` on, by a descent, by path generation, or by one after the other.
pub(crate) fn solve(problem: &Problem, mut start: Shares, options: &Options) -> Result<Outcome, DesignError> {
    let (settings, gap, demands) = (&options.settings, options.gap.max(TARGET_GAP), problem.demands().len());
    let mut bound = Bound::default();
    let descends =
        |descent: &Descent| options.method == Method::Descent || demands as f64 * descent.gamma.max(7.0) > SMALL_MASTER;
    match Descent::new(problem).filter(descends) {
        Some(descent) => {
            let is_last = options.method == Method::Descent || demands > MOST_DEMANDS;
            let (best, proven) =
                descent.run(start, gap.max(if is_last { LAST_GAP } else { HANDOVER_GAP }), settings)?;
            let is_done = robnet_core::gap(best.objective, proven.value) <= gap || settings.stop.is_due();
            if is_last && !is_done {
                settings
                    .explain_gap("the descent ends at a gap of 0.01%, or where it stalls, and no LP follows it here");
            }
            if is_last || is_done {
                return Ok(Outcome::proven(loads::tidy(problem, best, settings), proven));
            }
            (start, bound) = (best.shares, proven);
        }
        None if options.method == Method::Descent => {
            settings.note("the descent serves only nominal, box and budget sets, so path generation solves this one");
        }
        None => {}
    }
    finish(problem, Piece::new(problem, problem.set().clone(), &StaticRouting::new(start))?, bound, gap, settings)
}

/// Generates paths for `piece`, which is the whole set, until it is within `gap` of `bound` or of a better one.
pub(crate) fn finish(
    problem: &Problem,
    piece: Piece,
    mut bound: Bound,
    gap: f64,
    settings: &Settings,
) -> Result<Outcome, DesignError> {
    let mut pieces = [piece];
    let joint = improve(problem, &mut pieces, bound.value, gap, settings)?;
    let [Piece { best, proof, .. }] = pieces;
    bound.raise(proof.map_or_else(Bound::default, |prices| Bound::new(joint.bound, prices.certificate())));
    Ok(Outcome::proven(loads::tidy(problem, best, settings), bound))
}
