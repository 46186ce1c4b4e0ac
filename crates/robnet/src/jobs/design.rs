//! Capacities for every matrix of a set.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use robnet_design::{Buying, Objective, Problem, Supply};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_lp::Model;
use robnet_modular::Shortage;
use robnet_report::text::counted;
use serde::{Deserialize, Serialize};

use super::audit::{self, Audited};
use super::nominal;
use super::years::{self, Horizon};
use crate::job::{Job, Task, of_network, solvable};
use crate::origin::Origin;
use crate::plan::Plan;
use crate::policies::Policy;
use crate::policies::router::{Choice, Router};
use crate::request::buying::{self, BuyingFlags};
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::{Costs, Input};
use crate::request::limits::{self, LimitFlags};
use crate::request::metric::Metric;
use crate::request::problem::DesignProblem;
use crate::request::routing::{
    AffineFlags, Flag, PoleFlags, PolicyFlags, Recovery, RegionFlags, RouterFlags, SearchFlags,
};
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::request::unused::{self};
use crate::request::years::{YearFlags, next_year};
use crate::run::Run;
use crate::{memory, upgrade};

/// A design in modules is NP-hard, so it has a time limit by default.
const MODULES_LIMIT: Duration = Duration::from_secs(60);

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
    /// For a set of counters.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub counters: CounterFlags,
    /// What may fail.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub failures: FailureFlags,
    /// The planning policy.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub policy: LimitFlags,
    /// The years that are planned together.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub horizon: YearFlags,
    /// How capacity is bought.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub buying: BuyingFlags,
    /// How routes may react to the traffic [default: static]
    #[cfg_attr(feature = "cli", arg(long, value_name = "POLICY", help_heading = "Routing"))]
    pub routing: Option<Policy>,
    /// The method and the gap.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub search: SearchFlags,
    /// For failures, and for igp and segment routing.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub routers: RouterFlags,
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

of_network!(Design);
solvable!(Design => Plan, |request, monitor| {
    let origin = Origin::of(&request.input, &request.tables, request.buying.catalogue.is_some());
    Ok(Job::new(&request.solving, monitor, |run| request.task(run))?.with_origin(origin))
});

