//! Path generation.
//!
//! Each round solves the design over a pool of paths and the watched part of the set, recomputes
//! that routing's loads over the whole set for a valid plan, and prices every demand for a bound and
//! for new paths. When neither paths nor watches grow, the plan and the bound meet.

use rayon::prelude::*;
use robnet_design::{DesignError, OPTIMALITY_GAP, Outcome, Problem, Settings};
use robnet_graph::{DemandId, IdVec, Path};

use crate::loads::{self, Evaluated, Shares};
use crate::master;
use crate::pricing::Prices;
use crate::watch::Watch;

/// The search ends well inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 4.0;
/// Looser masters save few iterations, and their blurred prices cost whole rounds.
const FIRST_TOLERANCE: f64 = 1e-7;
const FINEST_TOLERANCE: f64 = 1e-9;

struct Search<'a> {
    problem: &'a Problem,
    pool: Shares,
    watches: Vec<Watch>,
    best: Evaluated,
    bound: f64,
}

pub(crate) fn solve(
    problem: &Problem,
    routes: IdVec<DemandId, Option<Path>>,
    settings: &Settings,
) -> Result<Outcome, DesignError> {
    let pool = loads::single_paths(routes);
    let best = loads::evaluate(problem, pool.clone())?;
    let mut search = Search { problem, pool, watches: vec![Watch::default(); best.loads.len()], best, bound: 0.0 };
    search.price(&Prices::initial(problem));
    search.watch();

    let mut options = settings.lp_options().with_duals();
    options.tolerance = FIRST_TOLERANCE;
    while search.gap() > TARGET_GAP {
        settings.report(search.best.objective, search.bound);
        let Some(prices) = master::solve(problem, &mut search.pool, &search.watches, &options)? else { break };
        search.evaluate()?;
        let grew = search.price(&prices) | search.watch();
        if !grew && options.tolerance <= FINEST_TOLERANCE {
            break;
        }
        let wanted = if grew { search.gap() * 1e-5 } else { 0.0 };
        options.tolerance = options.tolerance.min(wanted).max(FINEST_TOLERANCE);
    }
    Ok(Outcome::of(loads::tidy(problem, search.best, settings)?, search.bound))
}

impl Search<'_> {
    fn gap(&self) -> f64 {
        if self.best.objective > 0.0 { 1.0 - self.bound / self.best.objective } else { 0.0 }
    }

    fn evaluate(&mut self) -> Result<(), DesignError> {
        let candidate = loads::evaluate(self.problem, loads::without_dust(&self.pool, loads::DUST))?;
        if candidate.objective < self.best.objective {
            self.best = candidate;
        }
        Ok(())
    }

    /// Raises the bound and adds the paths that price better; tells whether there were any.
    fn price(&mut self, prices: &Prices) -> bool {
        let offers = prices.offers(self.problem, &self.pool);
        self.bound = self.bound.max(offers.iter().map(|offer| offer.length).sum());
        // The savings that are passed over sum to far less than the target gap.
        let negligible = 0.1 * TARGET_GAP * self.best.objective / offers.len() as f64;
        let mut grew = false;
        for (paths, offer) in self.pool.iter_mut().zip(offers) {
            if let Some((path, _)) = offer.better.filter(|(_, saving)| *saving > negligible) {
                paths.push((path, 0.0));
                grew = true;
            }
        }
        grew
    }

    /// Extends each resource's watch to the pool as it stands; tells whether any grew.
    fn watch(&mut self) -> bool {
        let crossings = loads::crossings(self.problem.network(), &self.pool);
        let extend = |(watch, crossing): (&mut Watch, Vec<(usize, f64)>)| watch.extend(self.problem.set(), &crossing);
        self.watches.par_iter_mut().zip(crossings).map(extend).reduce(|| false, |a, b| a | b)
    }
}
