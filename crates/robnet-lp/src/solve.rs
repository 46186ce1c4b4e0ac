//! From a model to an outcome: choose a back end, scale, solve, check, map back.

use crate::backend::{self, Answer};
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::{Algorithm, LpError, Model, Options, Outcome, Solution, Solver};

/// Up to this many coefficients, microlp's simplex is about as fast as Clarabel, and exact.
const SMALL_MODEL: usize = 3_000;
/// Past this many coefficients microlp takes too long to stand in for a back end that failed.
const LARGEST_STAND_IN: usize = 100_000;
/// A claimed solution that misses a scaled row by more than this is not passed on as one.
const ROW_TOLERANCE: f64 = 1e-5;

impl Model {
    /// Solves the model.
    ///
    /// The values are checked against the rows, lie within their bounds, and are whole where they
    /// must be.
    pub fn solve(&self, options: &Options) -> Result<Outcome, LpError> {
        self.validate()?;
        let solver = self.choose_solver(options)?;
        let Some((mut numbers, kept_rows)) = self.without_empty_rows() else { return Ok(Outcome::Infeasible) };
        let scaling = Scaling::of(&mut numbers, options);
        let start = options.start.as_ref().filter(|start| start.len() == numbers.columns.len() && self.has_integers());
        let options = &Options { start: start.map(|start| scaling.scaled_values(start)), ..options.clone() };

        let outcome = match (solve_checked(solver, &numbers, options), self.second_choice(solver, options)) {
            (Err(LpError::Failed { .. }), Some(second)) => solve_checked(second, &numbers, options)?,
            (first, _) => first?,
        };
        let optimal = matches!(outcome, Outcome::Optimal(_));
        outcome.try_map(|answer| Ok(self.solution(answer, &scaling, optimal, options.duals.then_some(&kept_rows))))
    }

    /// Maps `answer` back; its duals too, if `kept_rows` says which rows they belong to.
    pub(crate) fn solution(
        &self,
        answer: Answer,
        scaling: &Scaling,
        optimal: bool,
        kept_rows: Option<&[usize]>,
    ) -> Solution {
        let sign = self.objective_sign();
        let values: Vec<f64> =
            answer.values.iter().enumerate().map(|(column, &value)| scaling.value(column, value)).collect();
        let objective = self.objective.evaluate(|var| values[var.index()]);
        let bound = answer.bound.map(|bound| sign * scaling.objective(bound) + self.objective.constant());
        let duals = answer.duals.zip(kept_rows).map(|(scaled, kept_rows)| {
            let mut duals = vec![0.0; self.numbers.rows.len()];
            for (row, dual) in scaled.into_iter().enumerate() {
                duals[kept_rows[row]] = sign * scaling.dual(row, dual);
            }
            duals
        });
        Solution { values, duals, objective, bound: bound.or(optimal.then_some(objective)), nodes: answer.nodes }
    }

    /// The two default back ends fail on different models, so each stands in for the other.
    fn second_choice(&self, failed: Solver, options: &Options) -> Option<Solver> {
        let second = if failed == Solver::Microlp { Solver::Clarabel } else { Solver::Microlp };
        let affordable = second == Solver::Clarabel || self.size().nonzeros <= LARGEST_STAND_IN;
        let able = self.choose_solver(&options.clone().with_solver(second)).is_ok();
        (options.solver == Solver::Auto && affordable && able).then_some(second)
    }

    pub(crate) fn objective_sign(&self) -> f64 {
        if self.maximizing { -1.0 } else { 1.0 }
    }

