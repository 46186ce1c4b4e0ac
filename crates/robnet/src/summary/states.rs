//! What the failures do, in the words of several summaries.

use robnet_design::{Failures, Limit, Survey};
use robnet_formats::Instance;
use robnet_graph::DemandId;
use robnet_report::headline;
use robnet_report::text::{number, percent, rate};

use super::describe;
use super::table::Table;

const LISTED: usize = 5;
const LISTED_CUTS: usize = 10;

/// Adds the drain and the failures to `facts`, if there are any.
pub fn state(facts: &mut Table, failures: &Failures, survey: Option<&Survey>) {
    if let Some(drained) = &failures.drained {
        facts.fact("drained", &drained.name);
    }
    if let Some(failures) = headline::failures(failures, survey) {
        facts.fact("failures", failures);
    }
}

/// Adds the `limits` to `facts`.
pub fn limits(facts: &mut Table, limits: &[Limit]) {
    for (position, limit) in limits.iter().enumerate() {
        facts.fact(if position == 0 { "limits" } else { "" }, &limit.name);
    }
}

/// The failures that fill a link most, or under `limits` take it nearest to one.
pub fn worst(instance: &Instance, survey: &Survey, limits: &[Limit]) -> String {
    let (mut table, width) = (Table::new("<<<><"), if limits.is_empty() { 4 } else { 5 });
    table.row(&["worst failures", "fullest link", "", "full", "limit"][..width]);
    let harms = headline::ranked(limits, survey).into_iter().map(|state| &survey.harms[state]);
    for harm in harms.filter(|harm| limits.is_empty() || harm.limit.is_some()).take(LISTED) {
        let [link, direction] = harm.fullest.map(|id| describe::resource(&instance.network, id)).unwrap_or_default();
        let limit = harm.limit.map(|row| limits[row].name.clone()).unwrap_or_default();
        table.row(&[harm.state.name.clone(), link, direction, percent(harm.utilization), limit][..width]);
    }
    if survey.harms.len() > 1 { format!("\n{table}") } else { String::new() }
}

/// The failures that leave demands without a route, those that cut off most first.
pub fn cuts(Instance { demands, units, .. }: &Instance, survey: &Survey) -> String {
    let mut harms: Vec<_> = survey.by_state().into_iter().filter(|harm| !harm.cut_off.is_empty()).collect();
    harms.sort_by(|a, b| b.lost(demands).total_cmp(&a.lost(demands)));
    let mut table = Table::new("<>><");
    table.row(["points of failure", "demands cut off", "volume", ""]);
    for harm in harms.iter().take(LISTED_CUTS) {
        let names = harm
            .cut_off
            .iter()
            .take(3)
            .map(|&id| demands[id].name.as_str())
            .chain((harm.cut_off.len() > 3).then_some("..."));
        table.row([
            if harm.state.links.is_empty() { "the drain".into() } else { harm.state.name.clone() },
            harm.cut_off.len().to_string(),
            rate(harm.lost(demands), units.rate),
            names.collect::<Vec<_>>().join(", "),
        ]);
    }
    match harms.len() {
        0 => String::new(),
        1..=LISTED_CUTS => format!("\n{table}"),
        count => format!("\n{table}and {} more; the plan and the report have them all\n", count - LISTED_CUTS),
    }
}

/// The demands that can suffer the most delay.
pub fn delays(instance: &Instance, Survey { delays, harms, .. }: &Survey) -> String {
    let mut slowest: Vec<DemandId> = delays.ids().collect();
    slowest.sort_by(|&a, &b| (delays[b].worst as f32).total_cmp(&(delays[a].worst as f32)));
    let show =
        |delay: f64| instance.units.delay.map_or_else(|| number(delay), |unit| format!("{} {unit}", number(delay)));
    let (mut table, width) = (Table::new("<>><"), if harms.len() > 1 { 4 } else { 2 });
    table.row(&["slowest demands", "delay", "at worst", "after the failure of"][..width]);
    for (id, delay) in slowest.into_iter().take(LISTED).map(|id| (id, delays[id])) {
        let state = if delay.state > 0 { harms[delay.state].state.name.clone() } else { String::new() };
        table.row(&[instance.demands[id].name.clone(), show(delay.intact), show(delay.worst), state][..width]);
    }
    if delays.is_empty() { String::new() } else { format!("\n{table}") }
}
