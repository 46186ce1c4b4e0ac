//! What the attempts at one model have shown so far, and which of it is believed.
//!
//! An attempt ends with a point, a *verdict* or a failure. A point is a *candidate*, and is judged by its measured
//! accuracy as well as by the *claim* of its back end. A candidate can pass three tests:
//!
//! | it is | if | and then |
//! | --- | --- | --- |
//! | *usable* | its claim and its coarse error allow it | the caller gets it, should nothing better come |
//! | *accurate* | its errors are within [`BLUNT`] | it may be called optimal, and not only approximate |
//! | *final* | its errors are within the target, [`SHARP`] if the model is *cheap* | no further attempt is made |
//!
//! A verdict, infeasible or unbounded, cannot be measured, so it stands until a candidate *overturns* it. It is doubted
//! only where a candidate or widely spread numbers give a reason.

use crate::accuracy::{Accuracy, Gauge};
use crate::backend::Answer;
use crate::numbers::Numbers;
use crate::scale::magnitude::{self, Magnitude};
use crate::{LpError, Options, Outcome, Solver};

/// A point that misses a row of the typical size by more than this is no solution.
const COARSE_TOLERANCE: f64 = 1e-5;
/// The errors that end the attempts at a cheap model. The objective's is half of the gap that counts as optimal.
const SHARP: Errors = Errors { rows: 1e-6, objective: 5e-7 };
/// A solution whose errors stay above this is only approximate.
const BLUNT: f64 = 1e-4;
/// The errors that end the attempts at any other model, where each one takes real time.
const ADEQUATE: Errors = Errors { rows: BLUNT, objective: BLUNT / 10.0 };
/// A back end holds its tolerance in its own norms, so the errors measured here may be these multiples of it.
const PER_TOLERANCE: Errors = Errors { rows: 1e3, objective: 1e2 };
/// microlp proves that a model is infeasible, so only a point this exact overturns that.
const EXACT: f64 = 1e-9;
/// Up to this many coefficients, an LP is cheap enough to try everything on.
const CHEAP_SIZE: usize = 5_000;
/// A verdict is doubted if the sides, the costs or the coefficients span more binary orders than this.
const WIDE_ORDERS: f64 = 16.0;

/// Errors in a row and in the objective, each relative to its own terms.
struct Errors {
    rows: f64,
    objective: f64,
}

/// What the attempts ended with.
pub(crate) struct Ended {
    pub outcome: Outcome<Answer>,
    /// The best bound that a search over integers reached.
    pub bound: Option<f64>,
}

/// What a back end says of its point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Claim {
    Optimal,
    Stalled,
    /// It was the best when the stop came.
    Feasible,
    /// It was the last before a failure.
    Nothing,
}

struct Candidate {
    answer: Answer,
    claim: Claim,
    accuracy: Accuracy,
}

#[derive(Clone, Copy)]
pub(crate) enum Verdict {
    Infeasible { proven: bool },
    Unbounded,
}

pub(crate) struct Evidence<'a> {
    numbers: &'a Numbers,
    options: &'a Options,
    pub gauge: Gauge<'a>,
    pub cheap: bool,
    best: Option<Candidate>,
    pub verdicts: Vec<Verdict>,
    failure: Option<LpError>,
    bound: Option<f64>,
    pub stopped: bool,
}

impl<'a> Evidence<'a> {
    pub fn new(numbers: &'a Numbers, options: &'a Options) -> Self {
        let cheap = numbers.entries.len() <= CHEAP_SIZE && !numbers.has_integers();
        let gauge = Gauge::new(numbers);
        Self {
            numbers,
            options,
            gauge,
            cheap,
            best: None,
            verdicts: Vec::new(),
            failure: None,
            bound: None,
            stopped: false,
        }
    }

    /// Keeps `answer` if it is the best so far.
    pub fn consider(&mut self, solver: Solver, mut answer: Answer, claim: Claim) {
        self.numbers.confine(&mut answer.values);
        let accuracy = self.gauge.measure(&answer);
        let candidate = Candidate { answer, claim, accuracy };
        if claim == Claim::Optimal && !self.meets_rows(&candidate) {
            self.fail(solver, format!("its solution misses a row by {:.1e}", accuracy.coarse_rows));
        }
        // The least rank is the best.
        let rank = |each: &Candidate| {
            let error = self.error(each.accuracy);
            // Points of a search that meet every row differ only in their cost.
            let cost = (each.claim == Claim::Feasible && error <= 1.0).then(|| self.numbers.cost(&each.answer.values));
            (!self.is_final(each), !self.is_usable(each), error.max(1.0), cost)
        };
        if self.best.as_ref().is_none_or(|best| rank(&candidate) <= rank(best)) {
            self.best = Some(candidate);
        }
    }

    /// Keeps the first failure, which is reported if nothing else comes of the attempts.
    pub fn fail(&mut self, solver: Solver, reason: String) {
        self.failure.get_or_insert(LpError::Failed { solver, reason });
    }

    pub fn proved(&mut self, bound: f64) {
        self.bound = Some(self.bound.map_or(bound, |best| best.max(bound)));
    }

    pub fn suspects_unbounded(&self) -> bool {
        self.verdicts.iter().any(|verdict| matches!(verdict, Verdict::Unbounded))
    }

    /// Whether the best answer leaves nothing to be gained.
    pub fn stands(&self) -> bool {
        self.best.as_ref().is_some_and(|best| self.is_final(best) && self.overturns_verdicts(best))
    }

