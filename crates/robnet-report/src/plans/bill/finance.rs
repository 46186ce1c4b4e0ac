//! The totals of a bill, and what it rests on.

use std::collections::BTreeMap;

use robnet_design::Buying;
use robnet_formats::{Answer, PlanFile};
use robnet_graph::{IdVec, Network, NodeId, ResourceId};

use super::spend::{self, Item, Kind, Year};
use crate::scene::resource_cells;
use crate::text::{self, heading, percent};
use crate::{Cell, ReportError, Table, headline};

/// A link needs more than it has from this share on. Less is rounding.
const ABOVE: f64 = 1.0 + 1e-6;

/// Each name's count of modules, and its spend in each year.
type Totals = BTreeMap<String, (f64, Vec<f64>)>;

impl Table {
    /// The totals of the [bill](Table::bill_of) by year, by site and by module, and each link's first year without room.
    pub fn finance_of(plan: &PlanFile) -> Result<Vec<Self>, ReportError> {
        let Some(years) = spend::years(plan)? else { return Ok(Vec::new()) };
        let items = Vec::from_iter(years.iter().map(Year::items));
        let (mut sites, mut modules) = (Totals::new(), Totals::new());
        for (year, items) in years.iter().zip(&items) {
            let names = site_names(year.problem.network());
            let add = |totals: &mut Totals, name: String, count: f64, price: f64| {
                let total = totals.entry(name).or_insert_with(|| (0.0, vec![0.0; years.len()]));
                total.0 += count;
                total.1[year.number - 1] += price;
            };
            for item in items {
                add(&mut modules, year.name(item.kind), count(item), item.price);
                let link = year.problem.network().link_of_resource(item.resource);
                for end in [link.from, link.to] {
                    add(&mut sites, names[end].clone(), 0.0, item.price / 2.0);
                }
            }
        }
        let currency = years[years.len() - 1].answer.currency.as_deref();
        let mut tables = vec![
            by_year(plan, &items, currency),
            by_name("By site", "site", sites, years.len(), currency),
            by_name("By module", "module", modules, years.len(), currency),
        ];
        tables.extend(plan.discount().map(|_| first_breaches(&years)));
        Ok(tables)
    }

    /// What `plan` was made for, and what was assumed.
    pub fn assumptions_of(plan: &PlanFile) -> Self {
        let mut facts = vec![("network", format!("{}: {}", plan.instance.name, text::sizes(&plan.instance)))];
        facts.extend(headline::traffic(plan).map(|traffic| ("traffic", traffic)));
        if let Answer::Design(answer) = &plan.answer {
            let failures = headline::failures(&answer.failures, answer.survey.as_ref());
            facts.push(("failures", failures.unwrap_or_else(|| "none".into())));
            facts.extend(answer.failures.drained.as_ref().map(|drained| ("drained", drained.name.clone())));
            facts.extend(answer.limits.iter().map(|limit| ("limit", limit.name.clone())));
            if answer.limits.is_empty() {
                facts.push(("limit", format!("no link above {}", percent(answer.supply.max_utilization))));
            }
            facts.extend(answer.plan.as_ref().map(|found| ("routing", found.routing.policy().into())));
            facts.push(("currency", answer.currency.clone().unwrap_or_else(|| "not stated".into())));
        }
        if let Some(discount) = plan.discount() {
            facts.extend(growth(plan).into_iter().map(|rate| ("growth", rate)));
            facts.push(("discount", format!("{} a year, from year 2 on", percent(discount))));
        }
        facts.push(("sites", "each end of a link bears half of its price".into()));
        let checked = if plan.verified { "verified" } else { "NOT VERIFIED" };
        facts.push(("status", format!("{}, {checked}", headline::status(plan))));
        let bound =
            if plan.earlier.is_empty() || plan.discount().is_some() { "bound" } else { "bound of the last year" };
        facts.extend(text::bound(plan).map(|text| (bound, text)));
        facts.extend(headline::warnings(plan).into_iter().map(|warning| ("warning", warning)));
        facts.extend(plan.assumptions.iter().map(|note| ("note", note.clone())));
        let mut table = Self::new("Assumptions", ["topic", "assumption"]);
        for (topic, text) in facts {
            table.push([topic.into(), text.into()]);
        }
        table
    }
}

/// Each yearly rate, with how many demands have it.
fn growth(plan: &PlanFile) -> Vec<String> {
    let mut rates = Vec::from_iter(plan.instance.demands.iter().map(|demand| demand.growth.unwrap_or(0.0)));
    rates.sort_by(f64::total_cmp);
    let words = |alike: &[f64]| format!("{} a year for {}", percent(alike[0]), text::counted(alike.len(), "demand"));
    rates.chunk_by(|a, b| percent(*a) == percent(*b)).map(words).collect()
}

