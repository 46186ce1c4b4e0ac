//! The exact search: a clause-learning solver looks for consistent paths with less congestion.
//!
//! Paths that it finds go to the weight LP. If no weights realise them, a minimal conflict comes back as a clause.
//! Volumes and delays are rounded down to integers, which only admits more. What the solver
//! finds is judged on the true numbers, and excluded by a clause if it fails there. So "none" is a proof.

mod budget;
mod clauses;
mod sums;

use robnet_graph::Path;

pub(crate) use self::budget::Budget;

use self::clauses::Clauses;
use crate::bound::Certified;
use crate::problem::{Pair, Problem};
use crate::realize::{Hop, Realizer, hops_of};
use crate::search::STEP;
use crate::{UsprError, Weights};

/// The most that the number of arcs times the square of the number of nodes may be.
const LARGEST: usize = 150_000;

/// The weight LP takes about as long as this many steps of the solver.
const STEPS_PER_LP: i64 = 10_000;

/// Sums are rounded for the congestion at hand. Once that has shrunk by this factor, the clauses are built anew.
const REBUILD_FACTOR: f64 = 65_536.0;

pub(crate) struct Exact<'a> {
    problem: &'a Problem,
    pairs: Vec<Pair>,
    flow: Certified,
    /// The clauses, once built, and the greatest target that they serve.
    clauses: Option<(Clauses, f64)>,
    /// Only paths with less congestion are looked for.
    target: f64,
    /// The least congestion of the paths that were passed over, since the weight LP gave no answer for them.
    undecided: f64,
}

/// What one slice of the search found.
#[derive(Default)]
pub(crate) struct Verdict {
    /// The best weights that beat the given congestion.
    pub weights: Option<Weights>,
    /// Once the search is complete, the congestion below which there is nothing.
    pub bound: Option<f64>,
    /// Why some paths were passed over.
    pub failure: Option<UsprError>,
}

enum Progress {
    Continued,
    Interrupted,
    Exhausted,
}

impl<'a> Exact<'a> {
    pub fn fits(problem: &Problem) -> bool {
        problem.network().nodes().len().pow(2) * problem.network().arcs().len() <= LARGEST
    }

    pub fn new(problem: &'a Problem, pairs: &[Pair], flow: &Certified) -> Self {
        let (target, undecided) = (f64::INFINITY, f64::INFINITY);
        Self { problem, pairs: pairs.to_vec(), flow: flow.clone(), clauses: None, target, undecided }
    }

    /// Looks for weights that beat `congestion`, and ever better ones, within `budget`.
    pub fn improve(&mut self, congestion: f64, mut budget: Budget) -> Verdict {
        let mut verdict = Verdict::default();
        self.target = self.target.min(congestion * (1.0 - STEP));
        while self.target > 0.0 {
            let kept = self.clauses.take().filter(|(_, ceiling)| self.ceiling() * REBUILD_FACTOR >= *ceiling);
            let build = || {
                let clauses = Clauses::new(self.problem, &self.pairs, &self.flow, self.ceiling(), budget.limit())?;
                Some((clauses, self.ceiling()))
            };
            let Some((mut clauses, ceiling)) = kept.or_else(build) else { return verdict };
            std::mem::swap(clauses.budget(), &mut budget);
            let progress = self.step(&mut clauses, &mut verdict);
            std::mem::swap(clauses.budget(), &mut budget);
            self.clauses = Some((clauses, ceiling));
            match progress {
                Progress::Continued => {}
                Progress::Interrupted => return verdict,
                Progress::Exhausted => break,
            }
        }
        Verdict { bound: Some(self.target.min(self.undecided)), ..verdict }
    }

    fn ceiling(&self) -> f64 {
        self.target.min(self.problem.most_congestion())
    }

    /// Asks the clauses for paths below the target, and takes or excludes them.
    fn step(&mut self, clauses: &mut Clauses, verdict: &mut Verdict) -> Progress {
        let (problem, network) = (self.problem, self.problem.network());
        clauses.limit_congestion(self.target);
        let paths = match clauses.solve() {
            Some(true) => self.paths(clauses),
            Some(false) => return Progress::Exhausted,
            None => return Progress::Interrupted,
        };
        // What only the rounding let through.
        let excess =
            [problem.late_uses(&self.pairs, &paths), problem.overloading_uses(&self.pairs, &paths, self.target)]
                .concat();
        if !excess.is_empty() {
            excess.iter().for_each(|uses| clauses.forbid_uses(uses));
            return Progress::Continued;
        }
        let congestion = problem.congestion(self.pairs.iter().map(|pair| pair.volume).zip(&paths));
        let realizer = Realizer::new(network, problem.is_symmetric(), clauses.budget().limit());
        let hops: Vec<Hop> = hops_of(network, paths.iter());
        match realizer.weights(&hops) {
            Ok(Some(weights)) => (verdict.weights, self.target) = (Some(weights), congestion * (1.0 - STEP)),
            // All the hops together are a conflict too, if no smaller one is found.
            Ok(None) => clauses.forbid_hops(&realizer.conflict(&hops).unwrap_or(hops)),
            Err(UsprError::Stopped) => return Progress::Interrupted,
            Err(failure) => {
                clauses.forbid_hops(&hops);
                (verdict.failure, self.undecided) = (Some(failure), self.undecided.min(congestion));
            }
        }
        clauses.budget().charge(STEPS_PER_LP);
        Progress::Continued
    }

    /// Each pair's path in the last solution.
    fn paths(&self, clauses: &Clauses) -> Vec<Path> {
        let network = self.problem.network();
        let path = |pair: &Pair| {
            let hop = |node| network.outgoing(node).find(|&arc| clauses.has((pair.to, arc)));
            Path::new(std::iter::successors(hop(pair.from), |&arc| hop(network.arcs()[arc].to)).collect())
        };
        self.pairs.iter().map(path).collect()
    }
}
