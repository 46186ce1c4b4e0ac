//! microlp: simplex and branch and bound, in Rust.

use std::time::Duration;

use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, SolveOptions, SolveOutcome, Variable};

use super::{Answer, Reply};
use crate::numbers::{Column, Numbers};
use crate::{Options, Outcome, Sense, Stop};

/// The solve pauses this often to look at the stop.
const SLICE: Duration = Duration::from_millis(200);
/// microlp's vertices use up its feasibility tolerance, so an LP is first tried with the least one.
const TIGHT: f64 = 1e-10;

/// An optimal basis, from which further rows are cheap.
pub(crate) struct Basis {
    optimum: microlp::Solution,
    variables: Vec<Variable>,
    rows: usize,
}

pub(crate) fn solve(numbers: &Numbers, options: &Options) -> (Reply, Option<Basis>) {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<_> = match numbers.columns.iter().map(|column| add_column(&mut problem, column)).collect() {
        Ok(variables) => variables,
        Err(reason) => return (Err(reason), None),
    };
    for (head, entries) in numbers.iter_rows() {
        problem.add_constraint(terms(entries, &variables), comparison(head.sense), head.rhs);
    }
    let attempt = |feasibility: Option<f64>| {
        let mut settings = SolveOptions::default();
        settings.time_limit = (!options.stop.is_never()).then_some(SLICE);
        settings.tolerances.feasibility = feasibility.unwrap_or(settings.tolerances.feasibility);
        settings.warm_start =
            options.start.as_ref().map(|start| variables.iter().copied().zip(start.clone()).collect());
        finish(problem.solve_with(settings), &options.stop)
    };
    let ended = if numbers.has_integers() { attempt(None) } else { attempt(Some(TIGHT)).or_else(|_| attempt(None)) };
    conclude(ended, variables, numbers)
}

impl Basis {
    /// Solves `numbers`, which has grown by rows since this basis was optimal for it.
    pub fn extend(self, numbers: &Numbers, stop: &Stop) -> (Reply, Option<Basis>) {
        let Self { optimum, variables, rows } = self;
        let mut ended = Ok(SolveOutcome::Solution(optimum));
        for (head, entries) in numbers.iter_rows().skip(rows) {
            ended = match ended {
                Ok(SolveOutcome::Solution(optimum)) if !stop.is_due() => {
                    finish(optimum.add_constraint(terms(entries, &variables), comparison(head.sense), head.rhs), stop)
                }
                Ok(_) => return (Ok(Outcome::Stopped), None),
                Err(_) => break,
            };
        }
        conclude(ended, variables, numbers)
    }
}

fn terms(entries: &[(u32, f64)], variables: &[Variable]) -> Vec<(Variable, f64)> {
    entries.iter().map(|&(column, coefficient)| (variables[column as usize], coefficient)).collect()
}

fn comparison(sense: Sense) -> ComparisonOp {
    match sense {
        Sense::AtMost => ComparisonOp::Le,
        Sense::AtLeast => ComparisonOp::Ge,
        Sense::Equal => ComparisonOp::Eq,
    }
}

fn add_column(problem: &mut Problem, column: &Column) -> Result<Variable, String> {
    if !column.integer {
        return Ok(problem.add_var(column.cost, (column.lower, column.upper)));
    }
    if [column.lower, column.upper].iter().any(|bound| bound.is_finite() && bound.abs() > i32::MAX.into()) {
        return Err("its integer variables have 32 bits, and a bound needs more".into());
    }
    Ok(problem.add_integer_var(column.cost, (column.lower as i32, column.upper as i32)))
}

fn finish(progress: Result<SolveOutcome, Error>, stop: &Stop) -> Result<SolveOutcome, Error> {
    let mut progress = progress?;
    while !progress.is_optimal() && !stop.is_due() {
        progress = progress.resume()?;
    }
    Ok(progress)
}

fn conclude(ended: Result<SolveOutcome, Error>, variables: Vec<Variable>, numbers: &Numbers) -> (Reply, Option<Basis>) {
    match ended {
        Ok(ended) => {
            let reply = read(&ended, numbers);
            let optimum = ended.is_optimal().then(|| ended.into_solution().ok()).flatten();
            (reply, optimum.map(|optimum| Basis { optimum, variables, rows: numbers.rows.len() }))
        }
        Err(Error::Infeasible) => (Ok(Outcome::Infeasible), None),
        Err(Error::Unbounded) => (Ok(Outcome::Unbounded), None),
        Err(error) => (Err(error.to_string()), None),
    }
}

fn read(ended: &SolveOutcome, numbers: &Numbers) -> Reply {
    let Some(solution) = ended.solution() else { return Ok(Outcome::Stopped) };
    let onto_bound = |((_, value), column): ((Variable, f64), &Column)| {
        [column.lower, column.upper].into_iter().find(|bound| (value - bound).abs() <= 10.0 * TIGHT).unwrap_or(value)
    };
    let values: Vec<f64> = solution.iter().zip(&numbers.columns).map(onto_bound).collect();
    // An integer without a bound was given the largest one, which then is what holds it.
    let at_the_limit = |(value, column): (&f64, &Column)| {
        column.integer && value.abs() > f64::from(i32::MAX) / 1e3 && !(column.upper - column.lower).is_finite()
    };
    if values.iter().zip(&numbers.columns).any(at_the_limit) {
        return Err(
            "an integer variable without a bound grows towards its 32-bit limit, so the model may be unbounded".into(),
        );
    }
    let nodes = numbers.has_integers().then(|| ended.stats().nodes_solved);
    Ok(if ended.is_optimal() {
        Outcome::Optimal(Answer { values, duals: None, bound: None, nodes })
    } else {
        Outcome::Feasible(Answer { values, duals: None, bound: ended.stats().best_bound, nodes })
    })
}
