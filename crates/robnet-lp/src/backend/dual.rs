//! Duals from microlp, which gives none: the dual LP is solved as well.
//!
//! The dual has a variable for each row and each bound other than zero, and a row for each column.
//! Any optimum of it goes with any optimum of the model.

use std::sync::Arc;

use super::{Answer, Job, Reply, microlp};
use crate::numbers::{Column, Numbers};
use crate::{Outcome, Sense};

pub(super) fn solve_both(job: &Job) -> Reply {
    let primal = match microlp::solve(job).0? {
        Outcome::Optimal(primal) => primal,
        other => return Ok(other),
    };
    match microlp::solve(&Job::new(&Arc::new(dual_of(&job.numbers)), job.options.clone())).0? {
        Outcome::Optimal(Answer { values: mut duals, .. }) => {
            duals.truncate(job.numbers.rows.len());
            Ok(Outcome::Optimal(Answer { duals: Some(duals), ..primal }))
        }
        Outcome::Stopped => Ok(Outcome::Stopped),
        _ => Err("it found an optimum, but none of the dual".into()),
    }
}

fn dual_of(primal: &Numbers) -> Numbers {
    let mut dual =
        Numbers { columns: primal.rows.iter().map(|head| price(head.sense, head.rhs)).collect(), ..Numbers::default() };
    for (column, rows) in primal.columns.iter().zip(primal.by_column()) {
        let mut entries: Vec<(u32, f64)> = rows.into_iter().map(|(row, value)| (row as u32, value)).collect();
        for (sense, bound) in [(Sense::AtLeast, column.lower), (Sense::AtMost, column.upper)] {
            if bound.is_finite() && bound != 0.0 {
                entries.push((dual.columns.len() as u32, 1.0));
                dual.columns.push(price(sense, bound));
            }
        }
        // The price of a bound at zero costs nothing, so it is the row's slack.
        let sense = match (column.lower == 0.0, column.upper == 0.0) {
            (true, true) => continue,
            (true, false) => Sense::AtMost,
            (false, true) => Sense::AtLeast,
            (false, false) => Sense::Equal,
        };
        if !entries.is_empty() {
            dual.push_row(entries, sense, column.cost);
        }
    }
    dual
}

/// The dual variable of a side.
fn price(sense: Sense, side: f64) -> Column {
    let (lower, upper) = match sense {
        _ if side.is_infinite() => return Column { lower: 0.0, upper: 0.0, cost: 0.0, integer: false, unit: None },
        Sense::AtLeast => (0.0, f64::INFINITY),
        Sense::AtMost => (f64::NEG_INFINITY, 0.0),
        Sense::Equal => (f64::NEG_INFINITY, f64::INFINITY),
    };
    Column { lower, upper, cost: -side, integer: false, unit: None }
}
