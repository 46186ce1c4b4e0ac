//! The routers that stand at one site.
//!
//! A tag may say so. Otherwise routers share a site if they have the same coordinates. So do the ends of a short link
//! whose names have the same *place word*: of the words in a name that some other name has too, the one at the position
//! in which names vary most. In `fra-cr1` that is `fra`, wherever sites outnumber the routers of one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::{IdVec, Network, Node, NodeId, Position};

/// No link within a site is longer, in kilometres.
const WIDEST: f64 = 30.0;

/// The first of these tags that a node has names its site.
const SITE_TAGS: [&str; 4] = ["site", "pop", "location", "city"];

/// Some nodes in one place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Its tag, or what the names of its nodes share.
    pub name: String,
    /// In order.
    pub nodes: Vec<NodeId>,
}

/// The sites that a tag names, or else those that seem to have several nodes. Each other node stands alone.
pub fn sites(network: &Network) -> Vec<Site> {
    fn tag(node: &Node) -> Option<&String> {
        SITE_TAGS.iter().find_map(|name| node.tags.iter().find(|tag| tag.0.eq_ignore_ascii_case(name))).map(|tag| tag.1)
    }
    let mut tagged = BTreeMap::<&String, Vec<NodeId>>::new();
    for (id, node) in network.nodes().entries() {
        if let Some(name) = tag(node) {
            tagged.entry(name).or_default().push(id);
        }
    }
    if tagged.is_empty() {
        return guessed(network);
    }
    tagged.into_iter().map(|(name, nodes)| Site { name: name.clone(), nodes }).collect()
}

/// A network that is all one site has none.
fn guessed(network: &Network) -> Vec<Site> {
    let (nodes, words) = (network.nodes(), place_words(network));
    let mut neighbours = IdVec::<NodeId, Vec<NodeId>>::filled(nodes.len(), Vec::new());
    let mut join = |a: NodeId, b: NodeId| {
        neighbours[a].push(b);
        neighbours[b].push(a);
    };
    let mut first_at = HashMap::new();
    for (id, node) in nodes.entries() {
        if let Some(Position::Geographic { lon: x, lat: y } | Position::Plane { x, y }) = node.position {
            join(id, *first_at.entry([x, y].map(f64::to_bits)).or_insert(id));
        }
    }
    for (id, link) in network.links().entries() {
        let is_drawn = link.length.is_none() && matches!(nodes[link.from].position, Some(Position::Plane { .. }));
        let is_short = !is_drawn && network.length(id).is_none_or(|length| length <= WIDEST);
        if is_short && words[link.from].is_some() && words[link.from] == words[link.to] {
            join(link.from, link.to);
        }
    }
    let mut sites = Vec::new();
    for start in nodes.ids() {
        let (mut members, mut waiting) = (Vec::new(), vec![start]);
        while let Some(node) = waiting.pop() {
            if !neighbours[node].is_empty() {
                members.push(node);
                waiting.append(&mut neighbours[node]);
            }
        }
        if members.len() > 1 && members.len() < nodes.iter().filter(|node| node.kind == nodes[start].kind).count() {
            members.sort();
            let shared = words[start].filter(|word| members.iter().all(|&node| nodes[node].name.contains(word)));
            let name = shared.map_or_else(|| format!("{} +{}", nodes[start].name, members.len() - 1), String::from);
            sites.push(Site { name, nodes: members });
        }
    }
    sites
}

fn place_words(network: &Network) -> IdVec<NodeId, Option<&str>> {
    fn words(name: &str) -> impl Iterator<Item = &str> {
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 1 && word.contains(char::is_alphabetic))
    }
    let (mut counts, mut variety) = (BTreeMap::<&str, usize>::new(), BTreeMap::<usize, BTreeSet<&str>>::new());
    for (position, word) in network.nodes().iter().flat_map(|node| words(&node.name).enumerate()) {
        *counts.entry(word).or_default() += 1;
        variety.entry(position).or_default().insert(word);
    }
    let is_shared = |entry: &(usize, &str)| (2..network.nodes().len()).contains(&counts[entry.1]);
    let rank = |&(position, word): &(usize, &str)| (Reverse(variety[&position].len()), counts[word]);
    let place = |name| words(name).enumerate().filter(is_shared).min_by_key(rank).map(|entry| entry.1);
    network.nodes().iter().map(|node| place(&node.name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Link;

    #[test]
    fn routers_of_one_name_or_one_place_are_a_site() {
        let mut network = Network::new();
        let places =
            [("cr1.fra", 8.6), ("cr2.fra", 8.7), ("cr1.ber", 13.4), ("cr2.ber", 15.0), ("cr1.x", 2.0), ("cr2.y", 2.0)];
        for (name, lon) in places {
            network.add_node(Node::new(name).at(Position::Geographic { lon, lat: 50.0 })).unwrap();
        }
        for (from, to) in [(0, 1), (2, 3), (0, 2)] {
            network.add_link(Link::new(format!("{from}{to}"), NodeId::new(from), NodeId::new(to))).unwrap();
        }
        let found: Vec<_> = sites(&network).into_iter().map(|site| (site.name, site.nodes)).collect();
        let site = |name: &str, nodes: [usize; 2]| (String::from(name), nodes.map(NodeId::new).to_vec());
        assert_eq!(found, [site("fra", [0, 1]), site("cr1.x +1", [4, 5])]);
    }
}
