//! What differs between two networks or two plans, and what that does.

mod edits;
mod effects;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use robnet_design::Buying;
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_lp::Model;
use robnet_report::headline;
use robnet_report::text::counted;
use serde::{Deserialize, Serialize};

use self::effects::Side;
use super::design::{Design, Designing};
use super::simulate::{Simulate, Simulating};
use crate::assessment::Assessment;
use crate::error::Error;
use crate::job::{Job, Task, of_network, solvable};
use crate::monitor::Monitor;
use crate::policies::Policy;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::Input;
use crate::request::limits::{self, LimitFlags};
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::problem::{DesignProblem, SetKind};
use crate::request::set::SetFlags;
use crate::request::solving::Solving;
use crate::request::source::Source;
use crate::request::tables::Tables;
use crate::request::unused::Field;
use crate::run::Run;
use crate::summary::describe;

const FORMAT: &str = "robnet-diff/1";

/// A request for the edits between two networks or plans, and for what they do to loads, routes, delays and the bill.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Diff {
    /// The network or the plan before, and how to read both. Its `changes` are made to the one after alone.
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
    /// The network or the plan after [default: the first, with --changes]
    #[cfg_attr(feature = "cli", arg(value_parser = parse::source(), value_hint = clap::ValueHint::AnyPath, help_heading = None::<&str>))]
    pub after: Option<Source>,
    /// What may fail.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub failures: FailureFlags,
    /// The planning policy.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub policy: LimitFlags,
    /// Also compare the modules that each would have to buy under IGP routing
    #[cfg_attr(feature = "cli", arg(long, help_heading = "What to buy"))]
    pub modules: bool,
    /// A price list for all links, with the columns capacity, price, and perhaps price per km; implies --modules
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "What to buy"))]
    pub catalogue: Option<PathBuf>,
    /// Keep each load within this share of the link's capacity, such as 0.8, in the failures of --failures
    #[cfg_attr(feature = "cli", arg(long, value_name = "U", value_parser = parse::share, allow_negative_numbers = true, help_heading = "What to buy"))]
    pub max_utilization: Option<f64>,
    /// The weights by which routers forward [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// Over a set of counters, end once each link's guaranteed load is within this share of one that a matrix reaches [default: exact if small, else 0.005]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = parse::share_or_zero, allow_negative_numbers = true, help_heading = "Traffic"))]
    pub gap: Option<f64>,
    /// Multiply the traffic by this
    #[cfg_attr(feature = "cli", arg(long, value_name = "FACTOR", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "Years"))]
    pub growth: Option<f64>,
    /// The time limit and the threads.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Diff);
solvable!(Diff => Assessment, |request, monitor| request.prepare_for([None, None], monitor));

impl Diff {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let others = self.set.traffic.iter().chain(&self.counters.measured).chain(&self.catalogue);
        let tables = self.failures.files().chain(self.policy.file()).chain(self.after.as_ref().and_then(Source::path));
        self.input.files().into_iter().chain(others.map(PathBuf::as_path)).chain(tables).collect()
    }

    /// The same with either of `plans` in place of the request's file before or after.
    pub fn prepare_for(&self, plans: [Option<&PlanFile>; 2], monitor: &Monitor) -> Result<Job<Assessment>, Error> {
        Job::new(&self.solving, monitor, |run| self.task(plans, run))
    }

    fn task(&self, [before, after]: [Option<&PlanFile>; 2], run: &mut Run) -> Result<Comparing> {
        let has_second = self.after.is_some() || after.is_some();
        ensure!(has_second || self.input.changes.is_some(), "give a second network or plan, or --changes FILE");
        ensure!(
            self.buys() || self.max_utilization.is_none(),
            "--max-utilization belongs to --modules here; see robnet check"
        );
        let first = self.question(Input { changes: None, ..self.input.clone() }, before, run)?;
        let file = self.after.clone().unwrap_or_else(|| self.input.file.clone());
        let second =
            self.question(Input { file, ..self.input.clone() }, if has_second { after } else { before }, run)?;
        Ok(Comparing([first, second]))
    }

    fn buys(&self) -> bool {
        self.modules || self.catalogue.is_some()
    }

    fn question(&self, input: Input, plan: Option<&PlanFile>, run: &mut Run) -> Result<Question> {
        let Self { tables, set, counters, failures, metric, gap, growth, solving, .. } = self.clone();
        let horizon = Default::default();
        let request = Simulate { input, tables, set, counters, failures, metric, gap, growth, horizon, solving };
        let saved = plan.cloned().map_or_else(|| request.saved_plan(), |plan| Ok(Some(plan)))?;
        let with_limits = |instance: &mut Instance, answer: &mut DesignAnswer, run: &mut Run| {
            let rows = self.policy.read(instance, &self.tables, run)?;
            answer.failures.join(&limits::failures_for_all(&rows));
            run.assume_all(
                limits::note_on_classes(&rows)
                    .or(saved.as_ref().and_then(|file| limits::note_on_classes(headline::limits(file)))),
            );
            Ok(if self.buys() { vec![Field::Limits, Field::Modules, Field::Class] } else { vec![Field::Limits] })
        };
        let simulating = request.read(saved.as_ref(), with_limits, run)?;
        let name = request.input.name();
        let bill = match saved {
            Some(_) if self.buys() => bail!("{name}: --modules prices networks; a plan has its own bill"),
            Some(plan) => Bill::Planned(Box::new(plan)),
            None if self.buys() => Bill::Asked(Box::new(self.design(request, &simulating.instance)?.task(run)?)),
            None => Bill::None,
        };
        Ok(Question { name, simulating, bill })
    }

    /// The design for the traffic of a `simulation`, whose set is that of `instance`.
    fn design(&self, simulation: Simulate, instance: &Instance) -> Result<Design> {
        let Simulate { input, tables, set, counters, failures, metric, gap, growth, solving, .. } = simulation;
        let kind = instance.uncertainty.as_ref().map(SetKind::of).transpose()?;
        let (deviation, gamma) = (set.deviation, set.gamma.map(Into::into));
        let problem = DesignProblem { uncertainty: kind, deviation, gamma, traffic: set.traffic, ..Default::default() };
        let (policy, routing) = (self.policy.clone(), Some(Policy::Igp));
        let mut design =
            Design { input, tables, problem, counters, failures, policy, routing, solving, ..Design::default() };
        design.buying.modules = true;
        design.buying.catalogue.clone_from(&self.catalogue);
        design.buying.max_utilization = self.max_utilization;
        design.buying.growth = growth.map(Into::into);
        design.routers.metric = metric;
        design.search.gap = gap;
        Ok(design)
    }
}

