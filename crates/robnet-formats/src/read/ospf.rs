//! What FRR and Cisco's routers print for `show ip ospf database router`: the live topology, with its weights.
//!
//! Each router lists its *halves* of links. As in OSPF itself, a link counts only if both of its ends list it.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use crate::draft::{Draft, LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::limits;

/// A router withdraws its advertisement by giving it this age, in seconds.
const WITHDRAWN: u32 = 3600;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// To another router.
    Direct,
    /// To a segment that routers share, named by its designated router's address.
    Transit,
    Virtual,
    /// To a network without another router.
    Stub,
}

struct Half<'a> {
    line: usize,
    kind: Kind,
    far_end: &'a str,
    /// The address of the router's own interface.
    address: Option<Ipv4Addr>,
    weight: Option<f64>,
}

#[derive(Default)]
struct Advertisement<'a> {
    line: usize,
    router: &'a str,
    area: &'a str,
    is_withdrawn: bool,
    announced: Option<usize>,
    halves: Vec<Half<'a>>,
}

pub(super) fn recognises(text: &str) -> bool {
    let starts =
        |start: &str| text.lines().take(1000).any(|line| line.trim_start().to_ascii_lowercase().starts_with(start));
    starts("advertising router:") || starts("ospf router with id")
}

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Result<Draft> {
    let listed = advertisements(text)?;
    let withdrawn = listed.iter().filter(|each| each.is_withdrawn).count();
    // A dump that was pasted twice has each advertisement twice.
    let current: BTreeMap<_, _> =
        listed.iter().filter(|each| !each.is_withdrawn).map(|each| ((each.router, each.area), each)).collect();
    let mut draft = Draft::default();
    let mut seen = BTreeSet::new();
    for each in listed.iter().filter(|each| !each.is_withdrawn && seen.insert(each.router)) {
        draft.nodes.push(NodeRecord { line: Some(each.line), ..NodeRecord::new(each.router.into(), None) });
    }
    if draft.nodes.is_empty() {
        return Err(FormatError::new(
            "it holds no router's links; it must be the output of show ip ospf database router",
        ));
    }

    let (mut direct, mut segments) = (BTreeMap::<_, [Vec<&Half>; 2]>::new(), BTreeMap::<_, Vec<(&str, &Half)>>::new());
    for (&(router, _), each) in &current {
        for half in &each.halves {
            let ends = (router.min(half.far_end), router.max(half.far_end));
            match half.kind {
                Kind::Direct => direct.entry(ends).or_default()[usize::from(router != ends.0)].push(half),
                Kind::Transit => segments.entry(half.far_end).or_default().push((router, half)),
                Kind::Virtual | Kind::Stub => {}
            }
        }
    }
    let mut lone = Vec::new();
    for ((from, to), [near, mut far]) in direct {
        for half in near {
            // The two ends of a link are in one small subnet.
            let apart =
                |other: &Half| half.address.zip(other.address).map_or(u32::MAX, |(a, b)| a.to_bits() ^ b.to_bits());
            match (0..far.len()).min_by_key(|&index| apart(far[index])) {
                Some(index) => draft.links.push(link((from, half), (to, far.remove(index)))?),
                None => lone.push(half),
            }
        }
        lone.extend(far);
    }
    for members in segments.values() {
        limits::LINKS.check(draft.links.len() + members.len() * members.len() / 2)?;
        for (index, &near) in members.iter().enumerate() {
            for &far in members[index + 1..].iter().filter(|far| far.0 != near.0) {
                draft.links.push(link(near, far)?);
            }
        }
    }
    draft.name_links(notes);

    let virtual_links =
        current.values().flat_map(|each| &each.halves).filter(|half| half.kind == Kind::Virtual).count();
    let areas: BTreeSet<&str> = current.keys().map(|key| key.1).collect();
    let first_lone = lone.iter().map(|half| half.line).min().unwrap_or(0);
    let remarks = [
        (lone.len(), format!("links are listed by only one of their routers, as in line {first_lone}, and are left out")),
        (withdrawn, "advertisements have been withdrawn, and are left out".into()),
        (virtual_links, "ends of virtual links are left out".into()),
        (
            segments.values().filter(|members| members.len() > 2).count(),
            "segments join more than two routers, and become a link between each two, so their shared capacity is not modelled".into(),
        ),
        (if areas.len() > 1 { areas.len() } else { 0 }, "areas are read as one, so routes between them may differ from OSPF's".into()),
    ];
    notes.extend(remarks.into_iter().filter(|remark| remark.0 > 0).map(|(count, what)| format!("{count} {what}")));
    notes.push("an OSPF database has weights, but no capacities (see --default-capacity and robnet convert)".into());
    Ok(draft)
}

