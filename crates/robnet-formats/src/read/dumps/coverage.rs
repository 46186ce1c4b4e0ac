//! What shows that the dumps are not the whole network.

use std::collections::{BTreeMap, BTreeSet};

use super::advert::{Advert, Protocol};
use super::circuits::Lone;
use super::current::Database;
use crate::survey::listed;

const PARTIAL: &str = "the dump is not the whole network";

pub(super) fn note_gaps(database: &Database, lone: &[Lone], dead: &BTreeSet<&str>, notes: &mut Vec<String>) {
    let mut lone: Vec<&Lone> = lone.iter().filter(|lone| !dead.contains(lone.router)).collect();
    lone.sort_by_key(|lone| &lone.half.place);
    let (mut absent, mut one_sided) = (BTreeMap::new(), Vec::new());
    for Lone { router, half, is_open } in lone {
        if *is_open {
            absent.entry(&half.far).or_insert_with(|| format!("{} in {}", half.far, half.place));
        } else {
            one_sided.push(format!("{router} to {} in {}", half.far, half.place));
        }
    }
    for ((segment, scope), members) in &database.segments {
        for router in members.keys().filter(|router| database.lacks(router, *scope)) {
            absent.entry(router).or_insert_with(|| format!("{router} on the LAN of {segment}"));
        }
    }
    if !one_sided.is_empty() {
        notes.push(format!("links that only one of their ends lists are left out: {}", listed(one_sided)));
    }
    if !absent.is_empty() {
        notes.push(format!(
            "{PARTIAL}, or is cut short: it has no advertisement of these neighbours, so the links to them are left out: {}",
            listed(absent.into_values())
        ));
    }
    if database.protocol == Protocol::IsIs {
        note_levels(database, notes);
    } else {
        note_areas(database, dead, notes);
    }
}

fn note_areas(database: &Database, dead: &BTreeSet<&str>, notes: &mut Vec<String>) {
    let mut areas = BTreeMap::<&str, (usize, bool)>::new();
    for ((router, _), advert) in database.routers.iter().filter(|entry| !dead.contains(entry.0.0.as_str())) {
        let (count, is_border) = areas.entry(router).or_default();
        *count += 1;
        *is_border |= advert.is_border;
    }
    let borders: Vec<&str> = areas.into_iter().filter(|entry| entry.1 == (1, true)).map(|entry| entry.0).collect();
    if !borders.is_empty() {
        notes.push(format!(
            "{PARTIAL}: it has only one area of the border routers {}; add a dump from each with --join",
            listed(borders)
        ));
    }
    let mut addresses = BTreeSet::new();
    for advert in database.routers.values() {
        addresses.extend(advert.prefixes.iter().map(|entry| entry.0.address));
        addresses.extend(advert.halves.iter().filter_map(|half| half.local));
    }
    let mut foreign = database.summaries.clone();
    foreign.retain(|prefix| addresses.range(prefix.address..).next().is_none_or(|&first| !prefix.contains(first)));
    if !foreign.is_empty() {
        notes.push(format!("{PARTIAL}: its summaries lead to other areas, with {}", listed(foreign)));
    }
}

fn note_levels(database: &Database, notes: &mut Vec<String>) {
    let in_level = |level| database.routers.values().filter(move |advert| advert.scope == level);
    let lacks_level_2 = |router: &&String| !database.routers.contains_key(&((*router).clone(), 2));
    let attached = in_level(1).filter(|advert| advert.is_border).map(|advert| &advert.router);
    let attached: Vec<&String> = attached.filter(lacks_level_2).collect();
    if !attached.is_empty() {
        notes.push(format!(
            "{PARTIAL}: it lacks level 2, to which these routers are attached: {}; add a dump from one with --join",
            listed(attached)
        ));
    }
    let [shown, all] = [1, 2].map(|level| in_level(level).flat_map(|advert| &advert.areas).collect::<BTreeSet<_>>());
    let is_hidden = |advert: &&Advert| !advert.areas.iter().any(|area| shown.contains(area));
    let hidden: BTreeSet<_> = in_level(2).filter(is_hidden).filter_map(|advert| advert.areas.first()).collect();
    if all.len() > 1 && !hidden.is_empty() {
        notes.push(format!(
            "the dump may not be the whole network: it has no level 1 of the areas {}; if they have one, add a dump from \
             each with --join",
            listed(hidden)
        ));
    }
}
