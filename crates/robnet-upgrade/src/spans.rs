//! What can be chosen: the weight of each span, and whether it is built.
//!
//! A *span* is the links between two sites that are alike today, one for each *plane* of the network. They stay alike.

use std::collections::BTreeMap;

use robnet_design::{DesignError, Problem, Upgrade};
use robnet_graph::{IdVec, Link, LinkId, Network, NodeId, NodeKind};
use robnet_igp::whole_weights;

pub(crate) struct Span {
    /// With their twins, in order.
    pub links: Vec<LinkId>,
    /// How many changes a new weight counts for.
    pub cables: usize,
    /// Today's whole weight; that of the first direction if the two differ.
    pub weight: u64,
    pub is_symmetric: bool,
    pub may_change: bool,
    pub is_candidate: bool,
}

/// One span's part of a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    /// `None` keeps today's weights.
    pub weight: Option<u64>,
    pub is_up: bool,
}

/// One setting for each span.
pub(crate) type Choice = Vec<Setting>;

pub(crate) struct Spans<'a> {
    pub problem: &'a Problem,
    pub all: Vec<Span>,
    pub max_changes: usize,
    /// How many whole units make 1 of the links' own weights.
    pub unit: f64,
    /// Every weight today is a multiple of this.
    pub grain: u64,
    pub most_weight: u64,
    /// The candidates that are drained, and so cannot be built.
    barred: Vec<LinkId>,
}

/// For each node, the first node of its site.
pub(crate) fn site_of(network: &Network) -> IdVec<NodeId, NodeId> {
    let mut firsts: IdVec<NodeId, NodeId> = network.nodes().ids().collect();
    for site in robnet_graph::sites(network) {
        for &node in &site.nodes {
            firsts[node] = site.nodes[0];
        }
    }
    firsts
}

pub(crate) fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

impl<'a> Spans<'a> {
    pub fn of(problem: &'a Problem, max_changes: usize) -> Result<Self, DesignError> {
        let (network, supply) = (problem.network(), problem.supply());
        let refusal = |error: robnet_igp::WeightError| DesignError::Refused {
            place: "the weights".into(),
            reason: error.to_string(),
        };
        let (whole, twins, sites) = (whole_weights(network).map_err(refusal)?, network.twins(), site_of(network));
        let (mut all, mut positions, mut barred) = (Vec::<Span>::new(), BTreeMap::new(), Vec::new());
        for (id, link) in network.links().entries().filter(|&(id, _)| twins[id].is_none_or(|twin| id < twin)) {
            let links = Vec::from_iter([id].into_iter().chain(twins[id]));
            let is_candidate = links.iter().all(|&half| supply.is_candidate(&network.links()[half]));
            if problem.failures().drains(id) {
                barred.extend(links.into_iter().filter(|_| is_candidate));
                continue;
            } else if is_candidate && link.modules.is_empty() {
                let reason = "it is a candidate, and offers no modules".into();
                return Err(DesignError::Refused { place: format!("link {:?}", link.name), reason });
            }
            let weights = Vec::from_iter(links.iter().flat_map(|&half| network.arcs_of(half)).map(|&arc| whole[arc]));
            let is_port = [link.from, link.to].iter().any(|&end| network.nodes()[end].kind == NodeKind::Lan);
            let may_change = !is_port
                && link.from != link.to
                && !weights.iter().any(|&weight| Link::MAX_METRICS.contains(&(weight as f64)));
            let (weight, is_symmetric) = (weights[0], weights.iter().all(|&own| own == weights[0]));
            let ends = [link.from, link.to].map(|end| sites[end]);
            // Planes share no router. Parallel links are alike as well, but parallel candidates are alternatives.
            let ends = if ends[0] == ends[1] { [link.from, link.to] } else { ends };
            let key = (ends[0].min(ends[1]), ends[0].max(ends[1]), weight, is_candidate);
            let mut position = all.len();
            if is_symmetric && may_change {
                position = *positions.entry(key).or_insert(position);
            }
            let is_plane_beside = |other: &LinkId| {
                let other = &network.links()[*other];
                let shared = [other.from, other.to].iter().filter(|end| [link.from, link.to].contains(end)).count();
                shared == 0 || (shared == 2 && !is_candidate)
            };
            match all.get_mut(position).filter(|span| span.links.iter().all(is_plane_beside)) {
                Some(span) => {
                    span.links.extend(links);
                    span.links.sort();
                    span.cables += 1;
                }
                None => all.push(Span { links, cables: 1, weight, is_symmetric, may_change, is_candidate }),
            }
        }
        let weighed = || network.arcs().ids().filter(|&arc| !network.leaves_lan(arc));
        let unit = |arc| Some(whole[arc] as f64 / network.link_of(arc).weight_from(network.arcs()[arc].from)?);
        let greatest = weighed().map(|arc| whole[arc]).max().unwrap_or(1);
        Ok(Self {
            problem,
            grain: all.iter().filter(|span| span.may_change).map(|span| span.weight).fold(0, common_divisor).max(1),
            most_weight: most_weight(greatest),
            unit: weighed().find_map(unit).unwrap_or(1.0),
            all,
            max_changes,
            barred,
        })
    }

