//! How full the links can get as they are: for which matrix, and after which failure.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{DesignError, Forwarded, Objective, Problem, Routing};
use robnet_formats::{Answer, DelayLimits, DesignAnswer, FormatError, Instance, PlanFile, Status};
use robnet_graph::{IdVec, ResourceId};
use robnet_lp::Model;
use robnet_report::headline;
use serde::{Deserialize, Serialize};

use super::audit::{self, Audited};
use super::loads::{enclosed, replay};
use crate::error::Error;
use crate::job::{Job, Task, of_network, solvable};
use crate::monitor::Monitor;
use crate::plan::Plan;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::{Costs, Input};
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::set::SetFlags;
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::request::unused::{self, Field};
use crate::request::years::{YearFlags, common_factor, next_year};
use crate::request::{amounts, buying, delays, limits};
use crate::run::Run;
use crate::{memory, upgrade};

/// A request for the worst that traffic and failures can do to a network as it is, or as a saved plan leaves it.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Simulate {
    /// The network or the plan, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The traffic set.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub set: SetFlags,
    /// For a set of counters.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub counters: CounterFlags,
    /// What may fail.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub failures: FailureFlags,
    /// The weights by which routers forward [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// Over a set of counters, end once each link's guaranteed load is within this share of one that a matrix reaches [default: exact if small, else 0.005]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub gap: Option<f64>,
    /// Multiply the traffic by this
    #[cfg_attr(feature = "cli", arg(long, value_name = "FACTOR", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Years"))]
    pub growth: Option<f64>,
    /// The year whose traffic counts.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub horizon: YearFlags,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Simulate);
solvable!(Simulate => Plan, |request, monitor| {
    Job::new(&request.solving, monitor, |run| request.task(request.saved_plan()?.as_ref(), run))
});

impl Simulate {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input
            .files()
            .into_iter()
            .chain(self.set.traffic.iter().map(PathBuf::as_path))
            .chain(self.counters.measured.as_deref())
            .chain(self.failures.files())
            .collect()
    }

    /// The same for `plan`, in place of the request's file.
    pub fn prepare_for(&self, plan: &PlanFile, monitor: &Monitor) -> Result<Job<Plan>, Error> {
        Job::new(&self.solving, monitor, |run| self.task(Some(plan), run))
    }

    pub(super) fn saved_plan(&self) -> Result<Option<PlanFile>, FormatError> {
        self.input
            .file
            .path()
            .filter(|path| !self.tables.holds(path) && PlanFile::is_in(path))
            .map(PlanFile::read)
            .transpose()
    }

    fn task(&self, saved: Option<&PlanFile>, run: &mut Run) -> Result<Simulating> {
        if let Some(file) = saved.filter(|_| !self.failures.name_failures()) {
            run.assume_all(limits::note_on_classes(headline::limits(file)));
        }
        self.read(saved, |_, _, _| Ok(Vec::new()), run)?.in_year(&self.horizon, run)
    }

    /// The simulation of today's traffic. `adjust` may change its question, and returns the further fields that it uses.
    pub(super) fn read(
        &self,
        saved: Option<&PlanFile>,
        adjust: impl FnOnce(&mut Instance, &mut DesignAnswer, &mut Run) -> Result<Vec<Field>>,
        run: &mut Run,
    ) -> Result<Simulating> {
        let mut input = self.input.clone();
        if let Some(file) = saved {
            input.file = upgrade::applied(file).with_context(|| self.input.name())?.into();
            run.assume("the network is as the plan leaves it");
        }
        let mut instance = input.load(&self.tables, Costs::Unused, run)?;
        if self.set.is_nominal(&instance, &input, &self.counters) {
            run.assume(headline::ASSUMED_NOMINAL);
        }
        self.set.apply(&mut instance, &input, &self.tables, &self.counters, run)?;
        let mut answer = DesignAnswer::new(Objective::Congestion, None);
        self.grow(&mut instance, &mut answer, run)?;
        let (own_failures, routing) = match saved.map(|file| &file.answer) {
            Some(Answer::Design(answer)) => (Some(&answer.failures), answer.plan.as_ref().map(|plan| &plan.routing)),
            Some(Answer::Weights(answer)) => (answer.robust.as_ref().map(|robust| &robust.failures), None),
            _ => (None, None),
        };
        answer.delay_limits = DelayLimits::Reported;
        answer.failures = self.failures.read(&instance.network, &self.tables, run)?;
        if let Some((file, own)) = saved.zip(own_failures) {
            let mut own = upgrade::moved_failures(own, &file.instance.network, &instance.network);
            let drained = answer.failures.drained.take().or_else(|| own.drained.clone());
            if !self.failures.name_failures() {
                let rows = upgrade::moved_limits(headline::limits(file), &file.instance.network, &instance.network);
                if !rows.is_empty() {
                    own = limits::failures_for_all(&rows);
                }
                answer.failures = own;
            }
            answer.failures.drained = drained;
        }
        let mut used = adjust(&mut instance, &mut answer, run)?;
        used.extend([unused::in_carrying(&instance, &answer.failures), unused::in_years(&self.horizon)].concat());
        used.extend(unused::in_objective(answer.objective, answer.supply));
        let keeps_routes = |(file, routing): &(&PlanFile, &Routing)| {
            let names = |instance: &Instance| {
                instance.demands.iter().map(|demand| (demand.name.clone(), demand.from, demand.to)).collect::<Vec<_>>()
            };
            let is_fixed = ["static", "segment"].contains(&routing.policy());
            is_fixed && self.metric.is_none() && self.input.links.is_none() && names(&file.instance) == names(&instance)
        };
        let kept = saved.zip(routing).filter(keeps_routes);
        if kept.is_none_or(|kept| matches!(kept.1, Routing::Forwarded(_))) {
            run.assume_all(
                routing
                    .filter(|routing| kept.is_none() && routing.policy() != "igp")
                    .map(|_| "routers forward by weights, in place of the plan's routing".into()),
            );
            self.metric.unwrap_or(Metric::File).apply(&mut instance, run).with_context(|| self.input.name())?;
            // Without delays or lengths, no delay is shown.
            _ = delays::give(&mut instance, true, run);
            used.extend(unused::IN_FORWARDING);
        }
        if let Err(error) = delays::give_for_limits(&mut instance, run) {
            run.assume(format!("max_delay is not checked: {error:#}"));
        }
        unused::note(&instance, &used, run);
        let problem = answer.problem(&instance).with_context(|| self.input.name())?;
        let routing = kept.map(|(file, routing)| moved(routing, &file.instance, &instance, run));
        amounts::check("--gap", self.gap)?;
        if self.gap.is_some() && problem.traffic().counters().is_none() {
            run.assume("--gap is left unused, since only a set of counters leaves one");
        }
        Ok(Simulating { instance, answer, problem, routing, gap: self.gap.unwrap_or(0.0) })
    }

    fn grow(&self, instance: &mut Instance, answer: &mut DesignAnswer, run: &mut Run) -> Result<()> {
        if let Some(factor) = self.growth {
            ensure!(factor.is_finite() && factor > 0.0, "--growth needs a factor above 0");
            ensure!(self.horizon.years.is_none(), "--years cannot be used with --growth; give --growth-rate");
            buying::grow(instance, factor)?;
            answer.growth = Some(factor);
        }
        self.horizon.give_rates(instance, run)
    }
}

