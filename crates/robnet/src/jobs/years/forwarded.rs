//! The years of routers that forward by weights.

use anyhow::Result;
use robnet_design::{Forwarded, Routing, Settings, Supply, Uncertainty, Worst};
use robnet_survive::{Options, Recovery};

use super::timeline::{Planned, Unserved, Years};
use crate::run::Run;

const METHOD: &str = "a dynamic program over each link's years";

/// The cheapest purchases. Over a set of counters, each load is known to within the share `gap`.
pub(super) fn plan(years: &Years, gap: f64, settings: &Settings, run: &mut Run) -> Result<Result<Planned, Unserved>> {
    let first = &years.problems[0];
    let mut simulated = first.clone().with_supply(Supply::default())?;
    if first.takes_brackets() {
        simulated = simulated.with_uncertainty(Uncertainty::Nominal)?;
    }
    let mut options = Options::new(Recovery::Igp);
    options.settings = settings.clone().with_listener(|_| ());
    let outcome = robnet_survive::solve(&simulated, &options)?;
    let Some(solved) = outcome.solved() else { return Ok(Err(Unserved::Outcome(0, Box::new(outcome)))) };
    run.assume_all(solved.notes.clone());
    if first.takes_brackets() {
        return over_counters(years, gap, settings, run);
    }
    let (routing, needs) = (&solved.plan.routing, &solved.plan.capacities);
    let known = (!first.failures().members).then(|| Worst::new(needs.clone(), needs.clone()));
    Ok(years.schedule(&years.loads(routing, known)?).map(|schedule| Planned {
        bound: schedule.bound,
        schedule,
        routings: vec![routing.clone(); years.problems.len()],
        bound_method: METHOD,
    }))
}

/// The ceilings get the purchases, and those that the floors would need are the bound. Such a set grows at one rate, and
/// the evidence for the first year grows with it.
fn over_counters(years: &Years, gap: f64, settings: &Settings, run: &mut Run) -> Result<Result<Planned, Unserved>> {
    let (found, note) = robnet_survive::enclose(&years.problems[0], &Forwarded::default(), gap, settings)?;
    run.assume_all(note);
    let factors = Vec::from_iter((0..years.problems.len()).map(|year| years.factor.unwrap_or(1.0).powi(year as i32)));
    let [enough, least] = [&found.ceilings, &found.floors]
        .map(|worst| years.schedule(&Vec::from_iter(factors.iter().map(|&factor| worst.scaled(factor)))));
    let grown = |&factor: &f64| {
        let mut routing = found.routing.clone();
        for matrix in routing.brackets.iter_mut().flatten().flat_map(|bracket| &mut bracket.matrix) {
            for (_, volume) in matrix {
                *volume *= factor;
            }
        }
        Routing::Forwarded(routing)
    };
    let (routings, bound) = (factors.iter().map(grown).collect(), least.map_or(0.0, |least| least.bound));
    Ok(enough.map(|schedule| Planned { schedule, routings, bound, bound_method: METHOD }))
}
