//! The checker's own list of each router's neighbours. Each neighbour across a LAN is one, with the port's weight.
//!
//! Weights count as decimals of twelve digits and are summed exactly, so 0.1 and 0.2 tie with 0.3.

use robnet_graph::{ArcId, IdVec, Network, NodeId, NodeKind, ResourceId};
use robnet_model::Statement;

use crate::fault::Fault;
use crate::states::is_up;
use crate::way::{Way, side_by_side};

pub(crate) const UNREACHED: u128 = u128::MAX;

/// What a way counts its shares by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Counted {
    Resources,
    /// Each arc takes the place of the resource with its index.
    Arcs,
}

impl Counted {
    pub fn resource(self, network: &Network, arc: ArcId) -> ResourceId {
        match self {
            Self::Resources => network.arcs()[arc].resource,
            Self::Arcs => ResourceId::new(arc.index()),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Adjacency {
    pub weight: u128,
    pub tail: NodeId,
    pub head: NodeId,
    pub arc: ArcId,
    pub resource: ResourceId,
    /// The arc from a LAN to the head, with its resource.
    pub across: Option<(ArcId, ResourceId)>,
    pub delay: f64,
}

impl Adjacency {
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + use<> {
        std::iter::once(self.arc).chain(self.across.map(|across| across.0))
    }
}

/// Whole numbers in the proportions of each arc's weight, and of its weight in level 1 of IS-IS.
pub(crate) fn whole_weights(network: &Network) -> Result<IdVec<ArcId, [u128; 2]>, Fault> {
    let decimal = |weight: f64| {
        let text = format!("{weight:.11e}").replace('.', "");
        let (digits, power) = text.split_once('e')?;
        let digits = digits.trim_end_matches('0');
        Some((digits.parse::<u128>().ok()?, power.parse::<i32>().ok()? - digits.len() as i32))
    };
    let decimals_of = |arc: ArcId| {
        let (link, tail) = (network.link_of(arc), network.arcs()[arc].from);
        let weight = if is_lan(network, tail) { 1.0 } else { link.weight_from(tail)? };
        let in_level_1 = link.level_1_weights.map(|[there, back]| if tail == link.from { there } else { back });
        Some([decimal(weight)?, decimal(in_level_1.map_or(weight, f64::from))?])
    };
    let fault = |arc: ArcId| Fault::Weight { link: network.link_of(arc).name.clone() };
    let decimals = network.arcs().ids().map(|arc| decimals_of(arc).ok_or_else(|| fault(arc)));
    let decimals = decimals.collect::<Result<IdVec<ArcId, _>, _>>()?;
    let finest = decimals.iter().flatten().map(|decimal| decimal.1).min().unwrap_or(0);
    let whole = |(digits, power): (u128, i32)| {
        10u128.checked_pow(power.abs_diff(finest))?.checked_mul(digits).filter(|weight| weight >> 96 == 0)
    };
    let both = |(arc, &[own, in_level_1]): (ArcId, &[_; 2])| {
        whole(own).zip(whole(in_level_1)).map(<[u128; 2]>::from).ok_or_else(|| fault(arc))
    };
    decimals.entries().map(both).collect()
}

fn is_lan(network: &Network, node: NodeId) -> bool {
    network.nodes()[node].kind == NodeKind::Lan
}

/// The adjacencies over the usable arcs that have a `weight`, in the order of their arcs.
pub(crate) fn list(problem: &Statement, counted: Counted, weight: impl Fn(ArcId) -> Option<u128>) -> Vec<Adjacency> {
    let network = problem.network();
    let weight = |arc| weight(arc).filter(|_| is_up(problem, &[], arc));
    let delay = |arc| network.link_of(arc).delay.unwrap_or(0.0);
    let resource = |arc| counted.resource(network, arc);
    let mut all = Vec::new();
    for (arc, ends) in network.arcs().entries().filter(|(_, ends)| !is_lan(network, ends.from)) {
        let Some(own) = weight(arc) else { continue };
        let (tail, head) = (ends.from, ends.to);
        let direct =
            Adjacency { weight: own, tail, head, arc, resource: resource(arc), across: None, delay: delay(arc) };
        if !is_lan(network, head) {
            all.push(direct);
            continue;
        }
        let mut ports: Vec<ArcId> = network.outgoing(head).filter(|&port| weight(port).is_some()).collect();
        ports.sort_unstable();
        for port in ports {
            let (head, across) = (network.arcs()[port].to, Some((port, resource(port))));
            all.push(Adjacency { head, across, delay: direct.delay + delay(port), ..direct });
        }
    }
    all.retain(|adjacency| adjacency.tail != adjacency.head);
    all
}

/// The most next hops that `router` uses.
pub(crate) fn most_hops(network: &Network, router: NodeId) -> usize {
    network.nodes()[router].max_paths.map_or(usize::MAX, |most| most as usize)
}

/// An even mix of `hops`, each followed by the way on from its head. It holds whatever those ways cross.
pub(crate) fn mix(hops: &[(&Adjacency, &Way)]) -> Way {
    let part = (hops.len() as f64).recip();
    let (mut shares, mut slowest) = (Vec::new(), 0.0f64);
    for (hop, onward) in hops {
        shares.push((hop.resource, part));
        shares.extend(hop.across.map(|across| (across.1, part)));
        shares.extend(onward.shares.iter().map(|&(resource, share)| (resource, part * share)));
        slowest = slowest.max(hop.delay + onward.delay);
    }
    Way::of(shares, slowest)
}

/// The same far sooner, where no hop crosses a LAN, and no way comes back to one of the router's own links.
pub(crate) fn even_mix(hops: &[(&Adjacency, &Way)]) -> Way {
    let part = (hops.len() as f64).recip();
    let mut shares = Vec::new();
    // Most nodes have one hop or two, which then take one pass.
    for pair in hops.chunks(2) {
        let (first, second) = (&pair[0].1.shares, pair.get(1).map_or(&[][..], |hop| &hop.1.shares));
        let mut both = Vec::with_capacity(first.len() + second.len() + hops.len());
        side_by_side(first, second, |resource, own, other| both.push((resource, part * (own + other))));
        if shares.is_empty() {
            shares = both;
        } else {
            let earlier = std::mem::take(&mut shares);
            side_by_side(&earlier, &both, |resource, own, other| shares.push((resource, own + other)));
        }
    }
    for (hop, _) in hops {
        shares.insert(shares.partition_point(|entry| entry.0 < hop.resource), (hop.resource, part));
    }
    Way { shares, delay: hops.iter().map(|(hop, onward)| hop.delay + onward.delay).fold(0.0, f64::max) }
}
