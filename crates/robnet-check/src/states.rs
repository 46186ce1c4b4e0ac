//! The checker's own list of the failure states, written from their definitions.

use std::collections::BTreeSet;

use robnet_graph::{ArcId, IdVec, Link, LinkId, LinkMode, Network};

use robnet_model::{Failures, Objective, Purchase, Statement};

/// The links that are down in each state.
pub(crate) fn all(problem: &Statement) -> BTreeSet<Vec<LinkId>> {
    of(problem, &problem.failures)
}

/// The same for these `failures`.
pub(crate) fn of(problem: &Statement, failures: &Failures) -> BTreeSet<Vec<LinkId>> {
    let links = problem.network().links();
    let twins = twins(problem.network());
    let mut states = BTreeSet::from([Vec::new()]);
    let mut add = |down: Vec<LinkId>| {
        let cables = down.iter().flat_map(|&link| [link, twins[link]]);
        states.insert(BTreeSet::from_iter(cables.filter(|&link| !is_drained(problem, link))).into_iter().collect());
    };
    let those = |test: &dyn Fn(&Link) -> bool| links.ids().filter(|&id| test(&links[id])).collect();
    for first in links.ids().filter(|_| failures.links || failures.pairs) {
        add(vec![first]);
        for second in links.ids().filter(|&second| failures.pairs && second < first) {
            add(vec![first, second]);
        }
    }
    for link in links.ids().filter(|&link| failures.members && goes_down(links, [link, twins[link]])) {
        add(vec![link]);
    }
    for node in problem.network().nodes().ids().filter(|_| failures.nodes) {
        add(those(&|link| link.from == node || link.to == node));
    }
    for risk in BTreeSet::from_iter(links.iter().filter(|_| failures.risks).flat_map(|link| &link.risks)) {
        add(those(&|link| link.risks.contains(risk)));
    }
    for state in failures.listed.iter() {
        add(state.links.clone());
    }
    states
}

fn goes_down(links: &IdVec<LinkId, Link>, cable: [LinkId; 2]) -> bool {
    cable.iter().any(|&link| links[link].members - 1 < links[link].min_links)
}

/// For each bundle that stays up without its largest member, the share of its capacity that it and its twin keep.
///
/// The modules that are `bought` are members too.
pub(crate) fn thinned(problem: &Statement, failures: &Failures, bought: &[Purchase]) -> Vec<Vec<(LinkId, f64)>> {
    if !failures.members {
        return Vec::new();
    }
    let (links, twins) = (problem.network().links(), twins(problem.network()));
    let kept = |id: LinkId| {
        let link = &links[id];
        let share =
            link.largest_member.map_or(1.0 / f64::from(link.members), |largest| largest / link.capacity.unwrap_or(0.0));
        let mut total = if link.stand_in { 0.0 } else { link.capacity.unwrap_or(0.0) };
        let mut largest = share * total;
        for purchase in bought.iter().filter(|purchase| purchase.link == id && purchase.count > 0) {
            total += purchase.capacity * purchase.count as f64;
            largest = largest.max(purchase.capacity);
        }
        (id, 1.0 - if total > 0.0 { largest / total } else { share })
    };
    let stays_up = |&id: &LinkId| id <= twins[id] && !goes_down(links, [id, twins[id]]) && !is_drained(problem, id);
    links.ids().filter(stays_up).map(|id| BTreeSet::from([id, twins[id]]).into_iter().map(kept).collect()).collect()
}

/// The link that fails with each link, which is itself unless it is one direction of a cable.
pub(crate) fn twins(network: &Network) -> IdVec<LinkId, LinkId> {
    let links = network.links();
    let mut twins: IdVec<LinkId, LinkId> = links.ids().collect();
    for must_match in [true, false] {
        for (id, link) in links.entries().filter(|(_, link)| link.mode == LinkMode::Directed && link.from != link.to) {
            let back = network.outgoing(link.to).map(|arc| network.arcs()[arc]).filter(|arc| arc.to == link.from);
            let suits = |&other: &LinkId| {
                let matches = (links[other].capacity, links[other].delay) == (link.capacity, link.delay);
                let is_free = twins[other] == other && links[other].mode == LinkMode::Directed;
                is_free && links[other].cable == link.cable && (matches || !must_match)
            };
            if let Some(other) = back.map(|arc| arc.link).filter(suits).min().filter(|_| twins[id] == id) {
                (twins[id], twins[other]) = (other, id);
            }
        }
    }
    twins
}

pub(crate) fn is_drained(problem: &Statement, link: LinkId) -> bool {
    problem.failures.drained.as_ref().is_some_and(|drained| drained.links.binary_search(&link).is_ok())
}

/// Under congestion, a link of capacity zero can carry nothing.
pub(crate) fn has_capacity(problem: &Statement, arc: ArcId) -> bool {
    problem.objective == Objective::Cost
        || problem.supply.max_spend.is_some()
        || problem.network().link_of(arc).capacity != Some(0.0)
}

/// Whether `arc` can carry traffic while the links `down`, which are in order, cannot.
pub(crate) fn is_up(problem: &Statement, down: &[LinkId], arc: ArcId) -> bool {
    let link = problem.network().arcs()[arc].link;
    has_capacity(problem, arc) && !is_drained(problem, link) && down.binary_search(&link).is_err()
}
