//! Solving a scaled model until an answer stands.
//!
//! Nearly always the first answer does. If it is accurate only beside the model's large numbers, the
//! model is scaled around it and solved again. If the back end fails, or gives a *verdict* (infeasible
//! or unbounded) on numbers that are spread widely, other views of the model and another back end get a try.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use crate::accuracy::{Accuracy, Gauge};
use crate::backend::{self, Answer, Care, Findings};
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::scale::magnitude::{self, FAR_ORDERS, Magnitude};
use crate::view::{Focus, View};
use crate::{LpError, Options, Outcome, Solver};

/// A point that misses a row of the typical size by more than this is no solution.
const COARSE_TOLERANCE: f64 = 1e-5;
/// The errors in a row and in the objective, relative to their own terms, that end the attempts.
const SHARP: (f64, f64) = (1e-6, 5e-7);
/// A solution whose errors stay above this is only approximate.
const BLUNT: f64 = 1e-4;
/// microlp proves that a model is infeasible, so only a point this exact overturns that.
const EXACT: f64 = 1e-9;
/// Up to this many coefficients, an LP is cheap enough to try everything on.
const CHEAP_SIZE: usize = 5_000;
/// A verdict is doubted if the sides, the costs or the coefficients span more binary orders than this.
const WIDE_ORDERS: f64 = 16.0;
/// Each scaling around a point gains about nine decades.
const MOST_REFITS: usize = 3;
/// Each widening takes in at least twelve more orders, and leaps over those without a number.
const MOST_WIDENINGS: usize = 12;

/// What the attempts ended with.
pub(crate) struct Ended {
    pub outcome: Outcome<Answer>,
    /// The best bound that a search over integers reached.
    pub bound: Option<f64>,
}

/// The model, and who may solve it.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub numbers: &'a Arc<Numbers>,
    /// The scaling that gave `numbers`.
    pub scaling: &'a Scaling,
    pub options: &'a Options,
    pub solver: Solver,
    pub stand_in: Option<Solver>,
}

#[derive(Clone, Copy)]
enum Way {
    /// With the typical numbers at 1.
    Typical,
    /// With the largest forcing side at 1, so that rounding in it breaks no row, and with cautious settings.
    Lenient,
    /// With the solution expected far out, where it looks like none at all to an interior-point method.
    Distant,
    /// In the variables' own units, in case a few huge coefficients misled the scaling.
    Unscaled,
}

/// What a back end says of its point.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Claim {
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
enum Verdict {
    Infeasible { proven: bool },
    Unbounded,
}

struct Attempts<'a> {
    task: Task<'a>,
    gauge: Gauge<'a>,
    cheap: bool,
    best: Option<Candidate>,
    verdicts: Vec<Verdict>,
    failure: Option<LpError>,
    bound: Option<f64>,
    stopped: bool,
}

impl Task<'_> {
    pub fn solve(self) -> Result<Ended, LpError> {
        let ended = Attempts::new(self).run()?;
        if !matches!(ended.outcome, Outcome::Unbounded) {
            return Ok(ended);
        }
        // Back ends report an improving direction without knowing whether any point is feasible.
        let mut feasibility = Numbers::clone(self.numbers);
        feasibility.columns.iter_mut().for_each(|column| column.cost = 0.0);
        let outcome = match (Task { numbers: &Arc::new(feasibility), ..self }).solve()?.outcome {
            Outcome::Infeasible => Outcome::Infeasible,
            Outcome::Stopped => Outcome::Stopped,
            _ => Outcome::Unbounded,
        };
        Ok(Ended { outcome, bound: None })
    }

    fn ways(self, cheap: bool) -> Vec<(Solver, Way)> {
        let ways: &[Way] = match (self.options.scale, self.numbers.has_integers()) {
            (true, false) => &[Way::Typical, Way::Lenient, Way::Unscaled, Way::Distant],
            (true, true) => &[Way::Typical, Way::Unscaled],
            (false, false) => &[Way::Typical, Way::Lenient],
            (false, true) => &[Way::Typical],
        };
        let mut all: Vec<_> = ways.iter().map(|&way| (self.solver, way)).collect();
        if let Some(stand_in) = self.stand_in {
            all.insert(if cheap || stand_in == Solver::Clarabel { 1 } else { all.len() }, (stand_in, Way::Typical));
            all.extend(ways[1..].iter().filter(|_| cheap).map(|&way| (stand_in, way)));
        }
        all
    }
}

