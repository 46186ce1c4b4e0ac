//! From routers and circuits to the records of a network.

use std::collections::{BTreeMap, BTreeSet};

use super::advert::{Advert, Protocol};
use super::circuits::{Circuit, End};
use super::current::Database;
use crate::draft::{Draft, Level, LinkRecord, Mode, NodeRecord};
use crate::error::Result;
use crate::limits;
use crate::survey::{Marks, Survey, listed};
use crate::units::{RateUnit, TimeUnit};

pub(super) fn draft(
    database: &Database,
    circuits: Vec<Circuit>,
    dead: &BTreeSet<&str>,
    notes: &mut Vec<String>,
) -> Result<Draft> {
    let (mut draft, mut survey) = (Draft::default(), Survey::default());
    add_routers(database, &circuits, dead, &mut draft, &mut survey, notes);
    let has_areas = circuits.iter().any(|circuit| circuit.ends[0].scope != 0);
    let (mut names, mut uneven) = (database.order.iter().cloned().collect::<BTreeSet<_>>(), Vec::new());
    for circuit in &circuits {
        let (mut links, ends) = (Vec::new(), &circuit.ends[..]);
        if let [near, far] = ends {
            if near.half.bandwidth.zip(far.half.bandwidth).is_some_and(|(forth, back)| forth != back) {
                uneven.push(format!("{} to {}", near.router, far.router));
            }
            links.push((far.router.to_owned(), ends));
        } else {
            let mut lan = format!("lan-{}", circuit.segment.unwrap_or_default());
            while !names.insert(lan.clone()) {
                lan.push('\'');
            }
            links.extend(ends.chunks(1).map(|port| (lan.clone(), port)));
            draft.nodes.push(NodeRecord { lan: true, ..NodeRecord::new(lan, None) });
            survey.aliases.push(Vec::new());
        }
        for (to, ends) in links {
            let mut record = link(to, ends);
            match database.protocol {
                Protocol::IsIs => set_levels(&mut record, ends),
                _ => record.area = has_areas.then_some(ends[0].scope),
            }
            draft.links.push(record);
            survey.marks.push(marks(circuit, ends));
        }
        limits::LINKS.check(draft.links.len())?;
    }
    draft.name_links(notes);

    let measured = draft.links.iter().filter(|link| link.capacity.is_some()).count();
    if measured > 0 {
        draft.units.rate = Some(RateUnit::Megabit);
        notes.push(format!("{measured} of {} links advertise a bandwidth for TE", draft.links.len()));
    }
    if !uneven.is_empty() {
        notes.push(format!("where the two ends advertise different bandwidths, the lower counts: {}", listed(uneven)));
    }
    draft.units.delay = draft.links.iter().any(|link| link.delay.is_some()).then_some(TimeUnit::Millisecond);
    draft.survey = Some(survey);
    Ok(draft)
}

