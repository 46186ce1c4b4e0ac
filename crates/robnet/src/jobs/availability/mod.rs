//! How much of the traffic is served, while links, nodes and risks fail by chance.

mod components;
mod shown;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use robnet_core::Stop;
use robnet_design::{
    Component, Enclosure, Forwarded, Listing, Outages, Problem, Routing, Uncertainty, check_outages, enclose_outages,
};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile, Status, parse_probability};
use robnet_lp::Model;
use serde::{Deserialize, Serialize};

use self::components::Flags;
use super::simulate::{Simulate, Simulating};
use crate::assessment::Assessment;
use crate::error::Error;
use crate::job::{Job, Task, of_network, solvable};
use crate::monitor::Monitor;
use crate::request::amounts;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::Input;
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::set::SetFlags;
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::request::unused::Field;
use crate::request::years::YearFlags;
use crate::run::Run;
use crate::summary::describe;

const FORMAT: &str = "robnet-availability/1";

const DEFAULT_LIMIT: Duration = Duration::from_secs(60);

/// The list of states gets this share of the time. The checker, which is slower, goes through it again.
const LISTING_SHARE: f64 = 0.35;

/// The resolution by default, and beside a gap, where it ends a list in which nothing is lost.
const DEFAULT_RESOLUTION: f64 = 1e-6;
const FINEST_RESOLUTION: f64 = 1e-12;

/// So many states take no time where they are more than the resolution needs, and narrow the bounds of a small loss.
const DEFAULT_STATES: usize = 2000;

/// A request for proven bounds on the share of the traffic that is not served, in all and for each class and demand.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Availability {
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
    /// How likely things are to be up: 99.95% for links that state nothing, risks=P or nodes=P likewise, NAME=P for one, or a table of names; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "P", help_heading = "Failures"))]
    pub availability: Vec<String>,
    /// How often a kilometre of a link that states no availability is cut in a year, such as 0.002
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Failures"))]
    pub cuts_per_km: Option<f64>,
    /// How long such a cut takes to repair
    #[cfg_attr(feature = "cli", arg(long, value_name = "HOURS", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Failures"))]
    pub mttr: Option<f64>,
    /// Take this link, node or risk out of every state, as for maintenance; failures come on top; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", help_heading = "Failures"))]
    pub drain: Vec<String>,
    /// Name the demands that miss this availability, such as 99.99%
    #[cfg_attr(feature = "cli", arg(long, value_name = "P", help_heading = "Answer"))]
    pub target: Option<String>,
    /// End once the lower bound on the unserved traffic is within this share of the upper one
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Answer"))]
    pub gap: Option<f64>,
    /// End once the two bounds are within this share of all traffic [default: 1e-6, unless there is a --gap]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Answer"))]
    pub resolution: Option<f64>,
    /// The weights by which routers forward [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// Multiply the traffic by this
    #[cfg_attr(feature = "cli", arg(long, value_name = "FACTOR", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Years"))]
    pub growth: Option<f64>,
    /// The year whose traffic counts.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub horizon: YearFlags,
    /// The time limit and the threads.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Availability);
solvable!(Availability => Assessment, |request, monitor| {
    Job::new(&request.solving, monitor, |run| request.task(request.simulation().saved_plan()?.as_ref(), run))
});

