//! Which row of the inventory each link of the database is. A row that could be either of two is neither.

use std::collections::BTreeMap;

use super::routers::{Routers, ends_of};
use super::table::Inventory;
use crate::draft::{Draft, LinkRecord};
use crate::survey::{Marks, Prefix, Survey, listed};

/// A row of the inventory, and whether its ends stand the other way round than the link's.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub position: usize,
    pub is_reversed: bool,
}

impl Row {
    /// A pair of its `from` and its `to`, in the link's order.
    pub fn turned<T>(self, [from, to]: [T; 2]) -> [T; 2] {
        if self.is_reversed { [to, from] } else { [from, to] }
    }
}

pub(super) fn weights(link: &LinkRecord) -> [Option<f64>; 2] {
    [link.weight, link.reverse_weight.or(link.weight)]
}

/// The links and the rows between two nodes that are not matched yet.
#[derive(Default)]
struct Open {
    links: Vec<usize>,
    rows: Vec<Row>,
}

impl Open {
    /// Matches each link and row that `fit` each other, and no other.
    fn match_by(&mut self, matches: &mut [Option<Row>], fit: impl Fn(usize, Row) -> bool) {
        let mut found = Vec::new();
        for &link in &self.links {
            let mut rows = self.rows.iter().filter(|&&row| fit(link, row));
            if let (Some(&row), None) = (rows.next(), rows.next())
                && self.links.iter().filter(|&&other| fit(other, row)).count() == 1
            {
                matches[link] = Some(row);
                found.push(row.position);
            }
        }
        self.links.retain(|&link| matches[link].is_none());
        self.rows.retain(|row| !found.contains(&row.position));
    }
}

fn has_address(marks: &Marks, addresses: &[Prefix]) -> bool {
    addresses.iter().any(|own| marks.addresses.contains(&Some(own.address)))
}

fn has_subnet(marks: &Marks, addresses: &[Prefix]) -> bool {
    addresses.iter().any(|own| {
        marks.addresses.into_iter().flatten().any(|address| own.contains(address))
            || marks.subnet.is_some_and(|subnet| subnet.contains(own.address))
    })
}

/// For each link of the database, its row. What is left over on either side is noted.
pub(super) fn matched(
    database: &Draft,
    survey: &Survey,
    inventory: &Inventory,
    routers: &Routers,
    notes: &mut Vec<String>,
) -> Vec<Option<Row>> {
    let (links, rows, marks) = (&database.links, &inventory.draft.links, &survey.marks);
    let (ends, mut groups, mut absent) = (ends_of(database), BTreeMap::<_, Open>::new(), Vec::new());
    for (link, &[from, to]) in ends.iter().enumerate() {
        groups.entry([from.min(to), from.max(to)]).or_default().links.push(link);
    }
    for (position, row) in rows.iter().enumerate() {
        let pair = routers.get(&row.from).zip(routers.get(&row.to));
        match pair.and_then(|(&from, &to)| Some((from, groups.get_mut(&[from.min(to), from.max(to)])?))) {
            // The links between two nodes all run the same way.
            Some((from, open)) => open.rows.push(Row { position, is_reversed: from != ends[open.links[0]][0] }),
            None => absent.push(position),
        }
    }

    let addresses = |row: Row| &inventory.of_links[row.position][..];
    let has_index = |link: usize, row: Row| {
        let interfaces = row.turned([&rows[row.position].from_interface, &rows[row.position].to_interface]);
        let mut pairs = interfaces.into_iter().zip(marks[link].indices);
        pairs.any(|(name, index)| index.is_some() && name.as_ref().and_then(|name| name.parse().ok()) == index)
    };
    let is_loopback = |own: &Prefix, link: usize| {
        let text = own.address.to_string();
        ends[link].iter().any(|&node| database.nodes[node].id == text || survey.aliases[node].contains(&text))
    };
    let contradicts = |link: usize, row: Row| {
        let family =
            marks[link].addresses.into_iter().flatten().chain(marks[link].subnet.map(|own| own.address)).next();
        let is_comparable = |own: &Prefix| family.is_some_and(|known| known.is_ipv4() == own.address.is_ipv4());
        addresses(row).iter().any(|own| is_comparable(own) && !is_loopback(own, link))
            && !has_subnet(&marks[link], addresses(row))
    };
    let (mut matches, mut ambiguous, mut readdressed) = (vec![None; links.len()], Vec::new(), Vec::new());
    for mut open in groups.into_values() {
        if let (&[link], &[row]) = (&open.links[..], &open.rows[..]) {
            readdressed.extend(contradicts(link, row).then_some(row.position));
            matches[link] = Some(row);
            continue;
        }
        open.match_by(&mut matches, |link, row| has_address(&marks[link], addresses(row)));
        open.match_by(&mut matches, |link, row| has_subnet(&marks[link], addresses(row)));
        open.match_by(&mut matches, has_index);
        open.match_by(&mut matches, |link, row| {
            let own = &rows[row.position];
            // A row with one metric may give only that of its own direction.
            let fits = weights(own) == row.turned(weights(&links[link]))
                || own.reverse_weight.is_none() && own.weight == row.turned(weights(&links[link]))[0];
            fits && !contradicts(link, row)
        });
        open.match_by(&mut matches, |link, row| !contradicts(link, row));
        let may_fit = |row: &Row| open.links.iter().any(|&link| !contradicts(link, *row));
        // Where nothing tells the links apart, every way of matching them gives the same network.
        let are_alike = open.links.windows(2).all(|pair| is_same(&links[pair[0]], &links[pair[1]]));
        if are_alike && open.links.len() == open.rows.len() && open.rows.iter().all(may_fit) {
            for (link, row) in open.links.into_iter().zip(open.rows) {
                matches[link] = Some(row);
            }
            continue;
        }
        for row in &open.rows {
            if may_fit(row) { &mut ambiguous } else { &mut absent }.push(row.position);
        }
    }
    for (mut positions, what) in [
        (absent, "links of the inventory that are not in the database are left out"),
        (ambiguous, "parallel links of the inventory are left out, since no address or metric tells which is which"),
        (
            readdressed,
            "links of the inventory have other addresses than in the database, and are matched by their routers",
        ),
    ] {
        positions.sort_unstable();
        if !positions.is_empty() {
            notes.push(format!("{what}: {}", listed(positions.into_iter().map(|row| inventory.label(row)))));
        }
    }
    matches
}

fn is_same(one: &LinkRecord, other: &LinkRecord) -> bool {
    let traits =
        |link: &LinkRecord| (weights(link), link.area, link.level, link.level_1_weights, link.capacity, link.delay);
    traits(one) == traits(other) && one.risks == other.risks
}
