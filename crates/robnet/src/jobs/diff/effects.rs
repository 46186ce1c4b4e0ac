//! What the edits do: to loads, to the demands that are cut off, to delays and to the bill.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use robnet_design::{Plan, Survey};
use robnet_formats::{Answer, PlanFile, WorkbookCell};
use robnet_report::text::{counted, percent, worst_failure};
use robnet_report::{Cell, Table, headline};

use super::edits::factors;
use crate::assessment::Assessment;

/// A line names so many demands.
const NAMED_DEMANDS: usize = 3;

/// The network before, or after.
pub struct Side {
    /// Its simulation.
    pub file: PlanFile,
    /// The plan that has its bill.
    pub buying: Option<PlanFile>,
}

impl Side {
    fn found(&self) -> Option<(&Plan, Option<&Survey>)> {
        let Answer::Design(answer) = &self.file.answer else { return None };
        Some((answer.plan.as_ref().filter(|_| self.file.verified)?, answer.survey.as_ref()))
    }

    fn survey(&self) -> Option<&Survey> {
        self.found()?.1
    }
}

/// Each key's value before and after.
fn paired<K: Ord, V>(sides: [Vec<(K, V)>; 2]) -> BTreeMap<K, [Option<V>; 2]> {
    let mut pairs = BTreeMap::<K, [Option<V>; 2]>::new();
    for (side, entries) in sides.into_iter().enumerate() {
        for (key, value) in entries {
            pairs.entry(key).or_default()[side] = Some(value);
        }
    }
    pairs
}

fn differs(amounts: [Option<f64>; 2]) -> bool {
    amounts[0].zip(amounts[1]).map_or(amounts[0] != amounts[1], |(a, b)| (a - b).abs() > 1e-9 * a.max(b))
}

/// Adds the `rows` to `table`, the greatest rank first.
fn ranked(mut table: Table, mut rows: Vec<(f64, Vec<Cell>)>) -> Table {
    rows.sort_by(|a, b| (b.0 as f32).total_cmp(&(a.0 as f32)));
    for (_, cells) in rows {
        table.push(cells);
    }
    table
}

pub fn fill(found: &mut Assessment, before: &Side, after: &Side) -> Result<()> {
    let (Some((old, _)), Some((new, _))) = (before.found(), after.found()) else {
        found.sentence += " What they do is NOT KNOWN, since one of the two could not be simulated.";
        return Ok(());
    };
    let [rate, delay] = factors(before.file.instance.units, after.file.instance.units);
    let [was, is] = [old, new].map(|plan| percent(plan.objective));
    found.sentence += &format!(" At worst the fullest link goes from {was} to {is}.");
    found.facts.extend(headline::warnings(&after.file).into_iter().map(|warning| ("warning after", warning)));
    found.set("fullest", [old.objective, new.objective]);
    found.add(links([(before, rate), (after, 1.0)]));
    let (cuts, newly) = cut_off([before, after]);
    if newly > 0 {
        found.sentence += &format!(" Traffic is NEWLY CUT OFF in {}.", counted(newly, "state"));
    }
    found.add(cuts);
    found.add(delays([(before, delay), (after, 1.0)]));
    if before.buying.is_some() || after.buying.is_some() {
        let plans = [before, after].map(|side| side.buying.as_ref());
        let totals = plans.map(|plan| plan.and_then(spent));
        let [was, is] = [0, 1]
            .map(|side| plans[side].zip(totals[side]).map_or("none".into(), |(plan, sum)| headline::money(plan, sum)));
        found.sentence += &format!(" The bill goes from {was} to {is}.");
        found.set("price", totals);
        found.add(bill(plans)?);
    }
    Ok(())
}

struct Loaded {
    /// The normal and the worst.
    shares: [f64; 2],
    loads: [f64; 2],
    failure: Option<String>,
}

/// The way back of a link that an upgrade has split has a `'` after its name.
fn loads(side: &Side, factor: f64) -> Vec<([String; 3], Loaded)> {
    let (network, Some((plan, survey))) = (&side.file.instance.network, side.found()) else { return Vec::new() };
    let mut all = Vec::new();
    for (id, arcs) in network.resources().entries() {
        let (arc, link) = (network.arcs()[arcs[0]], network.link_of_resource(id));
        let (worst, kept) =
            (plan.capacities[id], survey.map_or(1.0, |survey| robnet_report::text::kept_at_worst(network, survey, id)));
        let normal = survey.and_then(|survey| survey.normal.get(id)).copied().unwrap_or(worst);
        let shares = [normal, worst].map(|load| if load > 0.0 { load / link.installed() } else { 0.0 });
        let failure = survey.and_then(|survey| worst_failure(survey, id)).map(|state| state.name.clone());
        let name =
            link.name.strip_suffix('\'').filter(|name| network.link_named(name).is_some() && link.cable.is_some());
        let [from, to] = [arc.from, arc.to].map(|end| network.nodes()[end].name.clone());
        let loaded = Loaded { shares, loads: [factor * normal, factor * worst * kept], failure };
        all.push(([name.unwrap_or(&link.name).into(), from, to], loaded));
    }
    all
}

