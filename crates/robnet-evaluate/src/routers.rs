//! Following demands as routers forward them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use robnet_graph::{ArcId, DemandId, IdVec, NodeId, NodeKind, ResourceId};
use robnet_igp::{Routes, Tables, has_areas, whole_weights};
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

/// The demands to one sink, and what the border routers know of it while nothing is down.
struct Watched {
    sink: NodeId,
    demands: Vec<DemandId>,
    view: Vec<u64>,
}

/// Whether each demand of `problem` needs the routers' [`Tables`], since shortest paths alone do not say where it goes.
pub fn needs_tables(problem: &Statement) -> IdVec<DemandId, bool> {
    let network = problem.network();
    let has_limits = network.nodes().iter().any(|node| node.max_paths.is_some());
    let do_all = has_limits || has_areas(network);
    problem.demands().iter().map(|demand| do_all || demand.has_exits(network) || !demand.tunnels.is_empty()).collect()
}

/// The routers of a problem. A clone has routes of its own, and shares the rest.
#[derive(Clone)]
pub(crate) struct Routers<'a> {
    problem: &'a Statement,
    pub tables: Tables<'a>,
    by_tables: Arc<IdVec<DemandId, bool>>,
    /// Empty unless the network has areas.
    watched: Arc<Vec<Watched>>,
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
        let sinks = problem.demands().iter().flat_map(|demand| [Some(demand.to), demand.backup_to]).flatten();
        let mut by_tables = needs_tables(problem);
        if network.nodes().iter().any(|node| node.kind == NodeKind::Lan) {
            by_tables = IdVec::filled(by_tables.len(), true);
        }
        let step = |id: ArcId| {
            let (arc, delay) = (network.arcs()[id], network.link_of(id).delay.unwrap_or(0.0));
            Step { tail: arc.from, head: arc.to, resource: arc.resource, delay }
        };
        let mut routers = Self {
            problem,
            tables: Tables::new(network, weight, sinks.chain(waypoints)),
            by_tables: Arc::new(by_tables),
            watched: Arc::default(),
            lists: Arc::new(lists),
            skips_waypoints,
            steps: Arc::new(network.arcs().ids().map(step).collect()),
            ends: Arc::new(problem.demands().iter().map(|demand| [demand.from, demand.to]).collect()),
            arrivals: IdVec::filled(network.nodes().len(), (0, 0.0)),
            legs: 0,
        };
        routers.commit();
        routers
    }

    /// Takes the weights as they are now for those of the intact network.
    pub fn commit(&mut self) {
        self.tables.commit();
        if !has_areas(self.problem.network()) {
            return;
        }
        let mut by_sink = BTreeMap::<NodeId, Vec<DemandId>>::new();
        for (id, demand) in self.problem.demands().entries() {
            by_sink.entry(demand.to).or_default().push(id);
        }
        let watch = |(sink, demands)| Watched { sink, demands, view: self.tables.view_from_borders(sink) };
        self.watched = Arc::new(by_sink.into_iter().map(watch).collect());
    }

    /// The shortest paths, which say where a demand goes unless it is followed [by the tables](Self::is_by_tables).
    pub fn routes(&self) -> &Routes {
        self.tables.backbone()
    }

    pub fn is_by_tables(&self, demand: DemandId) -> bool {
        self.by_tables[demand]
    }

    /// Whether a change can move traffic that comes nowhere near it.
    pub fn has_areas(&self) -> bool {
        !self.watched.is_empty()
    }

    fn follow_tables(&mut self, demand: DemandId, shares: &mut Footprint) -> Trip {
        let Some(journey) = self.tables.follow(&self.problem.demands()[demand]) else {
            return Trip { is_cut_off: true, ..Trip::default() };
        };
        shares.extend(journey.shares.iter().map(|&(arc, share)| (self.steps[arc].resource, share)));
        sort_and_merge(shares);
        Trip { delay: journey.delay, limited_at: journey.limited_at, ..Trip::default() }
    }

    /// The routers under the links' own weights.
    pub fn of(problem: &'a Statement, routing: &Forwarded) -> Result<Self, DesignError> {
        let (weights, lists) = (weights_of(problem)?, routing.steered.iter().cloned().collect());
        let weight = |arc| problem.is_usable(arc).then(|| weights[arc]);
        let routers = Self::new(problem, weight, Cow::Owned(lists), routing.skips_waypoints);
        if routing.steered.iter().any(|(id, _)| routers.is_by_tables(*id)) {
            return Err(DesignError::Unserved {
                what: "segment routing",
                case: "areas, LANs, max_paths, exits or tunnels",
            });
        }
        Ok(routers)
    }

    /// The same routers for `demand` alone. They reconverge far sooner, since they know no other sink.
    pub fn only_for(&self, demand: DemandId) -> Self {
        let waypoints = self.lists.get(&demand).into_iter().flatten().flat_map(|list| list.0.iter().copied());
        let sinks = waypoints.chain([self.ends[demand][1]]).chain(self.problem.demands()[demand].backup_to);
        Self {
            tables: Tables::new(self.problem.network(), |arc| self.tables.weight(arc), sinks),
            by_tables: self.by_tables.clone(),
            watched: Arc::default(),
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
        self.tables.spread_in_backbone(from, to, |arc, part| {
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
        let reaches = |from, to| self.routes().distance(from, to).is_some();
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
    /// Within one area a failure only lengthens paths, so a demand that did not cross it keeps its routes.
    fn enter(&mut self, state: &State, moving: &mut Vec<DemandId>) {
        self.tables.undo();
        for &arc in state.links.iter().flat_map(|&link| self.problem.network().arcs_of(link)) {
            self.tables.set_weight(arc, None, |_| ());
        }
        if state.links.is_empty() {
            return;
        }
        let demands = self.problem.demands();
        let has_backup = |id: DemandId| demands[id].backup_from.or(demands[id].backup_to).is_some();
        for Watched { sink, demands, view } in self.watched.iter() {
            let has_changed = self.tables.view_from_borders(*sink) != *view;
            moving.extend(demands.iter().filter(|&&id| has_changed || has_backup(id)));
        }
    }

    fn follow(&mut self, demand: DemandId, shares: &mut Footprint) -> Trip {
        shares.clear();
        if self.by_tables[demand] {
            return self.follow_tables(demand, shares);
        }
        let ends @ [from, to] = self.ends[demand];
        let Some(distance) = self.routes().distance(from, to) else {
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
