//! Choosing among the processes and VRFs of the dumps. They are separate networks, even with the same routers.

use std::collections::BTreeSet;

use super::advert::{Advert, Process, Protocol};
use crate::error::{FormatError, Result};
use crate::survey::listed;

fn keyword(protocol: Protocol) -> &'static str {
    match protocol {
        Protocol::Ospf => "ospf",
        Protocol::Ospf3 => "ospfv3",
        Protocol::IsIs => "isis",
    }
}

/// Its name, and its VRF after a slash.
fn short(process: &Process) -> String {
    match (&*process.name, &*process.vrf) {
        ("", "") => "default".into(),
        (name, "") | ("", name) => name.into(),
        (name, vrf) => format!("{name}/{vrf}"),
    }
}

fn full(process: &Process) -> String {
    format!("{}:{}", keyword(process.protocol), short(process))
}

/// The one of `all` that `wanted` names, in full or by a part that no other has.
fn named<'a>(all: &'a BTreeSet<Process>, wanted: &str) -> Option<&'a Process> {
    let spellings: [fn(&Process) -> String; 5] = [
        full,
        short,
        |process| keyword(process.protocol).into(),
        |process| if process.vrf.is_empty() { "default".into() } else { process.vrf.to_string() },
        |process| process.name.to_string(),
    ];
    spellings.into_iter().find_map(|spelling| {
        let mut matches = all.iter().filter(|process| spelling(process) == wanted);
        matches.next().filter(|_| matches.next().is_none())
    })
}

/// The advertisements of the `wanted` processes, or of the only one.
pub(super) fn chosen(mut adverts: Vec<Advert>, wanted: &[String], notes: &mut Vec<String>) -> Result<Vec<Advert>> {
    let all: BTreeSet<Process> = adverts.iter().map(|advert| advert.process.clone()).collect();
    let is_mixed = all.first().map(|first| first.protocol) != all.last().map(|last| last.protocol);
    let label = if is_mixed { full } else { short };
    let choices = listed(all.iter().map(label));
    if all.is_empty() || (wanted.is_empty() && all.len() == 1) {
        return Ok(adverts);
    } else if wanted.is_empty() {
        return Err(FormatError::new(format_args!(
            "it holds {} processes or VRFs, which are separate networks: {choices}; choose one with --process NAME",
            all.len()
        )));
    }
    let mut kept = BTreeSet::new();
    for name in wanted {
        let unknown = || FormatError::at(format_args!("--process {name}"), format_args!("the choices are {choices}"));
        kept.insert(named(&all, name).ok_or_else(unknown)?);
    }
    if kept.first().map(|first| first.protocol) != kept.last().map(|last| last.protocol) {
        return Err(FormatError::at("--process", "processes of different protocols cannot be joined"));
    }
    if kept.len() < all.len() {
        let others = all.iter().filter(|process| !kept.contains(process));
        notes.push(format!("other processes are left out: {}", listed(others.map(label))));
    }
    adverts.retain(|advert| kept.contains(&advert.process));
    Ok(adverts)
}
