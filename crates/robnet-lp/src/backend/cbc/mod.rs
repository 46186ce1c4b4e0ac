//! COIN-OR CBC: branch and cut, in C++, through `coin_cbc`.
//!
//! That crate has CBC's C interface, which can neither stop a search nor show what it has found so far. So a solve
//! that has a stop goes through [`events`] instead.

mod events;

use std::sync::{Mutex, PoisonError};

use coin_cbc::{Model, Sense};

use super::{Answer, Job, Reply};
use crate::Outcome;

/// CBC reads its settings through global variables.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

/// CBC ends the process if it meets a cost above this.
const GREATEST_COST: f64 = 1e24;

/// The same as in `events.cpp`, so that a stop changes no answer. Probing can cut off the optimum when the costs
/// span several decades.
const PARAMETERS: [(&str, &str); 5] =
    [("log", "0"), ("slog", "0"), ("increment", "1e-9"), ("preprocess", "off"), ("probing", "off")];

pub(super) fn solve(job: &Job) -> Reply {
    let Job { numbers, options, .. } = job;
    if i32::try_from(numbers.entries.len().max(numbers.columns.len())).is_err() {
        return Err("it counts in 32 bits, and the model needs more".into());
    }
    if numbers.columns.iter().any(|column| column.cost.abs() > GREATEST_COST) {
        return Err(format!("it takes no cost above {GREATEST_COST:e}"));
    }
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    if options.stop.is_never() { solve_to_the_end(job) } else { events::solve(job) }
}

fn solve_to_the_end(Job { numbers, options, .. }: &Job) -> Reply {
    let mut model = Model::default();
    model.set_obj_sense(Sense::Minimize);
    let mut columns = Vec::with_capacity(numbers.columns.len());
    for column in &numbers.columns {
        let added = if column.integer { model.add_integer() } else { model.add_col() };
        model.set_col_lower(added, column.lower);
        model.set_col_upper(added, column.upper);
        model.set_obj_coeff(added, column.cost);
        columns.push(added);
    }
    for (head, entries) in numbers.iter_rows() {
        let row = model.add_row();
        let (least, most) = head.range();
        model.set_row_lower(row, least);
        model.set_row_upper(row, most);
        for &(column, coefficient) in entries {
            model.set_weight(row, columns[column as usize], coefficient);
        }
    }
    // A model without integers takes a route through CBC that ignores the log level and the parameters.
    model.add_binary();
    for (&column, &value) in columns.iter().zip(options.start.iter().flatten()) {
        model.set_col_initial_solution(column, value);
    }
    model.set_log_level(0);
    let tolerances = [("primalTolerance", "1e-9"), ("dualTolerance", "1e-9")].into_iter();
    for (name, value) in PARAMETERS.into_iter().chain(tolerances.filter(|_| !numbers.has_integers())) {
        model.set_parameter(name, value);
    }

    let solution = model.solve();
    let raw = solution.raw();
    if raw.is_proven_optimal() {
        let values = columns.iter().map(|&column| solution.col(column)).collect();
        Ok(Outcome::Optimal(Answer { values, ..Answer::default() }))
    } else if raw.is_continuous_unbounded() {
        Ok(Outcome::Unbounded)
    } else if raw.is_proven_infeasible() {
        Ok(Outcome::Infeasible)
    } else {
        Err(format!("it ended with the status {:?}, {:?}", raw.status(), raw.secondary_status()))
    }
}
