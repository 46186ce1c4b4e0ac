//! What a planner reads after `robnet design`.

use robnet_design::{Objective, Plan, Routing, Uncertainty};
use robnet_formats::RateUnit;
use robnet_formats::{DesignAnswer, PlanFile};
use robnet_graph::{Network, ResourceId};
use robnet_report::text::rate;
use robnet_report::text::{number, percent};

use super::describe;
use super::table::Table;

const LISTED_LINKS: usize = 5;
const LISTED_STEPS: usize = 6;

/// The `policy` that was asked for is known even if there is no routing.
pub fn of(file: &PlanFile, answer: &DesignAnswer, policy: Option<&str>) -> String {
    let network = &file.instance.network;
    let set = file.instance.uncertainty.as_ref().unwrap_or(&Uncertainty::Nominal);
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(&file.instance));
    facts.fact("traffic", describe::set(set));
    let detail =
        answer.plan.as_ref().map(|plan| describe::routing_detail(&plan.routing)).filter(|detail| !detail.is_empty());
    if let Some(policy) = policy.or(answer.plan.as_ref().map(|plan| plan.routing.policy())) {
        facts.fact("routing", detail.map_or_else(|| policy.into(), |detail| format!("{policy}, {detail}")));
    }
    describe::result(&mut facts, file, answer.objective.name());
    let Some(plan) = &answer.plan else { return facts.to_string() };
    if let Some(nominal) = answer.nominal.filter(|&nominal| nominal > 0.0) {
        let traffic = if matches!(set, Uncertainty::Scenarios { .. }) { "the mean matrix" } else { "nominal traffic" };
        let premium = plan.objective / nominal - 1.0;
        let (size, side) = (percent(premium.abs()), if premium > -1e-6 { "over" } else { "under" });
        facts.fact("premium", format_args!("{size} {side} {traffic} ({})", number(nominal)));
    }
    format!(
        "{facts}\n{}{}",
        fullest_links(network, plan, answer.objective, file.instance.units.rate),
        refinements(plan, answer.objective)
    )
}

/// How a multi-static plan's objective fell, in a few steps from the first to the last.
fn refinements(plan: &Plan, objective: Objective) -> String {
    let Routing::MultiStatic(routing) = &plan.routing else { return String::new() };
    let mut table = Table::new(">>>");
    table.row(["routings", objective.name(), "after"]);
    let last = routing.history.len().saturating_sub(1);
    let stride = last.div_ceil(LISTED_STEPS).max(1);
    for (_, step) in routing.history.iter().enumerate().filter(|(index, _)| index % stride == 0 || *index == last) {
        table.row([step.routings.to_string(), number(step.objective), format!("{:.2} s", step.seconds)]);
    }
    format!("\n{table}")
}

/// The resources that need most, against what is installed where every link says that.
fn fullest_links(network: &Network, plan: &Plan, objective: Objective, unit: Option<RateUnit>) -> Table {
    let priced = objective == Objective::Cost;
    let installed =
        |resource| Some(network.link_of_resource(resource)).filter(|link| !(priced && link.stand_in))?.capacity;
    let mut used: Vec<ResourceId> = plan.capacities.ids().filter(|&resource| plan.capacities[resource] > 0.0).collect();
    let comparable = used.iter().all(|&resource| installed(resource) > Some(0.0));
    let fullness = |resource| plan.capacities[resource] / installed(resource).filter(|_| comparable).unwrap_or(1.0);
    // Single precision keeps the solver's last digits from ordering links that tie.
    used.sort_by(|&a, &b| (fullness(b) as f32).total_cmp(&(fullness(a) as f32)));

    let mut table = Table::new("<<>>>>");
    let optional = [(comparable, "installed"), (comparable, "full"), (priced, "cost")];
    table.row(
        ["fullest links", "", "needs"].into_iter().chain(optional.iter().filter(|cell| cell.0).map(|cell| cell.1)),
    );
    for &resource in used.iter().take(LISTED_LINKS) {
        let needs = plan.capacities[resource];
        let cells = [
            Some(rate(needs, unit)),
            installed(resource).filter(|_| comparable).map(|capacity| rate(capacity, unit)),
            comparable.then(|| percent(fullness(resource))),
            priced.then(|| number(needs * network.link_of_resource(resource).cost)),
        ];
        table.row(describe::resource(network, resource).into_iter().chain(cells.into_iter().flatten()));
    }
    table
}