enum Bill {
    None,
    Planned(Box<PlanFile>),
    Asked(Box<Designing>),
}

struct Question {
    name: String,
    simulating: Simulating,
    bill: Bill,
}

impl Question {
    fn answer(self, found: &mut Assessment, run: &mut Run) -> Result<Side> {
        let file = self.simulating.simulate(run)?.file;
        let buying = match self.bill {
            Bill::None => None,
            Bill::Asked(designing) => Some(designing.plan(run)?),
            Bill::Planned(plan) => {
                let mut plan = crate::Plan::from(*plan);
                plan.recheck().context(self.name.clone())?;
                Some(plan.into())
            }
        };
        for plan in [&file].into_iter().chain(&buying).filter(|plan| !plan.verified) {
            found.verified = false;
            found.reasons.extend(plan.reasons.iter().map(|reason| format!("{}: {reason}", self.name)));
        }
        let adds =
            |plan: &PlanFile| matches!(&plan.answer, Answer::Design(answer) if answer.supply.buying != Buying::Anew);
        Ok(Side { file, buying: buying.filter(|plan| plan.verified && adds(plan)) })
    }
}

struct Comparing([Question; 2]);

impl Task for Comparing {
    type Answer = Assessment;

    fn plain_model(&self) -> Result<Model> {
        bail!("a difference has no model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Assessment> {
        let [first, second] = self.0;
        let names = [first.name.clone(), second.name.clone()];
        let mut found = Assessment { verified: true, ..Assessment::default() };
        let (before, after) = (first.answer(&mut found, &mut run)?, second.answer(&mut found, &mut run)?);
        let units = [&before, &after].map(|side| side.file.instance.units);
        if units[0].rate.is_some() != units[1].rate.is_some() {
            run.assume("only one of the two states its unit, and the other is taken to count in the same");
        }
        let [of_before, of_after] = [&before, &after].map(|side| describe::simulated(&side.file));
        for (label, name, own, other) in
            [("before", &names[0], &of_before, &of_after), ("after", &names[1], &of_after, &of_before)]
        {
            let differing =
                own.iter().filter(|fact| !other.contains(fact)).map(|fact| format!("; {} {}", fact.0, fact.1));
            found.facts.push((label, name.clone() + &String::from_iter(differing)));
        }
        found.facts.extend(of_before.into_iter().filter(|fact| of_after.contains(fact)));
        found.facts.extend(units[1].rate.map(|unit| ("unit", unit.to_string())));
        let (edits, kinds) = edits::between(&before.file, &after.file)?;
        found.facts.extend((!kinds.is_empty()).then(|| ("edits", kinds.join(", "))));
        found.sentence = match edits.shown().count() {
            1 => "There is 1 edit.".into(),
            count => format!("There are {}.", counted(count, "edit")),
        };
        found.add(edits);
        effects::fill(&mut found, &before, &after)?;
        found.title = format!("{}: before and after", after.file.instance.name);
        found.passed = found.verified;
        found.set("format", FORMAT);
        found.set("units", units[1]);
        found.shown = Some(after.file).filter(|file| file.verified);
        Ok(found.stamped(run))
    }
}
