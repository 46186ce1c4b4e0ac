//! Delay limits, which bind in the intact network. A path is *timely* if its delay is within its demand's limit.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, Demand, DemandId, Demands, IdVec, Network, NodeId, Path, PathTree, shortest_path_tree};

use crate::{DesignError, Problem};

/// A model that needs a list of a demand's timely paths takes at most so many, found in at most so many steps.
const MOST_PATHS: usize = 500;
const MOST_STEPS: usize = 2_000_000;

impl Problem {
    /// The same problem, in which delay limits do not bind. The checker still reports each state that breaks one.
    pub fn with_delays_reported(mut self) -> Self {
        self.statement.binds_delays = false;
        self
    }

    /// The most delay that a route of `demand` may have in the intact network, with room for rounding.
    #[inline]
    pub fn delay_limit(&self, demand: DemandId) -> Option<f64> {
        self.statement.delay_limit(demand)
    }

    /// The demands that have a [delay limit](Self::delay_limit).
    pub fn delay_limited(&self) -> impl Iterator<Item = DemandId> {
        self.demands().ids().filter(|&id| self.delay_limit(id).is_some())
    }

    /// Whether `demand` has given paths, links, a hop limit, exits or a delay limit.
    #[inline]
    pub fn is_restricted(&self, demand: DemandId) -> bool {
        let own = &self.demands()[demand];
        own.is_restricted() || own.has_exits(self.network()) || self.delay_limit(demand).is_some()
    }

    /// Refuses delay limits on a network in which some link has no delay.
    pub(crate) fn require_delays(&self) -> Result<(), DesignError> {
        let lacking = self.network().links().iter().find(|link| link.delay.is_none());
        let Some((link, id)) = lacking.zip(self.delay_limited().next()) else { return Ok(()) };
        let reason = format!("it has no delay, which the max_delay of demand {:?} needs", self.demands()[id].name);
        Err(DesignError::Refused { place: format!("link {:?}", link.name), reason })
    }

    /// The shortest route of `demand` within its restrictions and its delay limit, with its length.
    ///
    /// `length` is as for [`robnet_graph::shortest_path`]. Under a delay limit the problem is weakly NP-hard, and is
    /// solved exactly by setting labels. A demand with exits then takes its quickest route instead.
    pub fn shortest_route(&self, demand: DemandId, length: impl Fn(ArcId) -> Option<f64>) -> Option<(f64, Path)> {
        let (network, limit, demand) = (self.network(), self.delay_limit(demand), &self.demands()[demand]);
        let shortest = demand.shortest_route(network, &length)?;
        let Some(limit) = limit.filter(|&limit| delay_of(network, &shortest.1) > limit) else { return Some(shortest) };
        if demand.has_exits(network) {
            let (delay, path) = demand.shortest_route(network, |arc| length(arc).map(|_| arc_delay(network, arc)))?;
            return Some((path.length(length)?, path)).filter(|_| delay <= limit);
        }
        let length = |arc| if demand.may_cross(network, arc) { length(arc) } else { None };
        if demand.paths.is_some() {
            let timely = timely_given_paths(network, demand, limit);
            return timely.filter_map(|path| Some((path.length(length)?, path))).min_by(|a, b| a.0.total_cmp(&b.0));
        }
        let path = shortest_timely_path(network, demand, limit, &length)?;
        Some((path.length(length)?, path))
    }

    /// The same problem with each delay limit as the list of its timely paths, for a model that knows only those.
    pub fn with_timely_paths(&self) -> Result<Cow<'_, Self>, DesignError> {
        if self.delay_limited().next().is_none() {
            return Ok(Cow::Borrowed(self));
        }
        self.require_delays()?;
        let network = self.network();
        let of_all_links: f64 = network.links().iter().filter_map(|link| link.delay).sum();
        let mut demands = Vec::new();
        for (id, demand) in self.demands().entries() {
            let mut demand = demand.clone();
            match self.delay_limit(id) {
                Some(limit) if demand.paths.is_some() => {
                    demand.paths = Some(timely_given_paths(network, &demand, limit).collect());
                }
                Some(limit) if limit < of_all_links => demand.paths = Some(timely_paths(network, &demand, limit)?),
                _ => {}
            }
            demand.max_delay = None;
            demands.push(demand);
        }
        Ok(Cow::Owned(self.on(self.statement.network.clone(), Demands::from_list(network, demands)?.into())))
    }
}

fn arc_delay(network: &Network, arc: ArcId) -> f64 {
    network.link_of(arc).delay.unwrap_or(0.0)
}

