//! Cuts on the links that one demand needs.
//!
//! If no path within the hop limit avoids some links, then each of the K paths has one of those for itself, so K of them
//! are bought. Ordinary cutsets are a special case. If paths may share no node, the same holds for K − 1 without any one node.

use rand::Rng;
use rand::rngs::SmallRng;
use robnet_cuts::Cut;
use robnet_graph::{ArcId, IdVec, LinkId, NodeId, max_flow};

use super::pair::Pair;

/// A link with less than this to spare is full.
const FULL: f64 = 1e-7;

/// A cut is worth having if it is missed by this much.
const LEAST_SHORTFALL: f64 = 0.02;

/// Each link's amount counts for up to this much more, at random, when links are put in order.
const NOISE: f64 = 0.1;

const UNREACHED: usize = usize::MAX / 4;

/// The arcs that a demand may take, and how many paths it needs on those.
pub(crate) struct Ways<'a> {
    pair: Pair<'a>,
    is_admitted: IdVec<ArcId, bool>,
    needed: f64,
    pub work: u64,
}

impl<'a> Ways<'a> {
    pub fn new(pair: Pair<'a>, avoided: Option<NodeId>) -> Self {
        let arcs = pair.network.arcs();
        let is_admitted = arcs.entries().map(|(id, arc)| pair.admits(id) && Some(arc.to) != avoided).collect();
        let needed = (pair.k - usize::from(avoided.is_some())) as f64;
        Self { pair, is_admitted, needed, work: 10 * arcs.len() as u64 }
    }

    fn cut(&self, mut links: Vec<LinkId>, amounts: &[f64]) -> Option<Cut> {
        links.sort();
        links.dedup();
        let cut = Cut::new(links.into_iter().map(|link| (link.index(), 1.0)).collect(), self.needed);
        Some(cut).filter(|cut| !cut.terms.is_empty() && cut.shortfall(amounts) > LEAST_SHORTFALL)
    }

    /// The least cutset, if `amounts` are too little for it.
    pub fn cutset(&mut self, amounts: &[f64]) -> Option<Cut> {
        let (network, demand) = (self.pair.network, self.pair.demand);
        let link = |arc: ArcId| network.arcs()[arc].link;
        let capacity = |arc: ArcId| if self.is_admitted[arc] { amounts[link(arc).index()] } else { 0.0 };
        let cut = max_flow(network, demand.from, demand.to, capacity).cut;
        self.work += 60 * network.arcs().len() as u64;
        self.cut(cut.into_iter().filter(|&arc| self.is_admitted[arc]).map(link).collect(), amounts)
    }

    /// The hops from the source over the links that have something to `spare`, or else those to the target.
    fn hops(&mut self, spare: &[f64], from_source: bool) -> IdVec<NodeId, usize> {
        let (network, demand) = (self.pair.network, self.pair.demand);
        let mut hops = IdVec::filled(network.nodes().len(), UNREACHED);
        let mut queue = Vec::with_capacity(hops.len());
        queue.push(if from_source { demand.from } else { demand.to });
        hops[queue[0]] = 0;
        let mut next = 0;
        while let Some(&node) = queue.get(next).filter(|&&node| hops[node] < self.pair.max_hops) {
            let mut follow = |id: ArcId| {
                let arc = network.arcs()[id];
                let other = if from_source { arc.to } else { arc.from };
                if hops[other] == UNREACHED && self.is_admitted[id] && spare[arc.link.index()] > FULL {
                    hops[other] = hops[node] + 1;
                    queue.push(other);
                }
            };
            if from_source {
                network.outgoing(node).for_each(&mut follow)
            } else {
                network.incoming(node).for_each(follow)
            }
            next += 1;
        }
        self.work += 10 * network.arcs().len() as u64;
        hops
    }

    /// A random one of the paths with the fewest hops, if those are few enough.
    pub fn short_path(&mut self, spare: &[f64], random: &mut SmallRng) -> Option<Vec<ArcId>> {
        let (network, hops) = (self.pair.network, self.hops(spare, true));
        let (mut node, mut path) = (self.pair.demand.to, Vec::new());
        while node != self.pair.demand.from {
            let leads_here = |&id: &ArcId| {
                let arc = network.arcs()[id];
                self.is_admitted[id] && spare[arc.link.index()] > FULL && hops[arc.from] + 1 == hops[node]
            };
            let arc = network.incoming(node).filter(leads_here).max_by_key(|_| random.random::<u32>())?;
            path.push(arc);
            node = network.arcs()[arc].from;
        }
        Some(path)
    }

    /// Short paths are packed into `amounts` until none is left. If they are too few, the cut is among the full links.
    pub fn blocking_links(&mut self, amounts: &[f64], random: &mut SmallRng) -> Option<Cut> {
        let (network, mut spare, mut packed) = (self.pair.network, amounts.to_vec(), 0.0);
        while let Some(path) = self.short_path(&spare, random) {
            let links = || path.iter().map(|&arc| network.arcs()[arc].link.index());
            let width = links().map(|link| spare[link]).fold(f64::INFINITY, f64::min);
            links().for_each(|link| spare[link] -= width);
            packed += width;
            if packed > self.needed - LEAST_SHORTFALL {
                return None;
            }
        }
        let is_full = |link: &LinkId| spare[link.index()] <= FULL;
        let ranked = |link: LinkId| (amounts[link.index()] + NOISE * random.random::<f64>(), link);
        let mut full: Vec<(f64, LinkId)> = network.links().ids().filter(is_full).map(ranked).collect();
        full.sort_by(|a, b| b.0.total_cmp(&a.0));
        let [mut ahead, mut behind] = [true, false].map(|from_source| self.hops(&spare, from_source));
        let (mut blocking, mut bought) = (Vec::new(), 0.0);
        for (_, link) in full {
            let arcs =
                || network.arcs_of(link).iter().filter(|&&id| self.is_admitted[id]).map(|&id| network.arcs()[id]);
            if arcs().any(|arc| ahead[arc.from] + 1 + behind[arc.to] <= self.pair.max_hops) {
                blocking.push(link);
                bought += amounts[link.index()];
                if bought > self.needed - LEAST_SHORTFALL {
                    return None;
                }
                continue;
            }
            spare[link.index()] = 1.0;
            let shortens_ahead = arcs().any(|arc| ahead[arc.from] + 1 < ahead[arc.to]);
            let shortens_behind = arcs().any(|arc| behind[arc.to] + 1 < behind[arc.from]);
            if shortens_ahead {
                ahead = self.hops(&spare, true);
            }
            if shortens_behind {
                behind = self.hops(&spare, false);
            }
        }
        self.cut(blocking, amounts)
    }
}
