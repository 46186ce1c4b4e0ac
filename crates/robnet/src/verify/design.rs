//! The check of a design, and the traffic that fills its links.

use anyhow::Result;
use robnet_design::{
    Plan, Problem, Report, Routing, Survey, Traffic, check, check_upgrade, proven_bound, worst_traffic,
};
use robnet_formats::{DelayLimits, DesignAnswer, PlanFile};
use robnet_graph::{DemandId, ResourceId};
use robnet_report::headline::worst_limit;
use robnet_report::text::{after, kept_at_worst, number, plain};
use serde_json::Value;

use super::findings::Findings;
use super::survey::Found;
use crate::summary::describe;
use crate::summary::table::Table;

const LISTED_DEMANDS: usize = 15;

/// With the traffic that fills each of `links`, or `all_links`.
pub fn findings(file: &PlanFile, answer: &DesignAnswer, links: &[String], all_links: bool) -> Result<Findings> {
    let mut findings = Findings::default();
    let Some(plan) = &answer.plan else { return Ok(findings) };
    let problem = answer.problem(&file.instance)?;
    let network = problem.network();
    let named = links.iter().map(|name| robnet_formats::link_named(network, name)).collect::<Result<Vec<_>, _>>()?;
    let report = check(&problem, plan)?;
    findings.faults = report.faults.iter().map(ToString::to_string).collect();
    let is_dynamic = matches!(plan.routing, Routing::Dynamic(_));
    if report.passed() {
        let (survey, state_loads) = (report.survey.as_ref(), (!is_dynamic).then_some(&report.state_loads[..]));
        let found = Found { problem: &problem, survey, state_loads, capacities: &problem.provided(plan) };
        findings.faults.extend(found.fault(answer.survey.as_ref()));
        findings.faults.extend(upgrade_faults(file, answer, plan, survey)?);
    }
    findings.unchecked = unchecked(answer, plan);
    findings.states = Some((answer.failures.clone(), report.survey.clone()));
    findings.objective = if answer.discount.is_some() { file.objective() } else { Some(report.objective) };
    findings.faults.extend(super::years::fault_of_last(answer).map(String::from));
    match answer.certificate.as_ref().map(|proof| proven_bound(&problem, &plan.routing, proof)).transpose()? {
        Some(Ok(proven)) => findings.proven = Some(proven),
        Some(Err(fault)) => findings.faults.push(fault.to_string()),
        None => {}
    }

    let asked = |id: &ResourceId| all_links || named.contains(&network.arcs()[network.resources()[*id][0]].link);
    let shown: Vec<ResourceId> = report.loads.ids().filter(asked).collect();
    let mut loads: Vec<Value> = report.loads.ids().map(|id| load_object(&problem, plan, &report, id)).collect();
    if !shown.is_empty() {
        for (&resource, traffic) in shown.iter().zip(worst_traffic(&problem, plan, &shown)?) {
            let volumes = problem.demands().iter().zip(&traffic);
            loads[resource.index()]["traffic"] =
                volumes.map(|(demand, &volume)| (demand.name.clone(), volume)).collect();
            findings.details += &matrix_text(&problem, resource, &report, &traffic);
        }
    }
    findings.members.push(("loads", loads.into()));
    Ok(findings)
}

fn upgrade_faults(file: &PlanFile, answer: &DesignAnswer, plan: &Plan, survey: Option<&Survey>) -> Result<Vec<String>> {
    let Some(upgrade) = &answer.upgrade else { return Ok(Vec::new()) };
    let faults =
        check_upgrade(&answer.problem_today(&file.instance)?, upgrade, plan, survey.unwrap_or(&Survey::default()))?;
    let certified = answer
        .certificate
        .as_ref()
        .map(|_| "a certificate bounds one choice of weights and candidates, and not all".into());
    Ok(faults.iter().map(ToString::to_string).chain(certified).collect())
}

