//! What an operator reads after `robnet weights`.

use anyhow::Result;
use robnet_formats::{PlanFile, WeightsAnswer};
use robnet_graph::{ArcId, IdVec, Network, ResourceId};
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
    let changes = changes(&mut facts, network, &plan.weights);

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
    format!("{facts}\n{fullest}{changes}")
}

/// Adds the range of the `weights` to `facts`, and returns the table of those that change, if they are few.
pub fn changes(facts: &mut Table, network: &Network, weights: &IdVec<ArcId, u32>) -> String {
    let today: Option<IdVec<ArcId, f64>> =
        network.arcs().entries().map(|(id, arc)| network.link_of(id).weight_from(arc.from)).collect();
    let changed: Vec<(ArcId, f64)> = today
        .iter()
        .flat_map(IdVec::entries)
        .map(|(id, &old)| (id, old))
        .filter(|&(id, old)| old != f64::from(weights[id]) && !network.leaves_lan(id))
        .collect();
    let set: Vec<u32> = weights.ids().filter(|&id| !network.leaves_lan(id)).map(|id| weights[id]).collect();
    let (least, most) = (set.iter().min().unwrap_or(&1), set.iter().max().unwrap_or(&1));
    let count = today.map_or_else(String::new, |_| format!(", {} of {} changed", changed.len(), set.len()));
    facts.fact("weights", format_args!("{least} to {most}{count}; --export writes them"));
    let mut table = Table::new("<<>>");
    table.row(["changes", "", "today", "new"]);
    for &(id, old) in &changed {
        let direction = format!(
            "{} -> {}",
            network.nodes()[network.arcs()[id].from].name,
            network.nodes()[network.arcs()[id].to].name
        );
        table.row([network.link_of(id).name.clone(), direction, old.to_string(), weights[id].to_string()]);
    }
    if (1..=LISTED_CHANGES).contains(&changed.len()) { format!("\n{table}") } else { String::new() }
}
