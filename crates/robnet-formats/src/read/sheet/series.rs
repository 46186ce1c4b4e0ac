//! What a time series holds besides its matrices: totals and statistics, and polls that are seconds apart.

use std::collections::{HashMap, HashSet};

use super::cells::is_total;
use super::known::Table;

/// The polls of one matrix lie at most this many seconds apart, and within half the time to the next poll of a pair.
const LONGEST_ROUND: f64 = 60.0;

/// Numbers from here on are seconds since 1970, and from a thousand times that on, milliseconds.
const EARLIEST_EPOCH: f64 = 1e9;

const STATISTICS: [&str; 13] = [
    "average",
    "avg",
    "mean",
    "median",
    "max",
    "maximum",
    "min",
    "minimum",
    "peak",
    "p95",
    "95th",
    "percentile",
    "stdev",
];

/// Whether `name` is that of a statistic, such as `Average` or `95th percentile`.
pub(crate) fn is_statistic(name: &str) -> bool {
    name.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(|word| STATISTICS.contains(&word))
}

/// Leaves out the matrices that only sum up the others.
pub(super) fn drop_summaries(tables: &mut Vec<Table>, notes: &mut Vec<String>) {
    let is_time = |name: &str| name.contains(|c: char| c.is_ascii_digit()) && !is_statistic(name) && !is_total(name);
    let volume = |table: &Table| table.entries.iter().map(|entry| entry.volume).sum::<f64>();
    // Among scenarios that have names, "peak" is one like the others. Among times it is not.
    let times = tables.iter().filter(|table| is_time(&table.name)).count();
    let of_times: f64 = tables.iter().filter(|table| is_time(&table.name)).map(volume).sum();
    let is_sum =
        |table: &Table| times > 1 && !is_time(&table.name) && (volume(table) - of_times).abs() <= 1e-3 * of_times;
    let is_summary = |table: &Table| is_total(&table.name) || is_sum(table) || (is_statistic(&table.name) && times > 1);
    if !tables.iter().all(is_summary) {
        for summary in tables.extract_if(.., |table| is_summary(table)) {
            notes.push(format!("{:?} sums up the other matrices, and is left out", summary.name));
        }
    }
}

/// Joins the matrices whose times lie seconds apart and whose pairs differ, since they are one round of polls.
pub(super) fn join_polls(tables: &mut Vec<Table>, notes: &mut Vec<String>) {
    let mut days = HashMap::new();
    let Some(times) = tables.iter().map(|table| seconds(&table.name, &mut days)).collect::<Option<Vec<f64>>>() else {
        return;
    };
    let mut order: Vec<usize> = (0..tables.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    if order.windows(2).all(|pair| times[pair[1]] - times[pair[0]] > LONGEST_ROUND) {
        return;
    }
    let longest = period(tables, &order, &times).map_or(LONGEST_ROUND - 1.0, |period| LONGEST_ROUND.min(period / 2.0));
    let (mut leaders, mut polled) = (Vec::from_iter(0..tables.len()), HashSet::new());
    let mut leader = order[0];
    for index in order {
        let keys = || tables[index].entries.iter().map(|entry| (&entry.id, entry.ends));
        if times[index] - times[leader] > longest || keys().any(|key| polled.contains(&key)) {
            (leader, polled) = (index, HashSet::new());
        }
        polled.extend(keys());
        leaders[index] = leader;
    }
    let Some(first) = (0..tables.len()).find(|&index| leaders[index] != index) else { return };
    let (before, example) = (tables.len(), format!("{:?} and {:?}", tables[leaders[first]].name, tables[first].name));
    for (index, &leader) in leaders.iter().enumerate().filter(|&(index, &leader)| leader != index) {
        let entries = std::mem::take(&mut tables[index].entries);
        tables[leader].entries.extend(entries);
    }
    let mut kept = leaders.iter().enumerate().map(|(index, &leader)| leader == index);
    tables.retain(|_| kept.next() == Some(true));
    notes.push(format!(
        "polls that are seconds apart, as {example} are, make one matrix; {before} times give {}",
        tables.len()
    ));
}

/// The median time from one poll of a pair to its next.
fn period(tables: &[Table], order: &[usize], times: &[f64]) -> Option<f64> {
    let (mut last, mut gaps) = (HashMap::new(), Vec::new());
    for &index in order {
        let earlier =
            tables[index].entries.iter().filter_map(|entry| last.insert((&entry.id, entry.ends), times[index]));
        gaps.extend(earlier.map(|earlier| times[index] - earlier).reduce(f64::max));
    }
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() / 2).copied()
}

/// The time that `name` gives, in seconds. However a date is spelled, `days` numbers it in the order of the file.
fn seconds(name: &str, days: &mut HashMap<String, usize>) -> Option<f64> {
    if let Ok(number) = name.parse::<f64>() {
        return (number >= EARLIEST_EPOCH).then(|| if number >= 1e3 * EARLIEST_EPOCH { number / 1e3 } else { number });
    }
    let colon = name.find(':')?;
    let date = name[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = name[colon..].trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let clock = name[date.len()..name.len() - rest.len()].replace(',', ".");
    let parts = clock.split(':').map(|part| part.parse::<f64>().ok()).collect::<Option<Vec<f64>>>()?;
    let (mut hour, suffix) = (*parts.first()?, rest.trim().to_ascii_lowercase());
    if suffix.starts_with("am") || suffix.starts_with("pm") {
        hour = hour % 12.0 + if suffix.starts_with('p') { 12.0 } else { 0.0 };
    }
    let count = days.len();
    let day = *days
        .entry(format!("{date}{}", suffix.trim_start_matches("am").trim_start_matches("pm")))
        .or_insert(count) as f64;
    Some(((24.0 * day + hour) * 60.0 + parts.get(1)?) * 60.0 + parts.get(2).unwrap_or(&0.0))
}
