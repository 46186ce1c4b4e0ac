//! `robnet migrate`.

mod summary;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use robnet_formats::{Answer, Instance, MigrateAnswer, Period, PlanFile, Status, link_named};
use robnet_graph::{Demands, Network, NodeId, Path};
use robnet_rrct::{Cycles, Options, Outcome, Problem, check, never_move};

use super::describe;
use super::export::ModelExport;
use crate::args::{Cost, Ends, Input, Solving, amount};
use crate::failure::Verdict;
use crate::run::Run;

/// The most arcs, over all periods, of a model that is exported. Each takes about a kilobyte on the way.
const LARGEST_EXPORT: usize = 10_000_000;

/// Find one path per period through a changing network, at least cost of paths and changes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet migrate 2025.gml 2026.gml 2027.gml --from Paris --to Wien --install 2")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The snapshots of the later periods, if FILE is that of the first
    #[arg(value_name = "LATER")]
    later: Vec<PathBuf>,
    #[command(flatten)]
    ends: Ends,
    /// The path that is installed at the start, as its nodes or its links
    #[arg(long, value_name = "ID,ID", value_delimiter = ',', help_heading = "Problem")]
    installed: Vec<String>,
    /// The weight of each link in each period of use
    #[arg(long, default_value = "file", help_heading = "Problem")]
    cost: Cost,
    /// The price of starting to use any link, in place of the file's
    #[arg(long, value_name = "PRICE", value_parser = amount, allow_negative_numbers = true, help_heading = "Problem")]
    install: Option<f64>,
    /// The price of ceasing to use any link, in place of the file's
    #[arg(long, value_name = "PRICE", value_parser = amount, allow_negative_numbers = true, help_heading = "Problem")]
    uninstall: Option<f64>,
    /// How to find the paths
    #[arg(long, default_value = "auto", help_heading = "Method")]
    method: Method,
    /// Also write the whole MILP, as FILE.lp or FILE.mps
    #[arg(long, value_name = "FILE", help_heading = "Method")]
    export: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// The cheapest method that is exact for the instance
    Auto,
    /// One shortest path, if only one period has a choice of routes
    ShortestPath,
    /// The paper's relaxation with its cycles dropped, which need not be optimal
    Relaxation,
    /// The whole MILP with cycle cuts
    Cuts,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let files: Vec<_> = args.input.files().into_iter().chain(args.later.iter().map(PathBuf::as_path)).collect();
    let mut run = Run::start(&args.solving, &files)?;
    let export = ModelExport::new(args.export.as_deref(), &files)?;
    let mut snapshots = Vec::new();
    for path in std::iter::once(&args.input.file).chain(&args.later) {
        let read = args.input.read_other(path)?;
        run.assume_all(
            read.notes
                .into_iter()
                .map(|note| if args.later.is_empty() { note } else { format!("{}: {note}", path.display()) })
                .collect(),
        );
        snapshots.push(priced(args, read.value).with_context(|| path.display().to_string())?);
    }
    let mut instance = if args.later.is_empty() { snapshots.remove(0) } else { Instance::from_snapshots(&snapshots)? };
    let mut answer = MigrateAnswer::default();
    let problem = prepare(args, &mut instance, &mut answer, &mut run).with_context(|| args.input.name())?;
    if instance.network.links().iter().all(|link| link.install + link.uninstall == 0.0) {
        run.assume("changes cost nothing (see --install and --uninstall)");
    }
    export.save(|| {
        let size = instance.network.arcs().len().saturating_mul(problem.periods() as usize);
        ensure!(size <= LARGEST_EXPORT, "--export: the MILP would have more than {LARGEST_EXPORT} variables");
        Ok(robnet_rrct::plain_model(&problem, Cycles::Forbidden))
    })?;

    run.begin_search();
    let mut options = Options::new(match args.method {
        Method::Auto => robnet_rrct::Method::Auto,
        Method::ShortestPath => robnet_rrct::Method::ShortestPath,
        Method::Relaxation => robnet_rrct::Method::Relaxation,
        Method::Cuts => robnet_rrct::Method::Cuts,
    });
    (options.solver, options.stop) = (run.quiet_settings().solver, run.quiet_settings().stop);
    let outcome = robnet_rrct::solve(&problem, &options)?;
    if let Some(solved) = outcome.solved() {
        let periods = solved.plan.paths.iter().zip(&solved.plan.periods);
        answer.plan = Some((
            periods
                .map(|(path, costs)| Period::new(path.clone(), costs.weight, costs.install, costs.uninstall))
                .collect(),
            solved.plan.cost,
        ));
        answer.method = Some(solved.proof.to_string());
        (answer.never_move, answer.always_shortest) =
            (never_move(&problem).map(|plan| plan.cost), solved.always_shortest);
        run.assume_all(solved.notes.clone());
    }
    let (status, reasons) = match outcome {
        Outcome::Optimal(_) => (Status::Optimal, faults(&problem, &answer)),
        Outcome::Infeasible { period, .. } => {
            let [from, to] = <[NodeId; 2]>::from(problem.ends()).map(|node| &instance.network.nodes()[node].name);
            (Status::Infeasible, vec![format!("period {period} has no route from {from:?} to {to:?}")])
        }
        _ => (Status::Feasible, faults(&problem, &answer)),
    };
    let mut plan = PlanFile::new(status, instance, Answer::Migrate(answer.clone()));
    (plan.bound, plan.verified, plan.reasons) =
        (outcome.solved().map(|solved| solved.bound), reasons.is_empty(), reasons);
    plan.bound_method.clone_from(&answer.method);
    run.finish(plan, |plan| summary::of(plan, &answer))
}