/// Each direction whose load or capacity differs, the one that gets fullest first.
fn links(sides: [(&Side, f64); 2]) -> Table {
    let mut rows = Vec::new();
    for (key, pair) in paired(sides.map(|(side, factor)| loads(side, factor))) {
        let both = |amount: &dyn Fn(&Loaded) -> f64| [0, 1].map(|side| pair[side].as_ref().map(amount));
        let shares = [0, 1].map(|case| both(&|loaded| loaded.shares[case]));
        let loads = [0, 1].map(|case| both(&|loaded| loaded.loads[case]));
        if shares.into_iter().chain(loads).any(differs) {
            let failure = pair[1].as_ref().and_then(|loaded| loaded.failure.clone());
            let amounts = shares.into_iter().flatten().chain(loads[1]).map(Cell::from);
            let rank = shares[1][1].unwrap_or(0.0) - shares[1][0].unwrap_or(0.0);
            rows.push((rank, key.map(Cell::from).into_iter().chain(amounts).chain([failure.into()]).collect()));
        }
    }
    let shares = ["normal before %", "normal after %", "worst before %", "worst after %"];
    let headings = ["link", "from", "to"].into_iter().chain(shares).chain(["load before", "load after", "failure"]);
    ranked(Table::new("Loads", headings), rows)
}

/// Each state that cuts other demands off than it did, and in how many some demand is new.
fn cut_off(sides: [&Side; 2]) -> (Table, usize) {
    let lost = |side: &'_ Side| {
        let harms = side.survey().into_iter().flat_map(|survey| survey.harms.iter().enumerate());
        let names = |ids: &[_]| BTreeSet::from_iter(ids.iter().map(|&id| side.file.instance.demands[id].name.clone()));
        let state = |position, name: &str| String::from(if position == 0 { "no failure" } else { name });
        harms.map(|(position, harm)| (state(position, &harm.state.name), names(&harm.cut_off))).collect()
    };
    let (mut rows, mut newly) = (Vec::new(), 0);
    for (state, pair) in paired(sides.map(lost)) {
        let [old, new] = pair.map(Option::unwrap_or_default);
        let added = Vec::from_iter(new.difference(&old).map(String::as_str));
        let more = (added.len() > NAMED_DEMANDS).then_some("...");
        let named = Vec::from_iter(added.iter().copied().take(NAMED_DEMANDS).chain(more)).join(", ");
        newly += usize::from(!added.is_empty());
        if old != new {
            let cells = vec![state.into(), old.len().into(), new.len().into(), added.len().into(), named.into()];
            rows.push((added.len() as f64, cells));
        }
    }
    (ranked(Table::new("Cut off", ["state", "cut off before", "cut off after", "newly", "demands"]), rows), newly)
}

/// Each demand that both have and whose delay differs, the one that slows most first.
fn delays(sides: [(&Side, f64); 2]) -> Table {
    let of = |(side, factor): (&Side, f64)| {
        let delays = side.survey().into_iter().flat_map(|survey| &survey.delays);
        let demands = side.file.instance.demands.iter().zip(delays);
        demands.map(|(demand, delay)| (demand.name.clone(), [factor * delay.intact, factor * delay.worst])).collect()
    };
    let mut rows = Vec::new();
    for (demand, pair) in paired(sides.map(of)) {
        let [Some(old), Some(new)] = pair else { continue };
        let amounts = [0, 1].map(|case| [Some(old[case]), Some(new[case])]);
        if amounts.into_iter().any(differs) {
            let cells = [demand.into()].into_iter().chain(amounts.into_iter().flatten().map(Cell::from));
            rows.push(((new[0] - old[0]).max(new[1] - old[1]), cells.collect()));
        }
    }
    ranked(Table::new("Delays", ["demand", "delay before", "delay after", "worst before", "worst after"]), rows)
}

/// Each link that costs another sum, over all years.
fn bill(plans: [Option<&PlanFile>; 2]) -> Result<Table> {
    let mut prices = [BTreeMap::<String, f64>::new(), BTreeMap::new()];
    for (plan, prices) in plans.into_iter().zip(&mut prices) {
        let Some(bill) = plan.map(Table::bill_of).transpose()?.flatten() else { continue };
        let column = |name| bill.headings().iter().position(|heading| heading == name).expect("a bill has it");
        for row in bill.to_rows().into_iter().skip(1) {
            if let (WorkbookCell::Text(link), WorkbookCell::Number(price)) =
                (&row[column("link")], &row[column("price")])
            {
                *prices.entry(link.clone()).or_default() += price;
            }
        }
    }
    let mut rows = Vec::new();
    for (link, pair) in paired(prices.map(Vec::from_iter)) {
        let [old, new] = pair.map(Option::unwrap_or_default);
        if differs([Some(old), Some(new)]) {
            rows.push(((new - old).abs(), vec![link.into(), old.into(), new.into(), (new - old).into()]));
        }
    }
    Ok(ranked(Table::new("Bill", ["link", "price before", "price after", "difference"]), rows))
}

/// What all years of `plan` spend.
fn spent(plan: &PlanFile) -> Option<f64> {
    match &plan.answer {
        Answer::Design(answer) if answer.supply.max_spend.is_some() => {
            Some(answer.problem_today(&plan.instance).ok()?.statement().spend(answer.plan.as_ref()?))
        }
        _ => plan.total().or(plan.objective()),
    }
}
