//! How full the links can get as they are: for which matrix, and after which failure.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use robnet_design::{
    Bound, Certificate, DesignError, Detour, Forwarded, Objective, Outcome, Problem, Rerouted, Routing, Settings,
    State, StaticRouting, Stop, Survey, Uncertainty, paths_in, simulate,
};
use robnet_formats::{Answer, DelayLimits, DesignAnswer, FormatError, Instance, PlanFile, Status};
use robnet_graph::DemandId;
use robnet_lp::Model;
use robnet_report::headline;
use serde::{Deserialize, Serialize};

use super::audit::{self, Audited};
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
use crate::request::unused::{self};
use crate::request::{amounts, delays};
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

    fn saved_plan(&self) -> Result<Option<PlanFile>, FormatError> {
        self.input
            .file
            .path()
            .filter(|path| !self.tables.holds(path) && PlanFile::is_in(path))
            .map(PlanFile::read)
            .transpose()
    }

    fn task(&self, saved: Option<&PlanFile>, run: &mut Run) -> Result<Simulating> {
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
        let (own_failures, routing) = match saved.map(|file| &file.answer) {
            Some(Answer::Design(answer)) => (Some(&answer.failures), answer.plan.as_ref().map(|plan| &plan.routing)),
            Some(Answer::Weights(answer)) => (answer.robust.as_ref().map(|robust| &robust.failures), None),
            _ => (None, None),
        };
        answer.delay_limits = DelayLimits::Reported;
        answer.failures = self.failures.read(&instance.network, &self.tables, run)?;
        if let Some((file, own)) = saved.zip(own_failures) {
            let own = upgrade::moved_failures(own, &file.instance.network, &instance.network);
            let drained = answer.failures.drained.take().or_else(|| own.drained.clone());
            if !self.failures.name_failures() {
                answer.failures = own;
            }
            answer.failures.drained = drained;
        }
        let mut used = unused::in_carrying(&instance, &answer.failures);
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
}

/// The `routing` of a plan for `old`, with its states named by the links of `new`.
fn moved(routing: &Routing, old: &Instance, new: &Instance, run: &mut Run) -> Routing {
    let mut routing = routing.clone();
    if let Routing::Forwarded(routing) = &mut routing
        && std::mem::take(&mut routing.skips_waypoints)
    {
        run.assume(
            "a list is dropped whole once a waypoint is cut off, as routers do, where the plan skips the waypoint",
        );
    }
    if let Routing::Rerouted(routing) = &mut routing {
        for detour in routing.detours.iter_mut() {
            detour.down = upgrade::moved_links(&detour.down, &old.network, &new.network);
        }
    }
    routing
}

struct Simulating {
    instance: Instance,
    /// The question, so far.
    answer: DesignAnswer,
    problem: Problem,
    /// A saved plan's, unless routers simply forward.
    routing: Option<Routing>,
    gap: f64,
}

impl Task for Simulating {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        bail!("a simulation has no model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let Self { instance, answer, problem, routing, gap } = *self;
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
            Routing::Forwarded(forwarded) if problem.traffic().counters().is_some() => {
                enclosed(&problem, forwarded, gap, &settings, &mut run).map(|outcome| (outcome, None))
            }
            _ => replay(&problem, routing, &give_up, &mut run),
        };
        let simulated = match replayed {
            Err(DesignError::Stopped) => None,
            simulated => Some(simulated?),
        };
        run.show("checking");
        let audited = simulated.and_then(|(outcome, survey)| Audited::until(&problem, outcome, survey, &give_up));
        let Some(audited) = audited else {
            return Ok(run.stamp(audit::stopped(instance, Answer::Design(answer))).into());
        };
        let mut file = audited.into_file(instance, &problem);
        if let Answer::Design(found) = &mut file.answer {
            found.delay_limits = answer.delay_limits;
        }
        if file.objective().is_some() {
            file.status = Status::Simulated;
        }
        file.bound = file.bound.filter(|_| is_forced);
        Ok(run.stamp(file).into())
    }
}