    fn coarse_tolerance(&self) -> f64 {
        COARSE_TOLERANCE.max(PER_TOLERANCE.rows * self.options.tolerance)
    }

    /// The error as a multiple of what ends the attempts.
    fn error(&self, accuracy: Accuracy) -> f64 {
        let Options { tolerance, inexact, scale, .. } = *self.options;
        if !scale {
            return accuracy.coarse_rows / self.coarse_tolerance();
        }
        let Errors { rows, objective } = if self.cheap { SHARP } else { ADEQUATE };
        // A caller that takes inexact points repairs the rows itself.
        let repaired = inexact && !self.cheap;
        let rows = if repaired { 0.0 } else { accuracy.rows / rows.max(PER_TOLERANCE.rows * tolerance) };
        rows.max(accuracy.objective / objective.max(PER_TOLERANCE.objective * tolerance))
    }

    fn meets_rows(&self, candidate: &Candidate) -> bool {
        candidate.accuracy.coarse_rows <= self.coarse_tolerance()
    }

    /// Whether the caller can be given `candidate` although no better one is sought.
    fn is_usable(&self, candidate: &Candidate) -> bool {
        match candidate.claim {
            Claim::Optimal => self.options.inexact || self.meets_rows(candidate),
            Claim::Stalled => true,
            Claim::Feasible => self.meets_rows(candidate),
            Claim::Nothing => false,
        }
    }

    fn is_final(&self, candidate: &Candidate) -> bool {
        let enough = match candidate.claim {
            Claim::Optimal => self.is_usable(candidate),
            Claim::Stalled => self.options.inexact || !self.cheap,
            Claim::Feasible | Claim::Nothing => false,
        };
        enough && self.error(candidate.accuracy) <= 1.0
    }

    fn overturns_verdicts(&self, candidate: &Candidate) -> bool {
        let Accuracy { rows, rays, .. } = candidate.accuracy;
        self.verdicts.iter().all(|verdict| match *verdict {
            Verdict::Infeasible { proven: true } => rows <= EXACT,
            Verdict::Infeasible { proven: false } => {
                rows <= BLUNT || (self.options.inexact && self.is_usable(candidate))
            }
            Verdict::Unbounded => self.is_final(candidate) && rays <= SHARP.rows,
        })
    }

    /// Whether further attempts are not worth their time, although no answer stands.
    pub fn is_enough(&self, retried: bool) -> bool {
        match &self.best {
            _ if !self.verdicts.is_empty() => {
                let doubted = self.best.is_some() || is_widely_spread(self.numbers);
                !doubted || self.numbers.has_integers() || (!self.cheap && self.verdicts.len() > 1)
            }
            Some(best) if self.cheap || best.claim == Claim::Feasible || !self.is_usable(best) => false,
            Some(best) => self.is_accurate(best) || self.options.inexact || retried,
            None => false,
        }
    }

    pub fn conclude(mut self, solver: Solver) -> Result<Ended, LpError> {
        let inexact = self.options.inexact;
        let best = self.best.take();
        // The incumbent of a search that failed is as good as that of one that was stopped.
        let is_incumbent = |best: &Candidate| self.numbers.has_integers() && self.meets_rows(best);
        let best = best.filter(|best| self.overturns_verdicts(best));
        let best =
            best.filter(|best| self.is_usable(best) || is_incumbent(best) || (inexact && best.claim == Claim::Nothing));
        let outcome = match (best, self.verdicts.first()) {
            (Some(best), _) => self.outcome_of(best),
            // The verdict was in doubt, or the attempts would have ended before the stop.
            (None, _) if self.stopped => Outcome::Stopped,
            (None, Some(Verdict::Infeasible { .. })) => Outcome::Infeasible,
            (None, Some(Verdict::Unbounded)) => Outcome::Unbounded,
            (None, None) => {
                let no_solution = || LpError::Failed { solver, reason: "it found no solution".into() };
                return Err(self.failure.unwrap_or_else(no_solution));
            }
        };
        Ok(Ended { outcome, bound: self.bound })
    }

    fn is_accurate(&self, candidate: &Candidate) -> bool {
        let Options { tolerance, scale, .. } = *self.options;
        let Accuracy { rows, objective, .. } = candidate.accuracy;
        self.meets_rows(candidate) && (!scale || rows.max(objective) <= BLUNT.max(PER_TOLERANCE.rows * tolerance))
    }

    fn outcome_of(&self, best: Candidate) -> Outcome<Answer> {
        let accurate = self.is_accurate(&best);
        match best.claim {
            Claim::Optimal if accurate => Outcome::Optimal(best.answer),
            Claim::Feasible | Claim::Nothing if accurate && self.numbers.has_integers() => {
                let cost = self.numbers.cost(&best.answer.values);
                Outcome::Feasible(Answer { bound: self.bound.map(|bound| bound.min(cost)), ..best.answer })
            }
            _ => Outcome::Approximate(Answer { bound: None, ..best.answer }),
        }
    }
}

fn is_widely_spread(numbers: &Numbers) -> bool {
    let coefficients = numbers.entries.iter().filter_map(|entry| Magnitude::new(entry.1, true));
    let spans = [
        magnitude::extremes(magnitude::sides(numbers)),
        magnitude::extremes(magnitude::costs(numbers)),
        magnitude::extremes(coefficients),
    ];
    spans.into_iter().flatten().any(|(least, most)| most - least > WIDE_ORDERS)
}
