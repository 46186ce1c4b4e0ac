//! OSPF and OSPFv3 as Junos prints them for `show ospf database extensive` or `detail`.

use super::lsa::{self, Entry, Lsa, Type};
use crate::error::Result;
use crate::read::dumps::advert::{Advert, Process, Protocol, dotted, hexadecimal};
use crate::read::dumps::lines::{self, Line, first_word, word_after};

const BORDER_BIT: u32 = 0x1;
/// A router of OSPFv3 that clears it forwards nothing.
const R_BIT: u32 = 0x10;

pub(in crate::read::dumps) fn read(lines: &[Line], vrf: &str, notes: &mut Vec<String>) -> Result<Vec<Advert>> {
    let (mut all, mut process, mut area) = (Vec::<Lsa>::new(), Process::default(), 0);
    let (mut above, mut has_bodies) = ("", false);
    for line in lines {
        if let Some(word) = word_after(&line.text, "database, Area") {
            let protocol = if line.text.starts_with("OSPF3") { Protocol::Ospf3 } else { Protocol::Ospf };
            process = Process::new(protocol, "", vrf);
            area = line.place.id(word, "area")?;
        } else if let Some(lsa) = header(line, &process, area) {
            all.push(lsa);
        } else if let Some(lsa) = all.last_mut() {
            has_bodies |= ["bits", "mask", "attached"].contains(&first_word(&line.text));
            match lsa.kind {
                Some(Type::Router) => read_router(lsa, line, notes)?,
                Some(Type::Opaque) => read_detail(lsa, above, &line.text),
                _ => read_network(lsa, line),
            }
        }
        above = &line.text;
    }
    // The brief form has only the headers.
    all.retain(|lsa| has_bodies || lsa.kind == Some(Type::Opaque) && !lsa.advert.details.is_empty());
    lsa::finish_all(all)
}

fn header(line: &Line, process: &Process, area: u32) -> Option<Lsa> {
    let words: Vec<&str> = line.text.split([' ', '\t', '*']).filter(|word| !word.is_empty()).collect();
    let &[kind, id, router, sequence, age, ..] = &words[..] else { return None };
    dotted(id).and(dotted(router)).filter(|_| sequence.starts_with("0x"))?;
    let mut lsa = Lsa::new(&line.place, process, area, age.parse().ok()?);
    lsa.kind = Some(Type::named(kind));
    lsa.id = id.into();
    lsa.set_sequence(sequence);
    lsa.advert.router = router.into();
    lsa.advert.is_own = line.text.contains('*');
    Some(lsa)
}

fn read_router(lsa: &mut Lsa, line: &Line, notes: &mut Vec<String>) -> Result<()> {
    let (text, place) = (&*line.text, &line.place);
    let after = |label| word_after(text, label).unwrap_or_default();
    match (first_word(text), lsa.entries.last_mut()) {
        ("bits", _) => {
            lsa.advert.is_border = hexadecimal(after("bits")).is_some_and(|bits| bits & BORDER_BIT != 0);
            lsa.advert.is_overloaded = hexadecimal(after("Options")).is_some_and(|bits| bits & R_BIT == 0);
            lsa.announced = after("link count").parse().ok();
        }
        ("id", _) => {
            let mut entry = Entry::new(place, after("Type"))?;
            entry.id = after("id").into();
            entry.data = after("data").into();
            lsa.entries.push(entry);
        }
        ("Type", _) if text.contains("Metric") => {
            let mut entry = Entry::new(place, after("Type"))?;
            entry.metric = Some(place.metric(after("Metric"))?);
            lsa.entries.push(entry);
        }
        ("Loc-If-Id", Some(entry)) => {
            entry.indices = [dotted(after("Loc-If-Id")), dotted(after("Nbr-If-Id"))];
            entry.id = after("Nbr-Rtr-Id").into();
        }
        ("Topology" | "TOS", Some(entry)) if text.contains(" count") => {
            entry.metric = Some(place.metric(after("metric"))?);
            lsa.advert.has_other_topologies |= after("count") != "0";
        }
        // The advertisement has reached its end, so what it lacks was taken out, and not cut off.
        ("Aging", _) => {
            let count = lsa.entries.len();
            if let Some(announced) = lsa.announced.filter(|&announced| announced != count) {
                let Advert { router, place, .. } = &lsa.advert;
                notes
                    .push(format!("{router} announces {announced} links in {place}, but the dump has {count} of them"));
                lsa.announced = Some(count);
            }
        }
        _ => {}
    }
    Ok(())
}

fn read_network(lsa: &mut Lsa, line: &Line) {
    let text = line.text.to_ascii_lowercase();
    if let Some(router) = text.strip_prefix("attached router") {
        lsa.attach(&line.place, first_word(router));
    } else if let Some(mask) = text.strip_prefix("mask") {
        lsa.mask = first_word(mask).into();
    }
}

/// Each value stands below its name.
fn read_detail(lsa: &mut Lsa, above: &str, value: &str) {
    match first_word(above) {
        "LinkID" => lsa.detail().far = value.into(),
        "LocIfAdr" => lsa.detail().local = value.parse().ok(),
        "RemIfAdr" => lsa.detail().remote = value.parse().ok(),
        "MaxBW" => lsa.detail().bandwidth = lines::bandwidth(value),
        _ => {}
    }
}