/// The plan that holds the guaranteed loads of `routing` over a set of counters. The checker tells what each state does.
fn enclosed(
    problem: &Problem,
    routing: &Forwarded,
    gap: f64,
    settings: &Settings,
    run: &mut Run,
) -> Result<Outcome, DesignError> {
    let nominal = problem.with_uncertainty(Uncertainty::Nominal)?;
    if let (stranded @ Outcome::Infeasible(_), _) =
        replay(&nominal, Routing::Forwarded(routing.clone()), &run.give_up(), run)?
    {
        return Ok(stranded);
    }
    let (found, note) = robnet_survive::enclose(problem, routing, gap, settings)?;
    run.assume_all(note);
    let [needs, reached] = [&found.ceilings, &found.floors].map(|worst| worst.needs(problem.statement()));
    let bound = if routing.waypoints.is_none() {
        Bound::new(problem.value_of(&reached), Certificate::Forced)
    } else {
        Bound::default()
    };
    let objective = problem.value_of(&needs);
    Ok(Outcome::proven(robnet_design::Plan::new(needs, Routing::Forwarded(found.routing), objective), bound))
}

/// The plan that holds the loads of `routing`, and what each state does.
///
/// Where the routing has no answer to a state, its demands take what is left of their paths.
fn replay(
    problem: &Problem,
    mut routing: Routing,
    stop: &Stop,
    run: &mut Run,
) -> Result<(Outcome, Option<Survey>), DesignError> {
    let mut simulation = simulate(problem, &routing, stop)?;
    let is_forwarded = matches!(routing, Routing::Forwarded(_));
    let (stranded, drained_off) = if is_forwarded {
        robnet_survive::without_route(problem, &simulation.survey.harms[0].cut_off)?
    } else {
        let drained_off = problem.demands().ids().filter(|&id| problem.is_drained_off(id));
        (problem.cheapest_routes()?.err().unwrap_or_default(), drained_off.collect())
    };
    if !stranded.is_empty() {
        return Ok((Outcome::Infeasible(stranded), None));
    }
    run.assume_all(robnet_survive::limits_note(problem, &simulation));
    if simulation.is_improvised {
        run.assume("in a state that the plan was not made for, a demand keeps those of its paths that are whole, or else takes the widest links");
        if matches!(routing, Routing::Protected(_)) {
            run.assume("a protected demand then counts once");
        }
        routing = mended(problem, &routing);
        simulation = simulate(problem, &routing, stop)?;
    }
    // A demand that has no route even without the drain is never above zero, so nothing is lost with it.
    simulation.survey.harms[0].cut_off = drained_off;
    let objective = problem.value_of(&simulation.needs);
    let bound = if routing.policy() == "igp" { Bound::new(objective, Certificate::Forced) } else { Bound::default() };
    Ok((
        Outcome::proven(robnet_design::Plan::new(simulation.needs, routing, objective), bound),
        Some(simulation.survey),
    ))
}

/// A routing with a detour for every state.
fn mended(problem: &Problem, routing: &Routing) -> Routing {
    let in_state = |state: &State| {
        let mut all = paths_in(problem, routing, state).unwrap_or_default();
        for (demand, paths) in problem.demands().iter().zip(all.iter_mut()) {
            let total: f64 = paths.iter().map(|path| path.1).sum();
            for path in paths.iter_mut() {
                path.1 /= total;
            }
            let length =
                |arc| problem.is_up(state, arc).then(|| problem.unit_price(problem.network().arcs()[arc].resource));
            if paths.is_empty() {
                paths.extend(demand.shortest_route(problem.network(), length).map(|route| (route.1, 1.0)));
            }
        }
        all
    };
    let states = problem.states();
    let intact = in_state(&states[0]);
    let detour = |state: &State| {
        let paths = intact.ids().zip(in_state(state)).filter(|(id, paths): &(DemandId, _)| *paths != intact[*id]);
        Detour::new(state.links.clone(), paths.collect())
    };
    let detours = states[1..].par_iter().map(detour).collect();
    Routing::Rerouted(Rerouted::new(StaticRouting::new(intact), detours))
}
