//! The metric inequalities of the network's cutsets, which hold under every routing.
//!
//! The links that leave a *side* must carry the most that the set sends across, in each state. Only sides whose nodes
//! hang together, as do the others, can matter. They are listed by moving one node at a time, those with the fewest
//! links first.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BinaryHeap, HashSet};

use rayon::prelude::*;
use robnet_design::{DesignError, LoadScale, Problem, ScaledState, State, Stop};
use robnet_graph::{DemandId, LinkId, Network, NodeId, shortest_path_tree};

use crate::catalogue::Catalogue;
use crate::rounding::MetricInequality;

/// The most sides, and the most sides times demands.
const MOST_SIDES: usize = 6_000;
const MOST_WORK: usize = 20_000_000;

/// Only the first so many states give metric inequalities.
const MOST_STATES: usize = 400;

/// A metric inequality, with the name of its state unless that is the intact one.
pub(crate) type Cutset = (MetricInequality, Option<String>);

pub(crate) fn inequalities(catalogue: &Catalogue, stop: &Stop) -> Result<Vec<Cutset>, DesignError> {
    let problem = catalogue.problem;
    let states: Vec<ScaledState> = problem.statement().scaled_states().into_iter().take(MOST_STATES).collect();
    let cut_off: Vec<Vec<DemandId>> = states
        .par_iter()
        .map(|scaled| if stop.is_due() { Vec::new() } else { cut_off(problem, &scaled.state) })
        .collect();
    let size = problem.demands().len() + problem.network().arcs().len();
    // Each size of module gives a cut of its own, and a term in each.
    let kinds = catalogue.links.iter().map(|link| link.variables.len()).fold(1, usize::max).min(3);
    let sides = sides(
        problem.network(),
        (MOST_WORK / size.max(1)).min(MOST_SIDES / kinds.pow(2)) / if states.len() > 1 { 2 } else { 1 },
        stop,
    );
    let of_side =
        |side: &Vec<bool>| if stop.is_due() { Ok(Vec::new()) } else { of_side(catalogue, side, &states, &cut_off) };
    Ok(sides.par_iter().map(of_side).collect::<Result<Vec<Vec<Cutset>>, DesignError>>()?.concat())
}

fn cut_off(problem: &Problem, state: &State) -> Vec<DemandId> {
    let (network, length) = (problem.network(), |arc| problem.is_up(state, arc).then_some(1.0));
    let mut trees = BTreeMap::new();
    let is_cut_off = |&id: &DemandId| match &problem.demands()[id] {
        // It is in no cutset's sum, since it may choose its ends.
        demand if demand.has_exits(network) => true,
        demand if demand.is_restricted() || network.has_overloaded() => {
            demand.shortest_route(network, length).is_none()
        }
        demand => trees
            .entry(demand.from)
            .or_insert_with(|| shortest_path_tree(network, demand.from, length))
            .distance(demand.to)
            .is_none(),
    };
    problem.demands().ids().filter(is_cut_off).collect()
}

