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
use crate::Weights;
use crate::bound::Splittable;
use crate::error::Result;
use crate::problem::{DELAY_ROUNDING, Pair, Problem};
use crate::realize::{Realizer, hops_of};
use crate::search::STEP;

/// The most that the number of arcs times the square of the number of nodes may be.
const LARGEST: usize = 150_000;

/// The weight LP takes about as long as this many steps of the solver.
const STEPS_PER_LP: i64 = 10_000;

pub(crate) struct Exact<'a> {
    problem: &'a Problem,
    pairs: Vec<Pair>,
    clauses: Clauses,

    /// Only paths with less congestion are looked for.
    target: f64,
}

/// What one slice of the search found.
pub(crate) struct Verdict {
    /// The best weights that beat the given congestion.
    pub weights: Option<Weights>,
    /// Whether it is proven that nothing is below `target`.
    pub complete: bool,
    pub target: f64,
}

impl<'a> Exact<'a> {
    pub fn fits(problem: &Problem) -> bool {
        problem.network().nodes().len().pow(2) * problem.network().arcs().len() <= LARGEST
    }

    pub fn new(problem: &'a Problem, pairs: &[Pair], splittable: &Splittable) -> Self {
        let clauses = Clauses::new(problem, pairs, splittable);
        Self { problem, pairs: pairs.to_vec(), clauses, target: f64::INFINITY }
    }

    /// Looks for weights that beat `congestion`, and ever better ones, within `budget`.
    pub fn improve(&mut self, congestion: f64, budget: Budget) -> Result<Verdict> {
        *self.clauses.budget() = budget;
        let mut weights = None;
        self.aim_below(congestion);
        loop {
            let paths = match self.clauses.solve() {
                Some(true) => self.paths(),
                answer => return Ok(Verdict { weights, complete: answer.is_some(), target: self.target }),
            };
            if self.exclude_excess(&paths) {
                continue;
            }
            let network = self.problem.network();
            let (realizer, hops) =
                (Realizer::new(network, self.problem.is_symmetric()), hops_of(network, paths.iter()));
            match realizer.weights(&hops)? {
                Some(found) => {
                    weights = Some(found);
                    self.aim_below(self.problem.congestion(self.pairs.iter().map(|pair| pair.volume).zip(&paths)));
                    if self.target == 0.0 {
                        return Ok(Verdict { weights, complete: true, target: 0.0 });
                    }
                }
                None => self.clauses.forbid_hops(&realizer.conflict(&hops)?),
            }
            self.clauses.budget().charge(STEPS_PER_LP);
        }
    }

    fn aim_below(&mut self, congestion: f64) {
        if congestion * (1.0 - STEP) < self.target {
            self.target = congestion * (1.0 - STEP);
            self.clauses.limit_congestion(self.target);
        }
    }

    /// Each pair's path in the last solution.
    fn paths(&self) -> Vec<Path> {
        let network = self.problem.network();
        let path = |pair: &Pair| {
            let hop = |node| network.outgoing(node).find(|&arc| self.clauses.has((pair.to, arc)));
            Path::new(std::iter::successors(hop(pair.from), |&arc| hop(network.arcs()[arc].to)).collect())
        };
        self.pairs.iter().map(path).collect()
    }

    /// Excludes what only the rounding let through, and tells whether there was any.
    fn exclude_excess(&mut self, paths: &[Path]) -> bool {
        let (problem, arcs) = (self.problem, self.problem.network().arcs());
        let mut any = false;
        for (index, (pair, path)) in self.pairs.iter().zip(paths).enumerate() {
            if pair.max_delay.is_some_and(|most| {
                path.arcs().iter().map(|&arc| problem.delay(arc)).sum::<f64>() > most * (1.0 + DELAY_ROUNDING)
            }) {
                self.clauses.forbid_uses(path.arcs().iter().map(|&arc| (index, arc)));
                any = true;
            }
        }
        let loads = problem.loads(self.pairs.iter().map(|pair| pair.volume).zip(paths));
        for ((resource, &load), own) in loads.entries().zip(problem.network().resources()) {
            if load > 0.0 && load / problem.capacity(own[0]) > self.target {
                let uses =
                    paths.iter().enumerate().flat_map(|(index, path)| path.arcs().iter().map(move |&arc| (index, arc)));
                self.clauses.forbid_uses(
                    uses.filter(|&(index, arc)| arcs[arc].resource == resource && self.pairs[index].volume > 0.0),
                );
                any = true;
            }
        }
        any
    }
}