fn unchecked(answer: &DesignAnswer, plan: &Plan) -> Vec<(&'static str, &'static str)> {
    let is_dynamic = matches!(plan.routing, Routing::Dynamic(_));
    let has_matrices = matches!(&plan.routing, Routing::Dynamic(routing) if !routing.matrices.is_empty());
    let has_history = matches!(&plan.routing, Routing::MultiStatic(routing) if !routing.history.is_empty());
    let members = [
        (answer.delay_limits == DelayLimits::Unheeded, "max_delay", "the plan was made without regard to it"),
        (answer.nominal.is_some(), "nominal", "the plan does not hold the design for nominal traffic"),
        (answer.growth.is_some(), "growth", "the plan holds only the grown traffic; the ratios of years are checked"),
        (answer.currency.is_some(), "currency", "the plan does not hold the price list"),
        (answer.upgrade.is_some(), "upgrade.today and upgrade.savings", "the plan does not hold those other plans"),
        (!answer.spend_curve.is_empty(), "spend_curve", "the plan does not hold the modules of the other sums"),
        (has_history, "routing.history", "the plan does not hold the routings of those steps"),
        (has_matrices, "routing.matrices", "the bound does not rest on them"),
        (is_dynamic && answer.survey.is_some(), "states.fullest and states.worst_for", "flows are free to choose"),
    ];
    members.into_iter().filter(|member| member.0).map(|(_, name, why)| (name, why)).collect()
}

/// The share of its capacity that `resource` has in its worst state.
fn kept(problem: &Problem, report: &Report, resource: ResourceId) -> f64 {
    report.survey.as_ref().map_or(1.0, |survey| kept_at_worst(problem.network(), survey, resource))
}

/// What `resource` carries in its worst state. Under a limit, that is a share of what it needs.
fn load(problem: &Problem, report: &Report, resource: ResourceId) -> f64 {
    let limit = report.survey.as_ref().and_then(|survey| worst_limit(problem.limits(), survey, resource));
    report.loads[resource] * kept(problem, report, resource) * limit.map_or(1.0, |limit| limit.max_utilization)
}

fn load_object(problem: &Problem, plan: &Plan, report: &Report, resource: ResourceId) -> Value {
    let mut object = describe::resource_object(problem.network(), resource);
    let kept = kept(problem, report, resource);
    object["load"] = load(problem, report, resource).into();
    object["capacity"] = (plan.capacities[resource] * kept).into();
    if kept < 1.0 {
        object["kept"] = kept.into();
    }
    if let Some(survey) = &report.survey {
        object["state"] = survey.harms[survey.worst_states[resource]].state.name.as_str().into();
        if let Some(limit) = worst_limit(problem.limits(), survey, resource) {
            object["limit"] = limit.name.as_str().into();
        }
    }
    object
}

/// The demands that stand furthest above their values in the matrix that fills `resource`.
fn matrix_text(problem: &Problem, resource: ResourceId, report: &Report, traffic: &Traffic) -> String {
    let demands = problem.demands();
    let rise = |id: DemandId| traffic[id] - demands[id].value;
    let mut moved: Vec<DemandId> = demands.ids().filter(|&id| rise(id) != 0.0).collect();
    moved.sort_by(|&a, &b| rise(b).total_cmp(&rise(a)));
    let [link, direction] = describe::resource(problem.network(), resource);
    let after = report
        .survey
        .as_ref()
        .map(|survey| after(survey, resource))
        .filter(|text| !text.is_empty())
        .map_or_else(String::new, |text| text + ",");
    let load = number(load(problem, report, resource));
    let title = plain(&format!("{link} ({direction}) carries {load}{after} when"));
    let mut table = Table::new("<>>");
    table.row(["demand", "is", "instead of"]);
    for &id in moved.iter().take(LISTED_DEMANDS) {
        table.row([demands[id].name.clone(), number(traffic[id]), number(demands[id].value)]);
    }
    match moved.len().checked_sub(LISTED_DEMANDS) {
        _ if moved.is_empty() => format!("\n{title} every demand has its value\n"),
        Some(more @ 1..) => format!("\n{title}\n{table}and {more} more differ; --json has the whole matrix\n"),
        _ => format!("\n{title}\n{table}"),
    }
}
