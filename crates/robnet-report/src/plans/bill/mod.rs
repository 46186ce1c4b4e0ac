//! The bill of materials: what to add to each link, and why.

mod changes;
mod finance;
mod spend;

use robnet_design::{Buying, DesignError, Filling, Harm, Plan, Problem, State, fillings_in, outlook, worst_traffic};
use robnet_formats::{Answer, PlanFile};
use robnet_graph::ResourceId;

use self::spend::{Item, Kind, Year};
use crate::headline::worst_limit;
use crate::scene::resource_cells;
use crate::table::Subject;
use crate::text::{kept_at_worst, number, worst_failure};
use crate::{Cell, ReportError, Table};

/// Of the demands that are above their forecast in a link's worst matrix, so many are named.
const NAMED_DEMANDS: usize = 3;

const HEADINGS: [&str; 19] = [
    "year",
    "link",
    "from",
    "to",
    "installed",
    "add",
    "added",
    "members",
    "members after",
    "price",
    "currency",
    "needs",
    "likely",
    "load",
    "left",
    "full %",
    "limit",
    "failure",
    "matrix",
];

/// The columns that only some plans fill.
const OPTIONAL: [&str; 7] = ["members", "members after", "currency", "likely", "load", "left", "limit"];

/// What is bought for one resource, or in modules for the fullest of a link.
struct Entry {
    resource: ResourceId,
    modules: Option<String>,
    price: f64,
}

impl Table {
    /// What `plan` and its earlier years add to the installed network, the dearest first. `None` unless it is such a plan.
    pub fn bill_of(plan: &PlanFile) -> Result<Option<Self>, ReportError> {
        let Some(years) = spend::years(plan)? else { return Ok(None) };
        let mut table = Self::new("Bill", HEADINGS);
        for year in &years {
            add_rows(&mut table, year, plan)?;
        }
        if table.shown().next().is_none() {
            table = Self::new("Bill", HEADINGS.iter().filter(|heading| !OPTIONAL.contains(heading)));
        }
        Ok(Some(table.trimmed().in_units(plan.instance.units)))
    }
}

/// The rows of one `year` of the `whole` plan.
fn add_rows(table: &mut Table, year: &Year, whole: &PlanFile) -> Result<(), DesignError> {
    let Year { answer, plan, problem, .. } = year;
    let (network, survey) = (problem.network(), answer.survey.as_ref());
    let (installed, provided, entries) = (year.installed(), problem.provided(plan), entries(year));
    let kept = |id: ResourceId| survey.map_or(1.0, |survey| kept_at_worst(network, survey, id));
    let is_thinned = entries.iter().any(|entry| kept(entry.resource) < 1.0);
    let has_bundles = answer.failures.members || network.links().iter().any(|link| link.members > 1);
    let upgraded = |plan: Option<&Plan>| {
        let plan = plan.filter(|_| has_bundles && answer.supply.buying == Buying::Modules);
        plan.map(|plan| problem.applied(plan).map(|upgraded| upgraded.0)).transpose()
    };
    let (before, after) = (upgraded(year.before())?, upgraded(Some(plan))?);
    // An upgraded network may have split a link, but its arcs keep their ids.
    let members = |id: ResourceId| {
        let arc = network.resources()[id][0];
        let (before, after) = (before.as_ref().unwrap_or(network).link_of(arc), after.as_ref()?.link_of(arc));
        let before = if before.installed() > 0.0 { before.members } else { 0 };
        (after.members > 1).then_some([before, after.members].map(f64::from))
    };
    let fills = fills(year, &Vec::from_iter(entries.iter().map(|entry| entry.resource)))?;
    let outlook = outlook(problem, plan);
    let number = (!whole.earlier.is_empty()).then_some(year.number);
    let currency = if let Answer::Design(answer) = &whole.answer { answer.currency.as_deref() } else { None };
    for (Entry { resource, modules, price }, fill) in entries.into_iter().zip(fills) {
        let limit = survey.and_then(|survey| worst_limit(&answer.limits, survey, resource));
        let share = limit.map_or(1.0, |limit| limit.max_utilization);
        let load = share * plan.capacities[resource];
        let bought = [
            installed[resource].into(),
            modules.into(),
            (provided[resource] - installed[resource]).into(),
            members(resource).map(|counts| counts[0]).into(),
            members(resource).map(|counts| counts[1]).into(),
            price.into(),
            currency.into(),
        ];
        let amounts = [
            Some(load),
            outlook.as_ref().map(|outlook| share * outlook.likely[resource]),
            is_thinned.then(|| load * kept(resource)),
            is_thinned.then(|| provided[resource] * kept(resource)),
            Some(load / provided[resource]),
        ];
        let why = [
            limit.map(|limit| limit.name.as_str()).into(),
            survey.and_then(|survey| worst_failure(survey, resource)).map(|state| state.name.as_str()).into(),
            matrix_in_words(problem, fill).into(),
        ];
        let named = [number.into()].into_iter().chain(resource_cells(network, resource));
        let cells = named.chain(bought).chain(amounts.map(Cell::from)).chain(why);
        // From year to year, links may get other numbers than those on the map.
        if number.is_some() && whole.discount().is_none() {
            table.push(cells);
        } else {
            table.push_about(Subject::Link, resource.index(), cells);
        }
    }
    Ok(())
}

