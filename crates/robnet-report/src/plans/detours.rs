//! Each demand's paths in a failure, and what fills the links then.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use robnet_design::{DesignError, Filling, Harm, Problem, Routing, Survey, fillings_in, paths_in, paths_of};
use robnet_graph::{DemandId, Network, ResourceId};

use crate::scene::{Outage, Paths, View, record_paths};
use crate::text;

/// The `state` of `survey`, with nothing yet of what it does.
pub(super) fn outage(problem: &Problem, survey: &Survey, state: usize) -> Outage {
    let (network, harm) = (problem.network(), &survey.harms[state]);
    let drained = problem.failures().drained.iter().flat_map(|drained| &drained.links);
    let resources = |link| network.arcs_of(link).iter().map(|&arc| network.arcs()[arc].resource.index());
    let thinned = harm.thinned.iter().flat_map(|&(link, share)| resources(link).map(move |id| (id, share)));
    Outage {
        name: harm.state.name.clone(),
        state,
        is_failure: text::is_failure(harm),
        down: harm.state.links.iter().chain(drained).flat_map(|&link| resources(link)).collect(),
        kept: thinned.collect(),
        ..Outage::default()
    }
}

/// The paths of the `wanted` demands in the state of `harm`.
pub(super) fn paths(
    problem: &Problem,
    routing: &Routing,
    harm: &Harm,
    wanted: BTreeSet<usize>,
) -> BTreeMap<usize, Paths> {
    if wanted.is_empty() {
        return BTreeMap::new();
    }
    let ids: Vec<DemandId> = wanted.iter().map(|&index| DemandId::new(index)).collect();
    let found = paths_of(problem.statement(), routing, &harm.state, &ids).unwrap_or_default();
    wanted.into_iter().zip(found.iter().map(|paths| record_paths(paths.iter().map(|path| (&path.0, path.1))))).collect()
}

/// Each demand of `filling` with its volume, and its amount on the link.
pub(super) fn amounts(filling: &Filling) -> Vec<(usize, f64, f64)> {
    filling.iter().map(|&(id, volume, share)| (id.index(), volume, share * volume)).collect()
}

/// Whether a failure moves only the demands that cross it. Areas and planned detours may move others too.
pub(super) fn is_local(network: &Network, routing: &Routing) -> bool {
    matches!(routing, Routing::Forwarded(_)) && network.links().iter().all(|link| link.scope.is_none())
}

/// Gives `view` each demand's paths while nothing has failed, what fills each resource in the state that is worst for
/// it, and the paths of those demands in that state. Tells whether the routing is one that fixes all that.
pub(super) fn follow_worst(
    problem: &Problem,
    routing: &Routing,
    survey: &Survey,
    view: &mut View,
) -> Result<bool, DesignError> {
    if !problem.limits().is_empty() {
        view.hold_to_limits();
    }
    let case = |(id, &state): (ResourceId, &usize)| (id, &survey.harms[state]);
    let asked: Vec<_> = survey.worst_states.entries().map(case).collect();
    let Some((intact, fills)) =
        paths_in(problem, routing, &survey.harms[0].state).zip(fillings_in(problem, routing, &asked)?)
    else {
        return Ok(false);
    };
    view.headings = ["volume", "on this link"];
    view.about_paths = "It is split like this while nothing has failed.";
    view.set_paths(intact.iter().map(|paths| paths.iter().map(|(path, share)| (path, *share))));
    view.set_fills(fills.iter().map(amounts).collect());
    view.worst_states = survey.worst_states.as_slice().to_vec();

    let mut listed = BTreeMap::<usize, BTreeSet<usize>>::new();
    for (&state, fill) in view.worst_states.iter().zip(&view.fills).filter(|entry| *entry.0 > 0) {
        listed.entry(state).or_default().extend(fill.largest.iter().map(|entry| entry.0));
    }
    let detour = |(state, wanted): (usize, BTreeSet<usize>)| {
        let harm = &survey.harms[state];
        (state, Outage { paths: paths(problem, routing, harm, wanted), ..outage(problem, survey, state) })
    };
    view.detours = listed.into_par_iter().map(detour).collect();
    if let Routing::Forwarded(routing) = routing {
        for (id, lists) in &routing.steered {
            let nodes = lists.iter().flat_map(|list| &list.0).map(|node| node.index()).collect();
            view.waypoints.insert(id.index(), (text::lists(problem.network(), lists), nodes));
        }
    }
    Ok(true)
}
