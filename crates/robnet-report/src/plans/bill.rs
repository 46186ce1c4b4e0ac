//! The bill of materials: what to add to each link, and why.

use robnet_design::{Buying, DesignError, Filling, Plan, Problem, fillings, worst_traffic};
use robnet_formats::{Answer, DesignAnswer, PlanFile};
use robnet_graph::{LinkId, ResourceId};

use crate::scene::resource_cells;
use crate::table::Subject;
use crate::text::{kept_at_worst, number, rate, worst_failure};
use crate::{Cell, ReportError, Table};

/// Of the demands that are above their forecast in a link's worst matrix, so many are named.
const NAMED_DEMANDS: usize = 3;

const HEADINGS: [&str; 16] = [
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
    "needs",
    "load",
    "left",
    "full %",
    "failure",
    "matrix",
];

/// The columns that only bundles fill.
const OF_BUNDLES: [&str; 4] = ["members", "members after", "load", "left"];

/// What is bought for one resource, or in modules for the fullest of a link.
struct Entry {
    resource: ResourceId,
    modules: Option<String>,
    price: f64,
}

impl Table {
    /// What `plan` and its earlier years add to the installed network, the dearest first. `None` unless it is such a plan.
    pub fn bill_of(plan: &PlanFile) -> Result<Option<Self>, ReportError> {
        let mut table = Self::new("Bill", HEADINGS);
        for (year, file) in (1..).zip(plan.earlier.iter().chain([plan])) {
            match &file.answer {
                Answer::Design(answer @ DesignAnswer { plan: Some(found), .. })
                    if answer.supply.buying != Buying::Anew && file.reasons.is_empty() =>
                {
                    add_rows(&mut table, file, answer, found, (!plan.earlier.is_empty()).then_some(year))?
                }
                _ => return Ok(None),
            }
        }
        if table.shown().next().is_none() {
            table = Self::new("Bill", HEADINGS.iter().filter(|heading| !OF_BUNDLES.contains(heading)));
        }
        Ok(Some(table.trimmed().in_units(plan.instance.units)))
    }
}

fn add_rows(
    table: &mut Table,
    file: &PlanFile,
    answer: &DesignAnswer,
    plan: &Plan,
    year: Option<usize>,
) -> Result<(), DesignError> {
    let problem = &answer.problem(&file.instance)?;
    let (network, provided) = (problem.network(), problem.provided(plan));
    let mut entries = entries(problem, plan, |capacity| rate(capacity, file.instance.units.rate));
    entries.sort_by(|a, b| (b.price as f32).total_cmp(&(a.price as f32)));
    let state = |id: ResourceId| answer.survey.as_ref().and_then(|survey| worst_failure(survey, id));
    let kept = |id: ResourceId| answer.survey.as_ref().map_or(1.0, |survey| kept_at_worst(network, survey, id));
    let is_thinned = entries.iter().any(|entry| kept(entry.resource) < 1.0);
    let has_bundles = answer.failures.members || network.links().iter().any(|link| link.members > 1);
    let upgraded =
        (has_bundles && answer.supply.buying == Buying::Modules).then(|| problem.applied(plan)).transpose()?;
    // The upgraded network may have split a link, but its arcs keep their ids.
    let members = |id: ResourceId| {
        let (before, after) = (network.link_of_resource(id), upgraded.as_ref()?.0.link_of(network.resources()[id][0]));
        let before = if before.installed() > 0.0 { before.members } else { 0 };
        (after.members > 1).then_some([before, after.members].map(f64::from))
    };
    let asked: Vec<(ResourceId, &[LinkId])> = entries
        .iter()
        .map(|entry| (entry.resource, state(entry.resource).map_or(&[][..], |state| &state.links)))
        .collect();
    let fills: Vec<Filling> = match fillings(problem, &plan.routing, &asked)? {
        Some(fills) => fills,
        None if answer.survey.is_some() => vec![Vec::new(); asked.len()],
        None => {
            let matrices = worst_traffic(problem, plan, &asked.iter().map(|entry| entry.0).collect::<Vec<_>>())?;
            matrices.iter().map(|matrix| matrix.entries().map(|(id, &volume)| (id, volume, 1.0)).collect()).collect()
        }
    };
    for (Entry { resource, modules, price }, fill) in entries.into_iter().zip(fills) {
        let (installed, needs) = (network.link_of_resource(resource).installed(), plan.capacities[resource]);
        let amounts = [
            Some(provided[resource] - installed),
            members(resource).map(|counts| counts[0]),
            members(resource).map(|counts| counts[1]),
            Some(price),
            Some(needs),
            is_thinned.then(|| needs * kept(resource)),
            is_thinned.then(|| provided[resource] * kept(resource)),
            Some(needs / provided[resource]),
        ]
        .map(Cell::from);
        let why = [state(resource).map(|state| state.name.clone()).into(), matrix_in_words(problem, fill).into()];
        let cells = [year.into()]
            .into_iter()
            .chain(resource_cells(network, resource))
            .chain([installed.into(), modules.into()])
            .chain(amounts)
            .chain(why);
        // An earlier year's links may have other numbers than those on the map.
        if year.is_some() { table.push(cells) } else { table.push_about(Subject::Link, resource.index(), cells) }
    }
    Ok(())
}

fn entries(problem: &Problem, plan: &Plan, show: impl Fn(f64) -> String) -> Vec<Entry> {
    let (network, supply) = (problem.network(), problem.supply());
    if supply.buying == Buying::Additions {
        let lack = |resource| {
            Some(supply.lack(network.link_of_resource(resource), plan.capacities[resource])).filter(|&lack| lack > 0.0)
        };
        let entry = |resource| {
            Some(Entry { resource, modules: None, price: lack(resource)? * network.link_of_resource(resource).cost })
        };
        return plan.capacities.ids().filter_map(entry).collect();
    }
    let entry = |(id, link): (LinkId, &robnet_graph::Link)| {
        let bought = || plan.modules.iter().filter(|bought| bought.link == id && bought.count > 0);
        let resources = network.arcs_of(id).iter().rev().map(|&arc| network.arcs()[arc].resource);
        let resource =
            bought().next().and(resources.max_by(|&a, &b| plan.capacities[a].total_cmp(&plan.capacities[b])))?;
        let setup = supply.setup_cost(link);
        let modules = bought().map(|bought| format!("{} × {}", number(bought.count as f64), show(bought.capacity)));
        let modules: Vec<String> = modules.chain((setup > 0.0).then(|| "setup".into())).collect();
        Some(Entry {
            resource,
            modules: Some(modules.join(" + ")),
            price: bought().fold(setup, |price, bought| price + bought.cost * bought.count as f64),
        })
    };
    network.links().entries().filter_map(entry).collect()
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
