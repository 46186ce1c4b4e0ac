//! One list per demand, as a calendar of one slot.
//!
//! That search takes exact best responses, and minimises all utilisations in lexicographic order. It knows one state,
//! and no limit on delays or on the steered demands.

use robnet_design::{Calendar, DesignError, Objective, Problem, Slot};
use robnet_schedule::ScheduleError;
use robnet_survive::Lists;

use crate::options::Options;
use crate::table::Tables;

/// The best single lists that the search finds, unless it does not serve `problem`. A congestion of `enough` will do.
pub(crate) fn search(
    problem: &Problem,
    tables: &Tables,
    enough: f64,
    options: &Options,
) -> Result<Option<Lists>, DesignError> {
    let Some(Ok(slot)) = calendar(problem, tables, options).map(robnet_schedule::Problem::new) else { return Ok(None) };
    let (mut own, listener) = (robnet_schedule::Options::default(), options.settings.clone());
    own.settings = robnet_core::Settings::new(options.settings.stop.clone(), options.settings.seed);
    own.settings.listener = robnet_core::Listener::new(move |progress| listener.report(progress.objective, 0.0));
    own.enough = Some(enough);
    match robnet_schedule::solve(&slot, &own) {
        Ok(solution) => {
            let steered = solution.timetable.waypoints[0].entries().filter(|entry| !entry.1.is_empty());
            Ok(Some(steered.map(|(id, list)| (id, vec![(list.clone(), 1.0)])).collect()))
        }
        Err(ScheduleError::Traffic { error, .. }) => Err(*error),
        Err(_) => Ok(None),
    }
}

fn calendar(problem: &Problem, tables: &Tables, options: &Options) -> Option<Calendar> {
    let (network, demands) = (problem.network(), problem.demands());
    let is_served = problem.objective() == Objective::Congestion
        && matches!(&tables.states[..], [only] if only.scale.is_identity())
        && options.max_steered.is_none()
        && demands.ids().all(|id| problem.delay_limit(id).is_none());
    if !is_served {
        return None;
    }
    let mut slot = Slot::new("intact", demands.iter().map(|demand| demand.value).collect());
    slot.deviations = demands.iter().map(|demand| demand.deviation.unwrap_or(0.0)).collect();
    slot.uncertainty = problem.uncertainty().clone();
    slot.down = network.arcs().ids().filter(|&arc| !problem.is_up(&tables.states[0].state, arc)).collect();
    let mut calendar = Calendar::new(network.clone(), demands.clone(), vec![slot], options.waypoints + 1);
    // Only a drain can have cut a demand off by now, and it is then exempt.
    calendar.allows_cut_off = true;
    Some(calendar)
}
