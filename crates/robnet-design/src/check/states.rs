//! The checker's own list of the failure states, written from their definitions.

use std::collections::BTreeSet;

use robnet_graph::{ArcId, IdVec, Link, LinkId, LinkMode, Network};

use crate::{Objective, Problem};

/// The links that are down in each state.
pub(super) fn all(problem: &Problem) -> BTreeSet<Vec<LinkId>> {
    let (links, failures) = (problem.network().links(), problem.failures());
    let twins = twins(problem.network());
    let mut states = BTreeSet::from([Vec::new()]);
    let mut add = |down: Vec<LinkId>| {
        states.insert(BTreeSet::from_iter(down.iter().flat_map(|&link| [link, twins[link]])).into_iter().collect());
    };
    let those = |test: &dyn Fn(&Link) -> bool| links.ids().filter(|&id| test(&links[id])).collect();
    for first in links.ids().filter(|_| failures.links || failures.pairs) {
        add(vec![first]);
        links.ids().filter(|&second| failures.pairs && second < first).for_each(|second| add(vec![first, second]));
    }
    for node in problem.network().nodes().ids().filter(|_| failures.nodes) {
        add(those(&|link| link.from == node || link.to == node));
    }
    for risk in BTreeSet::from_iter(links.iter().filter(|_| failures.risks).flat_map(|link| &link.risks)) {
        add(those(&|link| link.risks.contains(risk)));
    }
    failures.listed.iter().for_each(|state| add(state.links.clone()));
    states
}

/// The link that fails with each link, which is itself unless it is one direction of a cable.
pub(super) fn twins(network: &Network) -> IdVec<LinkId, LinkId> {
    let links = network.links();
    let mut twins: IdVec<LinkId, LinkId> = links.ids().collect();
    for must_match in [true, false] {
        for (id, link) in links.entries().filter(|(_, link)| link.mode == LinkMode::Directed && link.from != link.to) {
            let back = network.outgoing(link.to).map(|arc| network.arcs()[arc]).filter(|arc| arc.to == link.from);
            let suits = |&other: &LinkId| {
                let matches = (links[other].capacity, links[other].delay) == (link.capacity, link.delay);
                twins[other] == other && links[other].mode == LinkMode::Directed && (matches || !must_match)
            };
            if let Some(other) = back.map(|arc| arc.link).filter(suits).min().filter(|_| twins[id] == id) {
                (twins[id], twins[other]) = (other, id);
            }
        }
    }
    twins
}

/// Whether `arc` can carry traffic while the links `down`, which are in order, cannot.
pub(super) fn is_up(problem: &Problem, down: &[LinkId], arc: ArcId) -> bool {
    let (network, link) = (problem.network(), problem.network().arcs()[arc].link);
    let is_closed = problem.objective() == Objective::Congestion && network.links()[link].capacity == Some(0.0);
    !is_closed && down.binary_search(&link).is_err()
}
