//! Telling why a system is empty or unbounded.
//!
//! An empty system is reduced to an irreducible set of rows that *conflict*, by a deletion filter: rows are dropped in
//! runs that halve, as long as the rest still conflict. An unbounded one has a coordinate that *escapes* when it is
//! maximised or minimised.

use robnet_lp::{Outcome, sum};

use crate::solve::solve;
use crate::{PolytopeError, System};

pub(crate) fn check_not_empty(system: &System) -> Result<(), PolytopeError> {
    let zero_fits = system.rows().iter().all(|row| if row.equality { row.rhs == 0.0 } else { row.rhs >= 0.0 });
    let mut kept = vec![true; system.rows().len()];
    if zero_fits || !conflicts(system, &kept)? {
        return Ok(());
    }
    let mut run = kept.len();
    while run > 1 {
        run = run.div_ceil(2);
        for start in (0..kept.len()).step_by(run) {
            let mut fewer = kept.clone();
            fewer.iter_mut().skip(start).take(run).for_each(|keep| *keep = false);
            if fewer != kept && conflicts(system, &fewer)? {
                kept = fewer;
            }
        }
    }
    let names: Vec<String> =
        system.rows().iter().zip(kept).filter(|(_, keep)| *keep).map(|(row, _)| format!("{:?}", row.name)).collect();
    Err(PolytopeError::Empty { reason: format!("no point within the variables' bounds meets {}", names.join(" and ")) })
}

fn conflicts(system: &System, kept: &[bool]) -> Result<bool, PolytopeError> {
    Ok(matches!(solve(&system.model(|row| kept[row]).0)?, Outcome::Infeasible))
}

pub(crate) fn check_bounded(system: &System) -> Result<(), PolytopeError> {
    let coordinates = &system.columns()[..system.dimension()];
    let open = |index: &usize| {
        let column = &coordinates[*index];
        column.reach.is_infinite() && (!system.is_packing() || column.entries.is_empty())
    };
    let (free, signed): (Vec<usize>, Vec<usize>) =
        (0..coordinates.len()).filter(open).partition(|&index| coordinates[index].free);
    let (mut model, variables) = system.model(|_| true);
    let mut escapes = |indices: &[usize], sign: f64| -> Result<bool, PolytopeError> {
        model.maximize(sum(indices.iter().map(|&index| sign * variables[index])));
        Ok(!indices.is_empty() && matches!(solve(&model)?, Outcome::Unbounded))
    };
    // Columns that cannot be negative are all bounded if their sum is.
    let suspects = if escapes(&signed, 1.0)? { signed } else { Vec::new() };
    let both_ways = free.into_iter().flat_map(|index| [(index, 1.0), (index, -1.0)]);
    for (index, sign) in suspects.into_iter().map(|index| (index, 1.0)).chain(both_ways) {
        if escapes(&[index], sign)? {
            let side = if sign * coordinates[index].scale > 0.0 { "above" } else { "below" };
            return Err(PolytopeError::Unbounded { coordinate: coordinates[index].name.clone(), side });
        }
    }
    Ok(())
}
