//! Bounds under failures, and with installed capacity.
//!
//! A resource's capacity is at least its load in each case, so at the sum of the cases' prices it is worth at least the
//! sum of what the cases pay. What is installed is worth its part of that, and the rest must be bought.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, LinkId, NodeId, ResourceId};

use super::dynamic;
use super::prices::{Derived, length_in, refusal};
use super::quotes::{Tariff, shortest_routes};
use crate::adversary::Adversary;
use crate::error::CheckError;
use crate::routes::{self, Tree};
use crate::{limits, price, states};
use robnet_model::{Case, Statement};

/// What `pay` makes of the cases' tariffs, less what is installed.
pub(super) fn with_tariffs(
    problem: &Statement,
    cases: &[Case],
    pay: impl FnOnce(&[Tariff]) -> Result<f64, CheckError>,
) -> Derived {
    let states = states::all(problem);
    if !cases.iter().all(|case| states.contains(&case.down)) {
        return refusal("one of its cases is no state of the problem");
    }
    let mut tariffs = match Tariff::of_all(problem, &cases.iter().map(|case| &case.quotes).collect::<Vec<_>>())? {
        Ok(tariffs) => tariffs,
        Err(fault) => return Ok(Err(fault)),
    };
    let prices = tariffs.iter().flat_map(|tariff| tariff.prices.entries());
    let credit: f64 = prices.map(|(id, unit)| unit * price::free_load(problem, id)).sum();
    let factors = limits::Factors::of(problem);
    for (tariff, case) in tariffs.iter_mut().zip(cases) {
        tariff.scale(&factors.get(&case.down, &case.classes), limits::counted(problem, &case.classes).as_deref());
    }
    Ok(Ok((pay(&tariffs)? - credit).max(0.0)))
}

pub(super) fn flows(problem: &Statement, cases: &[Case]) -> Derived {
    if problem.failures.members || cases.iter().any(|case| !case.classes.is_empty()) {
        return refusal("flows are priced for all demands, and for whole bundles");
    }
    let adversary = Adversary::new(problem);
    with_tariffs(problem, cases, |tariffs| {
        let paid = cases
            .par_iter()
            .zip(tariffs)
            .map(|(case, tariff)| dynamic::payment(&adversary, &case.down, &tariff.prices));
        Ok(paid.collect::<Result<Vec<f64>, _>>()?.iter().sum())
    })
}

pub(super) fn paths(problem: &Statement, cases: &[Case]) -> Derived {
    with_tariffs(problem, cases, |tariffs| {
        // A state has one routing, which pays the prices of all its cases.
        let mut by_state = BTreeMap::<&[LinkId], Vec<&Tariff>>::new();
        for (case, tariff) in cases.iter().zip(tariffs) {
            by_state.entry(&case.down).or_default().push(tariff);
        }
        let paid = by_state.par_iter().map(|(down, tariffs)| shortest_routes(problem, down, tariffs));
        Ok(paid.collect::<Vec<f64>>().iter().sum())
    })
}

pub(super) fn pairs(problem: &Statement, cases: &[Case]) -> Derived {
    if !matches!(cases, [case] if case.down.is_empty()) {
        return refusal("pairs are priced in one case, the intact network");
    }
    with_tariffs(problem, cases, |tariffs| {
        let paid = |index| {
            cheapest_pair(problem, &problem.demands()[DemandId::new(index)], &tariffs[0].lengths(DemandId::new(index)))
        };
        let paid: Vec<f64> =
            (0..problem.demands().len()).into_par_iter().map(paid).filter(|paid| paid.is_finite()).collect();
        Ok(paid.iter().sum())
    })
}

/// The least length of two paths that share no arc: the shortest path, and the shortest one in what that leaves, where
/// it may undo a part of the first. Distances from the source keep the second search's lengths from being negative.
fn cheapest_pair(problem: &Statement, demand: &Demand, lengths: &IdVec<ResourceId, f64>) -> f64 {
    let network = problem.network();
    let length = |arc| {
        if routes::may_cross(network, demand, arc) { length_in(problem, &[], arc, lengths) } else { f64::INFINITY }
    };
    let tree = Tree::shortest(network, demand.from, length);
    let first = tree.arcs_to(network, demand.to);
    let step = |arc: ArcId| {
        let (tail, head) = (network.arcs()[arc].from, network.arcs()[arc].to);
        match first.contains(&arc) {
            true => (head, tail, 0.0),
            false => (tail, head, (length(arc) + tree.labels[tail] - tree.labels[head]).max(0.0)),
        }
    };
    let is_open = |&arc: &ArcId| (length(arc) + tree.labels[network.arcs()[arc].from]).is_finite();
    let steps: Vec<(NodeId, NodeId, f64)> = network.arcs().ids().filter(is_open).map(step).collect();
    let mut detours = IdVec::<NodeId, f64>::filled(network.nodes().len(), f64::INFINITY);
    detours[demand.from] = 0.0;
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &(tail, head, length) in &steps {
            if detours[tail] + length < detours[head] {
                detours[head] = detours[tail] + length;
                has_changed = true;
            }
        }
    }
    2.0 * tree.labels[demand.to] + detours[demand.to]
}