impl<'a> Attempts<'a> {
    fn new(task: Task<'a>) -> Self {
        let cheap = task.numbers.entries.len() <= CHEAP_SIZE && !task.numbers.has_integers();
        let gauge = Gauge::new(task.numbers);
        Self { task, gauge, cheap, best: None, verdicts: Vec::new(), failure: None, bound: None, stopped: false }
    }

    fn run(mut self) -> Result<Ended, LpError> {
        for (solver, way) in self.task.ways(self.cheap) {
            if self.try_way(solver, way).is_break() || self.is_settled(way) {
                break;
            }
        }
        self.conclude()
    }

    /// Breaks if an answer stands or the stop has come.
    fn try_way(&mut self, solver: Solver, way: Way) -> ControlFlow<()> {
        let Task { numbers, scaling, options, .. } = self.task;
        let care = if matches!(way, Way::Lenient) { Care::Cautious } else { Care::Usual };
        if !options.scale {
            let reply = self.ask(solver, &View::plain(numbers), care);
            return self.weigh(solver, reply).map_continue(drop);
        }
        let reply = match way {
            Way::Typical => self.ask_widening(solver, self.typical_focus(), care),
            Way::Lenient => self.ask_widening(solver, self.lenient_focus(), care),
            Way::Distant => self.ask_widening(solver, self.distant_focus(), care),
            Way::Unscaled => match self.ask(solver, &View::rescaled(numbers, scaling.undone(numbers), solver), care) {
                // The model's own units may be any, so a verdict in them says nothing.
                Reply::Verdict(_) => return Continue(()),
                reply => reply,
            },
        };
        let mut point = self.weigh(solver, reply)?;
        for _ in 0..if self.cheap { MOST_REFITS } else { 1 } {
            let Some(values) = point else { break };
            let reply = self.ask(solver, &View::rescaled(numbers, self.gauge.scaling_around(&values), solver), care);
            point = match reply {
                // That view drops far bounds, and makes a solution that is unlike the point look like none.
                Reply::Verdict(Verdict::Unbounded | Verdict::Infeasible { proven: false }) => None,
                Reply::Point(answer, claim) => {
                    self.weigh(solver, Reply::Point(Answer { narrow: true, ..answer }, claim))?
                }
                reply => self.weigh(solver, reply)?,
            };
        }
        Continue(())
    }

    fn typical_focus(&self) -> Focus {
        // The scaling could not move the sides of a block with integers to 1.
        let sides = self.task.numbers.has_integers().then(|| magnitude::sides(self.task.numbers).collect());
        Focus { side: sides.and_then(magnitude::typical).map_or(0.0, |side| side.max(0.0).round()), cost: 0.0 }
    }

    fn lenient_focus(&self) -> Focus {
        let forcing = magnitude::sides(self.task.numbers).filter(|side| side.forcing);
        Focus { side: magnitude::extremes(forcing).map_or(0.0, |orders| orders.1.max(0.0).round()), cost: 0.0 }
    }

    fn distant_focus(&self) -> Focus {
        // Large duals make a model look unbounded, as large values make it look infeasible.
        let unbounded = self.verdicts.iter().any(|verdict| matches!(verdict, Verdict::Unbounded));
        if unbounded { Focus { side: 0.0, cost: FAR_ORDERS } } else { Focus { side: FAR_ORDERS, cost: 0.0 } }
    }

    /// Solves ever wider views, until what is out of view makes no difference.
    fn ask_widening(&mut self, solver: Solver, mut focus: Focus, care: Care) -> Reply {
        let numbers = self.task.numbers;
        for _ in 0..MOST_WIDENINGS {
            let view = View::focused(numbers, focus, solver);
            let reply = self.ask(solver, &view, care);
            let wider = match &reply {
                Reply::Point(answer, Claim::Optimal | Claim::Stalled) => {
                    view.wider(numbers, focus, Some(&answer.values))
                }
                Reply::Verdict(Verdict::Unbounded) | Reply::Failed => view.wider(numbers, focus, None),
                _ => None,
            };
            let Some(wider) = wider else { return reply };
            focus = wider;
            // A search that is stopped in the wider view has this point to show.
            if let (Reply::Point(answer, _), true) = (reply, numbers.has_integers()) {
                self.consider(answer, Claim::Feasible);
            }
        }
        self.failure.get_or_insert(LpError::Failed { solver, reason: "the model's numbers span too much".into() });
        Reply::Failed
    }

