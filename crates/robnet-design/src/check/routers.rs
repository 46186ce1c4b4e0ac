//! The checker's own account of what routers do under the links' weights.
//!
//! A node's *way* to a sink is the share of its traffic that each arc carries: an even mix of its arcs on shortest
//! paths, each followed by the way of its head. So ways are built from the sink outwards. A failure changes only the
//! ways that cross it, and those nodes are *upstream* of it. They are settled again, and the others are left as they are.
//!
//! Weights count as decimals of twelve digits and are summed exactly, so 0.1 and 0.2 tie with 0.3.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::OnceLock;

use robnet_graph::{ArcId, Demand, IdVec, LinkId, NodeId};

use super::fault::Fault;
use super::states::is_up;
use crate::Problem;

const UNREACHED: u128 = u128::MAX;

/// How one unit of traffic gets from a node to a sink.
#[derive(Clone, Default)]
pub(crate) struct Way {
    /// In the order of the arcs.
    pub shares: Vec<(ArcId, f64)>,
    /// Of its slowest path.
    pub delay: f64,
}

pub(crate) struct Routers<'a> {
    problem: &'a Problem,
    weights: IdVec<ArcId, u128>,
    /// Each node's usable arcs, out and in, with their other ends.
    around: IdVec<NodeId, [Vec<(ArcId, NodeId)>; 2]>,
    intact: IdVec<NodeId, OnceLock<Toward>>,
}

/// The distances and the ways to one sink.
struct Toward {
    distances: IdVec<NodeId, u128>,
    ways: IdVec<NodeId, Option<Way>>,
}

/// The routers in one state.
pub(crate) struct Converged<'a> {
    routers: &'a Routers<'a>,
    down: Vec<ArcId>,
    /// For each sink that was asked for, the ways of the nodes upstream.
    changed: BTreeMap<NodeId, BTreeMap<NodeId, Option<Way>>>,
}