impl Design {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let folders = self
            .problem
            .traffic
            .iter()
            .chain(&self.poles.poles)
            .chain(&self.buying.catalogue)
            .chain(&self.counters.measured);
        let tables = self.failures.files().chain(self.policy.file());
        self.input.files().into_iter().chain(folders.map(PathBuf::as_path)).chain(tables).collect()
    }

    fn flags(&self) -> PolicyFlags<'_> {
        let Self { search, affine, regions, poles, routers, .. } = self;
        PolicyFlags { search, affine, regions, poles, routers }
    }

    pub(super) fn task(&self, run: &mut Run) -> Result<Designing> {
        self.flags().check()?;
        ensure!(self.problem.gammas().len() <= 1, "--gamma takes one number here; robnet compare takes several");
        let supply = self.buying.supply(self.horizon.years.is_some(), run)?;
        let by_modules = supply.buying == Buying::Modules;
        let (mut instance, objective) = self.problem.read(
            &self.input,
            &self.tables,
            &self.counters,
            if by_modules { Costs::Unused } else { Costs::Needed },
            run,
        )?;
        ensure!(
            objective == Objective::Cost || supply == Supply::default(),
            "--objective congestion buys nothing, so it takes no --expand, --modules, --years or --max-utilization"
        );
        let (policy, named) = (Policy::chosen(self.routing, self.flags(), run)?, || self.input.name());
        let mut answer = DesignAnswer::new(objective, None);
        if by_modules {
            let table = self.input.inventory.as_deref().or(self.input.file.path());
            answer.currency = self.buying.offer(&mut instance, table, &self.tables, run).with_context(named)?;
        }
        if policy.takes(Flag::Metric) {
            self.routers.metric.unwrap_or(Metric::File).apply(&mut instance, run).with_context(named)?;
        }
        answer.failures = self.failures.read(&instance.network, &self.tables, run)?;
        answer.supply = supply;
        if self.routers.recovery == Some(Recovery::Protect) && !self.failures.name_failures() {
            answer.failures.links = true;
        }
        self.hold_to_limits(&mut instance, &mut answer, run)?;
        self.horizon.give_rates(&mut instance, run)?;
        if self.horizon.years.is_some() {
            policy.check_years(self.flags())?;
            instance = next_year(&instance)?;
        }
        self.note_unused(&instance, &answer, policy, run);
        if policy == Policy::Igp && supply.buying != Buying::Anew {
            check_candidates(&instance, supply, run).with_context(named)?;
        }
        if by_modules && policy != Policy::Igp && self.solving.time_limit.is_none() {
            run.assume(format!(
                "the search for modules takes at most {} s for each plan (see --time-limit)",
                MODULES_LIMIT.as_secs()
            ));
            let plans = self.buying.years().len().max(years::searches(self.horizon.count())).max(1);
            run.limit(MODULES_LIMIT * plans as u32);
        }
        let first = self.year(instance, answer, policy, self.buying.years().first().copied(), run)?;
        Ok(Designing { request: self.clone(), policy, first })
    }

    /// Beside a table of limits, `--failures` with `--max-utilization` is one more row.
    fn hold_to_limits(&self, instance: &mut Instance, answer: &mut DesignAnswer, run: &mut Run) -> Result<()> {
        answer.limits = self.policy.read(instance, &self.tables, run)?;
        if !answer.limits.is_empty() && (self.failures.name_failures() || self.buying.max_utilization.is_some()) {
            let share = std::mem::replace(&mut answer.supply.max_utilization, 1.0);
            answer.limits.push(limits::row_of(&self.failures, &answer.failures, share));
        }
        limits::complete(&mut answer.limits, &mut answer.failures, instance, run);
        Ok(())
    }

    fn note_unused(&self, instance: &Instance, answer: &DesignAnswer, policy: Policy, run: &mut Run) {
        let mut used = unused::in_carrying(instance, &answer.failures);
        used.extend(unused::in_objective(answer.objective, answer.supply));
        used.extend([unused::in_limits(&answer.limits), unused::in_years(&self.horizon)].concat());
        if policy.takes(Flag::Metric) {
            used.extend(unused::IN_FORWARDING);
        }
        unused::note(instance, &used, run);
        let mut unpriced =
            instance.network.nodes().iter().filter(|node| node.capacity.is_some() && node.cost.is_none());
        if let Some(node) = unpriced.next().filter(|_| answer.supply.buying == Buying::Additions) {
            run.assume(format!("node {:?} has a capacity and no cost, so it grows for nothing", node.name));
        }
        if self.routers.recovery == Some(Recovery::Reroute) {
            if answer.failures == answer.failures.only_drained() {
                run.assume("--recovery is left unused, since nothing fails (see --failures)");
            } else if policy.takes(Flag::Metric) {
                run.assume("--recovery is left unused, since routers reconverge by their weights");
            }
        }
        let has_limits = instance.demands.iter().any(|demand| demand.max_delay.is_some());
        if has_limits && policy == Policy::Dynamic && self.failures.name_failures() {
            run.assume("max_delay binds in the intact network; dynamic routing fixes no paths whose delays in a failure could be told");
        }
    }

    /// The design of `instance` once its traffic has reached this `growth`, from that of `answer`.
    fn year(
        &self,
        mut instance: Instance,
        answer: DesignAnswer,
        policy: Policy,
        growth: Option<f64>,
        run: &mut Run,
    ) -> Result<Year> {
        growth.into_iter().try_for_each(|growth| buying::grow(&mut instance, growth / answer.growth.unwrap_or(1.0)))?;
        let problem = answer.problem(&instance).with_context(|| self.input.name())?;
        let memory = memory::allowed(self.affine.memory_limit);
        let router = policy.router(
            &Choice { flags: self.flags(), tables: &self.tables, instance: &instance, problem: &problem, memory },
            run,
        )?;
        Ok(Year { instance, problem, router, growth, currency: answer.currency, memory })
    }
}