    fn ask(&mut self, solver: Solver, view: &View, care: Care) -> Reply {
        let mut options = self.task.options.clone();
        options.start = options.start.map(|start| view.scaling.scaled_values(&start));
        let findings = Findings::default();
        let reply = backend::solve(solver, &view.numbers, options, care, &findings);
        let bound = findings.bound().map(|bound| bound / view.scaling.cost);
        self.bound = self.bound.into_iter().chain(bound).reduce(f64::max);
        let (answer, claim) = match reply {
            Ok(Outcome::Optimal(answer)) => (answer, Claim::Optimal),
            Ok(Outcome::Approximate(answer)) => (answer, Claim::Stalled),
            Ok(Outcome::Infeasible) => {
                return Reply::Verdict(Verdict::Infeasible { proven: solver == Solver::Microlp });
            }
            Ok(Outcome::Unbounded) if view.numbers.has_bounded_cost() => {
                self.failure
                    .get_or_insert(LpError::Failed { solver, reason: "it called a bounded model unbounded".into() });
                return Reply::Failed;
            }
            Ok(Outcome::Unbounded) => return Reply::Verdict(Verdict::Unbounded),
            Ok(stopped) => {
                self.stopped = true;
                let Some(answer) = stopped.into_solution().or_else(|| findings.point()) else { return Reply::Stopped };
                (answer, Claim::Feasible)
            }
            Err(reason) => {
                self.failure.get_or_insert(LpError::Failed { solver, reason });
                let Some(answer) = findings.point() else { return Reply::Failed };
                (answer, Claim::Nothing)
            }
        };
        if answer.values.iter().chain(answer.duals.iter().flatten()).all(|value| value.is_finite()) {
            return Reply::Point(view.answer(answer), claim);
        }
        self.failure.get_or_insert(LpError::Failed { solver, reason: "its solution is not finite".into() });
        Reply::Failed
    }

    /// Takes note of `reply`. Continues with a point around which another solve may do better, if there is one.
    fn weigh(&mut self, solver: Solver, reply: Reply) -> ControlFlow<(), Option<Vec<f64>>> {
        let point = match reply {
            Reply::Point(answer, claim) => {
                let values = answer.values.clone();
                let miss = self.consider(answer, claim).coarse_rows;
                if claim == Claim::Optimal && miss > self.coarse_tolerance() {
                    let reason = format!("its solution misses a row by {miss:.1e}");
                    self.failure.get_or_insert(LpError::Failed { solver, reason });
                }
                // The last point before a failure may be anywhere.
                (claim != Claim::Nothing).then_some(values)
            }
            Reply::Verdict(verdict) => {
                self.verdicts.push(verdict);
                None
            }
            Reply::Failed | Reply::Stopped => None,
        };
        let stands = self.best.as_ref().is_some_and(|best| self.is_final(best) && self.overturns_verdicts(best));
        if stands || self.stopped { Break(()) } else { Continue(point) }
    }

    /// Keeps `answer` if it is the best so far.
    fn consider(&mut self, mut answer: Answer, claim: Claim) -> Accuracy {
        self.task.numbers.confine(&mut answer.values);
        let accuracy = self.gauge.measure(&answer);
        let candidate = Candidate { answer, claim, accuracy };
        let rank = |each: &Candidate| {
            let error = self.error(each.accuracy);
            // Points of a search that meet every row differ only in their cost.
            let cost =
                (each.claim == Claim::Feasible && error <= 1.0).then(|| self.task.numbers.cost(&each.answer.values));
            (!self.is_final(each), !self.is_usable(each), error.max(1.0), cost)
        };
        if self.best.as_ref().is_none_or(|best| rank(&candidate) <= rank(best)) {
            self.best = Some(candidate);
        }
        accuracy
    }

    fn coarse_tolerance(&self) -> f64 {
        COARSE_TOLERANCE.max(1e3 * self.task.options.tolerance)
    }

