//! One name for each router: its host name. Dumps call it by that, by its first letters, or by its system id.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::listing::Listing;
use super::lsp::{Lsp, is_system_id, node_id};
use super::order;
use crate::error::Result;
use crate::read::dumps::advert::{Advert, Half, Kind, Subject};
use crate::read::dumps::lines;

/// The host names that each label stands for. A shortened one may stand for several.
#[derive(Default)]
pub(in crate::read::dumps) struct Hosts(HashMap<String, BTreeSet<String>>);

impl Hosts {
    /// Whether `text` is a row of `show isis hostname`, which it then learns.
    pub fn learn(&mut self, text: &str) -> bool {
        let mut words = text.split_whitespace().skip_while(|word| ["1", "2", "1,2", "*"].contains(word));
        // NX-OS and some releases of Junos add the number of the pseudonode.
        let id = words.next().map(|word| word.trim_matches('*')).map(|word| word.strip_suffix(".00").unwrap_or(word));
        let Some((id, name)) = id.filter(|id| is_system_id(id)).zip(words.next()) else { return false };
        let is_row = words.next().is_none_or(|word| ["Static", "Dynamic"].contains(&word));
        if is_row {
            self.add(id, name);
        }
        is_row
    }

    /// Whether `text` has any such row.
    pub fn learn_all(&mut self, text: &str) -> bool {
        lines::of(text, None).filter(|line| self.learn(&line.text)).count() > 0
    }

    fn add(&mut self, label: &str, name: &str) {
        self.0.entry(label.into()).or_default().insert(name.into());
    }

    fn only(&self, label: &str) -> Option<&String> {
        self.0.get(label).filter(|names| names.len() == 1)?.first()
    }

    /// Gives a half the name of its far end.
    fn resolve(&self, half: &mut Half, inferred: &HashMap<String, String>) -> Result<()> {
        let Some((label, pseudonode)) = node_id(&half.far) else { return Ok(()) };
        let names = self.0.get(label).filter(|names| names.len() > 1);
        if let Some(names) = names {
            let names = crate::survey::listed(names);
            return Err(half.place.error(format_args!(
                "{label:?} may be any of {names}; have the router print system ids, or whole host names"
            )));
        }
        let name = inferred.get(label).or(self.only(label)).map_or(label, String::as_str);
        half.kind = if pseudonode == 0 { Kind::Direct } else { Kind::Transit };
        half.far = if pseudonode == 0 { name.into() } else { segment(name, pseudonode) };
        Ok(())
    }
}

fn segment(router: &str, pseudonode: u8) -> String {
    format!("{router}.{pseudonode:02x}")
}

/// Names the author of each LSP. Those of one router stand together, and any of them may have its host name.
fn name_authors(lsps: &mut [Lsp], hosts: &mut Hosts) {
    let goes_on = |above: &Lsp, lsp: &Lsp| above.label == lsp.label && (lsp.pseudonode, lsp.advert.part) != (0, 0);
    for own in lsps.chunk_by_mut(goes_on) {
        let Some(name) = own.iter().find_map(|lsp| lsp.hostname.clone()) else { continue };
        hosts.add(&own[0].label, &name);
        for lsp in own {
            lsp.advert.router.clone_from(&name);
        }
    }
}

fn check_distinct(lsps: &[Lsp]) -> Result<()> {
    let mut seen = HashMap::new();
    for Lsp { advert, .. } in lsps.iter().filter(|lsp| (lsp.pseudonode, lsp.advert.part) == (0, 0)) {
        let first = seen.insert(&advert.router, advert).filter(|first| !first.is_withdrawn && !advert.is_withdrawn);
        if let Some(first) = first.filter(|first| first.sequence != advert.sequence || first.aliases != advert.aliases)
        {
            let cause = format!("two routers have the name {:?}; the other is in {}", advert.router, first.place);
            return Err(advert.place.error(cause));
        }
    }
    Ok(())
}

pub(in crate::read::dumps) fn adverts(
    mut listings: Vec<Listing>,
    mut hosts: Hosts,
    notes: &mut Vec<String>,
) -> Result<Vec<Advert>> {
    for listing in &mut listings {
        name_authors(&mut listing.lsps, &mut hosts);
    }
    let unflagged = listings.iter().flat_map(|listing| &listing.lsps).find(|lsp| !lsp.has_flags && lsp.has_body);
    if let Some(lsp) = unflagged {
        let place = &lsp.advert.place;
        notes.push(format!("{place} does not show the overload bit; on Junos use show isis database extensive"));
    }
    let mut adverts = Vec::new();
    for Listing { mut lsps, loose_end } in listings {
        for lsp in lsps.iter_mut().filter(|lsp| lsp.advert.router.is_empty()) {
            lsp.advert.router = hosts.only(&lsp.label).unwrap_or(&lsp.label).clone();
        }
        check_distinct(&lsps)?;
        let routers: HashSet<String> = lsps.iter().map(|lsp| lsp.advert.router.clone()).collect();
        let known = |id: &str| hosts.only(id).cloned().or_else(|| routers.get(id).cloned());
        let inferred = order::names_of_ids(&lsps, known, loose_end.as_ref(), notes)?;
        if let Some(place) = loose_end {
            notes.push(format!("the dump ends in {place} without its count of LSPs, so it may be cut short"));
        }
        let ids: HashMap<&String, &String> = inferred.iter().map(|(id, name)| (name, id)).collect();
        for Lsp { mut advert, label, pseudonode, .. } in lsps {
            for half in advert.halves.iter_mut().chain(&mut advert.details) {
                hosts.resolve(half, &inferred)?;
            }
            if pseudonode != 0 {
                advert.subject = Subject::Segment(segment(&advert.router, pseudonode));
            }
            let id = ids.get(&advert.router).map(|&id| id.clone());
            advert.aliases.extend(id.or(is_system_id(&label).then_some(label)));
            adverts.push(advert);
        }
    }
    Ok(adverts)
}
