//! Whether a network keeps its limits.

mod baseline;
mod breach;
mod find;
mod junit;
mod shown;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use robnet_design::Limit;
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_lp::Model;
use robnet_report::headline;
use serde::{Deserialize, Serialize};

use self::baseline::{Baseline, FORMAT};
use self::breach::Breach;
use super::simulate::{Simulate, Simulating};
use crate::assessment::Assessment;
use crate::error::Error;
use crate::job::{Job, Task, of_network, solvable};
use crate::monitor::Monitor;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::Input;
use crate::request::limits::{self, LimitFlags};
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::set::SetFlags;
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::request::unused;
use crate::request::years::YearFlags;
use crate::run::Run;
use crate::summary::describe;
use crate::upgrade;

/// A request for every limit that a network breaks as it is, or as a saved plan leaves it.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Check {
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
    /// The planning policy.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub policy: LimitFlags,
    /// Keep each load within this share of the link's capacity, such as 0.8, in the failures of --failures
    #[cfg_attr(feature = "cli", arg(long, value_name = "U", value_parser = parse::share, allow_negative_numbers = true, help_heading = "Failures"))]
    pub max_utilization: Option<f64>,
    /// The JSON of an earlier check, whose breaches are accepted
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Failures"))]
    pub baseline: Option<PathBuf>,
    /// The weights by which routers forward [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// Over a set of counters, end once each link's guaranteed load is within this share of one that a matrix reaches [default: exact if small, else 0.005]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub gap: Option<f64>,
    /// Multiply the traffic by this
    #[cfg_attr(feature = "cli", arg(long, value_name = "FACTOR", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Years"))]
    pub growth: Option<f64>,
    /// The years to check besides today.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub horizon: YearFlags,
    /// The time limit and the threads.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Check);
solvable!(Check => Assessment, |request, monitor| {
    Job::new(&request.solving, monitor, |run| request.task(request.simulation().saved_plan()?.as_ref(), run))
});

impl Check {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let traffic = self.set.traffic.iter().chain(&self.counters.measured).chain(&self.baseline);
        let tables = self.failures.files().chain(self.policy.file());
        self.input.files().into_iter().chain(traffic.map(PathBuf::as_path)).chain(tables).collect()
    }

    /// The same for `plan`, in place of the request's file.
    pub fn prepare_for(&self, plan: &PlanFile, monitor: &Monitor) -> Result<Job<Assessment>, Error> {
        Job::new(&self.solving, monitor, |run| self.task(Some(plan), run))
    }

    fn simulation(&self) -> Simulate {
        let Self { input, tables, set, counters, failures, metric, gap, growth, horizon, solving, .. } = self.clone();
        Simulate { input, tables, set, counters, failures, metric, gap, growth, horizon, solving }
    }

    fn task(&self, saved: Option<&PlanFile>, run: &mut Run) -> Result<Checking> {
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let hold = |instance: &mut Instance, answer: &mut DesignAnswer, run: &mut Run| {
            answer.limits = self.limits(saved, instance, answer, run)?;
            limits::complete(&mut answer.limits, &mut answer.failures, instance, run);
            Ok(unused::in_limits(&answer.limits))
        };
        let today = self.simulation().read(saved, hold, run)?;
        Ok(Checking { today, years: self.horizon.count(), baseline })
    }

    /// Those of `--limits`, or else the plan's, or else the network's. The flags make one more, or the only one.
    fn limits(
        &self,
        saved: Option<&PlanFile>,
        instance: &mut Instance,
        answer: &DesignAnswer,
        run: &mut Run,
    ) -> Result<Vec<Limit>> {
        let mut rows = match saved.filter(|_| self.policy.limits.is_none()) {
            Some(file) => {
                run.assume_all(
                    (!headline::limits(file).is_empty()).then(|| "the limits are the plan's (see --limits)".into()),
                );
                upgrade::moved_limits(headline::limits(file), &file.instance.network, &instance.network)
            }
            None => Vec::new(),
        };
        if rows.is_empty() {
            rows = self.policy.read(instance, &self.tables, run)?;
        }
        let planned = saved.and_then(|file| match &file.answer {
            Answer::Design(answer) => Some(answer.supply.max_utilization),
            _ => None,
        });
        if rows.is_empty() {
            let share = limits::share(self.max_utilization.or(planned))?;
            if share == 1.0 && self.max_utilization.is_none() {
                run.assume("each link may be full (see --limits and --max-utilization)");
            }
            if answer.failures == answer.failures.only_drained() {
                run.assume("nothing fails (see --limits and --failures)");
            }
            rows.push(limits::row_of(&self.failures, &answer.failures, share));
        } else if self.failures.name_failures() || self.max_utilization.is_some() {
            // Unless the flags name failures, those of `answer` are a plan's, which its own limits state.
            let own = if self.failures.name_failures() { &answer.failures } else { &Default::default() };
            rows.push(limits::row_of(&self.failures, own, limits::share(self.max_utilization)?));
        }
        Ok(rows)
    }
}

struct Checking {
    today: Simulating,
    years: usize,
    baseline: Option<Baseline>,
}

impl Task for Checking {
    type Answer = Assessment;

    fn plain_model(&self) -> Result<Model> {
        bail!("a check has no model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Assessment> {
        let Self { today: mut question, years, baseline } = *self;
        let (limits, units) = (question.problem.limits().to_vec(), question.instance.units);
        let mut found = Assessment { title: question.instance.name.clone(), verified: true, ..Assessment::default() };
        let mut breaches = Vec::<Breach>::new();
        for year in 0..=years {
            question = question.after_years(year.min(1))?;
            let simulated = question.clone().simulate(&mut run)?;
            if year == 0 {
                found.facts = describe::simulated(&simulated.file);
            }
            if !simulated.file.verified {
                found.verified = false;
                found.reasons = simulated.file.reasons;
                break;
            }
            let mut own = find::breaches(&simulated)?;
            for breach in &mut own {
                breach.year = (years > 0).then_some(year);
                breach.known = baseline.as_ref().is_some_and(|baseline| baseline.accepts(breach));
            }
            breach::add_year(&mut breaches, own);
            found.shown.get_or_insert(simulated.file);
        }
        breaches.sort_by_key(|breach| breach.known);
        let mended = baseline.filter(|_| found.verified).map(|baseline| baseline.mended(&breaches));
        found.passed = found.verified && breaches.iter().all(|breach| breach.known);
        found.facts.extend(limits.iter().map(|limit| ("limit", limit.name.clone())));
        found.facts.extend((years > 0).then(|| ("years", format!("today, and {years} more with nothing bought"))));
        found.sentence = shown::sentence(found.verified, &breaches, mended);
        found.details = Some(shown::lines(&breaches, units));
        found.tables = vec![shown::table(&breaches, units)];
        found.junit = Some(junit::of(&found, &limits, &breaches, units));
        found.set("format", FORMAT);
        found.set("units", units);
        found.set("limits", Vec::from_iter(limits.iter().map(|limit| &limit.name)));
        found.set("mended", mended);
        found.set("breaches", &breaches);
        Ok(found.stamped(run))
    }
}