fn of_side(
    catalogue: &Catalogue,
    side: &[bool],
    states: &[ScaledState],
    cut_off: &[Vec<DemandId>],
) -> Result<Vec<Cutset>, DesignError> {
    let (problem, network) = (catalogue.problem, catalogue.problem.network());
    let mut found = BTreeMap::<Vec<(LinkId, u8)>, (f64, usize)>::new();
    for ways in [[true, false], [false, true], [true, true]] {
        let crosses =
            |from: NodeId, to: NodeId| side[from.index()] != side[to.index()] && ways[usize::from(side[to.index()])];
        let crossing = |link: LinkId| {
            let is_crossed = |id: &&_| {
                network.resources()[**id].iter().any(|&arc| crosses(network.arcs()[arc].from, network.arcs()[arc].to))
            };
            Some((link, catalogue.links[link].resources.iter().filter(is_crossed).count() as u8))
                .filter(|entry| entry.1 > 0)
        };
        let links: Vec<(LinkId, u8)> = network.links().ids().filter_map(crossing).collect();
        // Where each direction has its own capacity, the two together say no more than each.
        if ways == [true, true] && links.iter().all(|entry| usize::from(entry.1) == network.arcs_of(entry.0).len()) {
            continue;
        }
        let sent = |exempt: &[DemandId], scale: &LoadScale| {
            let across = problem.demands().entries().filter(|(id, demand)| {
                crosses(demand.from, demand.to) && scale.counts(*id) && exempt.binary_search(id).is_err()
            });
            problem.greatest(problem.set(), &across.map(|(id, _)| (id.index(), 1.0)).collect::<Vec<_>>())
        };
        let mut wholes = BTreeMap::<&[String], f64>::new();
        for (position, (ScaledState { state, scale, .. }, exempt)) in states.iter().zip(cut_off).enumerate() {
            let is_up = |&(link, _): &(LinkId, u8)| !state.holds(link) && !problem.failures().drains(link);
            let up: Vec<(LinkId, u8)> = links.iter().copied().filter(is_up).collect();
            if !up.is_empty() && (state.links.is_empty() || up.len() < links.len()) {
                let traffic = match wholes.entry(scale.classes()) {
                    _ if *exempt != cut_off[0] => sent(exempt, scale)?,
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(place) => *place.insert(sent(exempt, scale)?),
                };
                // The traffic may all take the link on which it needs least.
                let factors = up.iter().map(|entry| scale.factor(catalogue.links[entry.0].resources[0]));
                let payment = traffic * factors.fold(f64::INFINITY, f64::min);
                let known = found.entry(up).or_insert((0.0, position));
                if payment > known.0 {
                    *known = (payment, position);
                }
            }
        }
    }
    let inequality = |(links, (payment, state)): (Vec<(LinkId, u8)>, (f64, usize))| {
        let prices = links.into_iter().map(|(link, count)| (link, count.into())).collect();
        (
            MetricInequality::new(catalogue, prices, payment),
            (states[state].position > 0).then(|| states[state].state.name.clone()),
        )
    };
    Ok(found.into_iter().map(inequality).filter(|entry| entry.0.lack > 0.0).collect())
}

/// Each node by itself, and up to `most` further sides.
fn sides(network: &Network, most: usize, stop: &Stop) -> Vec<Vec<bool>> {
    let mut neighbours = vec![Vec::new(); network.nodes().len()];
    for link in network.links() {
        neighbours[link.from.index()].push(link.to.index());
        neighbours[link.to.index()].push(link.from.index());
    }
    let is_on_edge = |side: &[bool], node: usize| neighbours[node].iter().any(|&other| side[other] != side[node]);
    let size =
        |side: &[bool]| network.links().iter().filter(|link| side[link.from.index()] != side[link.to.index()]).count();
    let usual = |side: Vec<bool>| if side[0] { side.into_iter().map(|inside| !inside).collect() } else { side };
    let (mut seen, mut queue, mut sides) = (HashSet::new(), BinaryHeap::new(), Vec::new());
    for node in 0..neighbours.len().min(most) {
        let side: Vec<bool> = usual((0..neighbours.len()).map(|other| other == node).collect());
        if seen.insert(side.clone()) {
            queue.push((Reverse(0), side));
        }
    }
    let whole = parts(&neighbours, &vec![false; neighbours.len()]);
    while sides.len() < most
        && !stop.is_due()
        && let Some((_, side)) = queue.pop()
    {
        let has_room = seen.len() * side.len() < MOST_WORK;
        for node in (0..side.len()).filter(|&node| has_room && is_on_edge(&side, node)) {
            let mut next = side.clone();
            next[node] ^= true;
            let next = usual(next);
            if seen.insert(next.clone()) && parts(&neighbours, &next) == whole + 1 {
                queue.push((Reverse(size(&next)), next));
            }
        }
        sides.push(side);
    }
    sides
}

/// How many parts the network falls into without the links that leave `side`.
fn parts(neighbours: &[Vec<usize>], side: &[bool]) -> usize {
    let (mut is_seen, mut count, mut open) = (vec![false; side.len()], 0, Vec::new());
    for first in 0..side.len() {
        count += usize::from(!is_seen[first]);
        open.push(first);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                open.extend(neighbours[node].iter().filter(|&&other| side[other] == side[node] && !is_seen[other]));
            }
        }
    }
    count
}
