//! `robnet verify`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use robnet_core::{Standing, supports};
use robnet_design::{Plan, Problem, Report, Traffic, check, proven_bound, worst_traffic};
use robnet_formats::{Answer, DesignAnswer, PlanFile, Status, WeightsAnswer};
use robnet_graph::{DemandId, ResourceId};
use serde_json::{Value, json};

use super::{describe, disjoint, migrate};
use crate::failure::Verdict;
use crate::output::{self, number};
use crate::table::Table;

const LISTED_DEMANDS: usize = 15;

/// Check a saved plan from its own content, with code that shares nothing with the solver
#[derive(clap::Args, Default)]
#[command(after_help = "Example:\n  robnet verify plan.json --link de1.de_fr1.fr")]
pub struct Args {
    /// A plan that -o saved
    plan: PathBuf,
    /// Show the traffic matrix that fills this link; may be repeated
    #[arg(long, value_name = "ID")]
    link: Vec<String>,
    /// Show the traffic matrix that fills each link
    #[arg(long, conflicts_with = "link")]
    all_links: bool,
    /// Print the findings as one JSON object
    #[arg(long)]
    json: bool,
}

/// What a check found, in both forms.
#[derive(Default)]
struct Findings {
    faults: Vec<String>,
    objective: Option<f64>,
    /// The bound that the plan's certificate proves, if it has one.
    proven: Option<f64>,
    /// Further members of the JSON object.
    members: Vec<(&'static str, Value)>,
    /// Further text, after the facts.
    details: String,
}

impl Findings {
    /// For a check whose `faults` include a misstated objective.
    fn of(file: &PlanFile, faults: Vec<String>) -> Self {
        Self { objective: file.objective().filter(|_| faults.is_empty()), faults, ..Self::default() }
    }
}

/// Checks a saved plan, and sets what it says of its own check to what was found.
pub fn recheck(file: &mut PlanFile) -> Result<()> {
    let Findings { faults, proven, .. } = examine(file, &Args::default())?;
    (file.verified, file.bound_verified) = (faults.is_empty(), faults.is_empty() && proven.is_some());
    file.reasons = faults;
    Ok(())
}

fn examine(file: &PlanFile, args: &Args) -> Result<Findings> {
    let mut findings = match &file.answer {
        Answer::Design(answer) => design_findings(file, answer, args),
        _ if args.all_links || !args.link.is_empty() => {
            bail!("--link and --all-links belong to plans of robnet design")
        }
        Answer::Weights(answer) => weights_findings(file, answer),
        Answer::Disjoint(answer) => disjoint::problem_of(&file.instance, answer)
            .map(|problem| Findings::of(file, disjoint::faults(&problem, answer))),
        Answer::Migrate(answer) => migrate::problem_of(&file.instance, answer)
            .map(|problem| Findings::of(file, migrate::faults(&problem, answer))),
        _ => bail!("this version cannot check that kind of plan"),
    }?;
    findings.faults.extend(status_fault(file));
    findings.faults.extend(findings.proven.and_then(|proven| unsupported_bound(file, proven)));
    Ok(findings)
}

pub fn run(args: &Args) -> Result<Verdict> {
    let file = PlanFile::read(&args.plan)?;
    let findings = examine(&file, args).with_context(|| args.plan.display().to_string())?;
    let verified = findings.faults.is_empty();
    let bound_verified = verified && findings.proven.is_some();
    if args.json {
        let mut object = json!({"verified": verified, "bound_verified": bound_verified, "objective": findings.objective, "faults": findings.faults});
        findings.members.into_iter().for_each(|(name, value)| object[name] = value);
        output::print(&format!("{object}\n"))?;
    } else {
        let mut facts = Table::of_facts();
        facts.fact("network", describe::instance(&file.instance));
        facts.fact("check", if verified { "verified" } else { "FAILED" });
        describe::reasons(&mut facts, "fault", &findings.faults);
        if let Some(objective) = findings.objective {
            facts.fact("objective", number(objective));
        }
        if bound_verified {
            facts.fact(
                "bound",
                format_args!("{}, proven again from the certificate", number(file.bound.unwrap_or(0.0))),
            );
            facts.fact("status", file.status);
        } else if verified {
            let source =
                file.bound_method.as_ref().map_or_else(String::new, |method| format!(" (it comes from {method})"));
            facts.fact("bound", format_args!("not checked, since the plan has no certificate{source}"));
            facts.fact("status", format_args!("{}, as the plan states", file.status));
        }
        output::print(&format!("{facts}{}", findings.details))?;
    }
    Ok(Verdict::of(verified))
}

/// A status that the plan's own numbers contradict, or that leaves nothing to check.
fn status_fault(file: &PlanFile) -> Option<String> {
    let Some(objective) = file.objective() else {
        return Some(format!("the plan's status is {}, so it holds no answer", file.status));
    };
    let standing = Standing::of(objective, file.bound.unwrap_or(0.0));
    match standing.defect {
        Some(defect) => Some(format!("the plan's bound {} is above its objective {objective}", defect.bound)),
        None if file.status == Status::Optimal && !standing.is_optimal() => {
            Some("the plan says optimal, but its bound does not reach its objective".into())
        }
        None => None,
    }
}

/// The fault of a plan that claims a higher bound than its certificate proves.
pub fn unsupported_bound(file: &PlanFile, proven: f64) -> Option<String> {
    let bound = file.bound.filter(|&bound| !supports(proven, bound))?;
    Some(format!("the plan states the bound {bound}, but its certificate proves only {proven}"))
}

fn weights_findings(file: &PlanFile, answer: &WeightsAnswer) -> Result<Findings> {
    let Some(plan) = &answer.plan else { return Ok(Findings::default()) };
    let problem = super::weights::problem_of(&file.instance, answer)?;
    let report = robnet_uspr::check(&problem, &plan.weights);
    let objective = Some(report.congestion).filter(|congestion| congestion.is_finite());
    let proven = super::weights::proven_bound(&problem, answer);
    Ok(Findings { faults: super::weights::faults(&problem, plan, &report), objective, proven, ..Findings::default() })
}

fn design_findings(file: &PlanFile, answer: &DesignAnswer, args: &Args) -> Result<Findings> {
    let mut findings = Findings::default();
    let Some(plan) = &answer.plan else { return Ok(findings) };
    let problem = answer.problem(&file.instance)?;
    let network = problem.network();
    let named =
        args.link.iter().map(|name| robnet_formats::link_named(network, name)).collect::<Result<Vec<_>, _>>()?;
    let report = check(&problem, plan)?;
    findings.faults = report.faults.iter().map(ToString::to_string).collect();
    findings.objective = Some(report.objective);
    match answer.certificate.as_ref().map(|proof| proven_bound(&problem, &plan.routing, proof)).transpose()? {
        Some(Ok(proven)) => findings.proven = Some(proven),
        Some(Err(fault)) => findings.faults.push(fault.to_string()),
        None => {}
    }

    let asked = |id: &ResourceId| args.all_links || named.contains(&network.arcs()[network.resources()[*id][0]].link);
    let shown: Vec<ResourceId> = report.loads.ids().filter(asked).collect();
    let mut loads: Vec<Value> = report.loads.ids().map(|id| load_object(&problem, plan, &report, id)).collect();
    if !shown.is_empty() {
        for (&resource, traffic) in shown.iter().zip(worst_traffic(&problem, plan, &shown)?) {
            let volumes = problem.demands().iter().zip(&traffic);
            loads[resource.index()]["traffic"] =
                volumes.map(|(demand, &volume)| (demand.name.clone(), volume)).collect();
            findings.details += &matrix_text(&problem, resource, report.loads[resource], &traffic);
        }
    }
    findings.members.push(("loads", loads.into()));
    Ok(findings)
}

fn load_object(problem: &Problem, plan: &Plan, report: &Report, resource: ResourceId) -> Value {
    let mut object = describe::resource_object(problem.network(), resource);
    object["load"] = report.loads[resource].into();
    object["capacity"] = plan.capacities[resource].into();
    object
}

/// The demands that stand furthest above their values in the matrix that fills `resource`.
fn matrix_text(problem: &Problem, resource: ResourceId, load: f64, traffic: &Traffic) -> String {
    let demands = problem.demands();
    let rise = |id: DemandId| traffic[id] - demands[id].value;
    let mut moved: Vec<DemandId> = demands.ids().filter(|&id| rise(id) != 0.0).collect();
    moved.sort_by(|&a, &b| rise(b).total_cmp(&rise(a)));
    let [link, direction] = describe::resource(problem.network(), resource);
    let title = output::plain(&format!("{link} ({direction}) carries {} when", number(load)));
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