impl Availability {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let traffic = self.set.traffic.iter().chain(&self.counters.measured).map(PathBuf::as_path);
        let tables = self.availability.iter().map(Path::new).filter(|path| path.is_file());
        self.input.files().into_iter().chain(traffic).chain(tables).collect()
    }

    /// The same for `plan`, in place of the request's file.
    pub fn prepare_for(&self, plan: &PlanFile, monitor: &Monitor) -> Result<Job<Assessment>, Error> {
        Job::new(&self.solving, monitor, |run| self.task(Some(plan), run))
    }

    fn simulation(&self) -> Simulate {
        let Self { input, tables, set, counters, drain, metric, growth, horizon, solving, .. } = self.clone();
        let failures = FailureFlags { drain, ..FailureFlags::default() };
        Simulate { input, tables, set, counters, failures, metric, gap: None, growth, horizon, solving }
    }

    fn task(&self, saved: Option<&PlanFile>, run: &mut Run) -> Result<Enclosing> {
        amounts::check("--gap", self.gap)?;
        amounts::check("--resolution", self.resolution)?;
        let target = self.target.as_deref().map(parse_probability).transpose();
        let target = target.map_err(|cause| anyhow!("--target: {cause}"))?;
        if self.solving.time_limit.is_none() {
            run.limit(DEFAULT_LIMIT);
        }
        let Self { tables, availability, cuts_per_km, mttr, .. } = self;
        let flags = Flags { name: self.input.name(), tables, availability, cuts_per_km: *cuts_per_km, mttr: *mttr };
        let mut components = Vec::new();
        let by_chance = |instance: &mut Instance, answer: &mut DesignAnswer, run: &mut Run| {
            answer.failures = answer.failures.only_drained();
            let mut used = vec![Field::Availability, Field::Class, Field::Value];
            if matches!(instance.uncertainty, Some(Uncertainty::Counters(_))) {
                run.assume("the traffic is the estimate from the counters, and not every matrix that gives them");
                instance.uncertainty = Some(Uncertainty::Nominal);
                used.push(Field::Counters);
            }
            components = components::of(&flags, instance, run)?;
            used.extend(components.iter().any(|own| own.state.name.starts_with("risk ")).then_some(Field::Risks));
            Ok(used)
        };
        let question = self.simulation().read(saved, by_chance, run)?.in_year(&self.horizon, run)?;
        let routing = match &question.routing {
            None => Forwarded::default(),
            Some(Routing::Forwarded(routing)) => routing.clone(),
            Some(_) => bail!(
                "the plan's routes are fixed, and have no answer to every state; let routers forward with --metric file"
            ),
        };
        ensure!(
            question.problem.network() == &question.instance.network,
            "availability does not serve nodes with a capacity or a cost"
        );
        let mut listing = Listing::default();
        listing.gap = self.gap.unwrap_or(0.0);
        listing.resolution =
            self.resolution.unwrap_or(if self.gap.is_some() { FINEST_RESOLUTION } else { DEFAULT_RESOLUTION });
        if self.gap.or(self.resolution).is_none() {
            listing.least_states = DEFAULT_STATES;
        }
        Ok(Enclosing { question, routing, components, listing, target })
    }
}

struct Enclosing {
    question: Simulating,
    routing: Forwarded,
    components: Vec<Component>,
    listing: Listing,
    target: Option<f64>,
}

impl Task for Enclosing {
    type Answer = Assessment;

    fn plain_model(&self) -> Result<Model> {
        bail!("an availability has no model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Assessment> {
        let Self { question: Simulating { instance, answer, problem, .. }, routing, components, mut listing, target } =
            *self;
        let settings = run.design_settings();
        robnet_survive::check_forwardable(&problem, &settings)?;
        listing.stop = settings.stop.share(LISTING_SHARE);
        listing.seed = settings.seed;
        let enclosure = enclose_outages(&problem, &routing, &components, &listing)?;
        run.show("checking");
        let reasons = Vec::from_iter(fault(&problem, routing, &components, &enclosure)?);
        let (lower, unlisted) = (enclosure.lost, enclosure.outages.unlisted);
        let is_close = unlisted <= listing.resolution.max(listing.gap * (lower + unlisted));
        if !is_close {
            run.assume("the list of states ended before the bounds were as close as asked; they hold all the same (see --time-limit)");
        }
        let file = PlanFile::new(Status::Simulated, instance, Answer::Design(answer));
        let (title, verified) = (file.instance.name.clone(), reasons.is_empty());
        let facts = describe::simulated(&file);
        let mut found = Assessment { passed: verified, verified, reasons, title, facts, ..Assessment::default() };
        found.set("format", FORMAT);
        found.set("status", if is_close { "enclosed" } else { "stopped" });
        shown::fill(&mut found, &file.instance, &components, &enclosure, target);
        Ok(found.stamped(run))
    }
}

/// Where the checker, on the same list of states, departs from `enclosure`.
fn fault(
    problem: &Problem,
    routing: Forwarded,
    components: &[Component],
    enclosure: &Enclosure,
) -> Result<Option<String>> {
    let checked = check_outages(problem, &Routing::Forwarded(routing), components, &enclosure.states, &Stop::never())?;
    let Outages { unserved, unlisted, .. } = match checked {
        Ok(outages) => outages,
        Err(fault) => return Ok(Some(fault.to_string())),
    };
    // The checker takes its sum from 1, so its last digits are those of 1.
    let differs = |stated: f64, found: f64| (stated - found).abs() > 1e-6 * found + 1e-12;
    let (demands, stated) = (problem.demands(), &enclosure.outages);
    let total: f64 = demands.iter().map(|demand| demand.value).sum();
    let lost: f64 = demands.iter().zip(&unserved).map(|(demand, chance)| demand.value * chance / total).sum();
    Ok(if let Some(id) = demands.ids().find(|&id| differs(stated.unserved[id], unserved[id])) {
        let (name, own) = (&demands[id].name, stated.unserved[id]);
        Some(format!(
            "demand {name:?} was found unserved with probability {own}, but by the checker with {}",
            unserved[id]
        ))
    } else if differs(stated.unlisted, unlisted) {
        Some(format!("the unlisted states have the probability {unlisted}, and not {}", stated.unlisted))
    } else {
        differs(enclosure.lost, lost).then(|| format!("the listed states lose {lost}, and not {}", enclosure.lost))
    })
}
