//! Which directed links of a user's file are the two directions of one cable, as far as the file shows it.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::draft::{LinkRecord, Mode};

/// The links between two nodes, by their positions: those that leave the node of the lesser name, and the others.
type Sides = [Vec<usize>; 2];

/// What a link on one of the two sides has in common with its twin.
type Evidence = fn(&LinkRecord, usize) -> Option<String>;

/// What pairs parallel links that have no circuit id, the surest first.
const EVIDENCE: [Evidence; 4] = [
    |link, side| Some(format!("{:?}", (port(link, side)?, port(link, 1 - side)?))),
    |link, side| port(link, side).cloned(),
    |link, side| port(link, 1 - side).cloned(),
    // A link that was split in two gave its name to one half, and that name with a prime to the other.
    |link, _| Some(link.id.trim_end_matches('\'').into()),
];

fn port(link: &LinkRecord, end: usize) -> Option<&String> {
    [&link.from_interface, &link.to_interface][end].as_ref()
}

/// Names the cables of `links`, which are `all_directed` or have their own modes. Where only a guess is left that could
/// matter, a note says so.
pub(crate) fn name_cables(links: &mut [LinkRecord], all_directed: bool, notes: &mut Vec<String>) {
    let is_directed = |link: &LinkRecord| all_directed || matches!(link.mode, Some(Mode::Directed));
    name_whole_cables(links, is_directed);
    let mut by_ends = BTreeMap::<_, Sides>::new();
    for (position, link) in links.iter().enumerate().filter(|(_, link)| is_directed(link) && link.from != link.to) {
        let ends = ((&link.from).min(&link.to), (&link.from).max(&link.to));
        by_ends.entry(ends).or_default()[usize::from(link.from > link.to)].push(position);
    }
    let (mut guessed, mut parted) = (Vec::new(), Vec::new());
    for sides in by_ends.into_values().collect::<Vec<Sides>>() {
        let mut taken: HashSet<String> = sides.iter().flatten().filter_map(|&at| links[at].cable.clone()).collect();
        for (pair, circuit) in matches(links, &sides, |link, _| link.circuit.clone()) {
            name_pair(links, pair, circuit, &mut taken);
        }
        for evidence in EVIDENCE.into_iter().filter(|_| sides.iter().any(|side| side.len() > 1)) {
            for (pair, _) in matches(links, &sides, evidence) {
                let name = links[pair[0].min(pair[1])].id.clone();
                name_pair(links, pair, name, &mut taken);
            }
        }
        guessed.extend(guess(links, &sides));
        parted.extend(parting(links, &sides));
    }
    if let Some(&first) = guessed.first() {
        let LinkRecord { from, to, .. } = &links[first];
        let more = if guessed.len() > 1 {
            format!(", and of {} more pairs of nodes,", guessed.len() - 1)
        } else {
            String::new()
        };
        notes.push(format!(
            "the parallel links of {from:?} and {to:?}{more} are paired into cables by capacity, delay and order; \
             if that is wrong, give both directions of each the same `cable`"
        ));
    }
    if let Some(&[forth, back]) = parted.first() {
        let (forth, back) = (&links[forth].id, &links[back].id);
        notes.push(format!("{forth:?} and {back:?} are opposite, but do not name the same cable, so each fails alone"));
    }
}

/// A link that serves both directions is its circuit, unless others have that id too.
fn name_whole_cables(links: &mut [LinkRecord], is_directed: impl Fn(&LinkRecord) -> bool) {
    let mut counts = HashMap::<String, usize>::new();
    for circuit in links.iter().filter_map(|link| link.circuit.clone()) {
        *counts.entry(circuit).or_default() += 1;
    }
    for link in links.iter_mut().filter(|link| !is_directed(link) && link.cable.is_none()) {
        link.cable = link.circuit.clone().filter(|circuit| counts[circuit] == 1 && *circuit != link.id);
    }
}

/// The pairs of opposite links without a cable that alone have some `evidence` in common, each with it.
fn matches(links: &[LinkRecord], sides: &Sides, evidence: Evidence) -> Vec<([usize; 2], String)> {
    let mut alike = BTreeMap::<String, Sides>::new();
    for (side, positions) in sides.iter().enumerate() {
        for &at in positions.iter().filter(|&&at| links[at].cable.is_none()) {
            if let Some(key) = evidence(&links[at], side) {
                alike.entry(key).or_default()[side].push(at);
            }
        }
    }
    let pair = |(key, [forth, back]): (String, Sides)| match (&forth[..], &back[..]) {
        (&[forth], &[back]) => Some(([forth, back], key)),
        _ => None,
    };
    alike.into_iter().filter_map(pair).collect()
}

fn name_pair(links: &mut [LinkRecord], pair: [usize; 2], mut name: String, taken: &mut HashSet<String>) {
    while !taken.insert(name.clone()) {
        name.push('\'');
    }
    for at in pair {
        links[at].cable = Some(name.clone());
    }
}

/// One of the links whose twins are left to a guess, unless the links of one direction are all alike.
fn guess(links: &[LinkRecord], sides: &Sides) -> Option<usize> {
    let open = sides.each_ref().map(|side| side.iter().filter(|&&at| links[at].cable.is_none()).collect::<Vec<_>>());
    let traits = |at: usize| {
        let link = &links[at];
        (link.capacity, link.weight, link.cost, link.delay, &link.risks)
    };
    let differ = open.each_ref().map(|side| side.iter().any(|&&at| traits(at) != traits(*side[0])));
    // Where one direction has more links, the guess also decides which of them have no twin.
    let longer = usize::from(open[1].len() > open[0].len());
    let has_spare = open[0].len() != open[1].len() && !open[1 - longer].is_empty() && differ[longer];
    (differ == [true, true] || has_spare).then(|| *open[0][0])
}

/// Two opposite links that have no twin, because they name different cables.
fn parting(links: &[LinkRecord], sides: &Sides) -> Option<[usize; 2]> {
    let cables = sides.each_ref().map(|side| side.iter().map(|&at| &links[at].cable).collect::<HashSet<_>>());
    let lone = |side: usize| sides[side].iter().copied().find(|&at| !cables[1 - side].contains(&links[at].cable));
    Some([lone(0)?, lone(1)?])
}
