//! The two-way check: as in the protocols, a link counts only if both of its ends list it.

use std::collections::{BTreeMap, BTreeSet};

use super::advert::{Half, Kind, Protocol};
use super::current::Database;
use super::pairs;
use crate::error::Result;
use crate::survey::{Prefix, listed};

/// Pairing takes time in the square of the links between two routers.
const MOST_PARALLEL: usize = 256;

/// A router's interface on a circuit.
pub(super) struct End<'a> {
    pub router: &'a str,
    pub half: Half,
    /// The area or the level.
    pub scope: u32,
    /// Its metric in level 1, if it is in level 2 as well.
    pub level_1: Option<u32>,
}

/// A link between two routers, or a segment with two or more.
pub(super) struct Circuit<'a> {
    pub segment: Option<&'a str>,
    pub subnet: Option<Prefix>,
    /// In the order of their routers' names.
    pub ends: Vec<End<'a>>,
}

/// A half that nothing confirms.
pub(super) struct Lone<'a> {
    pub router: &'a str,
    pub half: &'a Half,
    /// Whether the dumps lack the advertisement of its far end, which might have confirmed it.
    pub is_open: bool,
}

#[derive(Default)]
pub(super) struct Found<'a> {
    pub circuits: Vec<Circuit<'a>>,
    pub lone: Vec<Lone<'a>>,
    /// Each router that lists a router or a segment, and that one, whose advertisement does not list it back.
    pub denied: Vec<[&'a str; 2]>,
}

fn end<'a>(router: &'a str, half: &Half, scope: u32) -> End<'a> {
    End { router, half: half.clone(), scope, level_1: None }
}

pub(super) fn find<'a>(database: &'a Database, notes: &mut Vec<String>) -> Result<Found<'a>> {
    let mut direct = BTreeMap::<_, [Vec<&Half>; 2]>::new();
    let mut segments = BTreeMap::<_, Vec<(&str, &Half)>>::new();
    let mut virtual_links = BTreeSet::new();
    for ((router, scope), advert) in &database.routers {
        for half in &advert.halves {
            let (from, to) = (router.min(&half.far), router.max(&half.far));
            match half.kind {
                Kind::Direct => direct.entry((from, to, *scope)).or_default()[usize::from(router != from)].push(half),
                Kind::Transit => segments.entry((&half.far, *scope)).or_default().push((router, half)),
                Kind::Virtual => _ = virtual_links.insert(format!("{from} to {to}")),
            }
        }
    }
    if !virtual_links.is_empty() {
        notes.push(format!(
            "virtual links are left out, so routes between areas may differ from OSPF's: {}",
            listed(virtual_links)
        ));
    }

    let (mut found, mut guessed, mut unchecked) = (Found::default(), BTreeSet::new(), Vec::new());
    for ((from, to, scope), sides) in direct {
        if let Some(half) = sides.iter().find_map(|side| side.get(MOST_PARALLEL)) {
            return Err(half.place.error(format_args!("{from} and {to} have more than {MOST_PARALLEL} links")));
        }
        if found.add_links(database, [from, to], scope, sides) {
            guessed.insert(format!("{from} and {to}"));
        }
    }
    for ((name, scope), ports) in segments {
        if database.protocol != Protocol::IsIs
            && ports.len() > 2
            && !database.segments.contains_key(&(name.clone(), scope))
        {
            unchecked.push(name);
        }
        found.add_segment(database, name, scope, ports);
    }
    if !guessed.is_empty() {
        notes.push(format!(
            "the ends of parallel links are paired by their nearest metrics, which is a guess, between {}",
            listed(guessed)
        ));
    }
    if !unchecked.is_empty() {
        notes.push(format!(
            "a dead router would go unnoticed on the LAN of {}; add the output of show ip ospf database network",
            listed(unchecked)
        ));
    }
    Ok(found)
}

impl<'a> Found<'a> {
    /// Whether the pairing is a guess.
    fn add_links(
        &mut self,
        database: &Database,
        routers: [&'a String; 2],
        scope: u32,
        sides: [Vec<&'a Half>; 2],
    ) -> bool {
        let keys = routers.map(|router| (router.clone(), scope));
        let (mut spare, mut is_guess, mut is_open) = (sides, false, false);
        if let [Some(near), Some(far)] = keys.each_ref().map(|key| database.routers.get(key)) {
            let pairing = pairs::pair([near, far], &spare);
            for pairs::Pair { halves, subnet } in pairing.pairs {
                let ends = vec![end(routers[0], halves[0], scope), end(routers[1], halves[1], scope)];
                self.circuits.push(Circuit { segment: None, subnet, ends });
            }
            spare = pairing.spare;
            is_guess = pairing.is_guess;
        } else {
            is_open = routers.iter().any(|router| database.lacks(router, scope));
        }
        for (router, halves) in routers.into_iter().zip(spare) {
            for half in halves {
                self.lone.push(Lone { router, half, is_open });
                self.denied.extend((!is_open).then_some([router.as_str(), &half.far]));
            }
        }
        is_guess
    }

    fn add_segment(&mut self, database: &'a Database, name: &'a str, scope: u32, ports: Vec<(&'a str, &'a Half)>) {
        let members = database.segments.get(&(name.into(), scope));
        // OSPF prints its network LSAs only on request, so their absence says nothing.
        let is_is_is = database.protocol == Protocol::IsIs;
        let is_member = |router: &str| members.map_or(!is_is_is, |all| all.contains_key(router));
        let (mut kept, others): (Vec<_>, Vec<_>) = ports.into_iter().partition(|port| is_member(port.0));
        let is_open = members.is_none() && name.rsplit_once('.').is_some_and(|parts| database.lacks(parts.0, scope));
        for (router, half) in others {
            self.lone.push(Lone { router, half, is_open });
            self.denied.extend((!is_open).then_some([router, name]));
        }
        let present: BTreeSet<&str> = kept.iter().map(|port| port.0).collect();
        for (member, author) in members.into_iter().flatten().filter(|entry| !present.contains(entry.0.as_str())) {
            self.denied.extend((!database.lacks(member, scope)).then_some([author.as_str(), member]));
        }
        if present.len() == 1 {
            let is_open = members.is_some_and(|all| all.keys().any(|member| database.lacks(member, scope)));
            for (router, half) in kept.drain(..) {
                self.lone.push(Lone { router, half, is_open });
                self.denied.extend(members.is_none().then_some([router, name]));
            }
        }
        if !kept.is_empty() {
            let ends = kept.into_iter().map(|(router, half)| end(router, half, scope)).collect();
            self.circuits.push(Circuit { segment: Some(name), subnet: None, ends });
        }
    }
}
