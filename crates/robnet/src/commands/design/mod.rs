//! `robnet design`.

mod affine;
mod audit;
mod policy;
mod regions;
mod summary;

use std::path::PathBuf;

use anyhow::Result;
use robnet_design::{Outcome, Problem, Scenario, Traffic, Uncertainty};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile, Status};
use robnet_graph::DemandId;

pub use self::affine::AffineFlags;
pub use self::audit::Audited;
pub use self::policy::Chosen;
use self::policy::Policy;
pub use self::regions::RegionFlags;
use super::export::ModelExport;
use crate::args::{DesignProblem, Solving};
use crate::failure::Verdict;
use crate::run::Run;

/// With more demands than this, the nominal optimum is found only to within this share.
const MANY_DEMANDS: usize = 1_500;
const NOMINAL_GAP: f64 = 1e-3;

/// Find link capacities that carry every traffic matrix of a set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet design geant.txt --deviation 0.5 --gamma 10 -o plan.json")]
pub struct Args {
    #[command(flatten)]
    problem: DesignProblem,
    #[command(flatten)]
    policy: Policy,
    /// Also write the plain model, as FILE.lp or FILE.mps
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut run =
        Run::start(&args.solving, &args.problem.files().into_iter().chain(args.policy.files()).collect::<Vec<_>>())?;
    let export = ModelExport::new(args.export.as_deref(), &args.problem.files())?;
    let (instance, problem) = args.problem.read(&mut run)?;
    let solver = args.policy.choose(&instance, &args.problem.input.tables, &problem, &mut run)?;
    run.begin_search();
    export.save(|| solver.plain_model(&problem))?;
    let mut settings = run.settings();
    settings.memory = Some(args.policy.memory());
    let (outcome, nominal) = rayon::join(|| solver.solve(&problem, settings), || nominal_optimum(&problem, &run));
    let outcome = outcome?;
    run.show("checking");
    let audited = Audited::of(&problem, outcome);
    run.assume_all(audited.outcome.solved().map_or_else(Vec::new, |solved| solved.notes.clone()));
    let plan = plan_file(instance, &problem, audited, nominal);
    run.finish(plan, |plan| summary::of(plan, problem.network(), &solver))
}

/// The same problem for the demands' values alone, or for the mean of measured matrices.
pub fn nominal(problem: &Problem) -> Result<Problem> {
    Ok(problem.with_uncertainty(match problem.uncertainty() {
        Uncertainty::Scenarios { matrices, .. } => {
            let mean = |id| matrices.iter().map(|matrix| matrix.traffic[id]).sum::<f64>() / matrices.len() as f64;
            Uncertainty::scenarios(vec![Scenario::new("mean", problem.demands().ids().map(mean).collect::<Traffic>())])
        }
        _ => Uncertainty::Nominal,
    })?)
}

/// Its optimum, if that is another problem and is proven in time, as closely as the premium is shown.
fn nominal_optimum(problem: &Problem, run: &Run) -> Option<f64> {
    let nominal = nominal(problem).ok().filter(|_| *problem.uncertainty() != Uncertainty::Nominal)?;
    let mut options = robnet_static::Options::new(Default::default(), run.quiet_settings());
    options.gap = if nominal.demands().len() > MANY_DEMANDS { NOMINAL_GAP } else { 0.0 };
    let outcome = robnet_static::solve(&nominal, &options).ok()?;
    outcome.solved().filter(|solved| solved.gap() <= NOMINAL_GAP).map(|solved| solved.plan.objective)
}

fn plan_file(instance: Instance, problem: &Problem, audited: Audited, nominal: Option<f64>) -> PlanFile {
    let mut answer = DesignAnswer::new(problem.objective(), None);
    answer.nominal = nominal;
    let verified = audited.is_verified();
    let (status, solved, reasons) = match audited.outcome {
        Outcome::Optimal(solved) => (Status::Optimal, Some(solved), audited.faults),
        Outcome::Feasible(solved) => (Status::Feasible, Some(solved), audited.faults),
        Outcome::Infeasible(stranded) => {
            (Status::Infeasible, None, stranded.iter().map(|&id| no_route(problem, id)).collect())
        }
        _ => (Status::Stopped, None, Vec::new()),
    };
    let bound = solved.as_ref().map(|solved| solved.bound);
    (answer.plan, answer.certificate) = solved.map_or((None, None), |solved| (Some(solved.plan), solved.certificate));
    let mut plan = PlanFile::new(status, instance, Answer::Design(answer));
    (plan.bound, plan.bound_verified, plan.verified, plan.reasons) = (bound, audited.bound_verified, verified, reasons);
    let searched = !plan.bound_verified && bound > Some(0.0);
    plan.bound_method = searched.then(|| "a branch-and-bound search over single paths".into());
    plan
}

pub fn no_route(problem: &Problem, id: DemandId) -> String {
    let (network, demand) = (problem.network(), &problem.demands()[id]);
    let [from, to] = [demand.from, demand.to].map(|node| &network.nodes()[node].name);
    let why = if robnet_graph::shortest_path(network, demand.from, demand.to, |_| Some(1.0)).is_none() {
        ""
    } else if demand.shortest_route(network, |_| Some(1.0)).is_none() {
        " within its restrictions"
    } else {
        " over links whose capacity is above zero"
    };
    format!("demand {:?} has no route from {from:?} to {to:?}{why}", demand.name)
}
