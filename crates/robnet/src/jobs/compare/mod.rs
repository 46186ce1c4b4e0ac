//! The routing policies side by side.

mod comparison;
mod row;
mod schedule;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use robnet_design::{Outcome, Problem, Supply, Uncertainty};
use robnet_formats::{DesignAnswer, Instance};
use robnet_lp::Model;
use serde::{Deserialize, Serialize};

pub use self::comparison::Comparison;
use self::comparison::Group;
pub use self::row::Compared;
use super::nominal;
use crate::job::{Task, of_network, solvable};
use crate::memory;
use crate::policies::Policy;
use crate::policies::router::{Choice, Part, Router};
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::{Costs, Input};
use crate::request::metric::Metric;
use crate::request::problem::DesignProblem;
use crate::request::routing::{AffineFlags, Flag, PoleFlags, PolicyFlags, RegionFlags, RouterFlags, SearchFlags};
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::request::unused::{self, Field};
use crate::run::Run;
use crate::summary::describe;

const DEFAULT_LIMIT: Duration = Duration::from_secs(60);

/// The part of a policy's time that its search gets. The rest is for the check.
const SEARCH_SHARE: f64 = 0.92;

/// The part of the time that the baseline rows may take.
const BASELINE_SHARE: f64 = 0.4;

/// A request to solve one design under each policy, within one time limit: 60 seconds by default.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Compare {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The objective and the traffic set, with one Γ or several.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub problem: DesignProblem,
    /// For a set of counters.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub counters: CounterFlags,
    /// The failures that one more row survives.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub failures: FailureFlags,
    /// The weights of the rows for igp and segment routing [default: the file's, if it has any]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// The most waypoints in a list of segment routing [default: 1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub waypoints: Option<usize>,
    /// For affine routing.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub affine: AffineFlags,
    /// For multi-static routing.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub regions: RegionFlags,
    /// The limits and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Compare);
solvable!(Compare => Comparison);

impl Compare {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input
            .files()
            .into_iter()
            .chain(self.problem.traffic.iter().map(PathBuf::as_path))
            .chain(self.counters.measured.as_deref())
            .chain(self.failures.files())
            .collect()
    }

    fn task(&self, run: &mut Run) -> Result<Comparing> {
        let (search, poles) = (SearchFlags::default(), PoleFlags::default());
        let routers = RouterFlags { metric: self.metric, waypoints: self.waypoints, ..RouterFlags::default() };
        let flags = PolicyFlags {
            search: &search,
            affine: &self.affine,
            regions: &self.regions,
            poles: &poles,
            routers: &routers,
        };
        flags.check()?;
        if self.solving.time_limit.is_none() {
            run.assume(format!("the time limit is {} s (see --time-limit)", DEFAULT_LIMIT.as_secs()));
            run.limit(DEFAULT_LIMIT);
        }
        let (mut instance, objective) =
            self.problem.read(&self.input, &self.tables, &self.counters, Costs::Needed, run)?;
        let metric = self.metric.or(self.waypoints.map(|_| Metric::File));
        metric
            .into_iter()
            .try_for_each(|metric| metric.apply(&mut instance, run))
            .with_context(|| self.input.name())?;
        let mut problems =
            vec![DesignAnswer::new(objective, None).problem(&instance).with_context(|| self.input.name())?];
        if matches!(problems[0].uncertainty(), Uncertainty::Budget { .. }) {
            for &gamma in self.problem.gammas().iter().skip(1) {
                problems.push(problems[0].with_uncertainty(Uncertainty::budget(gamma))?);
            }
        }
        let memory = memory::allowed(self.affine.memory_limit);
        let choice = Choice { flags, tables: &self.tables, instance: &instance, problem: &problems[0], memory };
        let baseline = (Policy::Static, (Policy::Static.entry().choose)(&choice, run)?);
        let others = others(&choice, unused::beyond_shortest_paths(&instance), run)?;
        let failures = self.failures.read(&instance.network, &self.tables, run)?;
        let mut used = unused::in_carrying(&instance, &failures);
        used.extend(unused::in_objective(objective, Supply::default()));
        if others.iter().any(|(policy, _)| policy.takes(Flag::Metric)) {
            used.extend([Field::Weight, Field::Delay]);
        }
        unused::note(&instance, &used, run);
        if !failures.is_none() {
            run.assume("failures and drains count only in the row \"survivable\"");
        }
        let mut survivors = Vec::new();
        for problem in problems.iter().filter(|_| !failures.is_none()) {
            let problem = problem.clone().with_failures(failures.clone()).with_context(|| self.input.name())?;
            let router = Policy::Static.router(&Choice { problem: &problem, ..choice }, run)?;
            survivors.push((problem, (Policy::Static, router)));
        }
        let limit = self.solving.time_limit.unwrap_or(DEFAULT_LIMIT.as_secs_f64());
        Ok(Comparing { instance, problems, baseline, others, survivors, memory, limit })
    }
}

