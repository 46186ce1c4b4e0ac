//! The state that all methods share: the best weights, the bounds and the notes.
//!
//! A method *offers* weights, which are judged afresh and kept if they are valid and better. It *raises* the bound,
//! which is either *certified*, so that the checker can derive it again, or only *searched*. The solve is *settled*
//! once the two meet. A solver that fails is *survived*: it leaves a note, and the search goes on without it.

mod rounds;
mod starts;
mod tidy;

use std::time::Duration;

use robnet_core::{OPTIMALITY_GAP, Stop};
use robnet_graph::{DemandId, Path};

use crate::anneal::Candidate;
use crate::bound::{self, Certified};
use crate::error::{Result, UsprError};
use crate::problem::Pair;
use crate::realize::{Realizer, hops_of};
use crate::trees::{Layout, Trees};
use crate::{Evidence, Infeasibility, Options, Outcome, Problem, Weights};

/// A plan counts as better if it saves this share.
pub(crate) const STEP: f64 = OPTIMALITY_GAP / 2.0;

/// A bound within this share settles the search. It lies between [`STEP`], which an exact search leaves, and the gap
/// that counts as optimal, so that rounding decides neither.
const SETTLED: f64 = 1.5 * STEP;

/// Weights replace the best if they save this share. It is below [`STEP`], so that what an exact search finds counts.
const LEAST_SAVING: f64 = 0.1 * STEP;

/// The share of the time for the LP of the fixed paths. If it does not finish, the search needs the rest.
const FIXED_PATHS_SHARE: f64 = 0.5;

/// The share of the time that a bound may take, so that it leaves time for a plan.
const BOUND_SHARE: f64 = 0.25;

/// How long the first plan and the last touches may take, however little time is left.
const GRACE: Duration = Duration::from_millis(400);

pub(crate) struct Search<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub pairs: Vec<Pair>,
    layout: Layout,
    pub best: Option<Candidate>,
    /// The bound of the splittable flow.
    pub flow: Certified,
    /// The greatest bound that has a certificate.
    certified: Certified,
    /// The greatest that has none, and how it was found.
    searched: Option<(f64, &'static str)>,
    /// Weights under which the fixed paths are the shortest, if some are fixed.
    for_fixed: Option<Weights>,
    notes: Vec<String>,
    /// The first failure of a solver, which is the answer if no plan is found.
    failure: Option<UsprError>,
}