fn add_routers(
    database: &Database,
    circuits: &[Circuit],
    dead: &BTreeSet<&str>,
    draft: &mut Draft,
    survey: &mut Survey,
    notes: &mut Vec<String>,
) {
    let mut areas = BTreeMap::<&str, BTreeSet<u32>>::new();
    for end in circuits.iter().flat_map(|circuit| &circuit.ends).filter(|_| database.protocol != Protocol::IsIs) {
        areas.entry(end.router).or_default().insert(end.scope);
    }
    let (mut homeless, mut partly) = (Vec::new(), Vec::new());
    for router in database.order.iter().filter(|router| !dead.contains(router.as_str())) {
        let own = database.routers.range((router.clone(), 0)..=(router.clone(), u32::MAX));
        let own: Vec<&Advert> = own.map(|entry| entry.1).collect();
        let mut node = NodeRecord::new(router.clone(), None);
        node.line = own.first().map(|first| &first.place).filter(|place| place.file.is_none()).map(|place| place.line);
        node.overloaded = own.iter().any(|advert| advert.is_overloaded);
        if node.overloaded && !own.iter().all(|advert| advert.is_overloaded) {
            partly.push(router);
        }
        if let Some(areas) = areas.get(router.as_str()).filter(|areas| areas.len() > 1) {
            node.area = home(router, &own).filter(|area| areas.contains(area));
            homeless.extend(node.area.is_none().then_some(router));
        }
        draft.nodes.push(node);
        let mut aliases: Vec<String> = own.iter().flat_map(|advert| advert.aliases.iter().cloned()).collect();
        // Level 2 also has the loopbacks of a whole area, so there a prefix is the last resort.
        if database.protocol != Protocol::IsIs || aliases.is_empty() {
            let hosts = own.iter().flat_map(|advert| &advert.prefixes).filter(|entry| entry.0.is_host());
            aliases.extend(hosts.map(|entry| entry.0.address.to_string()));
        }
        survey.aliases.push(aliases);
    }
    survey.dead = dead.iter().map(|&router| router.into()).collect();
    let gone = database.gone.iter().map(|key| &key.0);
    survey.dead.extend(gone.filter(|router| !database.order.contains(router)).cloned());
    if !homeless.is_empty() {
        notes.push(format!(
            "the loopbacks of these border routers are taken to be in the lowest area of their links: {}",
            listed(homeless)
        ));
    }
    if !partly.is_empty() {
        notes.push(format!(
            "routers that are overloaded in one level or area are taken to be so in all: {}",
            listed(partly)
        ));
    }
}

/// The area that has the router's id as an address, or else the only one with any single address of the router.
fn home(router: &str, adverts: &[&Advert]) -> Option<u32> {
    let mut hosts = Vec::new();
    for advert in adverts {
        hosts.extend(
            advert.prefixes.iter().filter(|entry| entry.0.is_host()).map(|entry| (entry.0.address, advert.scope)),
        );
    }
    let by_id = hosts.iter().find(|host| router.parse() == Ok(host.0));
    by_id.or(hosts.first().filter(|first| hosts.iter().all(|host| host.1 == first.1))).map(|host| host.1)
}

/// The link with these two `ends`, or the port with this one.
fn link(to: String, ends: &[End]) -> LinkRecord {
    let (near, halves) = (&ends[0], ends.iter().map(|end| &end.half));
    let risks: BTreeSet<u32> = halves.clone().flat_map(|half| half.risks.iter().copied()).collect();
    LinkRecord {
        line: near.half.place.file.is_none().then_some(near.half.place.line),
        from: near.router.into(),
        to,
        mode: Some(Mode::Duplex),
        weight: Some(near.half.metric.into()),
        reverse_weight: ends.get(1).map(|far| far.half.metric).filter(|&back| back != near.half.metric).map(f64::from),
        capacity: halves.clone().filter_map(|half| half.bandwidth).reduce(f64::min).map(|bits| bits / 1e6),
        delay: halves.filter_map(|half| half.delay).reduce(f64::max).map(|microseconds| microseconds / 1e3),
        risks: risks.iter().map(u32::to_string).collect(),
        ..LinkRecord::default()
    }
}

fn set_levels(record: &mut LinkRecord, ends: &[End]) {
    let (near, far) = (&ends[0], &ends[ends.len() - 1]);
    let lower = near.level_1.zip(far.level_1).map(<[u32; 2]>::from);
    record.level = Some(match lower {
        Some(_) => Level::Both,
        None if near.scope == 1 => Level::One,
        None => Level::Two,
    });
    record.level_1_weights = lower.filter(|&lower| lower != [near.half.metric, far.half.metric]);
}

fn marks(circuit: &Circuit, ends: &[End]) -> Marks {
    let (near, far) = (&ends[0].half, ends.get(1).map(|end| &end.half));
    let [own, theirs] = match far {
        Some(far) => [near.local.or(far.remote), far.local.or(near.remote)],
        None => [near.local, None],
    };
    Marks {
        addresses: [own, theirs],
        indices: [near.local_index, far.and_then(|far| far.local_index)],
        subnet: circuit.subnet,
    }
}
