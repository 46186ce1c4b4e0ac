//! Capacities for every matrix of a set.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use robnet_design::{Buying, Supply};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_lp::Model;
use robnet_report::text::counted;
use serde::{Deserialize, Serialize};

use super::year::Year;
use super::years::{self, Horizon};
use crate::job::{Job, Task, of_network, solvable};
use crate::origin::Origin;
use crate::plan::Plan;
use crate::policies::Policy;
use crate::policies::router::Choice;
use crate::request::buying::{self, BuyingFlags};
use crate::request::candidates;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::{Costs, Input};
use crate::request::limits::{self, LimitFlags};
use crate::request::metric::Metric;
use crate::request::problem::{DesignProblem, Goal};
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
        let supply = self.supply(run)?;
        let by_modules = supply.buying == Buying::Modules;
        let costs = if by_modules { Costs::Unused } else { Costs::Needed };
        let (mut instance, objective) = self.problem.read(&self.input, &self.tables, &self.counters, costs, run)?;
        let (policy, named) = (Policy::chosen(self.routing, self.flags(), run)?, || self.input.name());
        let mut answer = DesignAnswer::new(objective, None);
        answer.supply = supply;
        if by_modules {
            let table = self.input.inventory.as_deref().or(self.input.file.path());
            answer.currency = self.buying.offer(&mut instance, table, &self.tables, run).with_context(named)?;
        }
        if let Some(spend) = supply.max_spend {
            buying::prepare_to_spend(&mut instance, supply, spend).with_context(named)?;
        }
        let is_upgrade = self.chooses_upgrade(&instance, supply, policy)?;
        if policy.takes(Flag::Metric) {
            self.weigh(&mut instance, supply, is_upgrade, run).with_context(named)?;
        }
        if (is_upgrade || (by_modules && policy != Policy::Igp)) && self.solving.time_limit.is_none() {
            run.assume(format!(
                "the search for modules takes at most {} s for each plan (see --time-limit)",
                MODULES_LIMIT.as_secs()
            ));
            let plans = self.buying.years().len().max(years::searches(self.horizon.count())).max(1);
            run.limit(MODULES_LIMIT * plans as u32);
        }
        if let Some(count) = self.routers.suggest {
            self.suggest(&mut instance, &answer, count, run).context("--suggest")?;
        }
        self.give_cases(&mut instance, &mut answer, run)?;
        self.horizon.give_rates(&mut instance, run)?;
        if self.horizon.years.is_some() {
            policy.check_years(self.flags())?;
            instance = next_year(&instance)?;
        }
        self.note_unused(&instance, &answer, policy, run);
        if policy == Policy::Igp && supply.buying != Buying::Anew && !supply.setup_costs {
            note_empty_links(&instance, run);
        }
        let first = self.year(instance, answer, policy, self.buying.years().first().copied(), run)?;
        Ok(Designing { request: self.clone(), policy, first })
    }

    fn supply(&self, run: &mut Run) -> Result<Supply> {
        let (mut flags, RouterFlags { suggest, max_spend, .. }) = (self.buying.clone(), &self.routers);
        flags.setup_costs |= suggest.is_some();
        flags.modules |= max_spend.is_some();
        let mut supply = flags.supply(self.horizon.years.is_some(), run)?;
        supply.max_spend = *max_spend;
        if self.problem.objective != Some(Goal::Congestion) {
            ensure!(
                max_spend.is_none(),
                "--max-spend needs --objective congestion; the cost objective finds the least sum itself"
            );
        } else if max_spend.is_some() {
            ensure!(
                flags.max_utilization.is_none() && flags.years().len() <= 1 && self.horizon.years.is_none(),
                "--max-spend finds the least utilisation of one year, so it takes no --max-utilization, --years or several --growth"
            );
        } else {
            ensure!(
                supply == Supply::default(),
                "--objective congestion buys nothing without --max-spend, so it takes no --expand, --modules, --years or --max-utilization"
            );
        }
        Ok(supply)
    }

    /// Whether the design of `instance` chooses weights or candidates.
    fn chooses_upgrade(&self, instance: &Instance, supply: Supply, policy: Policy) -> Result<bool> {
        let has_candidates = instance.network.links().iter().any(|link| supply.is_candidate(link));
        let does =
            self.routers.max_changes.or(self.routers.suggest).is_some() || (policy == Policy::Igp && has_candidates);
        ensure!(
            !does || self.horizon.years.is_none(),
            "--years keeps today's weights and links, so under igp routing it takes no --max-changes, --suggest or candidates; choose those for the last year with --growth, --apply them, or drop --setup-costs to build every link"
        );
        Ok(does)
    }

    fn weigh(&self, instance: &mut Instance, supply: Supply, is_upgrade: bool, run: &mut Run) -> Result<()> {
        let mut metric = self.routers.metric;
        if is_upgrade && candidates::weigh(instance, supply, metric, run)? {
            metric = None;
        }
        let applied = metric.unwrap_or(Metric::File).apply(instance, run);
        if self.routers.max_changes.is_some() {
            applied.context("--max-changes needs today's weights")
        } else {
            applied
        }
    }

    /// The spans are chosen for the traffic of the last year.
    fn suggest(&self, instance: &mut Instance, answer: &DesignAnswer, count: usize, run: &mut Run) -> Result<()> {
        let ask = |instance: &mut Instance, run: &mut Run| {
            let mut answer = answer.clone();
            self.give_cases(instance, &mut answer, run)?;
            self.buying.years().last().into_iter().try_for_each(|&growth| buying::grow(instance, growth))?;
            Ok(answer.problem(instance)?)
        };
        candidates::suggest(instance, count, ask, run)
    }

    /// Gives `answer` its failures and limits. Beside a table, `--failures` with `--max-utilization` is one more row.
    fn give_cases(&self, instance: &mut Instance, answer: &mut DesignAnswer, run: &mut Run) -> Result<()> {
        answer.failures = self.failures.read(&instance.network, &self.tables, run)?;
        if self.routers.recovery == Some(Recovery::Protect) && !self.failures.name_failures() {
            answer.failures.links = true;
        }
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
        let is_upgrade = self.chooses_upgrade(&instance, answer.supply, policy)?;
        let max_changes = is_upgrade.then(|| self.routers.max_changes.unwrap_or(0));
        let gap = self.search.gap.unwrap_or(0.0);
        Ok(Year { instance, problem, router, growth, currency: answer.currency, memory, max_changes, gap })
    }
}

/// Without setup costs routers forward over every link of the file, so one with nothing installed is no choice.
fn note_empty_links(instance: &Instance, run: &mut Run) {
    let links = instance.network.links();
    let empty: Vec<_> = links.iter().filter(|link| link.installed() == 0.0).collect();
    let Some(first) = empty.first() else { return };
    if empty.len() < links.len() {
        run.assume(format!(
            "nothing is installed on {}, such as {:?}; routers forward over those too, so they are built (see --setup-costs)",
            counted(empty.len(), "link"),
            first.name
        ));
    }
}

pub(super) struct Designing {
    request: Design,
    policy: Policy,
    pub first: Year,
}

impl Task for Designing {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        ensure!(self.request.horizon.years.is_none(), "--export: the plain model knows no --years");
        ensure!(self.first.max_changes.is_none(), "--export: the plain model chooses no weights or candidates");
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
            let Year { instance, problem, router, memory, currency, gap, .. } = first;
            let router = router.as_ref();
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
