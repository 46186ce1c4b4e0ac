//! A list of waypoints with its shares in each topology.

use std::ops::Range;
use std::sync::Arc;

use robnet_graph::DemandId;

use crate::Problem;
use crate::segments::Segments;
use crate::topology::Topology;
use crate::tree::{Shape, Share};

/// The blocks of one topology hold about this many shares at most, apart from the required ones.
const MOST_SHARES: usize = 40_000_000;

/// A block of this many arcs is always kept.
const NARROW: usize = 8;

#[derive(Debug)]
pub(crate) struct Route {
    /// The source, the waypoints and the sink.
    pub stops: Vec<u16>,
    shares: Vec<Share>,
    /// By topology, its part of `shares`, if the list is valid there.
    spans: Vec<Option<Range<u32>>>,
}

impl Route {
    /// The shares in `topology`, in the order of their resources, unless a waypoint is cut off there.
    #[inline]
    pub fn shares(&self, topology: usize) -> Option<&[Share]> {
        self.spans[topology].as_ref().map(|span| &self.shares[span.start as usize..span.end as usize])
    }

    /// The part that crosses `resource` in `topology`.
    pub fn part(&self, topology: usize, resource: usize) -> f64 {
        let shares = self.shares(topology).unwrap_or_default();
        shares.binary_search_by_key(&resource, |share| share.resource as usize).map_or(0.0, |at| shares[at].part)
    }

    /// The segments that only one of the two has.
    pub fn changes(&self, other: &Self) -> usize {
        let lacking = |own: &[u16], other: &[u16]| {
            let is_new = |&(at, segment): &(usize, &[u16])| {
                !other
                    .windows(2)
                    .chain(own[..=at].windows(2))
                    .any(|known| known[0] == segment[0] && known[1] == segment[1])
            };
            own.windows(2).enumerate().filter(is_new).count()
        };
        if self.stops == other.stops {
            0
        } else {
            lacking(&self.stops, &other.stops) + lacking(&other.stops, &self.stops)
        }
    }
}

/// A problem with its segments, which makes routes.
#[derive(Debug)]
pub(crate) struct Atlas<'a> {
    pub problem: &'a Problem,
    pub segments: Segments,
    /// By topology, its arcs that some segment uses.
    pub usable: Vec<Topology>,
    /// By demand.
    pub today: Vec<Arc<Route>>,
}

impl<'a> Atlas<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let nodes = problem.calendar().network.nodes().len();
        Self::with_widest(problem, NARROW.max(MOST_SHARES / nodes.pow(2).max(1)))
    }

    pub fn with_widest(problem: &'a Problem, widest: usize) -> Self {
        let calendar = problem.calendar();
        let stops_today = |id: DemandId| -> Vec<u16> {
            let demand = &calendar.demands[id];
            [&[demand.from], &calendar.today[id][..], &[demand.to]]
                .concat()
                .iter()
                .map(|node| node.index() as u16)
                .collect()
        };
        let mut required = vec![Vec::new(); calendar.network.nodes().len()];
        for (id, demand) in calendar.demands.entries() {
            required[demand.to.index()].push(demand.from.index());
            for segment in stops_today(id).windows(2) {
                required[usize::from(segment[1])].push(segment[0].into());
            }
        }
        let shape = Shape {
            arcs: calendar.network.arcs().len(),
            resources: problem.resources(),
            rounds_distances: calendar.rounds_distances,
            widest,
        };
        let (segments, usable) = Segments::new(&problem.topologies, &required, shape);
        let mut atlas = Self { problem, segments, usable, today: Vec::new() };
        atlas.today = calendar.demands.ids().map(|id| atlas.build(id.index(), stops_today(id), true)).collect();
        atlas
    }

    /// The route of `demand` along `stops`.
    pub fn route(&self, demand: usize, stops: Vec<u16>) -> Arc<Route> {
        if self.today[demand].stops == stops { self.today[demand].clone() } else { self.build(demand, stops, false) }
    }

    fn build(&self, demand: usize, stops: Vec<u16>, is_today: bool) -> Arc<Route> {
        let (mut shares, mut spans, mut own) = (Vec::new(), Vec::<Option<Range<u32>>>::new(), Vec::new());
        let ends = [stops[0], stops[stops.len() - 1]];
        for topology in 0..self.problem.topologies.len() {
            let is_valid = if self.problem.has_route[topology][demand] {
                self.trace(topology, &stops, &mut own) || (is_today && self.trace(topology, &ends, &mut own))
            } else {
                own.clear();
                true
            };
            let known = spans.iter().flatten().find(|span| shares[span.start as usize..span.end as usize] == own[..]);
            let span = known.cloned().unwrap_or(shares.len() as u32..(shares.len() + own.len()) as u32);
            if is_valid && span.end as usize > shares.len() {
                shares.extend(&own);
            }
            spans.push(is_valid.then_some(span));
        }
        Arc::new(Route { stops, shares, spans })
    }

    /// Fills `shares` with those of `stops`, each resource once, and tells whether all the segments exist.
    fn trace(&self, topology: usize, stops: &[u16], shares: &mut Vec<Share>) -> bool {
        shares.clear();
        let is_whole =
            stops.windows(2).all(|ends| self.segments.trace(topology, ends[0].into(), ends[1].into(), shares));
        shares.sort_unstable_by_key(|share| share.resource);
        shares.dedup_by(|later, earlier| {
            let is_same = later.resource == earlier.resource;
            if is_same {
                earlier.part += later.part;
            }
            is_same
        });
        is_whole
    }
}

#[cfg(test)]
mod tests {
    use robnet_graph::{Demand, Demands, Link, Network, Node, NodeId};
    use robnet_model::{Calendar, Slot};

    use super::*;

    /// A square grid of equal weights, with one demand from corner to corner.
    fn grid(side: usize) -> Problem {
        let mut network = Network::new();
        for node in 0..side * side {
            network.add_node(Node::new(node.to_string())).unwrap();
            for other in [(node % side > 0).then(|| node - 1), node.checked_sub(side)].into_iter().flatten() {
                let link = Link::new(format!("{other}-{node}"), NodeId::new(other), NodeId::new(node));
                network.add_link(link.with_weight(1.0).with_capacity(1.0)).unwrap();
            }
        }
        let demand = Demand::new("across", NodeId::new(0), NodeId::new(side * side - 1), 1.0);
        let demands = Demands::from_list(&network, [demand]).unwrap();
        Problem::new(Calendar::new(network, demands, vec![Slot::new("only", vec![1.0].into())], 3)).unwrap()
    }

    #[test]
    fn a_narrow_atlas_lacks_wide_segments_but_misstates_none() {
        let problem = grid(5);
        let [narrow, whole] = [4, usize::MAX].map(|widest| Atlas::with_widest(&problem, widest));
        assert_eq!(narrow.today[0].shares(0).map(<[_]>::len), Some(40));
        let mut lacking = 0;
        for stops in (0..25 * 25).map(|pair| vec![pair / 25, pair % 25]) {
            let [own, true_one] = [&narrow, &whole].map(|atlas| atlas.route(0, stops.clone()));
            assert!(own.shares(0).is_none() || own.shares(0) == true_one.shares(0), "{stops:?}");
            lacking += usize::from(own.shares(0).is_none());
        }
        assert!(lacking > 100);
        assert_eq!(narrow.usable[0].leaving.iter().flatten().count(), 80);
    }
}