impl<'a> Routers<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Fault> {
        let network = problem.network();
        let decimal = |arc: ArcId| {
            let text = format!("{:.11e}", network.link_of(arc).weight_from(network.arcs()[arc].from)?).replace('.', "");
            let (digits, power) = text.split_once('e')?;
            let digits = digits.trim_end_matches('0');
            Some((digits.parse::<u128>().ok()?, power.parse::<i32>().ok()? - digits.len() as i32))
        };
        let fault = |arc: ArcId| Fault::Weight { link: network.link_of(arc).name.clone() };
        let decimals = network
            .arcs()
            .ids()
            .map(|arc| decimal(arc).ok_or_else(|| fault(arc)))
            .collect::<Result<IdVec<ArcId, _>, _>>()?;
        let finest = decimals.iter().map(|decimal| decimal.1).min().unwrap_or(0);
        let whole = |(arc, &(digits, power)): (ArcId, &(u128, i32))| {
            let weight = 10u128.checked_pow(power.abs_diff(finest)).and_then(|factor| factor.checked_mul(digits));
            weight.filter(|weight| weight >> 96 == 0).ok_or_else(|| fault(arc))
        };
        let mut around = IdVec::<NodeId, [Vec<_>; 2]>::filled(network.nodes().len(), Default::default());
        for (id, arc) in network.arcs().entries().filter(|(id, _)| is_up(problem, &[], *id)) {
            around[arc.from][0].push((id, arc.to));
            around[arc.to][1].push((id, arc.from));
        }
        let (weights, intact) = (
            decimals.entries().map(whole).collect::<Result<_, _>>()?,
            around.iter().map(|_| OnceLock::new()).collect(),
        );
        Ok(Self { problem, weights, around, intact })
    }

    /// The routers once the links `down` have failed.
    pub fn without(&self, down: &[LinkId]) -> Converged<'_> {
        let down = down.iter().flat_map(|&link| self.problem.network().arcs_of(link)).copied().collect();
        Converged { routers: self, down, changed: BTreeMap::new() }
    }

    fn toward(&self, sink: NodeId) -> &Toward {
        self.intact[sink].get_or_init(|| {
            let mut distances = IdVec::filled(self.around.len(), UNREACHED);
            distances[sink] = 0;
            let (others, arrived) = (distances.ids().filter(|&node| node != sink).collect::<Vec<_>>(), Way::default());
            let mut ways = self.settle(&others, &mut distances, &[], |_| Some(&arrived));
            ways.insert(sink, Some(Way::default()));
            Toward { distances, ways: ways.into_values().collect() }
        })
    }

    /// Gives the `open` nodes their distances, by Dijkstra's search, and returns their ways. The others' are `known`.
    fn settle<'k>(
        &self,
        open: &[NodeId],
        distances: &mut IdVec<NodeId, u128>,
        down: &[ArcId],
        known: impl Fn(NodeId) -> Option<&'k Way>,
    ) -> BTreeMap<NodeId, Option<Way>> {
        let arcs = |node: NodeId, side: usize| self.around[node][side].iter().filter(|(arc, _)| !down.contains(arc));
        let mut ways: BTreeMap<NodeId, Option<Way>> = open.iter().map(|&node| (node, None)).collect();
        open.iter().for_each(|&node| distances[node] = UNREACHED);
        let by_known = |&node: &NodeId| {
            let nearest = arcs(node, 0).map(|&(arc, head)| distances[head].saturating_add(self.weights[arc])).min()?;
            (nearest < UNREACHED).then_some(Reverse((nearest, node)))
        };
        let mut queue: BinaryHeap<_> = open.iter().filter_map(by_known).collect();
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distances[node] != UNREACHED {
                continue;
            }
            distances[node] = distance;
            let hops =
                arcs(node, 0).filter(|&&(arc, head)| distances[head].saturating_add(self.weights[arc]) == distance);
            let onward = |&(arc, head): &(ArcId, NodeId)| {
                Some((arc, ways.get(&head).map_or_else(|| known(head), Option::as_ref)?))
            };
            let way = self.mix(&hops.filter_map(onward).collect::<Vec<_>>());
            ways.insert(node, Some(way));
            for &(arc, tail) in arcs(node, 1).filter(|&&(_, tail)| distances[tail] == UNREACHED) {
                queue.push(Reverse((distance + self.weights[arc], tail)));
            }
        }
        ways
    }

    fn mix(&self, hops: &[(ArcId, &Way)]) -> Way {
        let (mut way, part) = (Way::default(), (hops.len() as f64).recip());
        way.shares.reserve(hops.iter().map(|hop| 1 + hop.1.shares.len()).sum());
        for &(arc, onward) in hops {
            way.shares.extend(onward.shares.iter().map(|&(arc, share)| (arc, part * share)).chain([(arc, part)]));
            way.delay = way.delay.max(self.problem.network().link_of(arc).delay.unwrap_or(0.0) + onward.delay);
        }
        merge(&mut way.shares);
        way
    }

    /// The nodes whose intact ways to the sink of `toward` cross an arc that is `down`.
    fn upstream(&self, toward: &Toward, down: &[ArcId]) -> Vec<NodeId> {
        let ends = |arc: ArcId| self.problem.network().arcs()[arc];
        let is_hop = |arc: ArcId| {
            let (there, here) = (toward.distances[ends(arc).to], toward.distances[ends(arc).from]);
            here != UNREACHED && there.saturating_add(self.weights[arc]) == here
        };
        let (mut found, mut is_found) = (Vec::new(), IdVec::filled(self.around.len(), false));
        let mut waiting = down.to_vec();
        while let Some(arc) = waiting.pop() {
            let tail = ends(arc).from;
            if !is_found[tail] && is_hop(arc) {
                is_found[tail] = true;
                found.push(tail);
                waiting.extend(self.around[tail][1].iter().map(|entry| entry.0));
            }
        }
        found
    }
}

/// Puts `shares` in order, and adds up those of one id.
pub(super) fn merge<I: Ord + Copy>(shares: &mut Vec<(I, f64)>) {
    shares.sort_by_key(|entry| entry.0);
    shares.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
        later.0 == kept.0
    });
}

impl Converged<'_> {
    /// `None` if there is no route.
    pub fn way(&mut self, from: NodeId, to: NodeId) -> Option<&Way> {
        let (routers, down) = (self.routers, &self.down);
        let intact = routers.toward(to);
        if down.is_empty() {
            return intact.ways[from].as_ref();
        }
        let changed = self.changed.entry(to).or_insert_with(|| {
            let upstream = routers.upstream(intact, down);
            routers.settle(&upstream, &mut intact.distances.clone(), down, |node| intact.ways[node].as_ref())
        });
        changed.get(&from).unwrap_or(&intact.ways[from]).as_ref()
    }

    /// The ends of the stretches that `demand` travels by way of `waypoints`, unless it has no route.
    ///
    /// If a waypoint is cut off, the demand `skips` it, or else goes straight.
    pub fn stretches(&mut self, demand: &Demand, waypoints: &[NodeId], skips: bool) -> Option<Vec<[NodeId; 2]>> {
        self.way(demand.from, demand.to)?;
        let (mut stretches, mut here) = (Vec::new(), demand.from);
        for &waypoint in waypoints {
            if self.way(here, waypoint).is_some() && self.way(waypoint, demand.to).is_some() {
                stretches.push([std::mem::replace(&mut here, waypoint), waypoint]);
            } else if !skips {
                return Some(vec![[demand.from, demand.to]]);
            }
        }
        stretches.push([here, demand.to]);
        Some(stretches)
    }
}
