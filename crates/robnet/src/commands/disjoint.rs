//! `robnet disjoint`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use robnet_disjoint::{Disjointness, Infeasibility, Options, Outcome, Problem, check};
use robnet_formats::{Answer, DisjointAnswer, Instance, PlanFile, Status};

use super::describe;
use super::export::ModelExport;
use crate::args::{Cost, Ends, Input, Solving};
use crate::failure::Verdict;
use crate::output::{counted, number};
use crate::run::Run;
use crate::table::Table;

const LISTED_PATHS: usize = 24;

/// Find the cheapest links that give each demand K disjoint paths within a hop limit
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  robnet disjoint germany50.txt -k 2 --max-hops 7 --from Hamburg --to Muenchen --cost length"
)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The number of paths per demand
    #[arg(short, value_name = "K", help_heading = "Problem")]
    k: usize,
    /// The most links on a path
    #[arg(long, value_name = "L", help_heading = "Problem")]
    max_hops: Option<usize>,
    #[command(flatten)]
    ends: Ends,
    /// A demand's paths share no node but their ends
    #[arg(long, help_heading = "Problem")]
    node_disjoint: bool,
    /// The price of each link; each direction of a cable that is listed twice has its own
    #[arg(long, default_value = "file", help_heading = "Problem")]
    cost: Cost,
    /// How to find the paths
    #[arg(long, default_value = "auto", help_heading = "Method")]
    method: Method,
    /// Also write the layered MILP, as FILE.lp or FILE.mps
    #[arg(long, value_name = "FILE", help_heading = "Method")]
    export: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// The fastest exact method
    Auto,
    /// The paper's algorithm for one demand, whose bounds need not meet
    Lagrangean,
    /// The paper's formulation
    Milp,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut run = Run::start(&args.solving, &args.input.files())?;
    let export = ModelExport::new(args.export.as_deref(), &args.input.files())?;
    let read = args.input.read()?;
    run.assume_all(read.notes);
    let (mut instance, mut answer) = (read.value, DisjointAnswer::default());
    (answer.k, answer.max_hops, answer.node_disjoint) = (args.k, args.max_hops, args.node_disjoint);
    let problem = prepare(args, &mut instance, &answer, &mut run).with_context(|| args.input.name())?;
    export.save(|| Ok(robnet_disjoint::plain_model(&problem)?))?;

    run.begin_search();
    let settings = run.quiet_settings();
    let mut options = Options::new(match args.method {
        Method::Auto => robnet_disjoint::Method::Auto,
        Method::Lagrangean => robnet_disjoint::Method::Lagrangean,
        Method::Milp => robnet_disjoint::Method::Milp,
    });
    (options.solver, options.stop, options.seed) = (settings.solver, settings.stop, settings.seed);
    let outcome = robnet_disjoint::solve(&problem, &options)?;
    answer.plan = outcome.solved().map(|solved| (solved.plan.paths.clone(), solved.plan.cost));
    run.assume_all(outcome.solved().map(|solved| solved.notes.clone()).unwrap_or_default());
    let proof = match &outcome {
        Outcome::Stopped { proof, .. } => Some(*proof),
        outcome => outcome.solved().map(|solved| solved.proof),
    };
    let (status, bound, reasons) = match &outcome {
        Outcome::Optimal(solved) => (Status::Optimal, Some(solved.bound), faults(&problem, &answer)),
        Outcome::Feasible(solved) => (Status::Feasible, Some(solved.bound), faults(&problem, &answer)),
        Outcome::Stopped { bound, .. } => {
            (Status::Stopped, Some(*bound), vec!["the search ended before it found any paths".into()])
        }
        Outcome::Infeasible(reason) => (Status::Infeasible, None, vec![explain(&problem, reason)]),
        _ => unreachable!("the crates are released together"),
    };
    let mut plan = PlanFile::new(status, instance, Answer::Disjoint(answer.clone()));
    (plan.bound, plan.verified, plan.reasons) = (bound, reasons.is_empty(), reasons);
    plan.bound_method = proof.map(|proof| proof.to_string());
    run.finish(plan, |plan| summary(plan, &answer))
}