fn link((from, near): (&str, &Half), (to, far): (&str, &Half)) -> Result<LinkRecord> {
    let weight = |half: &Half| half.weight.ok_or_else(|| FormatError::at_line(half.line, "this link has no metric"));
    let (forth, back) = (weight(near)?, weight(far)?);
    Ok(LinkRecord {
        line: Some(near.line),
        from: from.into(),
        to: to.into(),
        mode: Some(Mode::Duplex),
        weight: Some(forth),
        reverse_weight: (back != forth).then_some(back),
        ..LinkRecord::default()
    })
}

fn advertisements(text: &str) -> Result<Vec<Advertisement<'_>>> {
    let (mut all, mut area) = (Vec::<Advertisement>::new(), "");
    for (line, words) in (1..).zip(text.lines()) {
        // A pager leaves its prompt, and the backspaces that erase it, before the next line.
        let words =
            words.rsplit("--More--").next().unwrap_or(words).trim_matches(|c: char| c.is_whitespace() || c == '\u{8}');
        if let Some((_, rest)) = words.split_once("Link States (Area ") {
            area = rest.trim_end_matches(')');
        }
        let Some((name, value)) = words.split_once(':').map(|(name, value)| (name.to_ascii_lowercase(), value.trim()))
        else {
            continue;
        };
        if name == "ls age" {
            let is_withdrawn = value.starts_with("MAXAGE") || value.parse().is_ok_and(|age: u32| age >= WITHDRAWN);
            all.push(Advertisement { line, area, is_withdrawn, ..Advertisement::default() });
            limits::NODES.check(all.len())?;
        }
        let Some(current) = all.last_mut() else { continue };
        match (name.as_str(), current.halves.last_mut()) {
            ("advertising router", _) => current.router = value,
            ("number of links", _) => current.announced = value.parse().ok(),
            ("link connected to", _) => {
                let kinds = [
                    ("point-to-point", Kind::Direct),
                    ("transit", Kind::Transit),
                    ("virtual", Kind::Virtual),
                    ("stub", Kind::Stub),
                ];
                let kind = kinds.into_iter().find(|kind| value.to_ascii_lowercase().contains(kind.0));
                let (_, kind) =
                    kind.ok_or_else(|| FormatError::at_line(line, format_args!("{value:?} is no kind of link")))?;
                current.halves.push(Half { line, kind, far_end: "", address: None, weight: None });
            }
            ("tos 0 metric" | "tos 0 metrics", Some(half)) => {
                half.weight = Some(crate::text::number(value, "a metric", line)?)
            }
            (name, Some(half)) if name.starts_with("(link id)") => half.far_end = value,
            (name, Some(half)) if name.starts_with("(link data)") => half.address = value.parse().ok(),
            _ => {}
        }
    }
    // Other kinds of advertisement announce no links.
    all.retain(|each| each.announced.is_some() || !each.halves.is_empty());
    match all
        .iter()
        .find(|each| each.router.is_empty() || each.announced.is_some_and(|count| count != each.halves.len()))
    {
        Some(cut) => Err(FormatError::at_line(
            cut.line,
            format_args!("this advertisement is cut short after {} links", cut.halves.len()),
        )),
        None => Ok(all),
    }
}
