//! Following demands as routers forward them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId};
use robnet_igp::{Routes, whole_weights};
use robnet_model::{Forwarded, State, Statement};
use robnet_sets::DesignError;

use crate::follower::{Follower, Trip};
use crate::loading::{Footprint, sort_and_merge};

/// The lists of waypoints of the demands that have any, with their shares.
pub type Lists = BTreeMap<DemandId, Vec<(Vec<NodeId>, f64)>>;

/// The links' weights as whole numbers, unless routers cannot serve `problem`.
pub(crate) fn weights_of(problem: &Statement) -> Result<IdVec<ArcId, u64>, DesignError> {
    whole_weights(problem.network())
        .map_err(|error| DesignError::Refused { place: "the weights".into(), reason: error.to_string() })
}

/// All that following needs of an arc, close together.
#[derive(Clone, Copy)]
struct Step {
    tail: NodeId,
    head: NodeId,
    resource: ResourceId,
    delay: f64,
}

/// The routers of a problem. A clone has routes of its own, and shares the rest.
#[derive(Clone)]
pub(crate) struct Routers<'a> {
    problem: &'a Statement,
    pub routes: Routes,
    lists: Arc<Cow<'a, Lists>>,
    skips_waypoints: bool,
    steps: Arc<IdVec<ArcId, Step>>,
    ends: Arc<IdVec<DemandId, [NodeId; 2]>>,
    /// For each node, the number of the last leg that reached it, and its slowest delay on that leg.
    arrivals: IdVec<NodeId, (u64, f64)>,
    legs: u64,
}

impl<'a> Routers<'a> {
    /// An arc without a `weight` is down.
    pub fn new(
        problem: &'a Statement,
        weight: impl Fn(ArcId) -> Option<u64>,
        lists: Cow<'a, Lists>,
        skips_waypoints: bool,
    ) -> Self {
        let network = problem.network();
        let waypoints = lists.values().flatten().flat_map(|list| list.0.iter().copied());
        let sinks = problem.demands().iter().map(|demand| demand.to).chain(waypoints);
        let step = |id: ArcId| {
            let (arc, delay) = (network.arcs()[id], network.link_of(id).delay.unwrap_or(0.0));
            Step { tail: arc.from, head: arc.to, resource: arc.resource, delay }
        };
        Self {
            problem,
            routes: Routes::new(network, weight, sinks),
            lists: Arc::new(lists),
            skips_waypoints,
            steps: Arc::new(network.arcs().ids().map(step).collect()),
            ends: Arc::new(problem.demands().iter().map(|demand| [demand.from, demand.to]).collect()),
            arrivals: IdVec::filled(network.nodes().len(), (0, 0.0)),
            legs: 0,
        }
    }

    /// The routers under the links' own weights.
    pub fn of(problem: &'a Statement, routing: &Forwarded) -> Result<Self, DesignError> {
        let (weights, lists) = (weights_of(problem)?, routing.steered.iter().cloned().collect());
        let weight = |arc| problem.is_usable(arc).then(|| weights[arc]);
        Ok(Self::new(problem, weight, Cow::Owned(lists), routing.skips_waypoints))
    }

    /// The same routers for `demand` alone. They reconverge far sooner, since they know no other sink.
    pub fn only_for(&self, demand: DemandId) -> Self {
        let waypoints = self.lists.get(&demand).into_iter().flatten().flat_map(|list| list.0.iter().copied());
        let sinks = waypoints.chain([self.ends[demand][1]]);
        Self {
            routes: Routes::new(self.problem.network(), |arc| self.routes.weight(arc), sinks),
            lists: self.lists.clone(),
            steps: self.steps.clone(),
            ends: self.ends.clone(),
            arrivals: self.arrivals.clone(),
            ..*self
        }
    }

    /// The source and the sink of `demand`.
    pub fn ends(&self, demand: DemandId) -> [NodeId; 2] {
        self.ends[demand]
    }

    /// Adds `share` of the traffic from `from` to `to` to `shares`. Returns the delay of its slowest path.
    fn travel(&mut self, [from, to]: [NodeId; 2], share: f64, shares: &mut Footprint) -> f64 {
        self.legs += 1;
        let (leg, arrivals, steps) = (self.legs, &mut self.arrivals, &*self.steps);
        arrivals[from] = (leg, 0.0);
        self.routes.spread(from, to, |arc, part| {
            let Step { tail, head, resource, delay } = steps[arc];
            let arrival = arrivals[tail].1 + delay;
            if arrivals[head].0 != leg || arrival > arrivals[head].1 {
                arrivals[head] = (leg, arrival);
            }
            shares.push((resource, share * part));
        });
        arrivals[to].1
    }

    /// The ends of the legs by way of `waypoints`, for a demand that has a route.
    ///
    /// If a waypoint is cut off, the list is dropped and its share goes straight. Older plans skip that waypoint.
    pub fn legs(&self, [from, to]: [NodeId; 2], waypoints: &[NodeId]) -> Vec<[NodeId; 2]> {
        let reaches = |from, to| self.routes.distance(from, to).is_some();
        let (mut legs, mut here) = (Vec::new(), from);
        for &waypoint in waypoints {
            if reaches(here, waypoint) && reaches(waypoint, to) {
                legs.push([here, waypoint]);
                here = waypoint;
            } else if !self.skips_waypoints {
                return vec![[from, to]];
            }
        }
        legs.push([here, to]);
        legs
    }
}

impl Follower for Routers<'_> {
    /// A failure only lengthens paths, so a demand that did not cross it keeps its routes.
    fn enter(&mut self, state: &State, _: &mut Vec<DemandId>) {
        self.routes.undo();
        for &arc in state.links.iter().flat_map(|&link| self.problem.network().arcs_of(link)) {
            self.routes.set_weight(arc, None);
        }
    }

    fn follow(&mut self, demand: DemandId, shares: &mut Footprint) -> Trip {
        shares.clear();
        let ends @ [from, to] = self.ends[demand];
        let Some(distance) = self.routes.distance(from, to) else {
            return Trip { is_cut_off: true, ..Trip::default() };
        };
        if from == to || !self.lists.contains_key(&demand) {
            return Trip { delay: self.travel(ends, 1.0, shares), distance: Some(distance), ..Trip::default() };
        }
        let (lists, mut slowest) = (self.lists.clone(), 0.0f64);
        for (waypoints, share) in lists[&demand].iter().filter(|list| list.1 > 0.0) {
            let delay = self.legs(ends, waypoints).into_iter().map(|leg| self.travel(leg, *share, shares)).sum();
            slowest = slowest.max(delay);
        }
        sort_and_merge(shares);
        Trip { delay: slowest, ..Trip::default() }
    }
}