/// Routers forward over every link of the file, so under IGP routing a link with nothing installed is no choice.
fn check_candidates(instance: &Instance, supply: Supply, run: &mut Run) -> Result<()> {
    let links = instance.network.links();
    let empty: Vec<_> = links.iter().filter(|link| link.installed() == 0.0).collect();
    let Some(first) = empty.first() else { return Ok(()) };
    ensure!(
        !supply.setup_costs,
        "--setup-costs: link {:?} has nothing installed, and igp routing cannot choose whether to build it; leave it out \
         of the file, drop --setup-costs to build it, or let --routing static choose",
        first.name
    );
    if empty.len() < links.len() {
        run.assume(format!(
            "nothing is installed on {}, such as {:?}; routers forward over those too, so they are built",
            counted(empty.len(), "link"),
            first.name
        ));
    }
    Ok(())
}

pub(super) struct Designing {
    request: Design,
    policy: Policy,
    first: Year,
}

/// One design. Without several factors of growth, it is the only one.
struct Year {
    instance: Instance,
    problem: Problem,
    router: Box<dyn Router>,
    growth: Option<f64>,
    currency: Option<String>,
    memory: f64,
}

impl Task for Designing {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        ensure!(self.request.horizon.years.is_none(), "--export: the plain model knows no --years");
        self.first.router.plain_model(&self.first.problem)
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let policy = self.policy;
        let file = self.plan(&mut run)?;
        let mut plan = Plan::from(run.stamp(file));
        plan.policy = Some(policy);
        Ok(plan)
    }
}

impl Designing {
    pub fn plan(self, run: &mut Run) -> Result<PlanFile> {
        let Self { request, policy, first } = self;
        if request.horizon.years.is_some() {
            let (count, discount) = (request.horizon.count(), request.buying.discount.unwrap_or(0.0));
            let Year { instance, problem, router, memory, currency, .. } = first;
            let (router, gap) = (router.as_ref(), request.search.gap.unwrap_or(0.0));
            return years::plan(
                instance,
                problem,
                Horizon { count, discount, policy, router, gap, memory, currency },
                run,
            );
        }
        let years = request.buying.years();
        let mut file = first.solve(policy, years.len().max(1), run)?;
        for (done, &growth) in years.iter().enumerate().skip(1) {
            let (Answer::Design(answer), true) = (&file.answer, file.verified) else { break };
            let instance = upgrade::applied(&file)?;
            let next = upgrade::moved_question(answer, &file.instance.network, &instance.network);
            run.show(&format!("year {}", done + 1));
            let later =
                request.year(instance, next, policy, Some(growth), run)?.solve(policy, years.len() - done, run)?;
            let mut last = std::mem::replace(&mut file, later);
            file.earlier = std::mem::take(&mut last.earlier).into_iter().chain([last]).collect();
        }
        Ok(file)
    }
}

impl Year {
    /// It shares the time that is left with the rest of so many `years`.
    fn solve(self, policy: Policy, years: usize, run: &mut Run) -> Result<PlanFile> {
        let Self { instance, problem, router, growth, currency, memory } = self;
        let (mut settings, started) = (run.design_settings(), run.seconds());
        settings.memory = Some(memory);
        settings.stop = settings.stop.share((years as f64).recip());
        // Routers' own paths are no case of the static routing that the premium is measured by.
        let has_premium = problem.is_plain() && !policy.takes(Flag::Metric);
        let mut quiet = run.quiet_settings();
        quiet.stop = settings.stop.clone();
        let nominal = || match problem.traffic().counters() {
            Some(_) => nominal::of_estimate(&problem, router.as_ref(), quiet),
            None => has_premium.then(|| nominal::optimum(&problem, run.quiet_settings())).flatten(),
        };
        let (outcome, nominal) = rayon::join(|| router.solve(&problem, settings), nominal);
        let mut file = match outcome.map_err(anyhow::Error::downcast::<Shortage>) {
            Ok(outcome) => {
                run.show("checking");
                let audited = Audited::of(&problem, outcome);
                run.assume_all(audited.outcome.solved().map_or_else(Vec::new, |solved| solved.notes.clone()));
                audited.into_file(instance, &problem)
            }
            Err(shortage) => audit::short(instance, &problem, &shortage?),
        };
        if let Answer::Design(answer) = &mut file.answer {
            answer.nominal = nominal;
            answer.growth = growth;
            answer.currency = currency;
        }
        file.seconds = run.seconds() - started;
        Ok(file)
    }
}
