//! Waypoints for each slot of a calendar of works.

mod calendar;
mod orders;
mod traffic;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use robnet_design::{Calendar, check_timetable};
use robnet_formats::{Answer, Instance, PlanFile, ScheduleAnswer};
use robnet_lp::Model;
use robnet_schedule::{Options, Problem, ScheduleError};
use serde::{Deserialize, Serialize};

use crate::job::{Task, of_network, solvable};
use crate::memory;
use crate::plan::Plan;
use crate::request::amounts;
use crate::request::input::Input;
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::problem::SetKind;
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::run::Run;
use crate::verify::{faults, schedule};

/// What the search keeps for each pair of nodes and each distinct set of works.
const BYTES_PER_PAIR: f64 = 16.0;

/// The search leaves this many times as long for the check as today's lists took to check.
const CHECK_RESERVE: u32 = 3;

/// A request for one list of waypoints per demand and time slot, with few changes from each slot to the next.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Schedule {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// A table of works: the slot of each, and the links, routers or ducts that it takes down
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Problem"))]
    pub works: Option<PathBuf>,
    /// The most segments to add or remove before each slot that has no budget among the works [default: no limit]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Problem"))]
    pub budget: Option<i64>,
    /// The most waypoints of a list [default: 2]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Problem"))]
    pub waypoints: Option<usize>,
    /// The waypoints that demands have now: a table, or the saved schedule before this one
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Problem"))]
    pub today: Option<PathBuf>,
    /// Move no demand for the sake of a link that is at most this full, such as 0.7 or 70%
    #[cfg_attr(feature = "cli", arg(long, value_name = "U", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Problem"))]
    pub target: Option<f64>,
    /// Leave a demand out of a slot whose works cut it off, with a warning in place of an error
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Problem"))]
    pub allow_cut_off: bool,
    /// The weights by which routers forward [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Problem"))]
    pub metric: Option<Metric>,
    /// The scenario of an instance of the ROADEF 2026 challenge; FILE and --traffic are then its other two files
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Problem"))]
    pub scenario: Option<PathBuf>,
    /// A time series of matrices, as files or folders; each slot takes those that are named after it
    #[cfg_attr(feature = "cli", arg(long, value_name = "PATH", num_args = 1.., help_heading = "Traffic"))]
    pub traffic: Vec<PathBuf>,
    /// The set of matrices in each slot; scenarios gives every slot all of --traffic [default: the file's, else nominal]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SET", help_heading = "Traffic"))]
    pub uncertainty: Option<SetKind>,
    /// Each demand can rise by F times its volume in the slot; implies a budget set
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub deviation: Option<f64>,
    /// How many demands can peak at once; implies a budget set
    #[cfg_attr(feature = "cli", arg(long, value_name = "G", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub gamma: Option<f64>,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Schedule);
solvable!(Schedule => Plan);

impl Schedule {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let others = self.works.iter().chain(&self.today).chain(&self.scenario).chain(&self.traffic);
        self.input.files().into_iter().chain(others.map(PathBuf::as_path)).collect()
    }

    fn task(&self, run: &mut Run) -> Result<Scheduling> {
        amounts::check("--target", self.target)?;
        let (instance, calendar) = match &self.scenario {
            Some(scenario) => self.of_challenge(scenario, run)?,
            None => self.of_planner(run)?,
        };
        check_memory(&calendar).with_context(|| self.input.name())?;
        let problem = Problem::new(calendar).map_err(|error| match error {
            ScheduleError::CutOff { ref down, .. } if self.scenario.is_none() && !down.is_empty() => {
                anyhow!("{error}; move the work, or go on without such demands by --allow-cut-off")
            }
            ScheduleError::Today { .. } => anyhow!("{error} (see --today and --waypoints)"),
            ScheduleError::CutOff { .. } | ScheduleError::Segments { .. } => anyhow!(error)
                .context(self.scenario.as_ref().map_or(self.input.name(), |path| path.display().to_string())),
            _ => anyhow!(error).context(self.input.name()),
        })?;
        Ok(Scheduling { instance, problem, target: self.target.unwrap_or(0.0) })
    }
}

fn check_memory(calendar: &Calendar) -> Result<()> {
    let nodes = calendar.network.nodes().len();
    let topologies = calendar.slots.iter().map(|slot| &slot.down).collect::<std::collections::HashSet<_>>().len();
    let (need, memory) = (BYTES_PER_PAIR * (nodes as f64).powi(2) * topologies as f64, memory::allowed(None));
    ensure!(
        need <= memory,
        "the segments between {nodes} nodes under {topologies} sets of works need about {:.1} GB, but only {:.1} GB are available",
        need / 1e9,
        memory / 1e9
    );
    Ok(())
}

struct Scheduling {
    instance: Instance,
    problem: Problem,
    target: f64,
}

impl Task for Scheduling {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        bail!("a schedule has no model")
    }

    fn solve(self: Box<Self>, run: Run) -> Result<Plan> {
        let Self { instance, problem, target } = *self;
        let (calendar, started) = (problem.calendar(), Instant::now());
        let unchanged = check_timetable(calendar, &vec![calendar.today.clone(); calendar.slots.len()])?;
        let unchanged = unchanged.map_err(|faults| anyhow!("today's lists: {}", faults[0]))?.peaks(&calendar.network);
        let mut options = Options::from(run.settings());
        options.target = target;
        if let Some(left) = options.settings.stop.remaining() {
            let reserve = (CHECK_RESERVE * started.elapsed()).min(left / 2);
            options.settings.stop = options.settings.stop.or_after(left - reserve);
        }
        let solution = robnet_schedule::solve(&problem, &options)?;
        run.show("checking");
        let mut answer = ScheduleAnswer::new(calendar.clone(), solution.timetable, unchanged);
        answer.certificate = solution.certificate;
        let findings = schedule::of_timetable(&answer)?;
        let mut plan = PlanFile::new(solution.standing.status, instance, Answer::Schedule(answer));
        plan.bound = Some(solution.standing.bound);
        plan.reasons = findings.faults;
        plan.reasons.extend(solution.standing.defect.map(|defect| defect.to_string()));
        plan.reasons.extend(faults::unsupported_bound(&plan, findings.proven.unwrap_or(0.0)));
        plan.verified = plan.reasons.is_empty();
        plan.bound_verified = plan.verified && findings.proven.is_some();
        Ok(run.stamp(plan).into())
    }
}
