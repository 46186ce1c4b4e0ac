//! A designer for each state. Once the capacities are given, the states have nothing to do with each other.
//!
//! So a test ends at the first state that is short, and passes over those whose last routing still fits.

use robnet_columns::{Designer, Loads};
use robnet_design::{Detour, Problem, Rerouted, Routing, Settings, State, StaticRouting};
use robnet_graph::LinkId;

/// The most states times demands.
const MOST_SPLITS: usize = 600_000;

/// About what one demand takes in one state, on each thread.
const BYTES_PER_SPLIT: f64 = 1_500.0;

pub(crate) struct Apart<'a> {
    /// That of the intact network is 0.
    pub position: usize,
    pub state: State,
    pub designer: Box<dyn Designer + 'a>,
    /// Those of its routing, once it has been asked.
    pub needs: Option<Loads>,
}

/// Whether there are several states, and room for a designer of each.
pub(crate) fn may_part(problem: &Problem, settings: &Settings) -> bool {
    let count = problem.failures().count(problem.network());
    let splits = count * problem.demands().len();
    let bytes = BYTES_PER_SPLIT * (splits * rayon::current_num_threads()) as f64;
    count > 1 && splits <= MOST_SPLITS && settings.check_memory("", bytes).is_ok()
}

pub(crate) fn routing_of(states: &[Apart]) -> Routing {
    let mut sorted = Vec::from_iter(states);
    sorted.sort_by_key(|apart| apart.position);
    joined(sorted.into_iter().map(|apart| match apart.designer.routing() {
        Routing::Static(routing) => (apart.state.links.clone(), routing),
        _ => unreachable!("one state has a static routing"),
    }))
}

/// One routing from those of all states, each with the links that are down. The intact network's comes first.
pub(crate) fn joined(mut states: impl Iterator<Item = (Vec<LinkId>, StaticRouting)>) -> Routing {
    let (_, intact) = states.next().expect("the intact network is a state");
    let detour = |(down, routing): (Vec<LinkId>, StaticRouting)| {
        let changed = intact.shares.ids().zip(routing.shares).filter(|(id, own)| *own != intact.shares[*id]);
        Detour::new(down, changed.collect())
    };
    let detours: Vec<Detour> = states.map(detour).collect();
    if detours.is_empty() { Routing::Static(intact) } else { Routing::Rerouted(Rerouted::new(intact, detours)) }
}