    pub fn with_planes(&self) -> usize {
        self.all.iter().filter(|span| span.cables > 1 && (span.is_candidate || self.max_changes > 0)).count()
    }

    /// The positions of the spans whose weight may change.
    pub fn changeable(&self) -> Vec<usize> {
        (0..self.all.len()).filter(|&at| self.all[at].may_change && self.all[at].cables <= self.max_changes).collect()
    }

    pub fn candidates(&self) -> Vec<usize> {
        (0..self.all.len()).filter(|&at| self.all[at].is_candidate).collect()
    }

    pub fn today(&self) -> Choice {
        self.all.iter().map(|span| Setting { weight: None, is_up: !span.is_candidate }).collect()
    }

    pub fn all_built(&self) -> Choice {
        vec![Setting { weight: None, is_up: true }; self.all.len()]
    }

    /// How many links get another weight.
    pub fn changes(&self, choice: &Choice) -> usize {
        self.all.iter().zip(choice).filter(|(_, setting)| setting.weight.is_some()).map(|(span, _)| span.cables).sum()
    }

    /// `weight` as the setting of the span at `position`.
    pub fn as_change(&self, position: usize, weight: u64) -> Option<u64> {
        Some(weight).filter(|_| weight != self.all[position].weight || !self.all[position].is_symmetric)
    }

    /// The choice that is nearest to `upgrade`, or today's if that changes too much.
    pub fn choice_of(&self, upgrade: &Upgrade) -> Choice {
        let setting = |span: &Span| {
            let weight = upgrade.weights.iter().find(|entry| entry.0 == span.links[0]).filter(|_| span.may_change);
            let is_up = !(span.is_candidate && upgrade.unbuilt.contains(&span.links[0]));
            Setting { weight: weight.map(|entry| (entry.1 * self.unit).round() as u64).filter(|_| is_up), is_up }
        };
        let choice = self.all.iter().map(setting).collect();
        if self.changes(&choice) <= self.max_changes { choice } else { self.today() }
    }

    pub fn upgrade_of(&self, choice: &Choice) -> Upgrade {
        let mut upgrade = Upgrade::default();
        upgrade.max_changes = self.max_changes;
        upgrade.unbuilt.clone_from(&self.barred);
        for (span, setting) in self.all.iter().zip(choice) {
            for &link in &span.links {
                upgrade.weights.extend(setting.weight.map(|weight| (link, weight as f64 / self.unit)));
                upgrade.unbuilt.extend((!setting.is_up).then_some(link));
            }
        }
        upgrade.weights.sort_by_key(|entry| entry.0);
        upgrade.unbuilt.sort();
        upgrade
    }
}

/// The greatest weight that allows transit, under the protocol that today's `greatest` one suggests.
fn most_weight(greatest: u64) -> u64 {
    let [ospf, isis, barred] = Link::MAX_METRICS.map(|metric| metric as u64);
    match greatest {
        _ if greatest <= ospf => ospf - 1,
        _ if greatest <= barred => isis - 1,
        _ => greatest,
    }
}
