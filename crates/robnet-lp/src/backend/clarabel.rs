//! Clarabel: an interior-point method, in Rust.
//!
//! It takes `Ax + s = b` with `s` in a cone, so equalities go first, then the inequalities and
//! the bounds, all written as `≤`.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::{Answer, Care, Job, Reply};
use crate::{Outcome, Sense};

/// Ends that count as optimal when the method stalls short of the accuracy asked for.
const ACCEPTED_ERROR: f64 = 1e-7;
/// Below this many coefficients, handing a factorisation to threads takes longer than doing it.
const PARALLEL_SIZE: usize = 2_000_000;

#[derive(Default)]
struct ConicRows {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    sides: Vec<f64>,
}

impl ConicRows {
    fn push(&mut self, entries: &[(u32, f64)], rhs: f64, sign: f64) -> usize {
        for &(column, coefficient) in entries {
            self.rows.push(self.sides.len());
            self.columns.push(column as usize);
            self.values.push(sign * coefficient);
        }
        self.sides.push(sign * rhs);
        self.sides.len() - 1
    }
}

fn sign(sense: Sense) -> f64 {
    if sense == Sense::AtLeast { -1.0 } else { 1.0 }
}

pub(super) fn solve(job: &Job) -> Reply {
    let Job { numbers, options, .. } = job;
    let mut conic = ConicRows::default();
    let mut places = vec![None; numbers.rows.len()];
    let mut cones = Vec::new();
    for equalities in [true, false] {
        let start = conic.sides.len();
        for (place, (head, entries)) in places.iter_mut().zip(numbers.iter_rows()) {
            if (head.sense == Sense::Equal) == equalities && head.rhs.is_finite() {
                *place = Some(conic.push(entries, head.rhs, sign(head.sense)));
            }
        }
        for (index, column) in (0..).zip(&numbers.columns) {
            let bounds: &[_] = match (column.lower == column.upper, equalities) {
                (true, true) => &[(column.upper, 1.0)],
                (false, false) => &[(column.lower, -1.0), (column.upper, 1.0)],
                _ => &[],
            };
            for &(bound, sign) in bounds.iter().filter(|bound| bound.0.is_finite()) {
                conic.push(&[(index, 1.0)], bound, sign);
            }
        }
        let count = conic.sides.len() - start;
        cones.push(if equalities { SupportedConeT::ZeroConeT(count) } else { SupportedConeT::NonnegativeConeT(count) });
    }

    let width = numbers.columns.len();
    let matrix = CscMatrix::new_from_triplets(conic.sides.len(), width, conic.rows, conic.columns, conic.values);
    let costs: Vec<f64> = numbers.columns.iter().map(|column| column.cost).collect();
    if options.stop.is_due() {
        return Ok(Outcome::Stopped);
    }
    let mut solver =
        DefaultSolver::new(&CscMatrix::zeros((width, width)), &costs, &matrix, &conic.sides, &cones, settings(job))
            .map_err(|error| error.to_string())?;
    if options.stop.is_due() {
        return Ok(Outcome::Stopped);
    }
    let stop = options.stop.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.is_due());
    solver.solve();

    let info = &solver.info;
    let accurate = info.res_primal.max(info.res_dual).max(info.gap_rel) <= ACCEPTED_ERROR;
    let solution = solver.solution;
    let dual = |place: Option<usize>, sense| place.map_or(0.0, |place| -sign(sense) * solution.z[place]);
    let duals = places.iter().zip(&numbers.rows).map(|(&place, head)| dual(place, head.sense)).collect();
    let answer = |bound| Answer { values: solution.x, duals: Some(duals), bound, ..Answer::default() };
    let bound = Some(solution.obj_val_dual.min(solution.obj_val));
    match solution.status {
        SolverStatus::Solved => Ok(Outcome::Optimal(answer(bound))),
        SolverStatus::AlmostSolved if accurate => Ok(Outcome::Optimal(answer(bound))),
        SolverStatus::AlmostSolved => Ok(Outcome::Approximate(answer(None))),
        SolverStatus::PrimalInfeasible => Ok(Outcome::Infeasible),
        SolverStatus::DualInfeasible => Ok(Outcome::Unbounded),
        SolverStatus::CallbackTerminated => Ok(Outcome::Stopped),
        status => {
            // In the other states the vectors are a direction, not a point.
            if matches!(
                status,
                SolverStatus::NumericalError | SolverStatus::InsufficientProgress | SolverStatus::MaxIterations
            ) {
                job.findings.found(answer(None));
            }
            Err(format!("it ended with the status {status:?}"))
        }
    }
}

fn settings(job: &Job) -> DefaultSettings<f64> {
    let Job { numbers, options, .. } = job;
    let usual = DefaultSettings {
        verbose: false,
        max_iter: 400,
        tol_gap_abs: options.tolerance,
        tol_gap_rel: options.tolerance,
        tol_feas: options.tolerance,
        max_threads: if numbers.entries.len() < PARALLEL_SIZE { 1 } else { options.threads.get() as u32 },
        ..DefaultSettings::default()
    };
    match job.care {
        Care::Usual => usual,
        // Shorter steps stay central, and more regularisation carries the factorisation past dependent rows.
        Care::Cautious => DefaultSettings {
            max_step_fraction: 0.9,
            static_regularization_constant: 1e-7,
            iterative_refinement_max_iter: 30,
            iterative_refinement_stop_ratio: 1.5,
            tol_infeas_rel: 1e-11,
            ..usual
        },
    }
}
