//! `robnet weights`.

mod rules;
mod summary;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use robnet_core::{OPTIMALITY_GAP, supports};
use robnet_formats::{Answer, Instance, PlanFile, Status, WeightsAnswer, WeightsFormat, WeightsPlan};
use robnet_uspr::{
    Certificate, Evidence, Fault, Inequalities, Infeasibility, Options, Outcome, Problem, Report, check, check_today,
};
use robnet_uspr_dp::DpError;

use self::rules::Rules;
use super::export::{ModelWriter, model_writer};
use crate::args::{Input, Solving, amount};
use crate::failure::Verdict;
use crate::output::number;
use crate::run::{Run, check_output};

/// Find OSPF weights that give each demand one shortest path within its delay limit, at least congestion
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet weights polska.txt --stretch 1.5 --export weights.csv")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    rules: Rules,
    /// How to find the weights
    #[arg(long, default_value = "auto", help_heading = "Method")]
    method: Method,
    /// Leave the subpath consistency rows (19) and (20) out of the MILP
    #[arg(long, help_heading = "Method")]
    no_subpath: bool,
    /// Leave the node precedence rows (21) and (22) out of the MILP
    #[arg(long, help_heading = "Method")]
    no_precedence: bool,
    /// The share of the demands that the iterative method may move [default: 1]
    #[arg(long, value_name = "SHARE", value_parser = amount, help_heading = "Method")]
    reroute: Option<f64>,
    /// The most entries in a table of the dynamic program [default: 200000]
    #[arg(long, value_name = "N", help_heading = "Method")]
    max_table: Option<usize>,
    /// Also write the weights as FILE.csv, FILE.graph (REPETITA) or FILE.conf (FRR), or the MILP as FILE.lp or FILE.mps; may be repeated
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    #[command(flatten)]
    solving: Solving,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Annealing, and the exact search where the network is small enough
    Auto,
    /// Annealing alone
    Search,
    /// The clause-learning search alone
    Exact,
    /// The paper's MILP
    Milp,
    /// The paper's rerouting from a spanning tree
    Iterative,
    /// The paper's dynamic program, for few demands on a narrow network
    Treewidth,
}

enum Export {
    Weights(WeightsFormat),
    Model(ModelWriter),
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut run = Run::start(&args.solving, &args.input.files())?;
    ensure!(args.reroute.is_none() || args.method == Method::Iterative, "--reroute belongs to --method iterative");
    ensure!(args.max_table.is_none() || args.method == Method::Treewidth, "--max-table belongs to --method treewidth");
    let exports = args.export.iter().map(|path| Ok((path, export_for(path, args)?))).collect::<Result<Vec<_>>>()?;
    let mut instance = args.input.read_with_demands(&mut run)?;
    let problem = args.rules.apply(&mut instance, &mut run).with_context(|| args.input.name())?;
    let inequalities = Inequalities::new(!args.no_subpath, !args.no_precedence);
    for (path, export) in &exports {
        if let Export::Model(write) = export {
            robnet_formats::save(
                path,
                &write(&robnet_uspr::try_plain_model(&problem, inequalities).context("--export")?)?,
            )?;
        }
    }
    run.begin_search();
    let outcome = solve(args, &problem, inequalities, &run)?;

    run.show("checking");
    let report = outcome.solved().map(|solved| check(&problem, &solved.plan.weights));
    let today = check_today(&problem);
    if let Some(solved) = outcome.solved() {
        run.assume_all(solved.notes.clone());
        run.assume_all(today.iter().flat_map(|today| warning(today, solved.plan.congestion)).collect());
    }
    if today.is_none() && problem.stated_weights().is_some() {
        run.assume("today's congestion is not shown, since a weight is 0 or the weights lie too far apart to be summed exactly");
    }
    let plan = plan_file(instance, &problem, &outcome, report.as_ref(), today.as_ref());
    // Each way out is tried even if another fails, so that the work is not lost.
    let mut saved = Ok(());
    for (path, export) in &exports {
        if let (Export::Weights(format), Some(solved), true) = (export, outcome.solved(), plan.verified) {
            saved = saved.and(robnet_formats::save(path, &format.write(problem.network(), &solved.plan.weights)));
        }
    }
    let verdict = run.finish(plan, |plan| summary::of(plan, &problem, report.as_ref()))?;
    saved?;
    Ok(verdict)
}

/// What to say if a plan of this `congestion` is worse than `today`.
fn warning(today: &Report, congestion: f64) -> Option<String> {
    let reason = match today.faults.iter().find(|fault| !matches!(fault, Fault::Tie { .. })) {
        Some(fault) => format!("; under those, {fault}"),
        None if !today.tied.is_empty() => "; those split traffic over tied paths, which a plan may not".into(),
        None => String::new(),
    };
    let (new, old) = (number(congestion), number(today.congestion));
    (congestion > today.congestion * (1.0 + OPTIMALITY_GAP))
        .then(|| format!("warning: the plan's congestion of {new} is worse than the {old} of today's weights{reason}"))
}

fn export_for(path: &Path, args: &Args) -> Result<Export> {
    check_output(path, &args.input.files())?;
    let export = WeightsFormat::of(path).map(Export::Weights).or(model_writer(path).map(Export::Model));
    export.ok_or_else(|| {
        anyhow!("{}: --export needs a name that ends in .csv, .graph, .conf, .lp or .mps", path.display())
    })
}