/// `stop`, unless that leaves less than the grace.
pub(crate) fn with_grace(stop: &Stop) -> Stop {
    let is_near = stop.is_due() || stop.remaining().is_some_and(|left| left < GRACE);
    if is_near { Stop::after(GRACE) } else { stop.clone() }
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, pairs: Vec<Pair>, options: &'a Options) -> Self {
        let widest = bound::widest_path(problem, &pairs, &options.stop.share(BOUND_SHARE / 2.0));
        let mut search = Self {
            problem,
            options,
            layout: Layout::new(problem, &pairs),
            certified: widest.or_better(bound::fixed_paths(problem, &pairs)),
            pairs,
            best: None,
            flow: Certified::default(),
            searched: None,
            for_fixed: None,
            notes: Vec::new(),
            failure: None,
        };
        // Today's weights stay unless others are better.
        problem.like_today().into_iter().for_each(|today| _ = search.offer(today));
        search
    }

    /// Looks for weights that keep the fixed paths, and returns the demands in conflict if there are none.
    pub fn realize_fixed_paths(&mut self) -> Result<Option<Vec<DemandId>>> {
        let network = self.problem.network();
        let (ids, paths) = self.problem.fixed_paths();
        if paths.is_empty() {
            return Ok(None);
        }
        let realizer = Realizer::new(
            network,
            self.problem.is_symmetric(),
            &with_grace(&self.options.stop.share(FIXED_PATHS_SHARE)),
        );
        let hops = hops_of(network, paths.iter());
        // Paths that are kept from today need no LP.
        let today = self.problem.like_today().filter(|today| realizer.holds(&hops, today));
        match today.map_or_else(|| realizer.weights(&hops), |today| Ok(Some(today))) {
            Ok(Some(weights)) => self.for_fixed = Some(weights),
            Ok(None) => {
                let positions = realizer.conflicting_paths(&paths).unwrap_or_else(|_| (0..paths.len()).collect());
                return Ok(Some(positions.into_iter().map(|position| ids[position]).collect()));
            }
            Err(error) => self.survive(error, "the search had to find weights for the fixed paths")?,
        }
        Ok(None)
    }

    pub fn congestion(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.congestion)
    }

    pub fn bound(&self) -> f64 {
        self.searched.map_or(0.0, |searched| searched.0).max(self.certified.bound)
    }

    /// Whether the best weights are proven best, or it is proven that there are none.
    pub fn is_settled(&self) -> bool {
        self.congestion() * (1.0 - SETTLED) <= self.bound()
    }

    pub fn is_done(&self) -> bool {
        self.options.report(self.congestion(), self.bound());
        self.is_settled() || self.options.stop.is_due()
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Notes a solver's failure and its `consequence`, and passes over a stop. Other errors come back.
    pub fn survive(&mut self, error: UsprError, consequence: &str) -> Result<()> {
        if error.is_failure() {
            self.note(format!("{error}; so {consequence}"));
            self.failure.get_or_insert(error);
        } else if error != UsprError::Stopped {
            return Err(error);
        }
        Ok(())
    }

    /// The congestion of `weights`, or infinity if they are not valid.
    fn value_of(&self, weights: &Weights) -> f64 {
        let is_symmetric =
            self.problem.twins().entries().all(|(arc, twin)| twin.is_none_or(|twin| weights[twin] == weights[arc]));
        let is_near = self.problem.max_changes().zip(self.problem.today()).is_none_or(|(most, today)| {
            today.iter().zip(weights).filter(|(today, weight)| today != weight).count() <= most
        });
        let trees = Trees::new(&self.layout, weights.as_slice().to_vec());
        if !is_symmetric || !is_near || trees.penalty() > 0 {
            return f64::INFINITY;
        }
        self.problem.congestion(self.pairs.iter().map(|pair| pair.volume).zip(&self.paths_in(&trees)))
    }

    /// Keeps `weights` if they are valid and better, and tells whether it did.
    pub fn offer(&mut self, weights: Weights) -> bool {
        let congestion = self.value_of(&weights);
        let is_better = self.is_better(congestion);
        if is_better {
            self.best = Some(Candidate { congestion, weights: weights.into_iter().collect() });
        }
        is_better
    }

    fn is_better(&self, congestion: f64) -> bool {
        congestion < self.congestion() * (1.0 - LEAST_SAVING)
    }

    pub fn keep(&mut self, candidate: Option<Candidate>) {
        if let Some(Candidate { weights, .. }) = candidate.filter(|candidate| self.is_better(candidate.congestion)) {
            self.offer(weights.into());
        }
    }

    fn paths_in(&self, trees: &Trees) -> Vec<Path> {
        self.pairs.iter().map(|pair| trees.path(pair.from, pair.to)).collect()
    }

    /// Each pair's path under the best weights.
    pub fn paths(&self) -> Option<Vec<Path>> {
        Some(self.paths_in(&Trees::new(&self.layout, self.best.as_ref()?.weights.clone())))
    }

    /// Takes a `bound` that has no certificate, since `method` found it.
    pub fn raise(&mut self, bound: f64, method: &'static str) {
        if bound > self.bound() {
            self.searched = Some((bound, method));
        }
    }

    pub fn bound_by_flow(&mut self) -> Result<()> {
        self.take_flow(bound::splittable(self.problem, &self.pairs, &self.options.stop.share(BOUND_SHARE)))
    }

    fn take_flow(&mut self, (flow, failure): (Certified, Option<UsprError>)) -> Result<()> {
        self.certified = std::mem::take(&mut self.certified).or_better(flow.clone());
        self.flow = flow;
        failure
            .map_or(Ok(()), |error| self.survive(error, "a less exact descent gave the bound of the splittable flow"))
    }

    pub fn finish(mut self) -> Result<Outcome> {
        if self.problem.max_changes() == Some(0) {
            self.raise(self.congestion(), "the rule that no weight may change");
        }
        let Some(paths) = self.paths() else {
            return match self.failure {
                _ if self.bound().is_infinite() => Ok(Outcome::Infeasible(Infeasibility::Exhausted)),
                Some(failure) => Err(failure),
                None => Ok(Outcome::Stopped),
            };
        };
        let found: Weights = self.best.take().map(|best| best.weights).unwrap_or_default().into();
        let weights = self.tidy(found, &paths, &with_grace(&self.options.stop));
        let trees = Trees::new(&self.layout, weights.as_slice().to_vec());
        let paths = self.problem.demands().iter().map(|demand| trees.path(demand.from, demand.to)).collect();
        let certified = (self.certified.bound, Evidence::Certificate(self.certified.certificate));
        let searched = self.searched.map(|(bound, method)| (bound, Evidence::Method(method)));
        let outcome = Outcome::of_bounds(self.problem.plan(weights, paths), [certified].into_iter().chain(searched));
        Ok(outcome.with_notes(self.notes))
    }
}