    fn choose_solver(&self, options: &Options) -> Result<Solver, LpError> {
        let integers = self.has_integers();
        let lacks = |solver: Solver| {
            let needs = [
                (integers && !solver.takes_integers(), "integer variables"),
                (options.duals && integers, "duals of a model with integer variables"),
                (options.duals && !solver.gives_duals(), "duals"),
                (!solver.runs(options.algorithm) && options.algorithm == Algorithm::Simplex, "a simplex method"),
                (!solver.runs(options.algorithm), "an interior-point method"),
            ];
            needs.into_iter().find(|need| need.0).map(|need| need.1)
        };
        let preferred: &[Solver] = match options.solver {
            Solver::Auto if integers => &[Solver::Highs, Solver::Cbc, Solver::Microlp],
            Solver::Auto if self.size().nonzeros <= SMALL_MODEL => &[Solver::Microlp, Solver::Clarabel, Solver::Highs],
            Solver::Auto => &[Solver::Clarabel, Solver::Highs, Solver::Microlp],
            solver => {
                solver.check_built()?;
                &[solver]
            }
        };
        let mut refusal = None;
        for &solver in preferred.iter().filter(|solver| solver.check_built().is_ok()) {
            match lacks(solver) {
                None => return Ok(solver),
                Some(what) => refusal = refusal.or(Some(LpError::Unsupported { solver, what })),
            }
        }
        Err(refusal.expect("each list holds a back end that is built"))
    }

    /// The minimisation to hand over, with each row's place in the model; `None` if a bound or an
    /// empty row already rules out every point. Back ends differ on both, so none sees them.
    pub(crate) fn without_empty_rows(&self) -> Option<(Numbers, Vec<usize>)> {
        let mut numbers = Numbers { columns: self.numbers.columns.clone(), ..Numbers::default() };
        if numbers.columns.iter().any(|column| column.lower > column.upper) {
            return None;
        }
        for &(var, coefficient) in self.objective.terms() {
            numbers.columns[var.index()].cost = self.objective_sign() * coefficient;
        }
        let mut kept_rows = Vec::new();
        for (row, (head, entries)) in self.numbers.iter_rows().enumerate() {
            let (least, most) = head.range();
            if !entries.is_empty() {
                numbers.push_row(entries.iter().copied(), head.sense, head.rhs);
                kept_rows.push(row);
            } else if least > 1e-9 || most < -1e-9 {
                return None;
            }
        }
        Some((numbers, kept_rows))
    }
}

fn solve_checked(solver: Solver, numbers: &Numbers, options: &Options) -> Result<Outcome<Answer>, LpError> {
    match backend::solve(solver, numbers, options)? {
        // Back ends report an improving direction without knowing whether any point is feasible.
        Outcome::Unbounded if numbers.columns.iter().any(|column| column.cost != 0.0) => {
            let mut feasibility = numbers.clone();
            feasibility.columns.iter_mut().for_each(|column| column.cost = 0.0);
            Ok(match solve_checked(solver, &feasibility, options)? {
                Outcome::Infeasible | Outcome::Unbounded => Outcome::Infeasible,
                Outcome::Stopped => Outcome::Stopped,
                _ => Outcome::Unbounded,
            })
        }
        Outcome::Optimal(answer) if options.inexact && cleaned(answer.clone(), numbers, ROW_TOLERANCE).is_err() => {
            let answer = cleaned(Answer { bound: None, ..answer }, numbers, f64::INFINITY);
            answer.map(Outcome::Approximate).map_err(|reason| LpError::Failed { solver, reason })
        }
        outcome => {
            let tolerance = match outcome {
                Outcome::Approximate(_) => f64::INFINITY,
                _ => ROW_TOLERANCE.max(1e3 * options.tolerance),
            };
            outcome.try_map(|answer| {
                cleaned(answer, numbers, tolerance).map_err(|reason| LpError::Failed { solver, reason })
            })
        }
    }
}

pub(crate) fn cleaned(mut answer: Answer, numbers: &Numbers, tolerance: f64) -> Result<Answer, String> {
    if answer.values.iter().any(|value| !value.is_finite()) {
        return Err("its solution is not finite".into());
    }
    for (value, column) in answer.values.iter_mut().zip(&numbers.columns) {
        let whole = if column.integer { value.round() } else { *value };
        *value = whole.clamp(column.lower, column.upper);
    }
    match numbers.violation(&answer.values) {
        miss if miss > tolerance => Err(format!("its solution misses a row by {miss:.1e}")),
        _ => Ok(answer),
    }
}
