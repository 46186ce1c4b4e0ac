//! Capacities for every matrix of a set.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use robnet_core::Outcome;
use robnet_design::Problem;
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_lp::Model;
use serde::{Deserialize, Serialize};

use super::audit::Audited;
use super::nominal;
use crate::error::Error;
use crate::job::{Job, Task};
use crate::memory;
use crate::monitor::Monitor;
use crate::plan::Plan;
use crate::policies::Policy;
use crate::policies::router::{Choice, Router};
use crate::request::input::Input;
use crate::request::problem::DesignProblem;
use crate::request::routing::{AffineFlags, PoleFlags, PolicyFlags, RegionFlags, SearchFlags};
use crate::request::solving::Solving;
use crate::request::source::Source;
use crate::request::tables::Tables;
use crate::run::Run;
use crate::summary::describe;

/// A request for link capacities that carry every traffic matrix of a set.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Design {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The objective and the traffic set.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub problem: DesignProblem,
    /// How routes may react to the traffic [default: static]
    #[cfg_attr(feature = "cli", arg(long, value_name = "POLICY", help_heading = "Routing"))]
    pub routing: Option<Policy>,
    /// The method and the gap.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub search: SearchFlags,
    /// For affine routing.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub affine: AffineFlags,
    /// For multi-static routing.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub regions: RegionFlags,
    /// For multipolar routing.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub poles: PoleFlags,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

impl Design {
    /// The design of `network`, with the command's defaults.
    pub fn new(network: impl Into<Source>) -> Self {
        Self { input: Input::new(network), ..Self::default() }
    }

    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let folders = self.problem.traffic.iter().chain(&self.poles.poles);
        self.input.files().into_iter().chain(folders.map(PathBuf::as_path)).collect()
    }

    /// Reads, solves and checks, with nobody watching.
    pub fn solve(&self) -> Result<Plan, Error> {
        self.prepare(&Monitor::new())?.solve()
    }

    /// Reads the input and makes every choice, which leaves only the search.
    pub fn prepare(&self, monitor: &Monitor) -> Result<Job<Plan>, Error> {
        Job::new(&self.solving, monitor, |run| self.task(run))
    }

    fn task(&self, run: &mut Run) -> Result<Designing> {
        let flags =
            PolicyFlags { search: &self.search, affine: &self.affine, regions: &self.regions, poles: &self.poles };
        flags.check()?;
        ensure!(self.problem.gammas().len() <= 1, "--gamma takes one number here; robnet compare takes several");
        let (instance, problem) = self.problem.read(&self.input, &self.tables, run)?;
        let (policy, memory) = (Policy::chosen(self.routing, flags, run)?, memory::allowed(self.affine.memory_limit));
        let choice = Choice { flags, tables: &self.tables, instance: &instance, problem: &problem, memory };
        let router = (policy.entry().choose)(&choice, run)?;
        Ok(Designing { instance, problem, policy, router, memory })
    }
}

struct Designing {
    instance: Instance,
    problem: Problem,
    policy: Policy,
    router: Box<dyn Router>,
    memory: f64,
}

impl Task for Designing {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        self.router.plain_model(&self.problem)
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let Self { instance, problem, policy, router, memory } = *self;
        let mut settings = run.design_settings();
        settings.memory = Some(memory);
        let (outcome, nominal) =
            rayon::join(|| router.solve(&problem, settings), || nominal::optimum(&problem, run.quiet_settings()));
        let outcome = outcome?;
        run.show("checking");
        let audited = Audited::of(&problem, outcome);
        run.assume_all(audited.outcome.solved().map_or_else(Vec::new, |solved| solved.notes.clone()));
        let mut plan = Plan::from(run.stamp(plan_file(instance, &problem, audited, nominal)));
        plan.policy = Some(policy);
        Ok(plan)
    }
}

fn plan_file(instance: Instance, problem: &Problem, audited: Audited, nominal: Option<f64>) -> PlanFile {
    let mut answer = DesignAnswer::new(problem.objective(), None);
    answer.nominal = nominal;
    let verified = audited.is_verified();
    let outcome = Outcome::from(audited.outcome);
    let status = outcome.status();
    let (solved, reasons) = match outcome {
        Outcome::Optimal(solved) | Outcome::Feasible(solved) => (Some(solved), audited.faults),
        Outcome::Infeasible(stranded) => (None, stranded.iter().map(|&id| describe::no_route(problem, id)).collect()),
        Outcome::Stopped => (None, Vec::new()),
    };
    let bound = solved.as_ref().map(|solved| solved.bound);
    (answer.plan, answer.certificate) = solved.map_or((None, None), |solved| (Some(solved.plan), solved.certificate));
    let mut plan = PlanFile::new(status, instance, Answer::Design(answer));
    (plan.bound, plan.bound_verified, plan.verified, plan.reasons) = (bound, audited.bound_verified, verified, reasons);
    let searched = !plan.bound_verified && bound > Some(0.0);
    plan.bound_method = searched.then(|| "a branch-and-bound search over single paths".into());
    plan
}