/// The dearest first.
fn entries(year: &Year) -> Vec<Entry> {
    let in_words = |item: &Item| match item.kind {
        Kind::Modules { count, .. } => Some(format!("{} × {}", number(count as f64), year.name(item.kind))),
        Kind::Setup => Some(year.name(item.kind)),
        Kind::Amount => None,
    };
    let entry = |items: &[Item]| Entry {
        resource: items[0].resource,
        modules: items.iter().map(in_words).collect::<Option<Vec<_>>>().map(|words| words.join(" + ")),
        price: items.iter().map(|item| item.price).sum(),
    };
    let mut entries: Vec<Entry> = year.items().chunk_by(|a, b| a.resource == b.resource).map(entry).collect();
    entries.sort_by(|a, b| (b.price as f32).total_cmp(&(a.price as f32)));
    entries
}

/// What fills each of `resources` in its worst case.
fn fills(Year { answer, plan, problem, .. }: &Year, resources: &[ResourceId]) -> Result<Vec<Filling>, DesignError> {
    let intact = Harm::new(State::exactly("", []), 0.0, None, Vec::new());
    let harm = |id: ResourceId| answer.survey.as_ref().map_or(&intact, |survey| &survey.harms[survey.worst_states[id]]);
    Ok(match fillings_in(problem, &plan.routing, &Vec::from_iter(resources.iter().map(|&id| (id, harm(id)))))? {
        Some(fills) => fills,
        None if answer.survey.is_some() => vec![Vec::new(); resources.len()],
        None => {
            let matrices = worst_traffic(problem, plan, resources)?;
            matrices.iter().map(|matrix| matrix.entries().map(|(id, &volume)| (id, volume, 1.0)).collect()).collect()
        }
    })
}

/// The demands of `fill` that add most above their forecast.
fn matrix_in_words(problem: &Problem, mut fill: Filling) -> Option<String> {
    let demands = problem.demands();
    fill.first()?;
    fill.iter_mut().for_each(|(id, volume, share)| *share *= *volume - demands[*id].value * (1.0 + 1e-9));
    fill.retain(|entry| entry.2 > 0.0);
    fill.sort_by(|a, b| (b.2 as f32).total_cmp(&(a.2 as f32)));
    let names: Vec<&str> = fill.iter().take(NAMED_DEMANDS).map(|entry| demands[entry.0].name.as_str()).collect();
    Some(match fill.len().saturating_sub(NAMED_DEMANDS) {
        _ if names.is_empty() => "the forecast".into(),
        0 => format!("peak of {}", names.join(", ")),
        more => format!("peak of {} and {more} more", names.join(", ")),
    })
}
