//! A traffic set from measured matrices.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use robnet_design::{Scenario, Shape, Solver, Uncertainty, fit};
use robnet_formats::Instance;
use robnet_report::text::{counted, percent};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::error::Error;
use crate::monitor::Monitor;
use crate::request::amounts;
use crate::request::changes::Pending;
use crate::request::input::Costs;
use crate::request::input::{Input, measured};
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::request::source::Source;
use crate::request::tables::Tables;
use crate::run::Run;
use crate::summary::describe;
use crate::summary::table::Table;

const DEFAULT_COVERAGE: f64 = 0.95;

/// A request to fit a traffic set to measured matrices.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fit {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// The measured matrices, as files or folders
    #[cfg_attr(feature = "cli", arg(long, value_name = "PATH", num_args = 1.., required = true))]
    pub traffic: Vec<PathBuf>,
    /// The kind of set
    #[cfg_attr(feature = "cli", arg(long, value_name = "SET", default_value = "budget"))]
    pub uncertainty: FitKind,
    /// The share of the matrices that the set must cover, such as 0.95 or 95%
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", default_value_t = DEFAULT_COVERAGE, value_parser = parse::share, allow_negative_numbers = true))]
    pub coverage: f64,
    /// Choose Γ to cover the links' loads on the cheapest routes, not the matrices themselves; it saves capacity, and is no guarantee
    #[cfg_attr(feature = "cli", arg(long))]
    pub by_loads: bool,
    /// Let the traffic grow by this factor first
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", default_value_t = 1.0, value_parser = parse::amount, allow_negative_numbers = true))]
    pub growth: f64,
}

/// A kind of set that can be fitted.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FitKind {
    /// Each demand can reach its peak, but only Γ at once
    #[default]
    Budget,
    /// Each node's totals are bounded
    Hose,
    /// Each demand by itself; at --coverage 1, its peak
    Box,
}

impl Default for Fit {
    fn default() -> Self {
        let (input, tables, traffic, uncertainty, by_loads) = Default::default();
        Self { input, tables, traffic, uncertainty, coverage: DEFAULT_COVERAGE, by_loads, growth: 1.0 }
    }
}

impl Fit {
    /// The fit to the matrices under `traffic` on `network`, with the command's defaults.
    pub fn new(network: impl Into<Source>, traffic: Vec<PathBuf>) -> Self {
        Self { input: Input::new(network), traffic, ..Self::default() }
    }

    /// The files and folders that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input.files().into_iter().chain(self.traffic.iter().map(PathBuf::as_path)).collect()
    }

    /// Reads the matrices and fits the set.
    pub fn run(&self, monitor: &Monitor) -> Result<Fitted, Error> {
        self.fit(Run::start(monitor, Solver::Auto, 0)).map_err(Error::of)
    }

    fn fit(&self, mut run: Run) -> Result<Fitted> {
        ensure!(!self.by_loads || self.uncertainty == FitKind::Budget, "--by-loads belongs to --uncertainty budget");
        ensure!(self.coverage > 0.0 && self.coverage <= 1.0, "--coverage must be above 0 and at most 1");
        amounts::check("--growth", [self.growth])?;
        let mut instance = self.input.load(&self.tables, Costs::Needed, &mut run)?;
        run.reading.rely_on(robnet_formats::account::Topic::ALL)?;
        let history = self.history(&mut instance, &mut run)?;
        run.assume_all(run.reading.unmatched());
        if instance.demands.iter().any(|demand| demand.value > 0.0) {
            run.assume("the network's own values and deviations are replaced by the measured ones");
        }
        let shape = match self.uncertainty {
            FitKind::Budget if self.by_loads => Shape::BudgetByLoads,
            FitKind::Budget => Shape::Budget,
            FitKind::Hose => Shape::Hose,
            FitKind::Box => Shape::Box,
        };
        let fitted = fit(&instance.network, &instance.demands, &history, shape, self.coverage).context("--traffic")?;
        instance.demands = fitted.demands;
        instance.uncertainty = Some(fitted.uncertainty);
        run.change(Pending::finish_in_service, &mut instance)?;
        Ok(Fitted { instance, matrices: history.len(), covered: fitted.covered, notes: run.end().1 })
    }

    /// The matrices as they are fitted.
    fn history(&self, instance: &mut Instance, run: &mut Run) -> Result<Vec<Scenario>> {
        let mut history = measured(&self.traffic, &self.tables, instance, run)?;
        // Its swings would use up a budget that is meant for the traffic on the links.
        let idle: Vec<_> =
            instance.demands.entries().filter(|(_, demand)| demand.from == demand.to).map(|entry| entry.0).collect();
        if history.iter().any(|matrix| idle.iter().any(|&id| matrix.traffic[id] > 0.0)) {
            run.assume("demands from a node to itself load nothing, so they are fitted as zero");
            for matrix in history.iter_mut() {
                for &id in idle.iter() {
                    matrix.traffic[id] = 0.0;
                }
            }
        }
        ensure!(
            history.iter().flat_map(|matrix| &matrix.traffic).any(|&volume| volume > 0.0),
            "--traffic: the matrices hold no traffic"
        );
        for volume in history.iter_mut().flat_map(|matrix| matrix.traffic.iter_mut()) {
            *volume *= self.growth;
        }
        if history.len() == 1 {
            run.assume("one matrix shows no variation, so the set leaves no room above it");
        }
        Ok(history)
    }
}

/// An instance with a set that was fitted to measured matrices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// The network, with the fitted demands and set.
    pub instance: Instance,
    /// How many matrices were measured.
    pub matrices: usize,
    /// How many of them the set covers.
    pub covered: usize,
    /// What was assumed or left unused.
    pub notes: Vec<String>,
}

impl Fitted {
    fn set(&self) -> &Uncertainty {
        self.instance.uncertainty.as_ref().unwrap_or(&Uncertainty::Nominal)
    }

    fn coverage(&self) -> String {
        let share = percent(self.covered as f64 / self.matrices as f64);
        format!("{} of {} ({share})", self.covered, counted(self.matrices, "matrix"))
    }

    /// The set and what it covers, in one sentence.
    pub fn sentence(&self) -> String {
        format!("the set ({}) covers {}", describe::set(self.set()), self.coverage())
    }

    /// What the command prints.
    pub fn summary(&self) -> String {
        let mut facts = Table::of_facts();
        facts.fact("network", describe::instance(&self.instance));
        facts.fact("traffic", describe::set(self.set()));
        facts.fact("covers", self.coverage());
        facts.fact(
            "mean total",
            robnet_report::text::rate(
                self.instance.demands.iter().map(|demand| demand.value).sum(),
                self.instance.units.rate,
            ),
        );
        facts.to_string()
    }

    /// The fit's figures as one JSON object.
    pub fn to_json(&self) -> String {
        let gamma = if let Uncertainty::Budget { gamma, .. } = self.set() { Some(gamma) } else { None };
        let (kind, Self { matrices, covered, .. }) = (self.set().kind(), self);
        format!("{}\n", json!({"uncertainty": kind, "gamma": gamma, "matrices": matrices, "covered": covered}))
    }
}