fn solve(args: &Args, problem: &Problem, inequalities: Inequalities, run: &Run) -> Result<Outcome> {
    let settings = run.quiet_settings();
    let method = match args.method {
        Method::Auto => robnet_uspr::Method::Auto,
        Method::Search => robnet_uspr::Method::Search,
        Method::Exact => robnet_uspr::Method::Exact,
        Method::Milp => robnet_uspr::Method::Milp,
        Method::Iterative => robnet_uspr::Method::Iterative,
        Method::Treewidth => {
            let mut options = robnet_uspr_dp::Options::default();
            (options.max_table, options.stop, options.seed) =
                (args.max_table.unwrap_or(options.max_table), settings.stop, settings.seed);
            return match robnet_uspr_dp::solve(problem, &options) {
                Err(DpError::Uspr(error)) => Err(error.into()),
                Err(error) => bail!("{error}; try --method auto, or a larger --max-table"),
                Ok(outcome) => Ok(outcome),
            };
        }
    };
    let mut options = Options::new(method).with_stop(settings.stop).with_listener(run.progress());
    (options.inequalities, options.solver, options.seed) = (inequalities, settings.solver, settings.seed);
    options.reroute = args.reroute.unwrap_or(options.reroute);
    Ok(robnet_uspr::solve(problem, &options)?)
}

/// The problem that `answer` answers on `instance`.
pub fn problem_of(instance: &Instance, answer: &WeightsAnswer) -> Result<Problem> {
    let problem = Problem::new(instance.network.clone(), instance.demands.clone())?.with_symmetry(answer.symmetric);
    Ok(match answer.max_changes {
        Some(count) => problem.with_max_changes(count)?,
        None => problem,
    })
}

/// The checker's faults, and where the plan's own paths and congestion differ from what it found.
pub fn faults(problem: &Problem, plan: &WeightsPlan, report: &Report) -> Vec<String> {
    let mut faults: Vec<String> = report.faults.iter().map(ToString::to_string).collect();
    if faults.is_empty() {
        let stray = problem
            .demands()
            .iter()
            .zip(&plan.paths)
            .zip(&report.paths)
            .filter(|((_, stated), found)| found.as_ref() != Some(stated));
        faults.extend(
            stray.map(|((demand, _), _)| {
                format!("demand {:?} does not take the path that the plan states", demand.name)
            }),
        );
        faults.extend(super::describe::misstated("congestion", plan.congestion, report.congestion));
    }
    faults
}

fn plan_file(
    instance: Instance,
    problem: &Problem,
    outcome: &Outcome,
    report: Option<&Report>,
    today: Option<&Report>,
) -> PlanFile {
    let mut answer = WeightsAnswer::default();
    (answer.symmetric, answer.max_changes) = (problem.is_symmetric(), problem.max_changes());
    answer.today = today.map(|today| (today.congestion, today.tied.len()));
    answer.plan = outcome
        .solved()
        .map(|solved| WeightsPlan::new(solved.plan.weights.clone(), solved.plan.paths.clone(), solved.plan.congestion));
    let (status, reasons) = match (outcome, answer.plan.as_ref().zip(report)) {
        (Outcome::Optimal(_), Some((plan, report))) => (Status::Optimal, faults(problem, plan, report)),
        (_, Some((plan, report))) => (Status::Feasible, faults(problem, plan, report)),
        (Outcome::Infeasible(reason), _) => (Status::Infeasible, vec![explain(problem, reason)]),
        _ => (Status::Stopped, vec!["no weights were found that break every tie and meet every rule".into()]),
    };
    let bound = outcome.solved().map(|solved| solved.bound);
    let mut bound_method = None;
    match outcome.solved().map(|solved| &solved.evidence) {
        Some(Evidence::Certificate(evidence)) => answer.certificate = Some((evidence.lengths.clone(), evidence.demand)),
        Some(Evidence::Method(method)) => bound_method = Some(method.to_string()),
        _ => {}
    }
    let proven = proven_bound(problem, &answer);
    let mut plan = PlanFile::new(status, instance, Answer::Weights(answer));
    (plan.bound, plan.bound_method, plan.reasons) = (bound, bound_method, reasons);
    plan.bound_verified = proven.zip(bound).is_some_and(|(proven, bound)| supports(proven, bound));
    plan.reasons.extend(proven.and_then(|proven| super::verify::unsupported_bound(&plan, proven)));
    plan.verified = report.is_some() && plan.reasons.is_empty();
    plan
}

fn explain(problem: &Problem, reason: &Infeasibility) -> String {
    let demands = problem.demands();
    match reason {
        Infeasibility::NoRoute(id) => {
            format!("demand {:?} has no route over links that have capacity", demands[*id].name)
        }
        Infeasibility::TooSlow(id, least) => {
            let limit = number(demands[*id].max_delay.unwrap_or(0.0));
            format!(
                "demand {:?} has the delay limit {limit}, but its least possible delay is {least}",
                demands[*id].name
            )
        }
        Infeasibility::Conflict(ids) => {
            let names: Vec<String> = ids.iter().map(|&id| format!("{:?}", demands[id].name)).collect();
            format!("no weights keep these demands on their fixed paths together: {}", names.join(", "))
        }
        _ => "no weights give every demand a unique shortest path within the rules".into(),
    }
}

/// The bound that the answer's certificate proves, if it has one.
pub fn proven_bound(problem: &Problem, answer: &WeightsAnswer) -> Option<f64> {
    let (lengths, demand) = answer.certificate.clone()?;
    Some(robnet_uspr::proven_bound(problem, &Certificate::new(lengths, demand)))
}
