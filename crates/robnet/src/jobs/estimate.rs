//! The most likely traffic matrix behind a network's counters.

use std::path::Path;

use anyhow::{Result, ensure};
use robnet_design::{Reading, Solver, Uncertainty};
use robnet_formats::Instance;
use robnet_report::text::{counted, percent, rate};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::error::Error;
use crate::monitor::Monitor;
use crate::request::changes::Pending;
use crate::request::counters::CounterFlags;
use crate::request::input::{Costs, Input};
use crate::request::source::Source;
use crate::request::tables::Tables;
use crate::run::Run;
use crate::summary::describe;
use crate::summary::table::Table;

/// The summary lists so many counters and demands.
const LISTED: usize = 5;

/// A request for the most likely matrix that gives a network's counters.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Estimate {
    /// The network, and how to read it.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub input: Input,
    /// How to read tables.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub tables: Tables,
    /// How far the counters hold.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub set: CounterFlags,
}

impl Estimate {
    /// The estimate for `network`, with the command's defaults.
    pub fn new(network: impl Into<Source>) -> Self {
        Self { input: Input::new(network), ..Self::default() }
    }

    /// The files that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.input.files().into_iter().chain(self.set.measured.as_deref()).collect()
    }

    /// Reads the counters and fits a matrix to them.
    pub fn run(&self, monitor: &Monitor) -> Result<Estimated, Error> {
        self.estimate(Run::start(monitor, Solver::Auto, 0)).map_err(Error::of)
    }

    fn estimate(&self, mut run: Run) -> Result<Estimated> {
        ensure!(
            self.set.spread.is_none(),
            "--spread bounds a set by the estimate, so it belongs to the other commands"
        );
        let mut instance = self.input.load(&self.tables, Costs::Unused, &mut run)?;
        let own = match instance.uncertainty.take() {
            Some(Uncertainty::Counters(own)) => Some(*own),
            Some(_) => {
                run.assume("the file's own traffic set is left out");
                None
            }
            None => None,
        };
        let (counters, found) = self.set.set(own, &mut instance, (&self.input, &self.tables), &mut run)?;
        let is_off = |reading: &&Reading| reading.miss() > counters.tolerance + 1e-6 && !counters.peaks;
        if let Some(first) = found.readings.iter().find(is_off) {
            let count = counted(found.readings.iter().filter(is_off).count(), "counter");
            run.assume(format!(
                "warning: the estimate misses {count} by more than the tolerance, such as {}",
                first.name
            ));
        }
        run.change(Pending::finish_in_service, &mut instance)?;
        run.assume_all(run.reading.unmatched());
        Ok(Estimated { instance, readings: found.readings, notes: run.end().1 })
    }
}

/// An instance whose demands are the most likely matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimated {
    /// The network with its counters, and the estimated demands.
    pub instance: Instance,
    /// Each counter, beside what the estimate gives it.
    pub readings: Vec<Reading>,
    /// What was assumed or left unused.
    pub notes: Vec<String>,
}

impl Estimated {
    fn worst_miss(&self) -> f64 {
        self.readings.iter().map(Reading::miss).fold(0.0, f64::max)
    }

    /// How well it fits, in one sentence.
    pub fn sentence(&self) -> String {
        format!(
            "the estimate meets {} to within {}",
            counted(self.readings.len(), "counter"),
            percent(self.worst_miss())
        )
    }

    /// What the command prints.
    pub fn summary(&self) -> String {
        let (Instance { demands, units, .. }, mut facts) = (&self.instance, Table::of_facts());
        facts.fact("network", describe::instance(&self.instance));
        facts.fact("counters", format_args!("{}, met to within {}", self.readings.len(), percent(self.worst_miss())));
        facts.fact("total", rate(demands.iter().map(|demand| demand.value).sum(), units.rate));
        facts.fact("caution", "other matrices meet them as well; simulate --uncertainty counters answers for all");
        let mut readings = Vec::from_iter(&self.readings);
        readings.sort_by(|a, b| (b.miss() as f32).total_cmp(&(a.miss() as f32)));
        let mut misses = Table::new("<>>>");
        misses.row(["counters met worst", "reads", "estimate", "off by"]);
        for reading in readings.into_iter().take(LISTED) {
            let [measured, fitted] = [reading.measured, reading.fitted].map(|value| rate(value, units.rate));
            misses.row([reading.name.clone(), measured, fitted, percent(reading.miss())]);
        }
        let mut largest = Vec::from_iter(demands.iter());
        largest.sort_by(|a, b| (b.value as f32).total_cmp(&(a.value as f32)));
        let mut volumes = Table::new("<>");
        volumes.row(["largest demands", "estimate"]);
        for demand in largest.into_iter().take(LISTED) {
            volumes.row([demand.name.clone(), rate(demand.value, units.rate)]);
        }
        format!("{facts}\n{misses}\n{volumes}")
    }

    /// Each counter beside the estimate, as one JSON object.
    pub fn to_json(&self) -> String {
        let reading = |reading: &Reading| json!({"counter": reading.name, "measured": reading.measured, "estimate": reading.fitted});
        let counters = Vec::from_iter(self.readings.iter().map(reading));
        format!(
            "{}\n",
            json!({"demands": self.instance.demands.len(), "worst_miss": self.worst_miss(), "counters": counters})
        )
    }
}
