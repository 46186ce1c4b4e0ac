//! A solve by CBC that can be stopped. `events.cpp` runs it, and calls back with what it finds.

#![allow(unsafe_code, reason = "no crate offers CBC's event handlers")]

use std::ffi::c_int;
use std::{ptr, slice};

use crate::Outcome;
use crate::backend::{Answer, Job, Reply};
use crate::numbers::Column;

/// The matrix by columns, with the columns' and the rows' numbers.
#[repr(C)]
struct Problem {
    columns: c_int,
    rows: c_int,
    starts: *const c_int,
    indices: *const c_int,
    coefficients: *const f64,
    lower: *const f64,
    upper: *const f64,
    costs: *const f64,
    least: *const f64,
    most: *const f64,
    integer: *const bool,
    start: *const f64,
}

#[repr(C)]
struct Hooks<'a> {
    job: &'a Job,
    is_due: extern "C" fn(&Job) -> bool,
    found: unsafe extern "C" fn(&Job, *const f64),
    proved: extern "C" fn(&Job, f64),
}

#[repr(C)]
#[allow(dead_code, reason = "C++ makes the values")]
enum End {
    Optimal,
    Infeasible,
    Unbounded,
    Stopped,
    Failed,
}

unsafe extern "C" {
    #[allow(improper_ctypes, reason = "C++ only hands the job back")]
    fn robnet_cbc_solve(problem: &Problem, hooks: &Hooks) -> End;
}

extern "C" fn is_due(job: &Job) -> bool {
    job.options.stop.is_due()
}

extern "C" fn proved(job: &Job, bound: f64) {
    job.findings.proved(bound);
}

unsafe extern "C" fn found(job: &Job, values: *const f64) {
    // SAFETY: `events.cpp` passes a value for each column.
    let values = unsafe { slice::from_raw_parts(values, job.numbers.columns.len()) };
    job.findings.found(Answer { values: values.to_vec(), ..Answer::default() });
}

pub(super) fn solve(job: &Job) -> Reply {
    let Job { numbers, options, .. } = job;
    let (mut starts, mut indices, mut coefficients) = (vec![0], Vec::new(), Vec::new());
    for entries in numbers.by_column() {
        indices.extend(entries.iter().map(|entry| entry.0 as c_int));
        coefficients.extend(entries.iter().map(|entry| entry.1));
        starts.push(indices.len() as c_int);
    }
    let each = |number: fn(&Column) -> f64| numbers.columns.iter().map(number).collect::<Vec<_>>();
    let (lower, upper, costs) = (each(|column| column.lower), each(|column| column.upper), each(|column| column.cost));
    let (least, most): (Vec<f64>, Vec<f64>) = numbers.rows.iter().map(|head| head.range()).unzip();
    let integer: Vec<bool> = numbers.columns.iter().map(|column| column.integer).collect();
    let start = options.start.as_ref().filter(|start| start.len() == integer.len());
    let problem = Problem {
        columns: integer.len() as c_int,
        rows: least.len() as c_int,
        starts: starts.as_ptr(),
        indices: indices.as_ptr(),
        coefficients: coefficients.as_ptr(),
        lower: lower.as_ptr(),
        upper: upper.as_ptr(),
        costs: costs.as_ptr(),
        least: least.as_ptr(),
        most: most.as_ptr(),
        integer: integer.as_ptr(),
        start: start.map_or(ptr::null(), |start| start.as_ptr()),
    };

    if options.stop.is_due() {
        return Ok(Outcome::Stopped);
    }
    // SAFETY: the arrays have the lengths that `problem` states and outlive the call, which keeps no pointer.
    match unsafe { robnet_cbc_solve(&problem, &Hooks { job, is_due, found, proved }) } {
        End::Optimal => job.findings.point().map(Outcome::Optimal).ok_or_else(|| "it lost its optimum".into()),
        End::Infeasible => Ok(Outcome::Infeasible),
        End::Unbounded => Ok(Outcome::Unbounded),
        End::Stopped => Ok(Outcome::Stopped),
        End::Failed => Err("it gave up".into()),
    }
}
