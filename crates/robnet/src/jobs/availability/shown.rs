//! The bounds on the unserved traffic, in words and in tables.

use std::collections::BTreeMap;

use robnet_design::{Component, Enclosure};
use robnet_formats::Instance;
use robnet_graph::DemandId;
use robnet_report::text::{counted, number};
use robnet_report::{Cell, Table};
use serde_json::json;

use super::components::HOURS_PER_YEAR;
use crate::assessment::Assessment;

const MINUTES_PER_YEAR: f64 = 60.0 * HOURS_PER_YEAR;

const BOUNDS: [&str; 5] =
    ["availability", "unserved at least", "unserved at most", "minutes at least", "minutes at most"];

/// The least and the greatest expected share that is not served.
#[derive(Clone, Copy)]
struct Unserved([f64; 2]);

impl Unserved {
    fn new(listed: f64, unlisted: f64) -> Self {
        Self([listed.min(1.0), (listed + unlisted).min(1.0)])
    }

    /// Rounded outwards, to three digits of what is missing from 100%.
    fn availability(self) -> String {
        let [least, most] = self.0;
        let decimals = (-most.max(1e-12).log10()).ceil().max(1.0);
        let scale = 10f64.powf(decimals + 2.0);
        let [low, high] = [(most * scale - 1e-9).ceil(), (least * scale + 1e-9).floor()]
            .map(|missing| format!("{:.*}%", decimals as usize, 100.0 * (1.0 - missing / scale)));
        if low == high { low } else { format!("{low} to {high}") }
    }

    fn minutes(self) -> String {
        let [least, most] = self.0.map(|share| number(share * MINUTES_PER_YEAR));
        if least == most { least } else { format!("{least} to {most}") }
    }

    fn cells(self) -> impl Iterator<Item = Cell> {
        let amounts = self.0.into_iter().chain(self.0.map(|share| share * MINUTES_PER_YEAR));
        [self.availability().into()].into_iter().chain(amounts.map(Cell::from))
    }

    /// Whether it keeps the availability `target`, unless the bounds lie on both sides of that.
    fn keeps(self, target: f64) -> Option<bool> {
        let [may_keep, keeps] = self.0.map(|share| share <= (1.0 - target) * (1.0 + 1e-9));
        (may_keep == keeps).then_some(keeps)
    }
}

pub fn fill(
    found: &mut Assessment,
    instance: &Instance,
    components: &[Component],
    enclosure: &Enclosure,
    target: Option<f64>,
) {
    let (outages, demands) = (&enclosure.outages, &instance.demands);
    let all = Unserved::new(enclosure.lost, outages.unlisted);
    let of = |id: DemandId| Unserved::new(outages.unserved[id], outages.unlisted);
    found.facts.push(("may fail", kinds(components)));
    let listed = number(enclosure.states.len() as f64);
    found.facts.push((
        "states",
        format!("the likeliest {listed}; all others have the probability {}", number(outages.unlisted)),
    ));
    if let Some(sample) = enclosure.sample {
        let (estimate, interval) = (number(sample.estimate * MINUTES_PER_YEAR), Unserved(sample.interval).minutes());
        let draws = counted(sample.draws, "drawn state");
        found.facts.push((
            "estimate",
            format!("{estimate} minutes a year, and {interval} with 95% confidence; from {draws}, and not proven"),
        ));
        found.set("sample", json!({"draws": sample.draws, "estimate": sample.estimate, "interval": sample.interval, "confidence": 0.95}));
    }
    if let Some(target) = target {
        let count = |verdict| demands.ids().filter(|&id| of(id).keeps(target) == verdict).count();
        let (missing, open) = (count(Some(false)), count(None));
        let undecided = if open > 0 { format!(", and {open} more may (see --resolution)") } else { String::new() };
        let words = format!(
            "{}% is missed by {missing} of {}{undecided}",
            (1e12 * target).round() / 1e10,
            counted(demands.len(), "demand")
        );
        found.facts.push(("target", words));
        found.set("target", json!({"availability": target, "missed_by": missing, "may_be_missed_by": open}));
    }
    found.sentence = format!(
        "The availability of the traffic is {}: it is unserved for {} minutes a year.",
        all.availability(),
        all.minutes()
    );
    found.set("bound", all.0[0]);
    found.set("objective", all.0[1]);
    found.set("minutes", all.0.map(|share| share * MINUTES_PER_YEAR));
    found.set("states", enclosure.states.len());
    found.set("unlisted", outages.unlisted);
    found.add(classes(instance, enclosure));
    found.add(causes(components, enclosure));
    let mut worst_first = Vec::from_iter(demands.ids());
    worst_first.sort_by(|&a, &b| (outages.unserved[b] as f32).total_cmp(&(outages.unserved[a] as f32)));
    let mut table = Table::new("Demands", ["demand"].into_iter().chain(BOUNDS).chain(target.map(|_| "target")));
    for id in worst_first {
        let verdict = target
            .map(|target| of(id).keeps(target).map_or("may miss", |keeps| if keeps { "keeps" } else { "misses" }));
        table.push([demands[id].name.as_str().into()].into_iter().chain(of(id).cells()).chain([verdict.into()]));
    }
    found.add(table);
}

fn kinds(components: &[Component]) -> String {
    let mut counts = BTreeMap::new();
    for component in components.iter().filter(|component| component.availability < 1.0) {
        let kind =
            ["link", "node", "risk"].into_iter().find(|kind| component.state.name.starts_with(&format!("{kind} ")));
        *counts.entry(kind.unwrap_or("set of link")).or_insert(0) += 1;
    }
    let kinds = Vec::from_iter(counts.into_iter().map(|(kind, count)| counted(count, kind)));
    if kinds.is_empty() { "nothing".into() } else { kinds.join(", ") + ", independently" }
}

/// Each demand counts by its value. In a class without any value they count alike.
fn classes(instance: &Instance, Enclosure { outages, .. }: &Enclosure) -> Table {
    let mut members = BTreeMap::<&str, Vec<(f64, f64)>>::new();
    let has_classes = instance.demands.iter().any(|demand| demand.class.is_some());
    for (demand, &chance) in instance.demands.iter().zip(&outages.unserved).filter(|_| has_classes) {
        members.entry(demand.class.as_deref().unwrap_or("(none)")).or_default().push((demand.value, chance));
    }
    let mut table = Table::new("Classes", ["class"].into_iter().chain(BOUNDS));
    for (class, members) in members {
        let total: f64 = members.iter().map(|member| member.0).sum();
        let weight = |value: f64| if total > 0.0 { value / total } else { (members.len() as f64).recip() };
        let listed = members.iter().map(|&(value, chance)| weight(value) * chance).sum();
        table.push([class.into()].into_iter().chain(Unserved::new(listed, outages.unlisted).cells()));
    }
    table
}

/// What would be saved in the listed states if each never failed, the most first.
fn causes(components: &[Component], enclosure: &Enclosure) -> Table {
    let mut blamed = Vec::from_iter(components.iter().zip(&enclosure.blamed).filter(|entry| *entry.1 > 0.0));
    blamed.sort_by(|a, b| (*b.1 as f32).total_cmp(&(*a.1 as f32)));
    let mut table = Table::new("Causes", ["cause", "minutes down", "minutes lost", "of all that is lost %"]);
    for (component, &lost) in blamed {
        let amounts =
            [(1.0 - component.availability) * MINUTES_PER_YEAR, lost * MINUTES_PER_YEAR, lost / enclosure.lost];
        table.push([component.state.name.as_str().into()].into_iter().chain(amounts.map(Cell::from)));
    }
    table
}
