//! From works and a time series of traffic to slots.

use std::collections::HashMap;

use robnet_design::{Scenario, Slot};
use robnet_graph::Network;

use super::works::Work;
use crate::counters::times;
use crate::error::{FormatError, Result};
use crate::names;

/// A slot that has its works and its budget but no volumes yet, with the positions of its matrices in the series.
pub type Dated = (Slot, Vec<usize>);

/// The slots of `works` and of a time `series`, in order.
///
/// Each matrix is a slot. If the works name only the start of the matrices' names, such as the date, the matrices that
/// start alike share a slot. Without a series, the slots are those that the works name.
pub fn arrange(works: &[Work], series: &[Scenario], network: &Network) -> Result<Vec<Dated>, FormatError> {
    let named = || works.iter().flat_map(|work| [&work.slot].into_iter().chain(&work.until));
    let mut slots = if series.is_empty() {
        let starts = Vec::from_iter(works.iter().map(|work| &work.slot));
        // Only times tell where a slot belongs in which no work starts.
        let listed = if named().all(|name| times::is_time(name)) { named().collect() } else { starts };
        grouped(listed.into_iter().map(String::as_str)).into_iter().map(|(slot, _)| (slot, Vec::new())).collect()
    } else if named().all(|name| series.iter().any(|matrix| key(&matrix.name) == key(name))) {
        grouped(series.iter().map(|matrix| matrix.name.as_str()))
    } else {
        let count = works.first().map_or(0, |work| words(&work.slot).len());
        grouped(series.iter().map(|matrix| start_of(&matrix.name, count)))
    };
    sort_by_time(&mut slots);
    let positions: HashMap<Vec<String>, usize> =
        slots.iter().enumerate().map(|(at, slot)| (key(&slot.0.name), at)).collect();
    let known: Vec<String> = slots.iter().map(|slot| slot.0.name.clone()).collect();
    for work in works {
        let position = |name: &String| {
            let why = if series.is_empty() { "no row has it as its slot" } else { "the traffic has no matrix for it" };
            let unknown = || format!("{}: {why}", names::unknown("slot", name, known.iter()));
            positions.get(&key(name)).copied().ok_or_else(|| FormatError::at(&work.place, unknown()))
        };
        let (first, last) = (position(&work.slot)?, position(work.until.as_ref().unwrap_or(&work.slot))?);
        if last < first {
            return Err(FormatError::at(&work.place, format_args!("it ends in {:?}, before it starts", known[last])));
        }
        enter(work, &mut slots[first..=last], network)?;
    }
    Ok(slots)
}

fn enter(work: &Work, slots: &mut [Dated], network: &Network) -> Result<()> {
    let first = &mut slots[0].0;
    if let Some((known, own)) = first.budget.zip(work.budget).filter(|(known, own)| known != own) {
        let cause = format!("slot {:?} gets the budget {own}, but has {known} from another row", first.name);
        return Err(FormatError::at(&work.place, cause));
    }
    first.budget = first.budget.or(work.budget);
    let Some(state) = &work.down else { return Ok(()) };
    for (slot, _) in slots {
        slot.works.push(state.name.clone());
        slot.down.extend(state.links.iter().flat_map(|&link| network.arcs_of(link)));
        slot.down.sort_unstable();
        slot.down.dedup();
    }
    Ok(())
}

/// A slot for each distinct one of `names`, with the positions at which it stands.
fn grouped<'a>(names: impl Iterator<Item = &'a str>) -> Vec<Dated> {
    let (mut slots, mut positions) = (Vec::<Dated>::new(), HashMap::new());
    for (index, name) in names.enumerate() {
        let position = *positions.entry(key(name)).or_insert(slots.len());
        if position == slots.len() {
            slots.push((Slot::new(name, Default::default()), Vec::new()));
        }
        slots[position].1.push(index);
    }
    slots
}

/// Sorts slots that all have dates. Times of day alone keep their order, since a night passes midnight.
fn sort_by_time(slots: &mut Vec<Dated>) {
    let names: Vec<String> = slots.iter().map(|slot| slot.0.name.clone()).collect();
    let times = times::of_labels(&names).into_iter().map(|time| time.filter(|&time| time > 365 * times::DAY));
    if let Some(times) = times.collect::<Option<Vec<_>>>() {
        let mut timed: Vec<_> = times.into_iter().zip(std::mem::take(slots)).collect();
        timed.sort_by_key(|entry| entry.0);
        slots.extend(timed.into_iter().map(|entry| entry.1));
    }
}

/// The runs of letters and the runs of digits in `name`, each with where it ends. The T of an ISO time is none.
fn words(name: &str) -> Vec<(&str, usize)> {
    let kind = |c: char| c.is_alphanumeric().then_some(c.is_numeric());
    let (mut words, mut rest) = (Vec::new(), name);
    while let Some(first) = rest.chars().next() {
        let (word, after) = rest.split_at(rest.find(|c| kind(c) != kind(first)).unwrap_or(rest.len()));
        let is_iso = word == "T" && words.len() == 3 && after.starts_with(char::is_numeric);
        if kind(first).is_some() && !is_iso {
            words.push((word, name.len() - after.len()));
        }
        rest = after;
    }
    words
}

/// What is left of `name` without its case, its punctuation and the zeros before its numbers.
fn key(name: &str) -> Vec<String> {
    let words: Vec<String> = words(name).iter().map(|word| word.0.trim_start_matches('0').to_lowercase()).collect();
    if words.is_empty() { vec![name.into()] } else { words }
}

/// The first `count` words of `name`.
fn start_of(name: &str, count: usize) -> &str {
    count.checked_sub(1).and_then(|last| words(name).get(last).map(|word| &name[..word.1])).unwrap_or(name)
}