    /// The error as a multiple of what ends the attempts.
    fn error(&self, accuracy: Accuracy) -> f64 {
        let Options { tolerance, inexact, scale, .. } = *self.task.options;
        if !scale {
            return accuracy.coarse_rows / self.coarse_tolerance();
        }
        let (rows, objective) = if self.cheap { SHARP } else { (BLUNT, BLUNT / 10.0) };
        let repaired = inexact && !self.cheap;
        let rows = if repaired { 0.0 } else { accuracy.rows / rows.max(1e3 * tolerance) };
        rows.max(accuracy.objective / objective.max(1e2 * tolerance))
    }

    fn meets_rows(&self, candidate: &Candidate) -> bool {
        candidate.accuracy.coarse_rows <= self.coarse_tolerance()
    }

    /// Whether the caller can be given `candidate` although no better one is sought.
    fn is_usable(&self, candidate: &Candidate) -> bool {
        match candidate.claim {
            Claim::Optimal => self.task.options.inexact || self.meets_rows(candidate),
            Claim::Stalled => true,
            Claim::Feasible => self.meets_rows(candidate),
            Claim::Nothing => false,
        }
    }

    fn is_final(&self, candidate: &Candidate) -> bool {
        let enough = match candidate.claim {
            Claim::Optimal => self.is_usable(candidate),
            Claim::Stalled => self.task.options.inexact || !self.cheap,
            Claim::Feasible | Claim::Nothing => false,
        };
        enough && self.error(candidate.accuracy) <= 1.0
    }

    fn overturns_verdicts(&self, candidate: &Candidate) -> bool {
        let Accuracy { rows, rays, .. } = candidate.accuracy;
        self.verdicts.iter().all(|verdict| match *verdict {
            Verdict::Infeasible { proven: true } => rows <= EXACT,
            Verdict::Infeasible { proven: false } => {
                rows <= BLUNT || (self.task.options.inexact && self.is_usable(candidate))
            }
            Verdict::Unbounded => self.is_final(candidate) && rays <= SHARP.0,
        })
    }

    /// Whether further ways are not worth their time.
    fn is_settled(&self, last: Way) -> bool {
        match &self.best {
            _ if !self.verdicts.is_empty() => {
                let doubted = self.best.is_some() || is_widely_spread(self.task.numbers);
                !doubted || self.task.numbers.has_integers() || (!self.cheap && self.verdicts.len() > 1)
            }
            Some(best) if self.cheap || best.claim == Claim::Feasible || !self.is_usable(best) => false,
            Some(best) => self.is_accurate(best) || self.task.options.inexact || !matches!(last, Way::Typical),
            None => false,
        }
    }

    fn conclude(mut self) -> Result<Ended, LpError> {
        let inexact = self.task.options.inexact;
        let best = self.best.take();
        // The incumbent of a search that failed is as good as that of one that was stopped.
        let is_incumbent = |best: &Candidate| self.task.numbers.has_integers() && self.meets_rows(best);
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
                let no_solution =
                    || LpError::Failed { solver: self.task.solver, reason: "it found no solution".into() };
                return Err(self.failure.unwrap_or_else(no_solution));
            }
        };
        Ok(Ended { outcome, bound: self.bound })
    }

    fn is_accurate(&self, candidate: &Candidate) -> bool {
        let Options { tolerance, scale, .. } = *self.task.options;
        let Accuracy { rows, objective, .. } = candidate.accuracy;
        self.meets_rows(candidate) && (!scale || rows.max(objective) <= BLUNT.max(1e3 * tolerance))
    }

    fn outcome_of(&self, best: Candidate) -> Outcome<Answer> {
        let accurate = self.is_accurate(&best);
        match best.claim {
            Claim::Optimal if accurate => Outcome::Optimal(best.answer),
            Claim::Feasible | Claim::Nothing if accurate && self.task.numbers.has_integers() => {
                let cost = self.task.numbers.cost(&best.answer.values);
                Outcome::Feasible(Answer { bound: self.bound.map(|bound| bound.min(cost)), ..best.answer })
            }
            _ => Outcome::Approximate(Answer { bound: None, ..best.answer }),
        }
    }
}

/// What one solve of one view gave, in the terms of the model.
enum Reply {
    Point(Answer, Claim),
    Verdict(Verdict),
    Failed,
    Stopped,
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
