//! IS-IS lists a circuit once in each of its levels, but it has only one capacity, and fails as one.

use std::collections::{BTreeSet, HashMap};

use super::circuits::{Circuit, End};
use crate::survey::listed;

/// A link with this metric is advertised, but is not used for routes (RFC 5305).
const UNUSABLE: u32 = 0xff_ffff;

/// What shows that a circuit of level 1 is one of level 2, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Interface,
    Name,
    Metrics,
    Routers,
    SomeRouters,
}

fn evidence(one: &Circuit, other: &Circuit) -> Option<Evidence> {
    let mate = |end: &End| other.ends.binary_search_by_key(&end.router, |own| own.router).ok();
    let common: Vec<(&End, &End)> = one.ends.iter().filter_map(|end| Some((end, &other.ends[mate(end)?]))).collect();
    if one.segment.is_some() != other.segment.is_some() {
        return None;
    } else if one.segment.is_some() && one.segment == other.segment {
        return Some(Evidence::Name);
    } else if one.segment.is_none() && common.len() < 2 {
        return None;
    }
    let by_interface = common.iter().find_map(|(own, theirs)| own.half.shares_interface(&theirs.half));
    match by_interface.or(one.subnet.zip(other.subnet).map(|(own, theirs)| own == theirs).filter(|&same| same)) {
        Some(is_same) => is_same.then_some(Evidence::Interface),
        None if common.len() < 2 => None,
        None if common.len() < one.ends.len().max(other.ends.len()) => Some(Evidence::SomeRouters),
        None if common.iter().all(|(own, theirs)| own.half.metric == theirs.half.metric) => Some(Evidence::Metrics),
        None => Some(Evidence::Routers),
    }
}

fn label(circuit: &Circuit) -> String {
    let ends = || format!("{} to {}", circuit.ends[0].router, circuit.ends[1].router);
    circuit.segment.map_or_else(ends, |segment| format!("the LAN of {segment}"))
}

fn without_unusable<'a>(mut circuits: Vec<Circuit<'a>>, notes: &mut Vec<String>) -> Vec<Circuit<'a>> {
    let mut unusable = Vec::new();
    for Circuit { ends, .. } in &mut circuits {
        for End { router, half, .. } in ends.extract_if(.., |end| end.half.metric >= UNUSABLE) {
            unusable.push(format!("{router} to {} in {}", half.far, half.place));
        }
    }
    if !unusable.is_empty() {
        notes.push(format!(
            "links with the metric {UNUSABLE} carry no routes, and are left out in both directions: {}",
            listed(unusable)
        ));
    }
    circuits.retain(|circuit| circuit.ends.len() > 1);
    circuits
}

/// The circuits that routes may use, with those of both levels as one.
pub(super) fn joined<'a>(circuits: Vec<Circuit<'a>>, notes: &mut Vec<String>) -> Vec<Circuit<'a>> {
    let mut circuits = without_unusable(circuits, notes);
    let mut upper = HashMap::<&str, Vec<usize>>::new();
    for (index, circuit) in circuits.iter().enumerate() {
        for end in circuit.ends.iter().filter(|end| end.scope == 2) {
            upper.entry(end.router).or_default().push(index);
        }
    }
    let mut candidates = Vec::new();
    for (low, circuit) in circuits.iter().enumerate().filter(|entry| entry.1.ends[0].scope == 1) {
        let near: BTreeSet<usize> =
            circuit.ends.iter().filter_map(|end| upper.get(end.router)).flatten().copied().collect();
        candidates.extend(near.into_iter().filter_map(|high| Some((evidence(circuit, &circuits[high])?, low, high))));
    }
    candidates.sort_unstable();
    let mut choices = vec![0; circuits.len()];
    for &(_, low, high) in &candidates {
        choices[low] += 1;
        choices[high] += 1;
    }
    let (mut is_joined, mut guessed) = (vec![false; circuits.len()], BTreeSet::new());
    for (evidence, low, high) in candidates {
        if is_joined[low] || is_joined[high] {
            continue;
        }
        is_joined[low] = true;
        is_joined[high] = true;
        if evidence == Evidence::SomeRouters || (evidence == Evidence::Routers && choices[low] + choices[high] > 2) {
            guessed.insert(label(&circuits[high]));
        }
        let lower = std::mem::take(&mut circuits[low].ends);
        circuits[high].subnet = circuits[low].subnet.or(circuits[high].subnet);
        absorb(&mut circuits[high].ends, lower);
    }
    if !guessed.is_empty() {
        notes.push(format!("it is a guess which link of level 1 is the same as {} in level 2", listed(guessed)));
    }
    circuits.retain(|circuit| !circuit.ends.is_empty());
    circuits
}

fn absorb<'a>(ends: &mut Vec<End<'a>>, lower: Vec<End<'a>>) {
    for low in lower {
        match ends.iter_mut().find(|end| end.router == low.router && end.scope == 2 && end.level_1.is_none()) {
            Some(end) => {
                end.level_1 = Some(low.half.metric);
                end.half.complete(&low.half);
            }
            None => ends.push(low),
        }
    }
    ends.sort_by_key(|end| end.router);
}
