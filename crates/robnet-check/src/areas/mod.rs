//! The checker's own account of what routers do between OSPF's areas, or the levels of IS-IS.
//!
//! Each router chooses its hops by its own costs, so a failure can move traffic that comes nowhere near it. In each state
//! the costs are found again, and the ways are rebuilt upstream of every router whose hops then differ.

mod costs;
mod layout;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use robnet_graph::{IdVec, LinkId, Network, NodeId};
use robnet_model::Statement;

pub(crate) use self::costs::Rank;
use self::costs::{Costs, Left};
use self::layout::Layout;
pub(crate) use self::layout::are_several;
use crate::adjacency::{self, Adjacency, Counted};
use crate::fault::Fault;
use crate::way::Way;

/// `None` if some of the traffic reaches a router that has no route.
type Arriving = Option<Arc<Way>>;

pub(crate) struct Areas<'a> {
    network: &'a Network,
    layout: Layout,
    is_attached: IdVec<NodeId, bool>,
    intact: IdVec<NodeId, OnceLock<Toward>>,
}

/// The intact network, for one sink.
struct Toward {
    costs: Costs,
    hops: IdVec<NodeId, Option<Vec<Adjacency>>>,
    /// The routers of which each is a next hop.
    senders: IdVec<NodeId, Vec<NodeId>>,
    ways: IdVec<NodeId, Arriving>,
}

/// The routers in one state.
pub(crate) struct Converged<'a> {
    areas: &'a Areas<'a>,
    left: Left<'a>,
    /// For each sink that was asked for, its costs and the ways that differ from the intact ones.
    changed: HashMap<NodeId, (Costs, BTreeMap<NodeId, Arriving>)>,
}

impl<'a> Areas<'a> {
    pub fn new(problem: &'a Statement, counted: Counted) -> Result<Self, Fault> {
        let (network, layout) = (problem.network(), Layout::of(problem, counted)?);
        let is_attached = Left::new(network, &layout, Vec::new()).is_attached;
        Ok(Self { network, layout, is_attached, intact: network.nodes().iter().map(|_| OnceLock::new()).collect() })
    }

    /// The routers once the links `down` have failed.
    pub fn without(&self, down: &[LinkId]) -> Converged<'_> {
        let down = down.iter().flat_map(|&link| self.network.arcs_of(link)).copied().collect();
        Converged { areas: self, left: Left::new(self.network, &self.layout, down), changed: HashMap::new() }
    }

    fn toward(&self, sink: NodeId) -> &Toward {
        self.intact[sink].get_or_init(|| {
            let is_attached = self.is_attached.clone();
            let left = Left { network: self.network, layout: &self.layout, down: Vec::new(), is_attached };
            let (costs, nodes) = (left.costs(sink, None), self.network.nodes());
            let hops: IdVec<NodeId, _> = nodes.ids().map(|router| left.hops(&costs, router)).collect();
            let mut senders = IdVec::<NodeId, Vec<_>>::filled(nodes.len(), Vec::new());
            for hop in hops.iter().flatten().flatten() {
                senders[hop.head].push(hop.tail);
            }
            let mut ways = IdVec::filled(nodes.len(), None);
            for router in best_first(&left, &costs, nodes.ids()) {
                ways[router] = way_over(hops[router].as_deref(), |head| &ways[head]);
            }
            Toward { costs, hops, senders, ways }
        })
    }
}

/// Each router comes after its next hops.
fn best_first(left: &Left, costs: &Costs, routers: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
    let mut routers = Vec::from_iter(routers);
    routers.sort_by_cached_key(|&router| left.rank(costs, router));
    routers
}

fn way_over<'w>(hops: Option<&[Adjacency]>, onward: impl Fn(NodeId) -> &'w Arriving) -> Arriving {
    let hops: Vec<_> = hops?.iter().map(|hop| Some((hop, onward(hop.head).as_deref()?))).collect::<Option<_>>()?;
    Some(Arc::new(adjacency::mix(&hops)))
}

impl Converged<'_> {
    fn settle(&self, sink: NodeId) -> (Costs, BTreeMap<NodeId, Arriving>) {
        let (Self { areas, left, .. }, intact) = (self, self.areas.toward(sink));
        let costs = left.costs(sink, Some(&intact.costs));
        let mut hops = BTreeMap::new();
        for (position, area) in areas.layout.areas.iter().enumerate() {
            let differs = costs.differ_in(&intact.costs, position);
            let borders = area.borders.iter().map(|&border| area.routers[border]);
            let reattached = borders.filter(|&router| left.is_attached[router] != areas.is_attached[router]);
            for router in area.routers.iter().copied().take(if differs { usize::MAX } else { 0 }).chain(reattached) {
                let own = left.hops(&costs, router);
                if own != intact.hops[router] {
                    hops.insert(router, own);
                }
            }
        }
        let mut open: Vec<NodeId> = hops.keys().copied().collect();
        let mut ways: BTreeMap<NodeId, Arriving> = open.iter().map(|&router| (router, None)).collect();
        while let Some(router) = open.pop() {
            open.extend(intact.senders[router].iter().filter(|&&sender| ways.insert(sender, None).is_none()));
        }
        for router in best_first(left, &costs, ways.keys().copied()) {
            let own = hops.get(&router).unwrap_or(&intact.hops[router]);
            let way = way_over(own.as_deref(), |head| ways.get(&head).unwrap_or(&intact.ways[head]));
            ways.insert(router, way);
        }
        (costs, ways)
    }

    /// The rank of the route from `from` to `to`, if there is one, and its way.
    pub fn route(&mut self, from: NodeId, to: NodeId) -> Option<(Rank, Arriving)> {
        if !self.changed.contains_key(&to) {
            self.changed.insert(to, self.settle(to));
        }
        let (costs, ways) = &self.changed[&to];
        Some((self.left.rank(costs, from)?, ways.get(&from).unwrap_or(&self.areas.toward(to).ways[from]).clone()))
    }

    /// Frees the ways to `sink`.
    pub fn forget(&mut self, sink: NodeId) {
        self.changed.remove(&sink);
    }
}
