//! Each demand's paths in one failure state, under the routings that fix them for all matrices.

use std::collections::{BTreeMap, BTreeSet};

use robnet_graph::{ArcId, Demand, DemandId, IdVec, Network, NodeId, Path};
use robnet_igp::Journey;
use robnet_model::{Forwarded, Routing, State, Statement};

use crate::fixed::{FixedPaths, Shares, proving};
use crate::follower::Follower;
use crate::routers::Routers;

/// What is left of a share below this is the rounding of the paths that were taken from it.
const ROUNDING: f64 = 1e-12;

/// Each demand's paths and their shares in `state`, unless the routing reacts to the matrix or a weight is unfit.
///
/// A demand that is cut off has none, and a protected one has shares that sum to up to 2. If the routing has no detour
/// for the state, a demand keeps those of its paths that are whole, or else takes its cheapest route.
pub fn paths_in(problem: &Statement, routing: &Routing, state: &State) -> Option<IdVec<DemandId, Shares>> {
    if let Routing::Forwarded(routing) = proving(routing) {
        return forwarded(problem, routing, state);
    }
    let mut fixed = FixedPaths::of(problem, proving(routing))?;
    fixed.enter(state, &mut Vec::new());
    Some(problem.demands().ids().map(|id| fixed.paths(id).0.into_owned()).collect())
}

fn forwarded(problem: &Statement, routing: &Forwarded, state: &State) -> Option<IdVec<DemandId, Shares>> {
    let mut routers = Routers::of(problem, routing).ok()?;
    routers.enter(state, &mut Vec::new());
    let straight = vec![(Vec::new(), 1.0)];
    let mut lists = IdVec::filled(problem.demands().len(), &straight);
    for (id, own) in &routing.steered {
        lists[*id] = own;
    }
    let mut all = IdVec::filled(lists.len(), Shares::new());
    for (id, demand) in problem.demands().entries() {
        if routers.is_by_tables(id) {
            all[id] =
                routers.tables.follow(demand).map_or_else(Shares::new, |journey| paths_of(problem, demand, journey));
            continue;
        } else if routers.routes().distance(demand.from, demand.to).is_none() {
            continue;
        }
        for (waypoints, share) in lists[id] {
            let mut paths = vec![(Vec::new(), 1.0)];
            for [from, to] in routers.legs([demand.from, demand.to], waypoints) {
                let mut shares = Vec::new();
                routers.tables.spread_in_backbone(from, to, |arc, part| shares.push((arc, part)));
                shares.sort_by_key(|entry| entry.0);
                paths = joined(paths, split(problem.network(), from, shares));
            }
            all[id].extend(paths.into_iter().map(|(arcs, part)| (Path::new(arcs), share * part)));
        }
    }
    Some(all)
}

/// The paths of a `journey`, from each router at which it starts. They load each arc as the journey does.
fn paths_of(problem: &Statement, demand: &Demand, journey: Journey) -> Shares {
    let (network, mut shares) = (problem.network(), journey.shares);
    let is_taken =
        |tunnel: &&Path| BTreeSet::from_iter(tunnel.arcs()).into_iter().eq(shares.iter().map(|entry| &entry.0));
    if let Some(tunnel) = demand.tunnels.iter().find(is_taken).filter(|_| shares.iter().all(|entry| entry.1 >= 1.0)) {
        return vec![(tunnel.clone(), 1.0)];
    }
    let mut surpluses = BTreeMap::<NodeId, f64>::new();
    for &(arc, share) in &shares {
        *surpluses.entry(network.arcs()[arc].from).or_default() += share;
        *surpluses.entry(network.arcs()[arc].to).or_default() -= share;
    }
    let mut paths = Shares::new();
    for (source, mut left) in surpluses {
        while left > ROUNDING {
            let (mut arcs, mut width, mut node) = (Vec::new(), left, source);
            // Between areas traffic may cross one LAN twice, so each arc is taken once.
            while let Some(&(arc, share)) = shares
                .iter()
                .find(|&&(arc, share)| share > ROUNDING && network.arcs()[arc].from == node && !arcs.contains(&arc))
            {
                arcs.push(arc);
                width = width.min(share);
                node = network.arcs()[arc].to;
            }
            for entry in shares.iter_mut().filter(|entry| arcs.contains(&entry.0)) {
                entry.1 -= width;
            }
            left -= width;
            paths.push((Path::new(arcs), width));
        }
    }
    if paths.is_empty() { vec![(Path::default(), 1.0)] } else { paths }
}

type Paths = Vec<(Vec<ArcId>, f64)>;

/// The paths of a unit flow without cycles that starts at `from`.
fn split(network: &Network, from: NodeId, mut shares: Vec<(ArcId, f64)>) -> Paths {
    let mut paths = Paths::new();
    loop {
        let widest = |node| {
            let leaving = (0..shares.len()).filter(|&at| network.arcs()[shares[at].0].from == node);
            leaving.max_by(|&a, &b| shares[a].1.total_cmp(&shares[b].1))
        };
        let taken: Vec<usize> =
            std::iter::successors(widest(from), |&at| widest(network.arcs()[shares[at].0].to)).collect();
        let width = taken.iter().map(|&at| shares[at].1).fold(1.0, f64::min);
        if width <= ROUNDING {
            return paths;
        }
        paths.push((taken.iter().map(|&at| shares[at].0).collect(), width));
        for &at in &taken {
            shares[at].1 -= width;
        }
        if taken.is_empty() {
            return paths;
        }
    }
}

/// Each share of `first` followed by as much of `second`, which keeps the paths few.
fn joined(mut first: Paths, mut second: Paths) -> Paths {
    let mut paths = Paths::new();
    while let Some((before, after)) = first.last_mut().zip(second.last_mut()) {
        let width = before.1.min(after.1);
        paths.push(([&before.0[..], &after.0[..]].concat(), width));
        (before.1, after.1) = (before.1 - width, after.1 - width);
        first.pop_if(|path| path.1 <= ROUNDING);
        second.pop_if(|path| path.1 <= ROUNDING);
    }
    paths
}