fn count(item: &Item) -> f64 {
    if let Kind::Modules { count, .. } = item.kind { count as f64 } else { 0.0 }
}

/// The name of each node's site.
fn site_names(network: &Network) -> IdVec<NodeId, String> {
    let mut names: IdVec<NodeId, String> = network.nodes().iter().map(|node| node.name.clone()).collect();
    for site in robnet_graph::sites(network) {
        for node in site.nodes {
            names[node].clone_from(&site.name);
        }
    }
    names
}

fn sum(amounts: impl IntoIterator<Item = f64>) -> f64 {
    amounts.into_iter().fold(0.0, |sum, amount| sum + amount)
}

fn by_year(plan: &PlanFile, items: &[Vec<Item>], currency: Option<&str>) -> Table {
    let headings = ["year".into(), "modules".into(), heading("spend", currency), heading("discounted", currency)];
    let (mut table, mut totals) = (Table::new("By year", headings), [0.0; 3]);
    let discount = plan.discount().filter(|&rate| rate > 0.0);
    let has_modules = matches!(&plan.answer, Answer::Design(answer) if answer.supply.buying == Buying::Modules);
    let mut push = |name: Cell, [modules, spend, discounted]: [f64; 3]| {
        table.push([name, has_modules.then_some(modules).into(), spend.into(), discount.map(|_| discounted).into()]);
    };
    for (position, items) in items.iter().enumerate() {
        let spend = sum(items.iter().map(|item| item.price));
        let own = [sum(items.iter().map(count)), spend, spend / (1.0 + discount.unwrap_or(0.0)).powi(position as i32)];
        push((position + 1).into(), own);
        totals = [0, 1, 2].map(|column| totals[column] + own[column]);
    }
    push("total".into(), totals);
    table.trimmed()
}

/// The dearest name comes first, and the total last.
fn by_name(title: &str, name: &str, totals: Totals, years: usize, currency: Option<&str>) -> Table {
    let of_years = (1..=years).map(|year| heading(&format!("year {year}"), currency));
    let headings = [name.into(), "count".into()].into_iter().chain(of_years).chain([heading("spend", currency)]);
    let mut rows = Vec::from_iter(totals);
    rows.sort_by(|a, b| (sum(b.1.1.clone()) as f32).total_cmp(&(sum(a.1.1.clone()) as f32)));
    let spends = Vec::from_iter((0..years).map(|year| sum(rows.iter().map(|row| row.1.1[year]))));
    rows.push(("total".into(), (sum(rows.iter().map(|row| row.1.0)), spends)));
    let mut table = Table::new(title, headings);
    for (name, (count, spends)) in rows {
        let of_years = spends.iter().map(|&spend| Cell::from((years > 1).then_some(spend)));
        let named = [name.into(), (count > 0.0).then_some(count).into()];
        table.push(named.into_iter().chain(of_years).chain([sum(spends.clone()).into()]));
    }
    table.trimmed()
}

/// For each link that today's capacity does not serve to the end: the first year in which the plan's routes need more.
fn first_breaches(years: &[Year]) -> Table {
    let needed = heading("capacity needed", years[0].file.instance.units.rate);
    let mut table =
        Table::new("First breach", ["link", "from", "to", "year", "installed", &needed, "limit", "failure"]);
    let (network, installed) = (years[0].problem.network(), years[0].installed());
    let mut is_listed = IdVec::filled(installed.len(), false);
    for year in years {
        let needs = |id: ResourceId| year.plan.capacities[id] / year.answer.supply.max_utilization;
        let bought = Vec::from_iter(year.items().into_iter().map(|item| item.resource));
        // What a bundle needs depends on the members that it gets, so its purchase tells of its breach.
        let is_short = |id| needs(id) > installed[id] * ABOVE || (year.answer.failures.members && bought.contains(&id));
        for id in network.resources().ids() {
            if !is_short(id) || std::mem::replace(&mut is_listed[id], true) {
                continue;
            }
            let survey = year.answer.survey.as_ref();
            let limit = survey.and_then(|survey| headline::worst_limit(&year.answer.limits, survey, id));
            let failure = survey.and_then(|survey| text::worst_failure(survey, id));
            let why = [limit.map(|limit| limit.name.as_str()).into(), failure.map(|state| state.name.as_str()).into()];
            let amounts = [year.number.into(), installed[id].into(), needs(id).into()];
            table.push(resource_cells(network, id).into_iter().chain(amounts).chain(why));
        }
    }
    table.trimmed().in_units(years[0].file.instance.units)
}
