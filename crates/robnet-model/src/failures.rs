//! The failures that a plan must survive.

use std::collections::{BTreeMap, HashSet};

use robnet_graph::{LinkId, Network, NodeId};

/// Which states a network can be in, besides the intact one. The default is none.
///
/// A link fails in both directions, and a directed link with its [twin](Network::twins).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Failures {
    /// Each link.
    pub links: bool,
    /// Each link, and each two links.
    pub pairs: bool,
    /// Each node, with its links.
    pub nodes: bool,
    /// All links that share a name in their `risks`.
    pub risks: bool,
    /// One member of each link. A bundle with a member to spare loses its largest, and keeps its routes. Any other
    /// link is down.
    pub members: bool,
    /// Further states.
    pub listed: Vec<State>,
    /// The links that are out of service in every state, the first included. Failures come on top.
    ///
    /// No state lists them. A demand that they leave without a route is cut off in the first state, and exempt in all.
    pub drained: Option<State>,
}

/// Some links that are down together. A node that has failed is all its links.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// For messages, such as `link e1`.
    pub name: String,
    /// The links, in order.
    pub links: Vec<LinkId>,
}

impl State {
    /// The state in which `links` of `network` are down, each with its twin.
    pub fn new(name: impl Into<String>, network: &Network, links: impl IntoIterator<Item = LinkId>) -> Self {
        let twins = network.twins();
        Self::of(
            name.into(),
            links.into_iter().flat_map(|link| [link, twins.get(link).copied().flatten().unwrap_or(link)]),
        )
    }

    /// The links that go down with `node`.
    pub fn links_at(network: &Network, node: NodeId) -> impl Iterator<Item = LinkId> {
        network.outgoing(node).chain(network.incoming(node)).map(|arc| network.arcs()[arc].link)
    }

    /// The state in which `links` are down, which must already hold each one's twin.
    pub fn exactly(name: impl Into<String>, links: impl IntoIterator<Item = LinkId>) -> Self {
        Self::of(name.into(), links)
    }

    fn of(name: String, links: impl IntoIterator<Item = LinkId>) -> Self {
        let mut links: Vec<LinkId> = links.into_iter().collect();
        links.sort();
        links.dedup();
        Self { name, links }
    }

    /// Whether `link` is down.
    #[inline]
    pub fn holds(&self, link: LinkId) -> bool {
        self.links.binary_search(&link).is_ok()
    }
}

impl Failures {
    /// The failure of each link by itself.
    pub fn of_links() -> Self {
        Self { links: true, ..Self::default() }
    }

    /// Whether the network is always intact.
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// Adds the states of `other`.
    pub fn join(&mut self, other: &Self) {
        self.links |= other.links;
        self.pairs |= other.pairs;
        self.nodes |= other.nodes;
        self.risks |= other.risks;
        self.members |= other.members;
        for state in &other.listed {
            if !self.listed.contains(state) {
                self.listed.push(state.clone());
            }
        }
    }

    /// The first state alone.
    pub fn only_drained(&self) -> Self {
        Self { drained: self.drained.clone(), ..Self::default() }
    }

    /// Whether `link` is out of service in every state.
    #[inline]
    pub fn drains(&self, link: LinkId) -> bool {
        self.drained.as_ref().is_some_and(|drained| drained.holds(link))
    }

    /// How many states there are at most, the intact one included. It lists no pair.
    pub fn count(&self, network: &Network) -> usize {
        let cables = cables(network).len();
        let singles = Self { links: self.links || self.pairs, pairs: false, ..self.clone() };
        singles.states(network).len() + if self.pairs { cables * cables.saturating_sub(1) / 2 } else { 0 }
    }

    /// The states, the intact one first. Of several with the same links, the first is kept.
    pub fn states(&self, network: &Network) -> Vec<State> {
        let first = if self.drained.is_some() { "no failure" } else { "intact" };
        let mut states = vec![State::of(first.into(), [])];
        let cables = if self.links || self.pairs { cables(network) } else { Vec::new() };
        let name = |cable: &[LinkId; 2]| &network.links()[cable[0]].name;
        states.extend(cables.iter().map(|cable| State::of(format!("link {}", name(cable)), *cable)));
        if self.members {
            let going_down = self::cables(network).into_iter().filter(|cable| !has_spare_member(network, cable));
            states.extend(going_down.map(|cable| State::of(format!("link {}", name(&cable)), cable)));
        }
        for (id, node) in network.nodes().entries().filter(|_| self.nodes) {
            states.push(State::of(format!("node {}", node.name), State::links_at(network, id)));
        }
        if self.risks {
            let (mut groups, twins) = (BTreeMap::<&str, Vec<LinkId>>::new(), network.twins());
            for (id, link) in network.links().entries() {
                for risk in link.risks.iter() {
                    groups.entry(risk).or_default().extend([id, twins[id].unwrap_or(id)]);
                }
            }
            states.extend(groups.into_iter().map(|(risk, links)| State::of(format!("risk {risk}"), links)));
        }
        states.extend(self.listed.iter().map(|state| State::new(&state.name, network, state.links.iter().copied())));
        for (position, first) in cables.iter().enumerate().filter(|_| self.pairs) {
            let pair =
                |second| State::of(format!("links {} and {}", name(first), name(second)), [*first, *second].concat());
            states.extend(cables[position + 1..].iter().map(pair));
        }
        for state in &mut states {
            state.links.retain(|&link| !self.drains(link));
        }
        let mut seen = HashSet::new();
        states.retain(|state| seen.insert(state.links.clone()));
        states
    }

    /// The bundles that lose a member and stay up, each as a link with its twin, or else with itself.
    pub fn thinned_bundles(&self, network: &Network) -> Vec<[LinkId; 2]> {
        let mut bundles = if self.members { cables(network) } else { Vec::new() };
        bundles.retain(|cable| has_spare_member(network, cable) && !self.drains(cable[0]));
        bundles
    }

    /// The same failures, without the cases in which a bundle stays up.
    pub fn without_thinning(&self, network: &Network) -> Self {
        let going_down = Self { members: self.members, ..Self::default() }.states(network);
        let listed = going_down.into_iter().skip(1).chain(self.listed.iter().cloned()).collect();
        Self { members: false, listed, ..self.clone() }
    }
}

fn has_spare_member(network: &Network, cable: &[LinkId; 2]) -> bool {
    cable.iter().all(|&link| network.links()[link].has_spare_member())
}

/// Each link with its twin, or else with itself.
fn cables(network: &Network) -> Vec<[LinkId; 2]> {
    let twins = network.twins();
    twins.entries().map(|(id, twin)| [id, twin.unwrap_or(id)]).filter(|[id, twin]| id <= twin).collect()
}
