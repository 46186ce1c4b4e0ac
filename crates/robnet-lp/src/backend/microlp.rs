//! microlp: simplex and branch and bound, in Rust.

use std::time::Duration;

use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, SolveOptions, SolveOutcome, Stats, Variable};

use super::{Answer, Job, Reply};
use crate::numbers::{Column, Numbers};
use crate::scale::magnitude;
use crate::{Outcome, Sense};

/// The solve pauses this often to look at the stop, as long as it gets on that way.
const SLICE: Duration = Duration::from_millis(200);
/// A slice with fewer pivots was spent on resuming.
const FEW_PIVOTS: u64 = 100;
/// An LP takes fewer pivots than this for each row and column, unless the pauses set it back.
const USUAL_PIVOTS: u64 = 3;
/// An LP that has taken this many pivots for each row and column is going round in circles.
const HOPELESS_PIVOTS: u64 = 200;
/// microlp's vertices use up its feasibility tolerance, so an LP is first tried with the least one.
const TIGHT: f64 = 1e-10;
/// A coefficient below this share of its row's largest is left out: it is lost in rounding, and upsets microlp's scaling.
const NEGLIGIBLE: f64 = 1e-15;
/// A value within this share of the finest side from its bound is on it, but for the tolerance.
const ON_BOUND: f64 = 10.0 * TIGHT;
/// microlp bounds every integer by 32 bits. One beyond this is taken to be held by that bound, perhaps through a row.
const RUNAWAY: f64 = i32::MAX as f64 / 1e3;

/// An optimal basis, from which further rows are cheap.
pub(crate) struct Basis {
    optimum: microlp::Solution,
    variables: Vec<Variable>,
    rows: usize,
}

pub(crate) fn solve(job: &Job) -> (Reply, Option<Basis>) {
    let Job { numbers, options, .. } = job;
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
        settings.time_limit = time_limit(job, SLICE);
        settings.tolerances.feasibility = feasibility.unwrap_or(settings.tolerances.feasibility);
        settings.warm_start =
            options.start.as_ref().map(|start| variables.iter().copied().zip(start.clone()).collect());
        finish(problem.solve_with(settings), job)
    };
    let ended = if numbers.has_integers() { attempt(None) } else { attempt(Some(TIGHT)).or_else(|_| attempt(None)) };
    conclude(ended, variables, numbers)
}

impl Basis {
    /// The pivots of all its solves so far.
    pub fn pivots(&self) -> u64 {
        self.optimum.stats().lp_iterations
    }

    /// Solves a model that has grown by rows since this basis was optimal for it.
    pub fn extend(self, job: &Job) -> (Reply, Option<Basis>) {
        let (numbers, stop) = (&job.numbers, &job.options.stop);
        let Self { optimum, variables, rows } = self;
        let mut ended = Ok(SolveOutcome::Solution(optimum));
        for (head, entries) in numbers.iter_rows().skip(rows) {
            ended = match ended {
                Ok(SolveOutcome::Solution(optimum)) if !stop.is_due() => {
                    finish(optimum.add_constraint(terms(entries, &variables), comparison(head.sense), head.rhs), job)
                }
                Ok(_) => return (Ok(Outcome::Stopped), None),
                Err(_) => break,
            };
        }
        conclude(ended, variables, numbers)
    }
}

fn terms(entries: &[(u32, f64)], variables: &[Variable]) -> Vec<(Variable, f64)> {
    let negligible = NEGLIGIBLE * entries.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max);
    let kept = entries.iter().filter(|entry| entry.1.abs() > negligible);
    kept.map(|&(column, coefficient)| (variables[column as usize], coefficient)).collect()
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

fn time_limit(job: &Job, slice: Duration) -> Option<Duration> {
    let stop = &job.options.stop;
    (!stop.is_never()).then(|| stop.remaining().map_or(slice, |remaining| remaining.min(slice)))
}

/// Resumes the solve, slice by slice, until it ends or the stop comes.
///
/// A pause loses the LP of the node at hand, and resets microlp's own guards against cycling. So
/// the slices double whenever one may have been in vain, and in the end one is long enough.
fn finish(progress: Result<SolveOutcome, Error>, job: &Job) -> Result<SolveOutcome, Error> {
    let numbers = &job.numbers;
    let lines = (numbers.rows.len() + numbers.columns.len()) as u64;
    let (mut progress, mut slice) = (progress?, SLICE);
    // A basis brings the pivots of its earlier solves along, so those are counted from the first pause.
    let (first, mut before) = (progress.stats().lp_iterations, Stats::default());
    while !progress.is_optimal() {
        let stats = progress.stats();
        if numbers.has_integers() {
            report(&progress, job);
        }
        if job.options.stop.is_due() {
            break;
        }
        let pivots = stats.lp_iterations.saturating_sub(first);
        let in_vain = match stats.best_bound {
            Some(_) => stats.nodes_solved == before.nodes_solved,
            None if pivots > HOPELESS_PIVOTS * lines && !numbers.has_integers() => {
                return Err(Error::InternalError(format!("no optimum after {pivots} pivots")));
            }
            None => stats.lp_iterations < before.lp_iterations + FEW_PIVOTS || pivots > USUAL_PIVOTS * lines,
        };
        slice *= if in_vain { 2 } else { 1 };
        let mut settings = progress.last_resume_options();
        settings.time_limit = time_limit(job, slice);
        (progress, before) = (progress.resume_with(settings)?, stats);
    }
    Ok(progress)
}

fn report(paused: &SolveOutcome, job: &Job) {
    if let Some(bound) = paused.stats().best_bound {
        job.findings.proved(bound);
    }
    if let Ok(Outcome::Feasible(incumbent)) = read(paused, &job.numbers) {
        job.findings.found(incumbent);
    }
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
    let noise = ON_BOUND * magnitude::finest_side(numbers);
    let onto_bound = |((_, value), column): ((Variable, f64), &Column)| {
        [column.lower, column.upper].into_iter().find(|bound| (value - bound).abs() <= noise).unwrap_or(value)
    };
    let values: Vec<f64> = solution.iter().zip(&numbers.columns).map(onto_bound).collect();
    let at_the_limit = |(value, column): (&f64, &Column)| {
        column.integer && value.abs() > RUNAWAY && !(column.upper - column.lower).is_finite()
    };
    if values.iter().zip(&numbers.columns).any(at_the_limit) {
        return Err(
            "an integer variable without a bound grows towards its 32-bit limit, so the model may be unbounded".into(),
        );
    }
    let nodes = numbers.has_integers().then(|| ended.stats().nodes_solved);
    Ok(if ended.is_optimal() {
        Outcome::Optimal(Answer { values, nodes, ..Answer::default() })
    } else {
        Outcome::Feasible(Answer { values, nodes, ..Answer::default() })
    })
}
