//! The years of routers that forward by weights.

use anyhow::Result;
use robnet_design::{Forwarded, Routing, Settings, Worst};

use super::timeline::{Planned, Unserved, Years};
use crate::policies::forwarding::{self, Loaded};
use crate::run::Run;

const METHOD: &str = "a dynamic program over each link's years";

/// The cheapest purchases. Over a set of counters, each load is known to within the share `gap`.
pub(super) fn plan(years: &Years, gap: f64, settings: &Settings, run: &mut Run) -> Result<Result<Planned, Unserved>> {
    let Loaded { routing, ceilings, floors, notes } = match forwarding::loads(&years.problems[0], gap, settings)? {
        Ok(loaded) => loaded,
        Err(outcome) => return Ok(Err(Unserved::Outcome(0, Box::new(outcome)))),
    };
    run.assume_all(notes);
    if let Some(floors) = floors {
        return Ok(over_counters(years, &routing, [ceilings, floors]));
    }
    let routing = Routing::Forwarded(routing);
    Ok(years.schedule(&years.loads(&routing, Some(ceilings))?).map(|schedule| Planned {
        bound: schedule.bound,
        schedule,
        routings: vec![routing; years.problems.len()],
        bound_method: METHOD,
    }))
}

/// The ceilings get the purchases, and those that the floors would need are the bound. Such a set grows at one rate, and
/// the evidence for the first year grows with it.
fn over_counters(years: &Years, routing: &Forwarded, ceilings_and_floors: [Worst; 2]) -> Result<Planned, Unserved> {
    let factors = Vec::from_iter((0..years.problems.len()).map(|year| years.factor.unwrap_or(1.0).powi(year as i32)));
    let [enough, least] = ceilings_and_floors
        .map(|worst| years.schedule(&Vec::from_iter(factors.iter().map(|&factor| worst.scaled(factor)))));
    let grown = |&factor: &f64| {
        let mut routing = routing.clone();
        for matrix in routing.brackets.iter_mut().flatten().flat_map(|bracket| &mut bracket.matrix) {
            for (_, volume) in matrix {
                *volume *= factor;
            }
        }
        Routing::Forwarded(routing)
    };
    let (routings, bound) = (factors.iter().map(grown).collect(), least.map_or(0.0, |least| least.bound));
    enough.map(|schedule| Planned { schedule, routings, bound, bound_method: METHOD })
}
