//! What a planner reads after `robnet design`.

use anyhow::Result;
use robnet_design::{Objective, Outlook, Plan, Problem, Routing, Uncertainty, outlook};
use robnet_formats::{DesignAnswer, PlanFile, RateUnit};
use robnet_graph::{Network, ResourceId};
use robnet_report::headline::{self, worst_limit};
use robnet_report::text::{kept_at_worst, number, percent, rate, worst_failure};

use super::table::Table;
use super::{bill, counters, describe, states};

const LISTED_LINKS: usize = 5;
const LISTED_CHANGES: usize = 40;
const LISTED_STEPS: usize = 6;

/// The facts that say what was asked.
fn question(file: &PlanFile, answer: &DesignAnswer, policy: Option<&str>) -> Table {
    let mut facts = describe::question(file);
    states::state(&mut facts, &answer.failures, answer.survey.as_ref());
    states::limits(&mut facts, &answer.limits);
    if answer.supply.max_utilization < 1.0 {
        facts.fact("headroom", format_args!("no link above {}", percent(answer.supply.max_utilization)));
    }
    let detail =
        answer.plan.as_ref().map(|plan| describe::routing_detail(&plan.routing)).filter(|detail| !detail.is_empty());
    if let Some(policy) = policy.or(answer.plan.as_ref().map(|plan| plan.routing.policy())) {
        facts.fact("routing", detail.map_or_else(|| policy.into(), |detail| format!("{policy}, {detail}")));
    }
    facts
}

/// What a planner reads after `robnet simulate`.
pub fn of_simulation(file: &PlanFile, answer: &DesignAnswer) -> Result<String> {
    let (mut facts, instance) = (question(file, answer, None), &file.instance);
    let (Some(plan), true) = (&answer.plan, file.verified) else { return of(file, answer, None) };
    describe::status(&mut facts, file);
    facts.fact("fullest", percent(plan.objective));
    let problem = answer.problem(instance)?;
    let outlook = outlook(&problem, plan);
    if let Some(outlook) = &outlook {
        counters::fullest(&mut facts, &problem, outlook);
    }
    match plan.objective {
        0.0 => {}
        full if full <= 1.0 + 1e-6 => facts.fact(
            "growth",
            format_args!("traffic can grow by {} before the first link fills", percent((full.recip() - 1.0).max(0.0))),
        ),
        full => facts
            .fact("growth", format_args!("traffic must fall by {} for every link to fit", percent(1.0 - full.recip()))),
    }
    let links = fullest_links(problem.network(), plan, answer, outlook.as_ref(), instance.units.rate);
    let advice = counters::advice(&problem, outlook.as_ref(), instance.units.rate);
    let of_states = |survey| {
        [
            states::worst(instance, survey, &answer.limits),
            states::cuts(instance, survey),
            states::delays(instance, survey),
        ]
        .concat()
    };
    Ok(format!("{facts}\n{links}{advice}{}", answer.survey.as_ref().map_or_else(String::new, of_states)))
}

/// The `policy` that was asked for is known even if there is no routing.
pub fn of(file: &PlanFile, answer: &DesignAnswer, policy: Option<&str>) -> Result<String> {
    let mut facts = question(file, answer, policy);
    let set = file.instance.uncertainty.as_ref().unwrap_or(&Uncertainty::Nominal);
    describe::result(&mut facts, file, answer.objective.name());
    let Some(plan) = &answer.plan else { return Ok(facts.to_string()) };
    for (label, fact) in [("today", headline::saving(file)), ("spend", headline::spend(file))] {
        if let Some(fact) = fact {
            facts.fact(label, fact);
        }
    }
    let changes = robnet_report::Table::upgrade_of(file).map(|table| Table::text_of(&table, LISTED_CHANGES) + "\n");
    let facts_and_changes = |facts: Table| format!("{facts}\n{}", changes.as_deref().unwrap_or(""));
    let is_measured = matches!(set, Uncertainty::Counters(_));
    if let Some(likely) = answer.nominal.filter(|_| is_measured) {
        counters::objective(&mut facts, &number(likely));
    } else if let Some(nominal) = answer.nominal.filter(|&nominal| nominal > 0.0) {
        let traffic = if matches!(set, Uncertainty::Scenarios { .. }) { "the mean matrix" } else { "nominal traffic" };
        let premium = plan.objective / nominal - 1.0;
        let (size, side) = (percent(premium.abs()), if premium > -1e-6 { "over" } else { "under" });
        facts.fact("premium", format_args!("{size} {side} {traffic} ({})", number(nominal)));
    }
    let cuts = answer.survey.as_ref().map_or_else(String::new, |survey| states::cuts(&file.instance, survey));
    let (unit, is_split) = (file.instance.units.rate, plan.capacities.len() > file.instance.network.resources().len());
    let problem = (is_split || is_measured).then(|| answer.problem(&file.instance)).transpose()?;
    let outlook = problem.as_ref().and_then(|problem| outlook(problem, plan));
    let advice = problem.as_ref().map_or_else(String::new, |problem| counters::advice(problem, outlook.as_ref(), unit));
    if let Some(bill) = bill::of(file)? {
        return Ok(format!("{}{bill}{}{advice}{cuts}", facts_and_changes(facts), spend_curve(answer)));
    }
    let network = problem.as_ref().map_or(&file.instance.network, Problem::network);
    let links = fullest_links(network, plan, answer, outlook.as_ref(), unit);
    Ok(format!("{}{links}{advice}{cuts}{}", facts_and_changes(facts), refinements(plan, answer.objective)))
}

