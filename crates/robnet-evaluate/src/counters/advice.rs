//! The likely loads beside the guaranteed ones, and what to measure to bring them together.

use robnet_core::Stop;
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_model::{Plan, Routing, State, Statement};
use robnet_sets::{DesignError, Stated};

use super::pairs::Nominal;
use crate::forwarding::Forwarding;
use crate::loading::Loads;
use crate::routers::weights_of;
use crate::simulator::simulate;

/// Advice is for so many of the fullest links whose guaranteed load is this many times the likely one.
const LOOKED_AT: usize = 10;
const FAR_APART: f64 = 1.1;

/// So many demands are named.
const NAMED: usize = 5;

/// What the estimate does under a routing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// Each resource's worst load if the estimate is the true matrix.
    pub likely: Loads,
    /// The demands whose measurement would narrow the guarantee most, each with the volume that it has in a worst matrix.
    pub worth_measuring: Vec<(DemandId, f64)>,
}

/// The outlook for `plan`, if the set is one of counters and the routing is the same for every matrix.
///
/// A demand is worth measuring by how much of a full link's guaranteed load is its rise above its estimate. That takes
/// the worst matrices of a routing from [`bracket`](super::bracket), so any other gets no advice.
pub fn outlook(problem: &dyn Stated, plan: &Plan) -> Option<Outlook> {
    problem.traffic().counters()?;
    outlook_of(problem.statement(), &plan.routing, &plan.capacities).ok()
}

fn outlook_of(problem: &Statement, routing: &Routing, guaranteed: &Loads) -> Result<Outlook, DesignError> {
    let nominal = Nominal::of(problem)?;
    let likely = simulate(&nominal, routing, &Stop::never())?.needs;
    let Routing::Forwarded(routing) = routing else { return Ok(Outlook { likely, worth_measuring: Vec::new() }) };
    let size = |id: ResourceId| {
        problem.network().link_of_resource(id).capacity.filter(|&size| size > 0.0).unwrap_or(guaranteed[id])
    };
    let mut open: Vec<ResourceId> = likely.ids().filter(|&id| guaranteed[id] > FAR_APART * likely[id]).collect();
    open.sort_by(|&a, &b| (guaranteed[b] / size(b)).total_cmp(&(guaranteed[a] / size(a))));

    let lists = routing.steered.iter().cloned().collect();
    let forwarding = Forwarding::new(&nominal, &weights_of(problem)?, &lists)?;
    let mut rises = IdVec::<DemandId, (f64, f64)>::filled(problem.demands().len(), (0.0, 0.0));
    for resource in open.into_iter().take(LOOKED_AT) {
        let mut own = routing.brackets.iter().flatten().rev().filter(|bracket| bracket.resource == resource);
        let Some((down, matrix)) = own.find_map(|bracket| Some((&bracket.down, bracket.matrix.as_ref()?))) else {
            continue;
        };
        let crossing = forwarding.intact().crossing(resource, &forwarding.moved(&State::exactly("", down.clone())));
        for &(id, volume) in matrix {
            let share = crossing.iter().find(|entry| entry.0 == id.index()).map_or(0.0, |entry| entry.1);
            let rise = share * (volume - problem.demands()[id].value) / size(resource);
            if rise > 0.0 {
                rises[id] = (rises[id].0 + rise, rises[id].1.max(volume));
            }
        }
    }
    let mut ranked: Vec<DemandId> = rises.ids().filter(|&id| rises[id].0 > 0.0).collect();
    ranked.sort_by(|&a, &b| rises[b].0.total_cmp(&rises[a].0));
    Ok(Outlook { likely, worth_measuring: ranked.into_iter().take(NAMED).map(|id| (id, rises[id].1)).collect() })
}
