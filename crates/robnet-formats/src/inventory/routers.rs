//! Which node of the database each name in the inventory means.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::IpAddr;

use super::table::Inventory;
use crate::draft::Draft;
use crate::survey::{Prefix, Survey};

/// For each name that is matched, the position of its node in the database.
pub(super) type Routers = HashMap<String, usize>;

/// The positions of the two ends of each link.
pub(super) fn ends_of(database: &Draft) -> Vec<[usize; 2]> {
    let positions: HashMap<&String, usize> = database.nodes.iter().map(|node| &node.id).zip(0..).collect();
    database.links.iter().map(|link| [positions[&link.from], positions[&link.to]]).collect()
}

/// Each key that only one position has.
fn unique<K: Ord>(entries: impl Iterator<Item = (K, usize)>) -> BTreeMap<K, usize> {
    let mut all = BTreeMap::<K, Option<usize>>::new();
    for (key, position) in entries {
        let own = all.entry(key).or_insert(Some(position));
        *own = own.filter(|&own| own == position);
    }
    all.into_iter().filter_map(|(key, position)| Some((key, position?))).collect()
}

/// A host name in lower case, and without its domain.
fn bare(name: &str) -> String {
    let has_domain = name.rsplit('.').next().is_some_and(|last| last.chars().all(char::is_alphabetic));
    name.split('.').next().filter(|_| has_domain).unwrap_or(name).to_lowercase()
}

pub(super) fn matched(database: &Draft, survey: &Survey, inventory: &Inventory) -> Routers {
    let names = || database.nodes.iter().map(|node| node.id.as_str()).zip(0..);
    let aliases =
        survey.aliases.iter().zip(0..).flat_map(|(own, node)| own.iter().map(move |alias| (alias.as_str(), node)));
    let exact = unique(names());
    let folded = unique(names().chain(aliases).map(|(name, node)| (name.to_lowercase(), node)));
    let hosts = unique(names().map(|(name, node)| (bare(name), node)));
    let own_hosts = unique(inventory.draft.nodes.iter().map(|node| bare(&node.id)).zip(0..));

    let mut routers = Routers::new();
    for (node, addresses) in inventory.draft.nodes.iter().zip(&inventory.of_nodes) {
        let addresses = addresses.iter().copied().chain(Prefix::parse(&node.id));
        let by_address: BTreeSet<_> = addresses.filter_map(|own| folded.get(&own.address.to_string())).collect();
        let found = exact
            .get(node.id.as_str())
            .or(folded.get(&node.id.to_lowercase()))
            .or(by_address.first().copied().filter(|_| by_address.len() == 1))
            .or(hosts.get(&bare(&node.id)).filter(|_| own_hosts.contains_key(&bare(&node.id))));
        routers.extend(found.map(|&position| (node.id.clone(), position)));
    }
    let ends = ends_of(database);
    by_links(&ends, survey, inventory, |address| folded.contains_key(&address.to_string()), &mut routers);
    by_members(database, &ends, inventory, &mut routers);
    routers
}

/// A name means an end of each link whose addresses stand in its rows. That leaves one node, or else two of which
/// another name has one. So no heading need say whose address is which.
fn by_links(
    ends: &[[usize; 2]],
    survey: &Survey,
    inventory: &Inventory,
    is_loopback: impl Fn(IpAddr) -> bool,
    routers: &mut Routers,
) {
    let marks = || survey.marks.iter().zip(0..);
    let hosts =
        unique(marks().flat_map(|(marks, link)| marks.addresses.into_iter().flatten().map(move |own| (own, link))));
    let subnets = unique(marks().filter_map(|(marks, link)| Some((marks.subnet?, link))));
    let link_of = |own: &Prefix| {
        let around = subnets.range(..=Prefix { length: u32::MAX, ..*own }).next_back();
        let first = hosts.range(own.address..).next().filter(|entry| own.contains(*entry.0));
        first.map(|entry| entry.1).or(around.filter(|entry| entry.0.contains(own.address)).map(|entry| entry.1))
    };
    let mut options = BTreeMap::<&String, Vec<usize>>::new();
    for (row, addresses) in inventory.draft.links.iter().zip(&inventory.of_links) {
        let links: BTreeSet<_> = addresses.iter().filter(|own| !is_loopback(own.address)).filter_map(link_of).collect();
        let Some(&&link) = links.first().filter(|_| links.len() == 1) else { continue };
        // A row that has a known router at the wrong place is no evidence.
        if [&row.from, &row.to].iter().any(|&name| routers.get(name).is_some_and(|node| !ends[link].contains(node))) {
            continue;
        }
        for name in [&row.from, &row.to].into_iter().filter(|&name| !routers.contains_key(name)) {
            options.entry(name).or_insert_with(|| ends[link].into()).retain(|node| ends[link].contains(node));
        }
    }
    loop {
        let taken: BTreeSet<usize> = routers.values().copied().collect();
        for nodes in options.values_mut() {
            nodes.retain(|node| !taken.contains(node));
        }
        let settled = options.values().zip(0..).filter(|entry| entry.0.len() == 1);
        let settled = unique(settled.map(|(nodes, position)| (nodes[0], position)));
        if settled.is_empty() {
            return;
        }
        let names: Vec<&String> = options.keys().copied().collect();
        routers.extend(settled.into_iter().map(|(node, position)| (names[position].clone(), node)));
    }
}

/// A switch is in no database by name. It is the LAN that has exactly its routers.
fn by_members(database: &Draft, ends: &[[usize; 2]], inventory: &Inventory, routers: &mut Routers) {
    let mut members = BTreeMap::<usize, BTreeSet<usize>>::new();
    let taken: BTreeSet<usize> = routers.values().copied().collect();
    for &[router, lan] in ends.iter().filter(|ends| database.nodes[ends[1]].lan && !taken.contains(&ends[1])) {
        members.entry(lan).or_default().insert(router);
    }
    let lans = unique(members.into_iter().map(|(lan, routers)| (routers, lan)));
    let mut neighbours = BTreeMap::<&String, BTreeSet<usize>>::new();
    for row in &inventory.draft.links {
        for (own, other) in [(&row.from, &row.to), (&row.to, &row.from)] {
            if !routers.contains_key(own) {
                neighbours.entry(own).or_default().extend(routers.get(other));
            }
        }
    }
    let names: Vec<&String> = neighbours.keys().copied().collect();
    for (own, position) in unique(neighbours.into_values().zip(0..)) {
        routers.extend(lans.get(&own).map(|&lan| (names[position].clone(), lan)));
    }
}
