//! The bill of one network under ever more freedom, side by side.

mod rows;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use robnet_lp::Model;
use robnet_report::{Cell, Chart, Table, headline};
use serde::{Deserialize, Serialize};

use self::rows::{Row, Rows};
use super::design::Design;
use crate::assessment::Assessment;
use crate::job::{Task, of_network, solvable};
use crate::policies::Policy;
use crate::request::buying;
use crate::request::counters::CounterFlags;
use crate::request::failures::FailureFlags;
use crate::request::input::Input;
use crate::request::limits::LimitFlags;
use crate::request::metric::Metric;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::problem::{DesignProblem, Goal};
use crate::request::set::SetFlags;
use crate::request::solving::Solving;
use crate::request::tables::Tables;
use crate::run::Run;
use crate::summary::describe;

const FORMAT: &str = "robnet-upgrade/1";

const DEFAULT_LIMIT: Duration = Duration::from_secs(120);
const DEFAULT_CHANGES: usize = 8;
const DEFAULT_STEERED: usize = 20;

/// A request for the bill with today's weights, with a few changed, with new links, with a few demands steered, and with
/// free routes.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Upgrade {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The traffic set. By default it is that of a design.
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
    /// Keep each load within this share of the link's capacity, such as 0.8
    #[cfg_attr(feature = "cli", arg(long, value_name = "U", value_parser = parse::share, allow_negative_numbers = true, help_heading = "What to buy"))]
    pub max_utilization: Option<f64>,
    /// Multiply the traffic by this
    #[cfg_attr(feature = "cli", arg(long, value_name = "FACTOR", value_parser = parse::amount, allow_negative_numbers = true, help_heading = "What to buy"))]
    pub growth: Option<f64>,
    /// A price list for all links, with the columns capacity, price, and perhaps price per km
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "What to buy"))]
    pub catalogue: Option<PathBuf>,
    /// Add the N most promising new spans to the network's own candidates, from the nodes' coordinates
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "What to buy"))]
    pub suggest: Option<usize>,
    /// Today's weights [default: file]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Routers"))]
    pub metric: Option<Metric>,
    /// The most links whose weights may change [default: 8]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub max_changes: Option<usize>,
    /// The most demands that segment routing may steer [default: 20]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub max_steered: Option<usize>,
    /// The most waypoints in a list of segment routing [default: 1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Routers"))]
    pub waypoints: Option<usize>,
    /// The time limit, which is two minutes by default, and the back end.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub solving: Solving,
}

of_network!(Upgrade);
solvable!(Upgrade => Assessment);

impl Upgrade {
    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let others = self.set.traffic.iter().chain(&self.counters.measured).chain(&self.catalogue);
        let tables = self.failures.files().chain(self.policy.file());
        self.input.files().into_iter().chain(others.map(PathBuf::as_path)).chain(tables).collect()
    }

    fn task(&self, run: &mut Run) -> Result<Rows> {
        let Self { input, tables, set, counters, failures, policy, mut solving, .. } = self.clone();
        if solving.time_limit.is_none() {
            run.assume(format!("the time limit is {} s (see --time-limit)", DEFAULT_LIMIT.as_secs()));
            run.limit(DEFAULT_LIMIT);
            solving.time_limit = Some(DEFAULT_LIMIT.as_secs_f64());
        }
        let SetFlags { uncertainty, deviation, gamma, traffic } = set;
        let (objective, gamma) = (Some(Goal::Cost), gamma.map(Into::into));
        let problem = DesignProblem { objective, uncertainty, deviation, gamma, traffic, ..Default::default() };
        let routing = Some(Policy::Igp);
        let mut design =
            Design { input, tables, problem, counters, failures, policy, routing, solving, ..Design::default() };
        design.buying.modules = true;
        design.buying.setup_costs = true;
        run.forgo(buying::NO_SETUP_COSTS);
        design.buying.catalogue.clone_from(&self.catalogue);
        design.buying.max_utilization = self.max_utilization;
        design.buying.growth = self.growth.map(Into::into);
        design.routers.metric = self.metric;
        design.routers.max_changes = Some(self.max_changes.unwrap_or(DEFAULT_CHANGES));
        design.routers.suggest = self.suggest;
        let mut steering = robnet_segment::Options::new(self.waypoints.unwrap_or(1));
        steering.max_steered = Some(self.max_steered.unwrap_or(DEFAULT_STEERED));
        let year = design.task(run)?.first;
        ensure!(
            year.instance.network.links().iter().any(|link| link.installed() > 0.0),
            "{}: nothing is installed, so there is nothing to upgrade; see robnet design",
            self.input.name()
        );
        Ok(Rows { year, steering })
    }
}

impl Task for Rows {
    type Answer = Assessment;

    fn plain_model(&self) -> Result<Model> {
        bail!("a table of upgrades has no single model")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Assessment> {
        let rows = self.all(&mut run)?;
        let (title, last) = (self.year.instance.name.clone(), &rows[rows.len() - 1].file);
        let mut found = Assessment { title, facts: describe::simulated(last), ..Assessment::default() };
        found.facts.extend(headline::limits(last).iter().map(|limit| ("limit", limit.name.clone())));
        found.facts.extend(headline::warnings(last).into_iter().map(|warning| ("warning", warning)));
        let answered = || rows.iter().filter_map(|row| Some((row, row.file.objective()?)));
        found.verified = answered().next().is_some() && answered().all(|(row, _)| row.file.verified);
        found.passed = found.verified;
        found.reasons = rows
            .iter()
            .flat_map(|row| row.file.reasons.iter().map(|reason| format!("{}: {reason}", row.name)))
            .collect();
        found.sentence = match (answered().next(), answered().next_back()) {
            (Some((first, most)), Some((row, least))) => {
                let [most, least] = [most, least].map(|bill| headline::money(last, bill));
                format!("The bill is {most} with {}, and {least} with {}.", first.name, row.name)
            }
            _ => "No plan was found.".into(),
        };
        found.chart = Some(Chart::bars("The bill", answered().map(|(row, bill)| (row.name.into(), bill)).collect()));
        found.set("format", FORMAT);
        found.set("currency", &self.year.currency);
        found.add(table(&rows));
        let verified = rows.into_iter().filter(|row| row.file.verified);
        found.plans = verified.map(|row| (row.key.to_owned(), row.file)).collect();
        let mut found = found.stamped(run);
        for (_, plan) in &mut found.plans {
            plan.assumptions.clone_from(&found.assumptions);
        }
        Ok(found)
    }
}

fn table(rows: &[Row]) -> Table {
    let mut table = Table::new("Options", ["with", "bill", "saving %", "bound", "status", "it takes"]);
    let today = rows[0].file.objective().filter(|&bill| bill > 0.0);
    for Row { name, file, detail, .. } in rows {
        let saving = file.objective().zip(today).map(|(bill, today)| 1.0 - bill / today);
        let checked = if file.verified {
            ", verified"
        } else if file.objective().is_some() {
            ", FAILS ITS CHECK"
        } else {
            ""
        };
        let amounts = [file.objective(), saving, file.bound].map(Cell::from);
        table.push(
            [(*name).into()]
                .into_iter()
                .chain(amounts)
                .chain([format!("{}{checked}", file.status).into(), detail.as_str().into()]),
        );
    }
    table
}