/// The `routing` of a plan for `old`, with its states named by the links of `new`.
fn moved(routing: &Routing, old: &Instance, new: &Instance, run: &mut Run) -> Routing {
    let mut routing = upgrade::moved_routing(routing, &old.network, &new.network);
    if let Routing::Forwarded(routing) = &mut routing
        && std::mem::take(&mut routing.skips_waypoints)
    {
        run.assume(
            "a list is dropped whole once a waypoint is cut off, as routers do, where the plan skips the waypoint",
        );
    }
    routing
}

#[derive(Clone)]
pub(super) struct Simulating {
    pub instance: Instance,
    /// The question, so far.
    pub answer: DesignAnswer,
    pub problem: Problem,
    /// A saved plan's, unless routers simply forward.
    pub routing: Option<Routing>,
    gap: f64,
}

pub(super) struct Simulated {
    pub file: PlanFile,
    pub problem: Problem,
    /// For each state of the survey, the checker's load on each resource's whole capacity.
    pub state_loads: Vec<IdVec<ResourceId, f64>>,
}

impl Task for Simulating {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        bail!("a simulation has no model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let file = self.simulate(&mut run)?.file;
        Ok(run.stamp(file).into())
    }
}

impl Simulating {
    /// The same with the traffic of the last year of `horizon`.
    pub fn in_year(self, horizon: &YearFlags, run: &mut Run) -> Result<Self> {
        run.assume_all(horizon.years.map(|years| format!("the traffic is that of year {years}")));
        self.after_years(horizon.count())
    }

    /// The same with the traffic of so many `years` later.
    pub fn after_years(mut self, years: usize) -> Result<Self> {
        for _ in 0..years {
            self.instance = next_year(&self.instance)?;
            self.answer.growth = common_factor(&self.instance).map(|factor| factor * self.answer.growth.unwrap_or(1.0));
        }
        if years > 0 {
            self.problem = self.answer.problem(&self.instance)?;
        }
        Ok(self)
    }

    pub fn simulate(self, run: &mut Run) -> Result<Simulated> {
        let Self { instance, answer, problem, routing, gap } = self;
        let (mut settings, give_up) = (run.design_settings(), run.give_up());
        settings.memory = Some(memory::allowed(None));
        let routing = routing.unwrap_or(Routing::Forwarded(Forwarded::default()));
        if matches!(routing, Routing::Forwarded(_)) {
            robnet_survive::check_forwardable(&problem, &settings)?;
        } else {
            robnet_survive::check_states(&problem, &settings)?;
        }
        let is_forced = routing.policy() == "igp";
        let replayed = match &routing {
            Routing::Forwarded(forwarded) if problem.takes_brackets() => {
                enclosed(&problem, forwarded, gap, &settings, run).map(|outcome| (outcome, None))
            }
            _ => replay(&problem, routing, &give_up, run),
        };
        let simulated = match replayed {
            Err(DesignError::Stopped) => None,
            simulated => Some(simulated?),
        };
        run.show("checking");
        let audited = simulated.and_then(|(outcome, survey)| Audited::until(&problem, outcome, survey, &give_up));
        let Some(mut audited) = audited else {
            let file = audit::stopped(instance, Answer::Design(answer));
            return Ok(Simulated { file, problem, state_loads: Vec::new() });
        };
        let state_loads = std::mem::take(&mut audited.state_loads);
        let mut file = audited.into_file(instance, &problem);
        if let Answer::Design(found) = &mut file.answer {
            found.delay_limits = answer.delay_limits;
            found.growth = answer.growth;
        }
        if file.objective().is_some() {
            file.status = Status::Simulated;
        }
        file.bound = file.bound.filter(|_| is_forced);
        Ok(Simulated { file, problem, state_loads })
    }
}