/// What other sums would buy.
fn spend_curve(answer: &DesignAnswer) -> String {
    let mut table = Table::new(">>");
    table.row(["spend", "fullest"]);
    for &(spend, congestion) in &answer.spend_curve {
        table.row([number(spend), percent(congestion)]);
    }
    if answer.spend_curve.is_empty() { String::new() } else { format!("\n{table}") }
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
fn fullest_links(
    network: &Network,
    plan: &Plan,
    answer: &DesignAnswer,
    outlook: Option<&Outlook>,
    unit: Option<RateUnit>,
) -> Table {
    let priced = answer.objective == Objective::Cost;
    let survey = answer.survey.as_ref().filter(|survey| survey.harms.len() > 1);
    let installed =
        |resource| Some(network.link_of_resource(resource)).filter(|link| !(priced && link.stand_in))?.capacity;
    let mut used: Vec<ResourceId> = plan.capacities.ids().filter(|&resource| plan.capacities[resource] > 0.0).collect();
    let comparable = used.iter().all(|&resource| installed(resource) > Some(0.0));
    let fullness = |resource| plan.capacities[resource] / installed(resource).filter(|_| comparable).unwrap_or(1.0);
    // Single precision keeps the solver's last digits from ordering links that tie.
    used.sort_by(|&a, &b| (fullness(b) as f32).total_cmp(&(fullness(a) as f32)));

    used.truncate(LISTED_LINKS);
    let kept = |resource| survey.map_or(1.0, |survey| kept_at_worst(network, survey, resource));
    let is_thinned = used.iter().any(|&resource| kept(resource) < 1.0);
    // What a bundle needs in all is a capacity to buy, and no load.
    let shows_needs = priced || !is_thinned;

    let normal = survey.map(|survey| &survey.normal).filter(|normal| !priced && !normal.is_empty());

    let amounts = [
        (shows_needs, "needs"),
        (is_thinned, "load"),
        (comparable, "installed"),
        (comparable && is_thinned, "left"),
        (comparable && normal.is_some(), "normal"),
        (comparable, if answer.limits.is_empty() { "full" } else { "of limit" }),
        (outlook.is_some(), "likely"),
        (priced, "cost"),
    ];
    let amounts: Vec<&str> = amounts.iter().filter(|cell| cell.0).map(|cell| cell.1).collect();
    let mut table = Table::new(format!("<<{}<<", ">".repeat(amounts.len())));
    let causes = [(!answer.limits.is_empty()).then_some("limit"), survey.map(|_| "after the failure of")];
    table.row(["fullest links", ""].into_iter().chain(amounts).chain(causes.into_iter().flatten()));
    for resource in used {
        let needs = plan.capacities[resource];
        let cells = [
            shows_needs.then(|| rate(needs, unit)),
            is_thinned.then(|| rate(needs * kept(resource), unit)),
            installed(resource).filter(|_| comparable).map(|capacity| rate(capacity, unit)),
            installed(resource).filter(|_| comparable && is_thinned).map(|whole| rate(whole * kept(resource), unit)),
            normal
                .zip(installed(resource))
                .filter(|_| comparable)
                .map(|(loads, whole)| percent(loads[resource] / whole)),
            comparable.then(|| percent(fullness(resource))),
            outlook.map(|outlook| match comparable {
                true => percent(fullness(resource) * outlook.likely[resource] / needs),
                false => rate(outlook.likely[resource], unit),
            }),
            priced.then(|| number(needs / answer.supply.max_utilization * network.link_of_resource(resource).cost)),
            survey.and_then(|survey| worst_limit(&answer.limits, survey, resource)).map(|limit| limit.name.clone()),
            survey.and_then(|survey| worst_failure(survey, resource)).map(|state| state.name.clone()),
        ];
        table.row(describe::resource(network, resource).into_iter().chain(cells.into_iter().flatten()));
    }
    table
}
