//! From a model to an outcome: choose a back end, scale, solve, check, map back.

use std::sync::Arc;

use crate::attempts::Task;
use crate::backend::Answer;
use crate::evidence::Ended;
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::{Algorithm, LpError, Model, Options, Outcome, Solution, Solver};

/// Up to this many coefficients, microlp's simplex is about as fast as Clarabel, and exact.
pub(crate) const SMALL_MODEL: usize = 3_000;
/// Past this many coefficients microlp takes too long to stand in for a back end that failed.
const LARGEST_STAND_IN: usize = 100_000;

impl Model {
    /// Solves the model.
    ///
    /// The values are checked against the rows, lie within their bounds, and are whole where they
    /// must be.
    pub fn solve(&self, options: &Options) -> Result<Outcome, LpError> {
        Ok(self.solve_with_bound(options)?.0)
    }

    /// As [`Model::solve`], with the value that the back end has shown no solution can beat, if any.
    ///
    /// A search over integers can have such a bound although it was stopped before its first solution.
    pub fn solve_with_bound(&self, options: &Options) -> Result<(Outcome, Option<f64>), LpError> {
        self.validate()?;
        let solver = self.choose_solver(options)?;
        let Some((mut numbers, kept_rows)) = self.without_empty_rows() else { return Ok((Outcome::Infeasible, None)) };
        if options.stop.is_due() && !numbers.columns.is_empty() {
            return Ok((Outcome::Stopped, None));
        }
        let (scaling, _) = Scaling::of(&numbers, options);
        scaling.apply(&mut numbers);
        let start = options.start.as_ref().filter(|start| start.len() == numbers.columns.len() && self.has_integers());
        let options = &Options { start: start.map(|start| scaling.scaled_values(start)), ..options.clone() };

        let stand_in = self.stand_in(solver, options);
        let task = Task { numbers: &Arc::new(numbers), scaling: &scaling, options, solver, stand_in };
        let Ended { outcome, bound } = task.solve()?;
        let (optimal, kept_rows) = (matches!(outcome, Outcome::Optimal(_)), options.duals.then_some(&kept_rows[..]));
        let outcome = outcome.try_map(|answer| Ok(self.solution(scaling.unscaled(answer), optimal, kept_rows)))?;
        let bound = match &outcome {
            Outcome::Optimal(solution) | Outcome::Feasible(solution) => solution.bound,
            Outcome::Approximate(_) | Outcome::Stopped => bound.map(|bound| self.objective_at(bound / scaling.cost)),
            Outcome::Infeasible | Outcome::Unbounded => None,
        };
        Ok((outcome, bound))
    }

    /// The solution of an unscaled `answer`; with duals, if `kept_rows` says which rows they belong to.
    pub(crate) fn solution(&self, answer: Answer, optimal: bool, kept_rows: Option<&[usize]>) -> Solution {
        let Answer { values, duals, bound, nodes, .. } = answer;
        let objective = self.objective.evaluate(|var| values[var.index()]);
        let duals = duals.zip(kept_rows).map(|(kept, kept_rows)| {
            let mut duals = vec![0.0; self.numbers.rows.len()];
            kept_rows.iter().zip(kept).for_each(|(&row, dual)| duals[row] = self.objective_sign() * dual);
            duals
        });
        let bound = bound.map(|bound| self.objective_at(bound)).or(optimal.then_some(objective));
        Solution { values, duals, objective, bound, nodes }
    }

    /// The objective where the minimisation that is handed over has the value `cost`.
    fn objective_at(&self, cost: f64) -> f64 {
        self.objective_sign() * cost + self.objective.constant()
    }

    /// The two default back ends fail on different models, so each stands in for the other.
    fn stand_in(&self, first: Solver, options: &Options) -> Option<Solver> {
        let second = if first == Solver::Microlp { Solver::Clarabel } else { Solver::Microlp };
        let affordable = second == Solver::Clarabel || self.size().nonzeros <= LARGEST_STAND_IN;
        // Duals are no obstacle: microlp finds them by a second solve.
        let able = second.runs(options.algorithm) && (second.takes_integers() || !self.has_integers());
        (options.solver == Solver::Auto && affordable && able && second.check_built().is_ok()).then_some(second)
    }

    /// The model's numbers with the costs of a minimisation, without the objective's constant.
    pub(crate) fn minimization(&self) -> Numbers {
        let mut numbers = self.numbers.clone();
        for &(var, coefficient) in self.objective.terms() {
            numbers.columns[var.index()].cost = self.objective_sign() * coefficient;
        }
        numbers
    }

    pub(crate) fn objective_sign(&self) -> f64 {
        if self.maximizing { -1.0 } else { 1.0 }
    }

    fn choose_solver(&self, options: &Options) -> Result<Solver, LpError> {
        let integers = self.has_integers();
        // In a build with no back end that gives duals, microlp finds them by a second solve.
        let dualises = options.solver == Solver::Auto && !Solver::built().any(Solver::gives_duals);
        let lacks = |solver: Solver| {
            let needs = [
                (integers && !solver.takes_integers(), "integer variables"),
                (options.duals && integers, "duals of a model with integer variables"),
                (options.duals && !solver.gives_duals() && !dualises, "duals"),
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
        let mut numbers = self.minimization();
        if numbers.columns.iter().any(|column| column.lower > column.upper) {
            return None;
        }
        let mut kept_rows = Vec::new();
        for (row, (head, entries)) in numbers.iter_rows().enumerate() {
            let (least, most) = head.range();
            if !entries.is_empty() {
                kept_rows.push(row);
            } else if least > 0.0 || most < 0.0 {
                return None;
            }
        }
        numbers.rows = kept_rows.iter().map(|&row| numbers.rows[row]).collect();
        Some((numbers, kept_rows))
    }
}
