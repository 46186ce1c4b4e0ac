//! One link for each cable that a file lists once per direction.

use std::collections::HashMap;

use robnet_graph::{Link, LinkId, Network};

use crate::counters::embedded::combine;
use crate::draft::{DemandRecord, Draft, Level, LinkRecord};

/// For each link that was merged away, the link that stands for its cable.
#[derive(Default)]
pub(crate) struct Aliases(HashMap<String, String>);

impl Aliases {
    /// Makes the given paths, the allowed links and the tunnels of `demands` name the cables.
    pub fn apply(&self, demands: &mut [DemandRecord]) {
        let lists = demands
            .iter_mut()
            .flat_map(|demand| demand.paths.iter_mut().flatten().chain(&mut demand.links).chain(&mut demand.tunnels));
        for name in lists.flatten() {
            if let Some(cable) = self.0.get(name) {
                name.clone_from(cable);
            }
        }
    }
}

/// Merges each pair of twins in `draft`, whose network is `listed`, into the first of them.
///
/// Where the directions differ, the cable promises no more than either does.
pub(crate) fn merge_twins(draft: &mut Draft, listed: &Network, notes: &mut Vec<String>) -> Aliases {
    let (links, twins) = (listed.links(), listed.twins());
    let pairs = twins.entries().filter_map(|(id, twin)| Some((id, twin.filter(|&twin| id < twin)?)));
    // Links that never exist together are no directions of one cable.
    let outlives = |a: LinkId, b: LinkId| links[a].until.is_none_or(|last| links[b].since <= last);
    let pairs: Vec<_> = pairs.filter(|&(a, b)| outlives(a, b) && outlives(b, a)).collect();
    if pairs.is_empty() {
        return Aliases::default();
    }
    notes.push(format!(
        "{} directed links are the two directions of a cable, and each pair is merged into its first link",
        2 * pairs.len()
    ));
    for (what, choice, differ) in DIFFERENCES {
        let mut unlike = pairs.iter().filter(|&&(a, b)| differ(&links[a], &links[b]));
        if let Some(&(a, b)) = unlike.next() {
            let (count, a, b) = (1 + unlike.count(), &links[a].name, &links[b].name);
            notes.push(format!(
                "in {count} of {} cables the directions differ in {what}, as {a:?} and {b:?} do; such a cable has {choice}",
                pairs.len()
            ));
        }
    }
    for &(first, second) in &pairs {
        let back = std::mem::take(&mut draft.links[second.index()]);
        merge(&mut draft.links[first.index()], back, [&links[first], &links[second]]);
    }
    draft.links.retain(|record| !record.id.is_empty());
    Aliases(pairs.iter().map(|&(first, second)| (links[second].name.clone(), links[first].name.clone())).collect())
}

type Difference = (&'static str, &'static str, fn(&Link, &Link) -> bool);

/// What can differ, and what [`merge`] takes then.
const DIFFERENCES: [Difference; 11] = [
    ("capacity", "the lower one that is stated", |a, b| a.capacity != b.capacity),
    ("their members", "the fewer, and the larger share in one", |a, b| {
        (a.members, a.member_share()) != (b.members, b.member_share())
    }),
    ("min_links", "the higher one", |a, b| a.min_links != b.min_links),
    ("area or level", "the first that is stated", |a, b| a.scope != b.scope),
    ("cost", "the higher one", |a, b| (a.cost, &a.cost_from) != (b.cost, &b.cost_from)),
    ("their modules", "those of the first", |a, b| (&a.modules, a.setup_cost) != (&b.modules, b.setup_cost)),
    ("delay", "the higher one that is stated", |a, b| a.delay != b.delay),
    ("length", "the higher one that is stated", |a, b| a.length != b.length),
    ("their risks", "those of either", |a, b| a.risks != b.risks),
    ("the prices of changes", "the higher ones", |a, b| (a.install, a.uninstall) != (b.install, b.uninstall)),
    ("their periods", "those of both", |a, b| (a.since, a.until) != (b.since, b.until)),
];

/// `both` are the two records as links, with the defaults filled in.
fn merge(record: &mut LinkRecord, back: LinkRecord, both: [&Link; 2]) {
    let highest = |number: fn(&Link) -> Option<f64>| both.into_iter().filter_map(number).reduce(f64::max);
    record.capacity = both.into_iter().filter_map(|link| link.capacity).reduce(f64::min);
    (record.cost, record.delay) = (highest(|link| Some(link.cost)), highest(|link| link.delay));
    record.stand_in |= back.stand_in;
    record.from_interface = record.from_interface.take().or(back.to_interface);
    record.to_interface = record.to_interface.take().or(back.from_interface);
    record.length = highest(|link| link.length);
    record.availability = both.into_iter().filter_map(|link| link.availability).reduce(f64::min);
    for (heading, value) in back.tags {
        record.tags.entry(heading).or_insert(value);
    }
    record.risks.extend(back.risks.into_iter().filter(|risk| !both[0].risks.contains(risk)));
    (record.install, record.uninstall) = (highest(|link| Some(link.install)), highest(|link| Some(link.uninstall)));
    (record.since, record.until) = (record.since.max(back.since), record.until.into_iter().chain(back.until).min());
    let cost_from =
        |link: &Link, period: u32| link.cost_from.range(..=period).next_back().map_or(link.cost, |at| *at.1);
    let periods = both.into_iter().flat_map(|link| link.cost_from.keys().copied());
    let dearer = |period| (period, cost_from(both[0], period).max(cost_from(both[1], period)));
    record.cost_from = periods.map(dearer).collect();
    record.reverse_weight = back.weight.filter(|&weight| record.weight != Some(weight));
    combine(&mut record.load, back.reverse_load, record.capacity);
    combine(&mut record.reverse_load, back.load, record.capacity);
    if both[0].scope.is_none() {
        record.area = back.area;
        record.level = back.level;
    }
    merge_bundles(record, both);
    let in_level_1 = |link: &Link| link.level_1_weights.map(|weights| weights[0]).or(link.weight);
    if record.level == Some(Level::Both) && both.iter().any(|link| link.level_1_weights.is_some()) {
        record.level_1_weights = in_level_1(both[0]).zip(in_level_1(both[1])).map(Into::into);
    }
}

/// `record` already has the cable's capacity.
fn merge_bundles(record: &mut LinkRecord, [there, back]: [&Link; 2]) {
    let members = there.members.min(back.members);
    let min_links = there.min_links.max(back.min_links).min(members);
    record.members = (members > 1).then_some(members);
    record.min_links = (min_links > 1).then_some(min_links);
    let share = there.member_share().max(back.member_share());
    let is_uneven = members > 1 && share * f64::from(members) > 1.0 + 1e-9;
    let largest = |total: f64| match [there, back].into_iter().find(|link| link.member_share() == share) {
        // The product would round.
        Some(link) if link.capacity == Some(total) => link.largest_member,
        _ => Some(share * total),
    };
    record.largest_member = record.capacity.filter(|&total| is_uneven && total > 0.0).and_then(largest);
}
