//! The bound on segment routing: each demand pays at least its cheapest list of waypoints, summed over the cases.
//!
//! Lists are tried waypoint by waypoint. A start is given up once the least that it can come to reaches the best whole
//! list, or once it is too slow in the intact network.

use std::collections::HashMap;

use rayon::prelude::*;
use robnet_graph::{Demand, DemandId, IdVec, NodeId, ResourceId};

use super::cases::with_tariffs;
use super::prices::{Derived, refusal};
use super::quotes::Tariff;
use crate::adjacency::Counted;
use crate::forwarding::Forwarding;
use crate::timely;
use robnet_model::{Case, Forwarded, Statement};

/// For each node and each node, the shares of the way between them on the resources that have a price.
type Ways = IdVec<NodeId, IdVec<NodeId, Option<Vec<(ResourceId, f64)>>>>;

/// For each node and each node, the delay of the slowest path between them in the intact network.
type Delays = IdVec<NodeId, IdVec<NodeId, f64>>;

pub(super) fn bound(problem: &Statement, cases: &[Case], routing: &Forwarded) -> Derived {
    let routers = match Forwarding::new(problem, Counted::Resources) {
        Ok(routers) => routers,
        Err(fault) => return refusal(fault.to_string()),
    };
    let nodes = problem.network().nodes();
    let mut delays = Delays::default();
    if timely::any_binds(problem) {
        let mut intact = routers.without(&[]);
        let mut delay = |from, to| intact.way(from, to).map_or(f64::INFINITY, |way| way.delay);
        delays = nodes.ids().map(|from| nodes.ids().map(|to| delay(from, to)).collect()).collect();
    }
    with_tariffs(problem, cases, |tariffs| {
        let ways = |(case, tariff): (&Case, &Tariff)| -> Ways {
            let mut converged = routers.without(&case.down);
            let mut priced = |from, to| {
                let way = converged.way(from, to)?;
                Some(way.shares.iter().copied().filter(|entry| tariff.prices[entry.0] > 0.0).collect())
            };
            nodes.ids().map(|from| nodes.ids().map(|to| priced(from, to)).collect()).collect()
        };
        let ways: Vec<Ways> = cases.par_iter().zip(tariffs).map(ways).collect();
        let paid = |index: usize| {
            let (id, demand) = (DemandId::new(index), &problem.demands()[DemandId::new(index)]);
            let served = ways.iter().zip(tariffs).filter(|(ways, _)| ways[demand.from][demand.to].is_some());
            let skips = routing.skips_waypoints;
            let cases = served.map(|(ways, tariff)| Priced::new(demand, ways, tariff.lengths(id), skips)).collect();
            let delays = timely::binds(problem, &[], demand).then_some(&delays);
            let mut search = Search { demand, cases, delays, best: f64::INFINITY, seen: HashMap::new() };
            let start = vec![Progress { stands: Some(demand.from), paid: 0.0 }; search.cases.len()];
            search.extend(&start, demand.from, 0.0, routing.waypoints.unwrap_or(0));
            // A demand without a timely list is drained off, or is never above zero, or there is no plan.
            if search.best.is_finite() { search.best } else { 0.0 }
        };
        Ok((0..problem.demands().len()).into_par_iter().map(paid).collect::<Vec<f64>>().iter().sum())
    })
}

/// A case in which the demand at hand has a route.
struct Priced<'a> {
    ways: &'a Ways,
    lengths: IdVec<ResourceId, f64>,
    /// What the shortest paths cost, if some waypoint could make a list fall back on them. Otherwise a waypoint that is
    /// cut off is skipped.
    fallback: Option<f64>,
}

/// The start of a list in one case.
#[derive(Clone, Copy)]
struct Progress {
    /// Where the traffic is, unless the list has been dropped.
    stands: Option<NodeId>,
    paid: f64,
}

impl<'a> Priced<'a> {
    fn new(demand: &Demand, ways: &'a Ways, lengths: IdVec<ResourceId, f64>, skips: bool) -> Self {
        let mut case = Self { ways, lengths, fallback: None };
        let is_round_trip = |node: NodeId| ways[demand.from][node].is_some() && ways[node][demand.from].is_some();
        if !skips && !ways.ids().all(is_round_trip) {
            case.fallback = case.price(demand.from, demand.to);
        }
        case
    }

    fn price(&self, from: NodeId, to: NodeId) -> Option<f64> {
        Some(self.ways[from][to].as_ref()?.iter().map(|&(resource, share)| share * self.lengths[resource]).sum())
    }

    fn go(&self, progress: Progress, next: NodeId, sink: NodeId) -> Progress {
        let Some(here) = progress.stands else { return progress };
        match (self.ways[next][sink].as_ref().and(self.price(here, next)), self.fallback) {
            (Some(price), _) => Progress { stands: Some(next), paid: progress.paid + price },
            (None, Some(straight)) => Progress { stands: None, paid: straight },
            (None, None) => progress,
        }
    }
}

struct Search<'a> {
    demand: &'a Demand,
    cases: Vec<Priced<'a>>,
    /// If the demand has a limit.
    delays: Option<&'a Delays>,
    best: f64,
    /// The least that was paid to stand somewhere with so many waypoints left.
    seen: HashMap<(Vec<Option<NodeId>>, usize), f64>,
}

impl Search<'_> {
    /// The delay after going on from `last` to `next`, unless that is too slow.
    ///
    /// A waypoint that the intact network does not reach is out of reach in every state, so it gains nothing.
    fn delay_after(&self, delay: f64, last: NodeId, next: NodeId) -> Option<f64> {
        let Some(delays) = self.delays else { return Some(0.0) };
        Some(delay + delays[last][next]).filter(|&delay| !timely::is_late(self.demand, delay))
    }

    /// Tries the start whose `last` node is reached after this `delay`, and each that has up to `left` more waypoints.
    fn extend(&mut self, start: &[Progress], last: NodeId, delay: f64, left: usize) {
        let sink = self.demand.to;
        if self.delay_after(delay, last, sink).is_some() {
            let whole = self.cases.iter().zip(start).map(|(case, &own)| case.go(own, sink, sink).paid);
            self.best = self.best.min(whole.sum());
        }
        let nodes = if left > 0 { self.cases.first().map_or(0, |case| case.ways.len()) } else { 0 };
        let mut longer = Vec::new();
        for next in (0..nodes).map(NodeId::new) {
            let Some(delay) = self.delay_after(delay, last, next) else { continue };
            longer.clear();
            longer.extend(self.cases.iter().zip(start).map(|(case, &own)| case.go(own, next, sink)));
            // A later waypoint may still have the list dropped.
            let least = |(case, own): (&Priced, &Progress)| match case.fallback {
                Some(straight) if left > 1 => own.paid.min(straight),
                _ => own.paid,
            };
            let least: f64 = self.cases.iter().zip(&longer).map(least).sum();
            if least < self.best && (left == 1 || self.is_new(&longer, least, left)) {
                self.extend(&longer, next, delay, left - 1);
            }
        }
    }

    /// Whether no start has stood there for less. That settles nothing where the rest depends on more than the place.
    fn is_new(&mut self, start: &[Progress], paid: f64, left: usize) -> bool {
        if self.delays.is_some() || self.cases.iter().any(|case| case.fallback.is_some()) {
            return true;
        }
        let known = self.seen.entry((start.iter().map(|own| own.stands).collect(), left)).or_insert(f64::INFINITY);
        let is_cheaper = paid < *known;
        *known = known.min(paid);
        is_cheaper
    }
}
