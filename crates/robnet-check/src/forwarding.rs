//! The checker's own account of what routers do with one demand: its tunnels, its groups, its backups and its waypoints.

use std::collections::BTreeSet;
use std::sync::Arc;

use robnet_graph::{ArcId, Demand, LinkId, NodeId, Path};
use robnet_model::Statement;

use crate::adjacency::Counted;
use crate::areas::{self, Areas, Rank};
use crate::fault::Fault;
use crate::routers::{self, Routers};
use crate::way::Way;
use crate::{routes, states, timely};

/// A demand's way in one state, unless it has no route, and so is exempt.
pub(crate) type Carried = Option<Arc<Way>>;

pub(crate) struct Forwarding<'a> {
    problem: &'a Statement,
    counted: Counted,
    protocol: Protocol<Routers<'a>, Areas<'a>>,
}

enum Protocol<Flat, Divided> {
    OneArea(Flat),
    Areas(Divided),
}

/// The routers in one state.
pub(crate) struct Converged<'a> {
    forwarding: &'a Forwarding<'a>,
    down: &'a [LinkId],
    protocol: Protocol<routers::Converged<'a>, areas::Converged<'a>>,
}

impl<'a> Forwarding<'a> {
    pub fn new(problem: &'a Statement, counted: Counted) -> Result<Self, Fault> {
        let protocol = if areas::are_several(problem.network()) {
            Protocol::Areas(Areas::new(problem, counted)?)
        } else {
            Protocol::OneArea(Routers::new(problem, counted)?)
        };
        Ok(Self { problem, counted, protocol })
    }

    /// Whether a failure can move traffic that did not cross it.
    pub fn has_areas(&self) -> bool {
        matches!(self.protocol, Protocol::Areas(_))
    }

    /// The routers once the links `down`, which are in order, have failed.
    pub fn without<'s>(&'s self, down: &'s [LinkId]) -> Converged<'s> {
        let protocol = match &self.protocol {
            Protocol::OneArea(routers) => Protocol::OneArea(routers.without(down)),
            Protocol::Areas(areas) => Protocol::Areas(areas.without(down)),
        };
        Converged { forwarding: self, down, protocol }
    }
}

impl Converged<'_> {
    fn route(&mut self, from: NodeId, to: NodeId) -> Option<(Rank, Carried)> {
        match &mut self.protocol {
            Protocol::OneArea(routers) => {
                let route = routers.route(from, to);
                Some(((0, route.distance), Some(route.way.clone()?)))
            }
            Protocol::Areas(areas) => areas.route(from, to),
        }
    }

    /// The way from a router to a router or a group.
    pub fn way(&mut self, from: NodeId, to: NodeId) -> Carried {
        self.route(from, to)?.1
    }

    /// Frees the ways to `sink`.
    pub fn forget(&mut self, sink: NodeId) {
        match &mut self.protocol {
            Protocol::OneArea(routers) => routers.forget(sink),
            Protocol::Areas(areas) => areas.forget(sink),
        }
    }

    /// The way of `demand` without waypoints.
    pub fn carry(&mut self, demand: &Demand) -> Carried {
        let Forwarding { problem, counted, .. } = *self.forwarding;
        let is_whole = |tunnel: &&Path| tunnel.arcs().iter().all(|&arc| states::is_up(problem, self.down, arc));
        if let Some(tunnel) = demand.tunnels.iter().find(is_whole) {
            let shares = tunnel.arcs().iter().map(|&arc| (counted.resource(problem.network(), arc), 1.0));
            return Some(Arc::new(Way::of(shares.collect(), timely::delay_of(problem.network(), tunnel.arcs()))));
        }
        routes::ends_in_turn(demand).into_iter().find_map(|[from, to]| self.by_nearest_members(from, to))
    }

    fn by_nearest_members(&mut self, from: NodeId, to: NodeId) -> Carried {
        let members = routes::members(self.forwarding.problem.network(), from);
        let mut routes: Vec<(Rank, Carried)> =
            members.into_iter().filter_map(|member| self.route(member, to)).collect();
        let best = routes.iter().map(|route| route.0).min()?;
        routes.retain(|route| route.0 == best);
        if routes.len() == 1 {
            return routes.pop()?.1;
        }
        let (part, mut shares, mut slowest) = ((routes.len() as f64).recip(), Vec::new(), 0.0f64);
        for (_, way) in routes {
            let way = way?;
            shares.extend(way.shares.iter().map(|&(resource, share)| (resource, part * share)));
            slowest = slowest.max(way.delay);
        }
        Some(Arc::new(Way::of(shares, slowest)))
    }

    /// The way of `demand` over these `lists` of waypoints. If a waypoint is cut off, it `skips` that, or else goes straight.
    pub fn steer(&mut self, demand: &Demand, lists: &[(Vec<NodeId>, f64)], skips: bool) -> Carried {
        let (mut shares, mut slowest) = (Vec::new(), 0.0f64);
        for (waypoints, share) in lists.iter().filter(|list| list.1 > 0.0) {
            let mut delay = 0.0;
            for [from, to] in self.stretches(demand, waypoints, skips)? {
                let way = self.way(from, to)?;
                shares.extend(way.shares.iter().map(|&(resource, part)| (resource, share * part)));
                delay += way.delay;
            }
            slowest = slowest.max(delay);
        }
        Some(Arc::new(Way::of(shares, slowest)))
    }

    fn stretches(&mut self, demand: &Demand, waypoints: &[NodeId], skips: bool) -> Option<Vec<[NodeId; 2]>> {
        self.way(demand.from, demand.to)?;
        let (mut stretches, mut here) = (Vec::new(), demand.from);
        for &waypoint in waypoints {
            if self.way(here, waypoint).is_some() && self.way(waypoint, demand.to).is_some() {
                stretches.push([here, waypoint]);
                here = waypoint;
            } else if !skips {
                return Some(vec![[demand.from, demand.to]]);
            }
        }
        stretches.push([here, demand.to]);
        Some(stretches)
    }
}

/// For each demand, the arcs over which routers send it under the links' weights while nothing has failed.
pub fn arcs_in_use(problem: &Statement) -> Result<Vec<BTreeSet<ArcId>>, Fault> {
    let forwarding = Forwarding::new(problem, Counted::Arcs)?;
    let mut intact = forwarding.without(&[]);
    let arcs = |way: Arc<Way>| way.shares.iter().map(|entry| ArcId::new(entry.0.index())).collect();
    Ok(problem.demands().iter().map(|demand| intact.carry(demand).map(arcs).unwrap_or_default()).collect())
}
