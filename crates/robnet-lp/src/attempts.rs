//! Solving a scaled model until an answer stands.
//!
//! Nearly always the first answer does. If it is accurate only beside the model's large numbers, the
//! model is scaled around it and solved again. If the back end fails, or gives a *verdict* (infeasible
//! or unbounded) on numbers that are spread widely, other views of the model and another back end get a try.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use crate::backend::{self, Answer, Care, Findings};
use crate::evidence::{Claim, Ended, Evidence, Verdict};
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::scale::magnitude::{self, FAR_ORDERS};
use crate::view::{Focus, View};
use crate::{LpError, Options, Outcome, Solver};

/// Each scaling around a point gains about nine decades.
const MOST_REFITS: usize = 3;
/// Each widening takes in at least twelve more orders, and leaps over those without a number.
const MOST_WIDENINGS: usize = 12;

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

struct Attempts<'a> {
    task: Task<'a>,
    evidence: Evidence<'a>,
}

impl Task<'_> {
    pub fn solve(self) -> Result<Ended, LpError> {
        let ended = Attempts { task: self, evidence: Evidence::new(self.numbers, self.options) }.run()?;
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
    fn run(mut self) -> Result<Ended, LpError> {
        for (solver, way) in self.task.ways(self.evidence.cheap) {
            if self.try_way(solver, way).is_break() || self.evidence.is_enough(!matches!(way, Way::Typical)) {
                break;
            }
        }
        self.evidence.conclude(self.task.solver)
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
        for _ in 0..if self.evidence.cheap { MOST_REFITS } else { 1 } {
            let Some(values) = point else { break };
            let reply =
                self.ask(solver, &View::rescaled(numbers, self.evidence.gauge.scaling_around(&values), solver), care);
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
        if self.evidence.suspects_unbounded() {
            Focus { side: 0.0, cost: FAR_ORDERS }
        } else {
            Focus { side: FAR_ORDERS, cost: 0.0 }
        }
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
                self.evidence.consider(solver, answer, Claim::Feasible);
            }
        }
        self.evidence.fail(solver, "the model's numbers span too much".into());
        Reply::Failed
    }

    fn ask(&mut self, solver: Solver, view: &View, care: Care) -> Reply {
        let mut options = self.task.options.clone();
        options.start = options.start.map(|start| view.scaling.scaled_values(&start));
        let findings = Findings::default();
        let reply = backend::solve(solver, &view.numbers, options, care, &findings);
        // The optimum of a search bounds the model even if it is not the last word.
        let optimum = match &reply {
            Ok(Outcome::Optimal(best)) if view.numbers.has_integers() => Some(view.numbers.cost(&best.values)),
            _ => None,
        };
        if let Some(bound) = optimum.or(findings.bound()) {
            self.evidence.proved(bound / view.scaling.cost);
        }
        let (answer, claim) = match reply {
            Ok(Outcome::Optimal(answer)) => (answer, Claim::Optimal),
            Ok(Outcome::Approximate(answer)) => (answer, Claim::Stalled),
            Ok(Outcome::Infeasible) => {
                return Reply::Verdict(Verdict::Infeasible { proven: solver == Solver::Microlp });
            }
            Ok(Outcome::Unbounded) if view.numbers.has_bounded_cost() => {
                self.evidence.fail(solver, "it called a bounded model unbounded".into());
                return Reply::Failed;
            }
            Ok(Outcome::Unbounded) => return Reply::Verdict(Verdict::Unbounded),
            Ok(stopped) => {
                self.evidence.stopped = true;
                let Some(answer) = stopped.into_solution().or_else(|| findings.point()) else { return Reply::Stopped };
                (answer, Claim::Feasible)
            }
            Err(reason) => {
                self.evidence.fail(solver, reason);
                let Some(answer) = findings.point() else { return Reply::Failed };
                (answer, Claim::Nothing)
            }
        };
        if answer.values.iter().chain(answer.duals.iter().flatten()).all(|value| value.is_finite()) {
            return Reply::Point(view.answer(answer), claim);
        }
        self.evidence.fail(solver, "its solution is not finite".into());
        Reply::Failed
    }

    /// Takes note of `reply`. Continues with a point around which another solve may do better, if there is one.
    fn weigh(&mut self, solver: Solver, reply: Reply) -> ControlFlow<(), Option<Vec<f64>>> {
        let point = match reply {
            Reply::Point(answer, claim) => {
                let values = answer.values.clone();
                self.evidence.consider(solver, answer, claim);
                // The last point before a failure may be anywhere.
                (claim != Claim::Nothing).then_some(values)
            }
            Reply::Verdict(verdict) => {
                self.evidence.verdicts.push(verdict);
                None
            }
            Reply::Failed | Reply::Stopped => None,
        };
        if self.evidence.stands() || self.evidence.stopped { Break(()) } else { Continue(point) }
    }
}

/// What one solve of one view gave, in the terms of the model.
enum Reply {
    Point(Answer, Claim),
    Verdict(Verdict),
    Failed,
    Stopped,
}
