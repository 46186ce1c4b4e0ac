//! The LSPs of one level, as one router lists them.

use super::lsp::{Lsp, lsp_id};
use super::{attributes, cisco, frr, junos, nexus};
use crate::error::Result;
use crate::limits;
use crate::read::dumps::advert::{Place, Process, Protocol};
use crate::read::dumps::lines::{Line, first_word, word_after};

#[derive(Default)]
pub(in crate::read::dumps) struct Listing {
    pub(super) lsps: Vec<Lsp>,
    /// Its last line, if it lacks the count with which its maker ends a listing.
    pub(super) loose_end: Option<Place>,
}

/// The level, if `text` is the title of a listing.
pub(in crate::read::dumps) fn level_in_title(text: &str) -> Option<u32> {
    let title = text.strip_prefix("IS-IS ")?.to_ascii_lowercase().replace('-', " ");
    word_after(&title, "level ").filter(|_| title.contains("link state database"))?.parse().ok()
}

/// The process and perhaps the VRF, if `text` is a title that names them.
pub(in crate::read::dumps) fn process_in_title(text: &str) -> Option<(&str, Option<&str>)> {
    let mut words = text.split_whitespace();
    match (words.next()?, words.next()?, words.next()) {
        ("Tag" | "Area", name, None) => Some((name.strip_suffix(':')?, None)),
        ("IS-IS", "Process:", Some(name)) => Some((name, word_after(text, "VRF:"))),
        ("IS-IS", name, Some(level)) if level.starts_with("(Level") => Some((name, None)),
        _ => None,
    }
}

/// The number of LSPs, if `text` is the line in which FRR or IOS XR count them.
fn count_in(text: &str) -> Option<usize> {
    text.strip_suffix(" LSPs").or_else(|| word_after(text, "LSP count"))?.parse().ok()
}

pub(in crate::read::dumps) fn read(lines: &[Line], vrf: &str) -> Result<Vec<Listing>> {
    let (mut process, mut level) = (Process::new(Protocol::IsIs, "", vrf), 2);
    let (mut listings, mut listing, mut expects_count) = (Vec::new(), Listing::default(), false);
    let mut lines = lines.iter();
    while let Some(line) = lines.next() {
        let text = &*line.text;
        let (named, titled) = (process_in_title(text), level_in_title(text));
        if named.is_some() || titled.is_some() {
            listings.push(std::mem::take(&mut listing));
            if let Some((name, own)) = named {
                process = Process::new(Protocol::IsIs, name, own.unwrap_or(vrf));
            }
            level = titled.unwrap_or(level);
            expects_count = text.contains("(Level");
        } else if !(1..=2).contains(&level) {
            return Err(line.place.error(format_args!("IS-IS has no level {level}")));
        } else if let Some(count) = count_in(text) {
            let listed = listing.lsps.len();
            if listed < count {
                return Err(line.place.error(format_args!("the dump counts {count} LSPs, but has only {listed}")));
            }
            listing.loose_end = None;
            listings.push(std::mem::take(&mut listing));
        } else if text.contains("PduLen") {
            expects_count = true;
        } else if lsp_id(first_word(text)).is_some() {
            // A long name pushes the rest of its header to the next line.
            let rest = if text.contains("0x") { "" } else { lines.next().map_or("", |next| &next.text) };
            let mut lsp = Lsp::headed(&format!("{text} {rest}"), &line.place)
                .ok_or_else(|| line.place.error("the header of this advertisement is cut short"))?;
            lsp.advert.process = process.clone();
            lsp.advert.scope = level;
            listing.lsps.push(lsp);
            limits::NODES.check(listing.lsps.len())?;
        } else if let Some(lsp) = listing.lsps.last_mut() {
            read_entry(lsp, line)?;
        }
        if expects_count && !listing.lsps.is_empty() {
            listing.loose_end = Some(line.place.clone());
        }
    }
    listings.push(listing);
    // The brief form has only the headers.
    listings.retain(|listing| listing.lsps.iter().any(|lsp| lsp.has_body));
    for listing in &mut listings {
        listing.lsps.iter_mut().try_for_each(junos::finish)?;
        let is_cut = |lsp: &&Lsp| !lsp.has_body && !lsp.advert.is_withdrawn && lsp.advert.part == 0;
        if let Some(last) = listing.lsps.last().filter(is_cut) {
            return Err(last.advert.place.error("this advertisement is cut short after 0 links"));
        }
    }
    Ok(listings)
}

fn read_entry(lsp: &mut Lsp, line: &Line) -> Result<()> {
    let Some((name, value)) = line.field() else { return Ok(()) };
    let count = lsp.advert.halves.len();
    let is_entry = cisco::read(lsp, &name, value, &line.place)?
        || frr::read(lsp, &name, value, &line.place)?
        || nexus::read(lsp, &name, value, line)?
        || junos::read(lsp, &name, value, line)?;
    if !is_entry {
        attributes::read(lsp, &name, value, line);
    }
    if lsp.advert.halves.len() > count {
        lsp.indent = line.indent;
    }
    lsp.has_body |= is_entry || !lsp.advert.areas.is_empty() || lsp.hostname.is_some();
    Ok(())
}