fn prepare(args: &Args, instance: &mut Instance, answer: &DisjointAnswer, run: &mut Run) -> Result<Problem> {
    args.ends.apply(instance)?;
    ensure!(!instance.demands.is_empty(), "it lists no demands; give --from and --to");
    instance.network = args.cost.apply(&instance.network)?;
    if instance.demands.iter().any(|demand| demand.paths.is_some()) {
        run.assume("the demands' given paths are left unused");
    }
    let idle = instance.demands.iter().filter(|demand| demand.from == demand.to).count();
    if idle > 0 {
        run.assume(format!(
            "a demand from a node to itself needs no paths, which holds for {}",
            counted(idle, "demand")
        ));
    }
    if instance.demands.len() - idle > 1 && instance.network.twins().iter().any(Option::is_some) {
        run.assume("each direction of a cable that is listed twice is paid for by itself; --links duplex pays once");
    }
    problem_of(instance, answer)
}

/// The problem that `answer` answers on `instance`.
pub fn problem_of(instance: &Instance, answer: &DisjointAnswer) -> Result<Problem> {
    let disjointness = if answer.node_disjoint { Disjointness::Nodes } else { Disjointness::Links };
    let problem =
        Problem::new(instance.network.clone(), instance.demands.clone(), answer.k)?.with_disjointness(disjointness);
    Ok(answer.max_hops.into_iter().try_fold(problem, Problem::with_max_hops)?)
}

/// The checker's faults, and a stated cost that differs from what it found.
pub fn faults(problem: &Problem, answer: &DisjointAnswer) -> Vec<String> {
    let Some((paths, cost)) = &answer.plan else { return Vec::new() };
    let report = check(problem, paths);
    report.faults.iter().map(ToString::to_string).chain(describe::misstated("cost", *cost, report.cost)).collect()
}

fn explain(problem: &Problem, reason: &Infeasibility) -> String {
    let (network, k) = (problem.network(), problem.k());
    let lacks = |id| {
        let demand: &robnet_graph::Demand = &problem.demands()[id];
        let [from, to] = [demand.from, demand.to].map(|node| &network.nodes()[node].name);
        format!(
            "demand {:?} cannot have {} from {from:?} to {to:?}",
            demand.name,
            counted(k, if k > 1 { "disjoint path" } else { "path" })
        )
    };
    match reason {
        Infeasibility::Cut { demand, links, nodes, .. } => {
            let links = links.iter().map(|&link| format!("link {:?}", network.links()[link].name));
            let cut: Vec<String> =
                links.chain(nodes.iter().map(|&node| format!("node {:?}", network.nodes()[node].name))).collect();
            match cut.len() {
                0 => format!("{}: no route joins them", lacks(*demand)),
                size => format!("{}: a cut of {size} separates them ({})", lacks(*demand), cut.join(", ")),
            }
        }
        Infeasibility::Hops { demand, enough, least, .. } => {
            let limit = if *least { "the least hop limit" } else { "a hop limit" };
            format!("{} within its hop limit; {limit} that would do is {enough}", lacks(*demand))
        }
        _ => "no such paths exist".into(),
    }
}

fn summary(file: &PlanFile, answer: &DisjointAnswer) -> String {
    let Instance { network, demands, .. } = &file.instance;
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(&file.instance));
    let limit = answer.max_hops.map_or_else(String::new, |most| format!(", of at most {}", counted(most, "hop")));
    facts.fact(
        "paths",
        format_args!("{} per demand, {}-disjoint{limit}", answer.k, if answer.node_disjoint { "node" } else { "link" }),
    );
    describe::result(&mut facts, file, "cost");
    let Some((paths, _)) = &answer.plan else { return facts.to_string() };
    let all: Vec<_> =
        demands.iter().zip(paths).flat_map(|(demand, paths)| paths.iter().map(move |path| (demand, path))).collect();
    let used: std::collections::HashSet<_> =
        all.iter().flat_map(|entry| entry.1.arcs()).map(|&arc| network.arcs()[arc].link).collect();
    facts.fact("links", format_args!("{} of {}", used.len(), network.links().len()));
    let mut table = Table::new("<>><");
    table.row(["demand", "hops", "cost", "path"]);
    for (demand, path) in all.iter().take(LISTED_PATHS) {
        let cost = path.arcs().iter().map(|&arc| network.link_of(arc).cost).sum();
        table.row([
            demand.name.clone(),
            path.hops().to_string(),
            number(cost),
            describe::path(network, demand.from, path),
        ]);
    }
    let more = if all.len() > LISTED_PATHS {
        format!("and {} more; --json has them all\n", all.len() - LISTED_PATHS)
    } else {
        String::new()
    };
    format!("{facts}\n{table}{more}")
}
