//! Dropping the changes and the waypoints without which a plan is as good.

use std::sync::Arc;

use robnet_core::Stop;

use crate::ScheduleError;
use crate::route::{Atlas, Route};
use crate::state::Itinerary;
use crate::walk::Walk;

/// Simplifies the plan of `walk` for as long as it gets no worse.
pub(crate) fn tidy(walk: &mut Walk, stop: &Stop) -> Result<(), ScheduleError> {
    let (atlas, mut is_settled) = (walk.state.atlas, false);
    while !std::mem::replace(&mut is_settled, true) {
        for demand in (0..atlas.today.len()).take_while(|_| !stop.is_due()) {
            for itinerary in simpler(atlas, demand, &walk.state.itineraries[demand]) {
                if walk.offer(vec![(demand, itinerary)])? {
                    is_settled = false;
                    break;
                }
            }
        }
    }
    Ok(())
}

/// Valid itineraries that are simpler than `present`: today's list throughout, or another list for one run of slots.
fn simpler(atlas: &Atlas, demand: usize, present: &Itinerary) -> Vec<Itinerary> {
    let today = &atlas.today[demand];
    if present.iter().all(|route| route.stops == today.stops) {
        return Vec::new();
    }
    let (mut found, mut start) = (vec![vec![today.clone(); present.len()]], 0);
    for run in present.chunk_by(|a, b| a.stops == b.stops) {
        let (stops, end) = (&run[0].stops, start + run.len());
        let without = |position| atlas.route(demand, [&stops[..position], &stops[position + 1..]].concat());
        let neighbours = present[..start].last().into_iter().chain(present.get(end)).chain([today]);
        for route in neighbours.cloned().chain((1..stops.len() - 1).map(without)) {
            if (start..end).all(|slot| route.shares(atlas.problem.topology_of[slot]).is_some()) {
                let mut other = present.clone();
                other[start..end].fill(route);
                found.push(other);
            }
        }
        start = end;
    }
    found.retain(|other| complexity(today, other) < complexity(today, present));
    found
}

/// The changes of `itinerary`, and then its stops.
fn complexity(today: &Arc<Route>, itinerary: &Itinerary) -> (usize, usize) {
    let changes =
        itinerary.iter().zip([today].into_iter().chain(itinerary)).map(|(route, before)| route.changes(before));
    (changes.sum(), itinerary.iter().map(|route| route.stops.len()).sum())
}