type Entrant = (Policy, Box<dyn Router>);

/// The policies besides the baseline, in the order in which they start. One that is refused is left out with a note,
/// unless a flag asked for it.
fn others(choice: &Choice, beyond_shortest_paths: Option<&str>, run: &mut Run) -> Result<Vec<Entrant>> {
    let mut entrants = Vec::new();
    let is_forwardable = robnet_survive::check_forwardable(choice.problem, &choice.settings(run)).is_ok();
    let has_row = |policy: &&Policy| match policy.entry().in_compare {
        Part::Restricted | Part::Floor => true,
        Part::Forwarded => is_forwardable,
        Part::Baseline | Part::Absent => false,
    };
    for &policy in Policy::ALL.iter().filter(has_row) {
        if let Some(case) = beyond_shortest_paths.filter(|_| policy == Policy::Segment) {
            run.assume(format!("{policy} routing is left out: it does not serve {case}"));
            continue;
        }
        match policy.check_serves(choice.problem).and_then(|()| (policy.entry().choose)(choice, run)) {
            Ok(router) => entrants.push((policy, router)),
            Err(error) if choice.flags.given().iter().any(|&(flag, _)| policy.takes(flag)) => return Err(error),
            Err(error) => run.assume(format!("{policy} routing is left out: {error}")),
        }
    }
    // A policy that improves for as long as it may goes last, and gets the time that the others leave.
    entrants.sort_by_key(|(policy, _)| policy.entry().fills_its_time);
    Ok(entrants)
}

struct Comparing {
    instance: Instance,
    /// One per Γ.
    problems: Vec<Problem>,
    baseline: Entrant,
    others: Vec<Entrant>,
    /// Each problem with the failures, if there are any.
    survivors: Vec<(Problem, Entrant)>,
    memory: f64,
    limit: f64,
}

impl Comparing {
    /// A row for each pair of a problem and a policy, within `share` of the time that is left.
    fn rows(&self, pairs: &[(&Problem, &Entrant)], share: f64, run: &Run) -> Result<Vec<Compared>> {
        let mut settings = run.quiet_settings();
        settings.memory = Some(self.memory);
        schedule::run(pairs, share, &settings.stop, |&(problem, (policy, router)), time| {
            run.show(&format!("{policy} routing, {}", describe::set(problem.uncertainty())));
            let stop = settings.stop.clone().or_after(time.mul_f64(SEARCH_SHARE));
            Ok(Compared::of(problem, *policy, router.as_ref(), settings.clone().with_stop(stop)))
        })
    }

    /// The nominal row, and a group of rows for each problem.
    fn groups(&self, run: &Run) -> Result<(Compared, Vec<Group>)> {
        let nominal = nominal::of(&self.problems[0])?;
        let quick: Vec<_> =
            [&nominal].into_iter().chain(&self.problems).map(|problem| (problem, &self.baseline)).collect();
        let slow: Vec<_> =
            self.problems.iter().flat_map(|problem| self.others.iter().map(move |other| (problem, other))).collect();
        let mut quick = self.rows(&quick, BASELINE_SHARE, run)?;
        let surviving: Vec<_> = self.survivors.iter().map(|(problem, entrant)| (problem, entrant)).collect();
        let mut survivors = self.rows(&surviving, BASELINE_SHARE, run)?.into_iter();
        let mut slow = self.rows(&slow, 1.0, run)?.into_iter();
        let nominal = Compared { policy: None, ..quick.remove(0) };
        let group = |(problem, baseline): (&Problem, Compared)| {
            let mut rows: Vec<Compared> = [baseline].into_iter().chain(slow.by_ref().take(self.others.len())).collect();
            rows.sort_by_key(|row| row.policy.map(|policy| policy.entry().in_compare));
            row::share_results(&mut rows);
            rows.extend(survivors.next().map(|row| Compared { survives: true, ..row }));
            Group { problem: problem.clone(), rows }
        };
        Ok((nominal, self.problems.iter().zip(quick).map(group).collect()))
    }
}

impl Task for Comparing {
    type Answer = Comparison;

    fn plain_model(&self) -> Result<Model> {
        bail!("a comparison has no single model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Comparison> {
        let (nominal, groups) = self.groups(&run)?;
        let all = || groups.iter().flat_map(|group| &group.rows).chain([&nominal]);
        let stranded = all().find_map(|row| match &row.outcome {
            Some(Outcome::Infeasible(stranded)) => Some(stranded),
            _ => None,
        });
        for &id in stranded.into_iter().flatten() {
            run.note(&describe::no_route(&self.problems[0], id));
        }
        let mut notes: Vec<String> =
            all().flat_map(|row| row.notes.iter().map(|note| format!("{}: {note}", row.name()))).collect();
        notes.sort();
        notes.dedup();
        run.assume_all(notes);
        let (seconds, assumptions) = run.end();
        Ok(Comparison { instance: self.instance, nominal, groups, limit: self.limit, seconds, assumptions })
    }
}
