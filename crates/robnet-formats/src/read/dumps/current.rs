//! The database as it stands: the newest copy of each advertisement, with the fragments of each router joined.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::advert::{Advert, Half, Protocol, Style, Subject};
use crate::error::Result;
use crate::limits;
use crate::survey::{Prefix, listed};

/// A router or a segment, in an area or a level.
pub(super) type Key = (String, u32);

#[derive(Default)]
pub(super) struct Database {
    pub protocol: Protocol,
    /// The routers, as the dumps first list them.
    pub order: Vec<String>,
    pub routers: BTreeMap<Key, Advert>,
    /// The routers that each segment lists, each with the router that says so. A withdrawn segment lists none.
    pub segments: BTreeMap<Key, BTreeMap<String, String>>,
    /// The routers whose advertisements no longer count.
    pub gone: BTreeSet<Key>,
    /// The routers that printed the dumps.
    pub viewers: BTreeSet<String>,
    pub summaries: BTreeSet<Prefix>,
}

/// Of two copies the greater counts. Without sequence numbers they tie, and the last counts.
fn rank(advert: &Advert) -> Option<(i64, bool, usize, i64)> {
    let known = |half: &Half| usize::from(half.local.is_some()) + usize::from(half.bandwidth.is_some());
    let detail = advert.details.len() + advert.halves.iter().map(|half| 1 + known(half)).sum::<usize>();
    Some((advert.sequence?, advert.is_withdrawn, detail, advert.age))
}

/// In the order of their subjects, authors and fragments.
fn newest(adverts: Vec<Advert>, notes: &mut Vec<String>) -> Vec<Advert> {
    let (mut kept, mut changed) = (BTreeMap::<_, Advert>::new(), BTreeSet::new());
    for mut advert in adverts {
        match kept.entry((advert.subject.clone(), advert.router.clone(), advert.scope, advert.part)) {
            Entry::Vacant(entry) => _ = entry.insert(advert),
            Entry::Occupied(mut entry) => {
                let old = entry.get_mut();
                if rank(&advert) >= rank(old) {
                    std::mem::swap(old, &mut advert);
                }
                let metrics = |advert: &Advert| -> BTreeSet<_> {
                    advert.halves.iter().map(|half| (half.far.clone(), half.metric)).collect()
                };
                if metrics(old) != metrics(&advert) {
                    changed.insert(advert.router);
                }
            }
        }
    }
    if !changed.is_empty() {
        notes.push(format!(
            "the dumps differ on the links of {}; the copy with the highest sequence number counts",
            listed(changed)
        ));
    }
    kept.into_values().collect()
}

pub(super) fn database(adverts: Vec<Advert>, notes: &mut Vec<String>) -> Result<Database> {
    limits::LINKS.check(adverts.iter().map(|advert| advert.halves.len()).sum::<usize>() / 2)?;
    let mut database = Database::default();
    let mut seen = HashSet::new();
    for advert in adverts.iter().filter(|advert| advert.subject == Subject::Router) {
        database.protocol = advert.process.protocol;
        database.order.extend(seen.insert(&advert.router).then(|| advert.router.clone()));
        database.viewers.extend(advert.is_own.then(|| advert.router.clone()));
    }
    let (mut withdrawn, mut unreachable) = (Vec::new(), BTreeSet::new());
    for advert in newest(adverts, notes) {
        let is_of_topology = matches!(advert.subject, Subject::Router | Subject::Segment(_));
        if advert.is_withdrawn && is_of_topology {
            withdrawn.push(format!("{} in {}", advert.router, advert.place));
        } else if advert.is_unreachable && advert.subject == Subject::Router {
            unreachable.insert(advert.router.clone());
        }
        database.add(advert);
    }
    let present: HashSet<&String> = database.routers.keys().map(|key| &key.0).collect();
    database.order.retain(|router| present.contains(router));
    if !withdrawn.is_empty() {
        notes.push(format!("withdrawn advertisements are left out: {}", listed(withdrawn)));
    }
    if !unreachable.is_empty() {
        notes.push(format!("routers that the dump calls not reachable are left out: {}", listed(unreachable)));
    }
    database.choose_topology(notes);
    database.attach_details(notes);
    Ok(database)
}

impl Database {
    /// Whether the dumps have no advertisement of `router` in this area or level, not even a withdrawn one.
    pub fn lacks(&self, router: &str, scope: u32) -> bool {
        let key = (router.into(), scope);
        !self.routers.contains_key(&key) && !self.gone.contains(&key)
    }

    fn add(&mut self, advert: Advert) {
        let counts = !advert.is_withdrawn && !advert.is_unreachable;
        let key = (advert.router.clone(), advert.scope);
        match (&advert.subject, self.routers.get_mut(&key)) {
            (Subject::Segment(name), _) => {
                let members = self.segments.entry((name.clone(), advert.scope)).or_default();
                members
                    .extend(advert.halves.into_iter().filter(|_| counts).map(|half| (half.far, advert.router.clone())));
            }
            (Subject::Summary, _) if counts => self.summaries.extend(advert.prefixes.iter().map(|entry| entry.0)),
            (Subject::Router | Subject::Details, Some(first)) if counts => {
                first.halves.extend(advert.halves);
                first.details.extend(advert.details);
                first.prefixes.extend(advert.prefixes);
                first.aliases.extend(advert.aliases);
            }
            // IS-IS heeds no fragment without the first.
            (Subject::Router, None) if counts && (advert.part == 0 || self.protocol != Protocol::IsIs) => {
                self.gone.remove(&key);
                self.routers.insert(key, advert);
            }
            (Subject::Router, None) if !counts => _ = self.gone.insert(key),
            _ => {}
        }
    }

    /// Keeps one entry for each half: that of the standard topology, and with a wide metric if it has both.
    fn choose_topology(&mut self, notes: &mut Vec<String>) {
        let styles = || self.routers.values().flat_map(|router| &router.halves).map(|half| half.style);
        let has_standard = styles().any(|style| style != Style::OtherTopology);
        let has_others = styles().any(|style| style == Style::OtherTopology);
        if has_others && !has_standard {
            notes.push("no link is in the standard topology, so the multi-topology entries are read".into());
            return;
        } else if has_others || self.routers.values().any(|router| router.has_other_topologies) {
            notes.push("only the standard topology is read; multi-topology entries, as for IPv6, are left out".into());
        }
        for Advert { halves, .. } in self.routers.values_mut() {
            let wide = halves.iter().filter(|half| half.style == Style::Wide);
            let wide: HashSet<String> = wide.map(|half| half.far.clone()).collect();
            halves.retain(|half| half.style == Style::Wide || half.style == Style::Narrow && !wide.contains(&half.far));
        }
    }

    fn attach_details(&mut self, notes: &mut Vec<String>) {
        let mut unplaced = Vec::new();
        for Advert { halves, details, .. } in self.routers.values_mut() {
            for detail in details.iter().filter(|detail| !detail.far.is_empty()) {
                let fits = |half: &&mut Half| half.far == detail.far && half.shares_interface(detail) != Some(false);
                let mut fitting = halves.iter_mut().filter(fits);
                match (fitting.next(), fitting.next()) {
                    (Some(half), None) => half.complete(detail),
                    _ => unplaced.push(detail.place.to_string()),
                }
            }
        }
        if !unplaced.is_empty() {
            notes.push(format!("TE attributes that fit no single link are left out: {}", listed(unplaced)));
        }
    }
}
