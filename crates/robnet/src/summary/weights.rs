//! What an operator reads after `robnet weights`.

use anyhow::Result;
use robnet_formats::{PlanFile, WeightsAnswer};
use robnet_graph::ResourceId;
use robnet_report::text::{counted, number, percent};
use robnet_uspr::{Problem, Report};

use super::describe;
use super::table::Table;
use crate::problems;

const LISTED_LINKS: usize = 5;
const LISTED_CHANGES: usize = 20;

pub fn of(file: &PlanFile, answer: &WeightsAnswer) -> Result<String> {
    let problem = problems::weights(&file.instance, answer)?;
    let report = answer.plan.as_ref().map(|plan| robnet_uspr::check(&problem, &plan.weights));
    Ok(text(file, answer, &problem, report.as_ref()))
}

fn text(file: &PlanFile, answer: &WeightsAnswer, problem: &Problem, report: Option<&Report>) -> String {
    let network = problem.network();
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(&file.instance));
    describe::result(&mut facts, file, "congestion");
    if let Some((congestion, ties)) = answer.today {
        let ties = if ties > 0 {
            format!(", with {} split evenly over tied paths", counted(ties, "demand"))
        } else {
            String::new()
        };
        facts.fact("today", format_args!("{}{ties}", number(congestion)));
    }
    let Some((plan, report)) = answer.plan.as_ref().zip(report) else { return facts.to_string() };
    let (least, most) = (plan.weights.iter().min().unwrap_or(&1), plan.weights.iter().max().unwrap_or(&1));
    let changed =
        report.changed.map_or_else(String::new, |count| format!(", {count} of {} changed", plan.weights.len()));
    facts.fact("weights", format_args!("{least} to {most}{changed}; --export writes them"));

    let capacity = |id: ResourceId| network.link_of_resource(id).capacity.unwrap_or(0.0);
    let mut used: Vec<ResourceId> = report.loads.ids().filter(|&id| report.loads[id] > 0.0).collect();
    used.sort_by(|&a, &b| (report.loads[b] / capacity(b)).total_cmp(&(report.loads[a] / capacity(a))));
    let show = |value| robnet_report::text::rate(value, file.instance.units.rate);
    let mut fullest = Table::new("<<>>>");
    fullest.row(["fullest links", "", "load", "capacity", "full"]);
    for &id in used.iter().take(LISTED_LINKS) {
        let amounts = [show(report.loads[id]), show(capacity(id)), percent(report.loads[id] / capacity(id))];
        fullest.row(describe::resource(network, id).into_iter().chain(amounts));
    }
    let Some(today) =
        problem.stated_weights().filter(|_| report.changed.is_some_and(|count| (1..=LISTED_CHANGES).contains(&count)))
    else {
        return format!("{facts}\n{fullest}");
    };
    let mut changes = Table::new("<<>>");
    changes.row(["changes", "", "today", "new"]);
    for (id, arc) in network.arcs().entries().filter(|(id, _)| today[*id] != f64::from(plan.weights[*id])) {
        let direction = format!("{} -> {}", network.nodes()[arc.from].name, network.nodes()[arc.to].name);
        changes.row([network.link_of(id).name.clone(), direction, today[id].to_string(), plan.weights[id].to_string()]);
    }
    format!("{facts}\n{fullest}\n{changes}")
}
