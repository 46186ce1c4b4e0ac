//! The matrices of a list by their times, of which an hour comes twice when the clocks go back.

use std::collections::{HashMap, HashSet};

use robnet_graph::NodeId;

use super::known::{Entry, Table};

/// An entry's ends and its id.
type Key = ((NodeId, NodeId), Box<str>);

pub(super) struct Times<'a> {
    refuses_repeats: bool,
    /// Each matrix, with the keys of its entries if they are watched.
    tables: Vec<(Table, Option<HashSet<Key>>)>,
    /// The position of each date and time, as it comes first and as it comes again.
    positions: HashMap<([&'a str; 2], bool), usize>,
}

impl<'a> Times<'a> {
    /// Unless it `refuses_repeats` at all times, it watches only the night, which takes less memory.
    pub fn new(refuses_repeats: bool) -> Self {
        Self { refuses_repeats, tables: Vec::new(), positions: HashMap::new() }
    }

    /// Adds `entry` to the matrix of `time`, unless it is found to be there already.
    pub fn add(&mut self, time: [&'a str; 2], entry: Entry) -> bool {
        for is_again in [false, true] {
            if is_again && !may_come_twice(&time.join(" ")) {
                break;
            }
            let position = *self.positions.entry((time, is_again)).or_insert_with(|| {
                let name = format!("{}{}", time.join(" ").trim(), if is_again { " again" } else { "" });
                let keys = (self.refuses_repeats || is_at_night(&name)).then(HashSet::new);
                self.tables.push((Table { name, ..Table::default() }, keys));
                self.tables.len() - 1
            });
            let (table, keys) = &mut self.tables[position];
            if keys.as_mut().is_none_or(|keys| keys.insert((entry.ends, entry.id.clone()))) {
                table.entries.push(entry);
                return true;
            }
        }
        false
    }

    pub fn finish(self, notes: &mut Vec<String>) -> Vec<Table> {
        if let Some(first) = self.positions.keys().filter(|key| key.1).map(|key| key.0.join(" ")).min() {
            let first = first.trim();
            notes.push(format!("times such as {first:?} come twice, as when the clocks go back; each is a matrix"));
        }
        self.tables.into_iter().map(|entry| entry.0).collect()
    }
}

/// Whether `name` has one of the hours at which clocks are changed.
fn is_at_night(name: &str) -> bool {
    let hour = name.split_once(':').and_then(|parts| parts.0.rsplit(|c: char| !c.is_ascii_digit()).next());
    matches!(hour.map(str::parse), Some(Ok(1..=3)))
}

/// Whether the local time `name` lies in an hour that clocks repeat: early on a Sunday, in the autumn of either
/// hemisphere.
pub(crate) fn may_come_twice(name: &str) -> bool {
    let numbers: Vec<u32> = name.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect();
    let (year, dates, hour) = match numbers[..] {
        [year @ 1900..3000, month, day, hour, _, ..] => (year, [(month, day); 2], hour),
        [first, second, year @ 1900..3000, hour, _, ..] => (year, [(first, second), (second, first)], hour),
        _ => return false,
    };
    // Counted from March, the days of the months follow one formula.
    let is_sunday = |month: u32, day: u32| {
        (year + year / 4 - year / 100 + year / 400 + (153 * (month - 3) + 2) / 5 + day + 2).is_multiple_of(7)
    };
    (1..=3).contains(&hour)
        && dates.iter().any(|&(month, day)| matches!(month, 3 | 4 | 10 | 11) && day <= 31 && is_sunday(month, day))
}
