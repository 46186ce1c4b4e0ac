//! The bound on segment routing: each demand pays at least its cheapest list of waypoints, summed over the cases.
//!
//! Lists are tried waypoint by waypoint. In each case the traffic *stands* at the last waypoint that was not skipped
//! there. A list is given up once what it has paid reaches the best whole one.

use std::collections::HashMap;

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};

use super::cases::with_tariffs;
use super::prices::{Derived, refusal};
use super::quotes::Tariff;
use crate::check::routers::Routers;
use crate::{Case, Problem};

/// For each node and each node, the shares of the way between them on the resources that have a price.
type Ways = IdVec<NodeId, IdVec<NodeId, Option<Vec<(ResourceId, f64)>>>>;

pub(super) fn bound(problem: &Problem, cases: &[Case], waypoints: usize) -> Derived {
    let routers = match Routers::new(problem) {
        Ok(routers) => routers,
        Err(fault) => return refusal(fault.to_string()),
    };
    let (network, nodes) = (problem.network(), problem.network().nodes());
    with_tariffs(problem, cases, |tariffs| {
        let ways = |(case, tariff): (&Case, &Tariff)| -> Ways {
            let mut converged = routers.without(&case.down);
            let mut priced = |from, to| {
                let shares =
                    converged.way(from, to)?.shares.iter().map(|&(arc, share)| (network.arcs()[arc].resource, share));
                Some(shares.filter(|entry| tariff.prices[entry.0] > 0.0).collect())
            };
            nodes.ids().map(|from| nodes.ids().map(|to| priced(from, to)).collect()).collect()
        };
        let ways: Vec<Ways> = cases.par_iter().zip(tariffs).map(ways).collect();
        let paid = |index: usize| {
            let (id, demand) = (DemandId::new(index), &problem.demands()[DemandId::new(index)]);
            let served = ways.iter().zip(tariffs).filter(|(ways, _)| ways[demand.from][demand.to].is_some());
            let cases: Vec<_> = served.map(|(ways, tariff)| (ways, tariff.lengths(id))).collect();
            let mut search = Search { sink: demand.to, best: f64::INFINITY, seen: HashMap::new(), cases };
            search.extend(vec![demand.from; search.cases.len()], 0.0, waypoints);
            search.best
        };
        Ok((0..problem.demands().len()).into_par_iter().map(paid).collect::<Vec<f64>>().iter().sum())
    })
}

struct Search<'a> {
    /// Those in which the demand has a route, with its lengths.
    cases: Vec<(&'a Ways, IdVec<ResourceId, f64>)>,
    sink: NodeId,
    best: f64,
    /// The least that was paid to stand somewhere with so many waypoints left.
    seen: HashMap<(Vec<NodeId>, usize), f64>,
}

impl Search<'_> {
    /// What it costs to go on from where the traffic `stands` to `node`, and where it stands then.
    fn go(&self, stands: &[NodeId], node: NodeId, then: &mut Vec<NodeId>) -> f64 {
        then.clear();
        let in_case = |((ways, lengths), &here): (&(&Ways, IdVec<ResourceId, f64>), &NodeId)| {
            let shares = ways[here][node].as_ref().filter(|_| ways[node][self.sink].is_some());
            then.push(if shares.is_some() { node } else { here });
            shares.into_iter().flatten().map(|&(resource, share)| share * lengths[resource]).sum::<f64>()
        };
        self.cases.iter().zip(stands).map(in_case).sum()
    }

    fn extend(&mut self, stands: Vec<NodeId>, paid: f64, left: usize) {
        let (mut then, mut end) = (Vec::new(), Vec::new());
        self.best = self.best.min(paid + self.go(&stands, self.sink, &mut end));
        for node in self.cases.first().iter().flat_map(|case| case.0.ids()).filter(|_| left > 0).collect::<Vec<_>>() {
            let paid = paid + self.go(&stands, node, &mut then);
            if paid >= self.best {
                continue;
            } else if left == 1 {
                self.best = self.best.min(paid + self.go(&then, self.sink, &mut end));
            } else if self.seen.get(&(then.clone(), left)).is_none_or(|&known| paid < known) {
                self.seen.insert((then.clone(), left), paid);
                self.extend(then.clone(), paid, left - 1);
            }
        }
    }
}
