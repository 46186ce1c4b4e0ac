//! COIN-OR CBC: branch and cut, in C++.

use coin_cbc::{Model, Sense};

use super::{Answer, Reply};
use crate::numbers::Numbers;
use crate::{Options, Outcome};

pub(super) fn solve(numbers: &Numbers, options: &Options) -> Reply {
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
    // A model without integers takes a route through CBC that ignores the log level and the clock.
    model.add_binary();
    for (&column, &value) in columns.iter().zip(options.start.iter().flatten()) {
        model.set_col_initial_solution(column, value);
    }
    model.set_log_level(0);
    for (name, value) in [("log", "0"), ("slog", "0"), ("timeMode", "elapsed"), ("increment", "1e-9")] {
        model.set_parameter(name, value);
    }
    if let Some(remaining) = options.stop.remaining() {
        model.set_parameter("seconds", &remaining.as_secs_f64().to_string());
    }

    let solution = model.solve();
    let raw = solution.raw();
    let values: Vec<f64> = columns.iter().map(|&column| solution.col(column)).collect();
    if raw.is_proven_optimal() {
        Ok(Outcome::Optimal(Answer { values, duals: None, bound: None, nodes: None }))
    } else if raw.is_seconds_limit_reached() || options.stop.is_due() {
        // Without an incumbent the values are those of some relaxation.
        let whole = values
            .iter()
            .zip(&numbers.columns)
            .all(|(value, column)| !column.integer || (value - value.round()).abs() < 1e-6);
        let found = raw.obj_value() < 1e49 && whole && numbers.violation(&values) < 1e-6;
        let bound = Some(raw.best_possible_value()).filter(|bound| bound.abs() < 1e49);
        Ok(if found { Outcome::Feasible(Answer { values, duals: None, bound, nodes: None }) } else { Outcome::Stopped })
    } else if raw.is_continuous_unbounded() {
        Ok(Outcome::Unbounded)
    } else if raw.is_proven_infeasible() {
        Ok(Outcome::Infeasible)
    } else {
        Err(format!("it ended with the status {:?}, {:?}", raw.status(), raw.secondary_status()))
    }
}