fn delay_of(network: &Network, path: &Path) -> f64 {
    path.arcs().iter().map(|&arc| arc_delay(network, arc)).sum()
}

fn timely_given_paths(network: &Network, demand: &Demand, limit: f64) -> impl Iterator<Item = Path> {
    let is_short = |path: &&Path| demand.max_hops.is_none_or(|most| path.hops() <= most);
    demand.paths.iter().flatten().filter(is_short).filter(move |path| delay_of(network, path) <= limit).cloned()
}

/// The end of a path, from `node` to the sink.
#[derive(Clone, Copy)]
struct Label {
    node: NodeId,
    length: f64,
    delay: f64,
    hops: usize,
    /// Its first arc, and the position of the label that follows it.
    onward: Option<(ArcId, usize)>,
}

/// Labels grow backwards from the sink, the one with the shortest whole path first. So a label is of use only if it
/// is quicker, or has fewer hops, than those that its node has already.
fn shortest_timely_path(
    network: &Network,
    demand: &Demand,
    limit: f64,
    length: &impl Fn(ArcId) -> Option<f64>,
) -> Option<Path> {
    let shortest = shortest_path_tree(network, demand.from, length);
    let quickest = shortest_path_tree(network, demand.from, |arc| length(arc).map(|_| arc_delay(network, arc)));
    let hops_per_arc = usize::from(demand.max_hops.is_some());
    let mut labels = vec![Label { node: demand.to, length: 0.0, delay: 0.0, hops: 0, onward: None }];
    let mut settled = IdVec::<NodeId, Vec<(f64, usize)>>::filled(network.nodes().len(), Vec::new());
    // The bits of floats that are not negative sort as the floats do.
    let mut queue = BinaryHeap::from([Reverse((0, 0, 0))]);
    while let Some(Reverse((_, _, position))) = queue.pop() {
        let label = labels[position];
        if label.node == demand.from {
            let steps = std::iter::successors(label.onward, |&(_, next)| labels[next].onward);
            return Some(Path::new(steps.map(|(arc, _)| arc).collect()));
        }
        if settled[label.node].iter().any(|&(delay, hops)| delay <= label.delay && hops <= label.hops) {
            continue;
        }
        settled[label.node].push((label.delay, label.hops));
        for arc in network.incoming(label.node) {
            let node = network.arcs()[arc].from;
            let (Some(step), Some(before)) = (length(arc), shortest.distance(node)) else { continue };
            let (delay, hops) = (label.delay + arc_delay(network, arc), label.hops + hops_per_arc);
            if can_arrive(&quickest, node, limit - delay) && hops <= demand.max_hops.unwrap_or(0) {
                let length = label.length + step;
                queue.push(Reverse(((before + length).to_bits(), delay.to_bits(), labels.len())));
                labels.push(Label { node, length, delay, hops, onward: Some((arc, position)) });
            }
        }
    }
    None
}

/// Whether the source reaches `node` within the delay that is `left`.
fn can_arrive(quickest: &PathTree, node: NodeId, left: f64) -> bool {
    quickest.distance(node).is_some_and(|delay| delay <= left)
}

/// Every timely path without a cycle, by a depth-first search backwards from the sink.
fn timely_paths(network: &Network, demand: &Demand, limit: f64) -> Result<Vec<Path>, DesignError> {
    let delay = |arc| demand.may_cross(network, arc).then(|| arc_delay(network, arc));
    let quickest = shortest_path_tree(network, demand.from, delay);
    let mut paths = Vec::new();
    let mut open = vec![(demand.to, limit, Vec::<ArcId>::new())];
    for _ in 0..MOST_STEPS {
        let Some((node, left, arcs)) = open.pop() else { return Ok(paths) };
        if node == demand.from {
            paths.push(Path::new(arcs));
            if paths.len() > MOST_PATHS {
                break;
            }
        } else if demand.max_hops.is_none_or(|most| arcs.len() < most) {
            for arc in network.incoming(node) {
                let tail = network.arcs()[arc].from;
                let is_new = tail != node && arcs.iter().all(|&later| network.arcs()[later].to != tail);
                if let Some(delay) = delay(arc).filter(|delay| is_new && can_arrive(&quickest, tail, left - delay)) {
                    open.push((tail, left - delay, [&[arc], &arcs[..]].concat()));
                }
            }
        }
    }
    let reason = format!(
        "this model lists the paths within a max_delay, and there are more than {MOST_PATHS}; static, multi-static, \
         dynamic and segment routing list none by default"
    );
    Err(DesignError::Refused { place: format!("demand {:?}", demand.name), reason })
}