fn priced(args: &Args, mut instance: Instance) -> Result<Instance> {
    instance.network = args.cost.apply(&instance.network)?.map_links(|_, mut link| {
        (link.install, link.uninstall) =
            (args.install.unwrap_or(link.install), args.uninstall.unwrap_or(link.uninstall));
        link
    })?;
    Ok(instance)
}

fn prepare(args: &Args, instance: &mut Instance, answer: &mut MigrateAnswer, run: &mut Run) -> Result<Problem> {
    args.ends.apply(instance)?;
    instance.periods = Some(instance.period_count());
    let routed: Vec<_> = instance.demands.iter().filter(|demand| demand.from != demand.to).cloned().collect();
    if routed.len() < instance.demands.len() {
        run.assume("a demand from a node to itself needs no route");
        let kept = if routed.is_empty() { instance.demands.as_slice()[..1].to_vec() } else { routed };
        instance.demands = Demands::from_list(&instance.network, kept)?;
    }
    let [demand] = instance.demands.as_slice() else {
        bail!("it lists {} demands, so the route needs --from and --to", instance.demands.len())
    };
    if !args.installed.is_empty() {
        answer.installed = Some(installed(&instance.network, demand.from, &args.installed).context("--installed")?);
    }
    problem_of(instance, answer)
}

/// The path of `names`, which are nodes if they start at `from`, and else links.
fn installed(network: &Network, from: NodeId, names: &[String]) -> Result<Path> {
    if names.len() < 2 || network.node_named(&names[0]) != Some(from) {
        return Ok(Path::along(
            network,
            from,
            names.iter().map(|name| link_named(network, name)).collect::<Result<Vec<_>, _>>()?,
        )?);
    }
    let step = |ends: &[String]| {
        let (tail, head) =
            (robnet_formats::node_named(network, &ends[0])?, robnet_formats::node_named(network, &ends[1])?);
        match network
            .outgoing(tail)
            .filter(|&arc| network.arcs()[arc].to == head && network.link_of(arc).since == 1)
            .collect::<Vec<_>>()[..]
        {
            [arc] => Ok(arc),
            [] => bail!("no link leads from {:?} to {:?} in the first period", ends[0], ends[1]),
            _ => bail!("several links lead from {:?} to {:?}; give the path as links", ends[0], ends[1]),
        }
    };
    Ok(Path::new(names.windows(2).map(step).collect::<Result<_>>()?))
}

/// The problem that `answer` answers on `instance`, which has one demand.
pub fn problem_of(instance: &Instance, answer: &MigrateAnswer) -> Result<Problem> {
    let demand = &instance.demands.as_slice()[0];
    let problem = Problem::of_demand(instance.network.clone(), demand, instance.period_count())?;
    Ok(answer.installed.clone().into_iter().try_fold(problem, Problem::with_installed)?)
}

/// The checker's faults, and stated costs that differ from what it found.
pub fn faults(problem: &Problem, answer: &MigrateAnswer) -> Vec<String> {
    let Some((periods, cost)) = &answer.plan else { return Vec::new() };
    let report = check(problem, &periods.iter().map(|period| period.path.clone()).collect::<Vec<_>>());
    if !report.passed() {
        return report.faults.iter().map(ToString::to_string).collect();
    }
    let parts = (1..).zip(periods).zip(&report.periods).flat_map(|((number, stated), found)| {
        let parts = [
            ("weight", stated.weight, found.weight),
            ("install", stated.install, found.install),
            ("uninstall", stated.uninstall, found.uninstall),
        ];
        parts.map(|(part, stated, found)| describe::misstated(&format!("{part} of period {number}"), stated, found))
    });
    parts.chain([describe::misstated("cost", *cost, report.cost)]).flatten().collect()
}
