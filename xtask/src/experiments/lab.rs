//! What an experiment works with.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use robnet_report::{Chart, Table};

use super::cell::{Context, Job, Record, Values, at_most};
use super::settings::Settings;

pub(super) type Records = BTreeMap<String, Record>;

pub(super) struct Experiment {
    pub name: &'static str,
    pub about: &'static str,
    pub run: fn(&mut Lab) -> Result<()>,
}

pub(super) enum Content {
    Table(Table),
    Figure(Chart),
}

/// A table or a figure.
pub(super) struct Exhibit {
    /// The stem of its files.
    pub name: String,
    pub instance: String,
    pub note: String,
    pub content: Content,
}

pub(super) struct Lab<'a> {
    pub experiment: &'static Experiment,
    pub settings: &'a Settings,
    records: &'a Records,
    pub jobs: Vec<Job>,
    pub exhibits: Vec<Exhibit>,
    /// Those that its cells ran on.
    pub machines: BTreeSet<String>,
    /// How many proven relations were checked, and those that failed.
    pub checked: usize,
    pub broken: Vec<String>,
}

impl<'a> Lab<'a> {
    pub fn new(experiment: &'static Experiment, settings: &'a Settings, records: &'a Records) -> Self {
        let (jobs, exhibits, machines, broken) = Default::default();
        Self { experiment, settings, records, jobs, exhibits, machines, checked: 0, broken }
    }

    /// The one of two sizes that this run uses.
    pub fn sized<T>(&self, reduced: T, full: T) -> T {
        if self.settings.full { full } else { reduced }
    }

    /// The result of `work`, which is empty until that has run. Cells with the same `key` are one, in all experiments.
    pub fn cell(
        &mut self,
        key: String,
        effort: f64,
        work: impl FnOnce(&Context) -> Result<Values> + Send + 'static,
    ) -> Record {
        let record = self.records.get(&key).cloned().unwrap_or_default();
        self.machines.insert(record.machine.clone());
        self.jobs.push(Job { key, effort, work: Box::new(work) });
        record
    }

    /// Checks a proven relation between two numbers, if both are there.
    pub fn relate(&mut self, low: Option<f64>, high: Option<f64>, claim: impl std::fmt::Display) {
        let Some((low, high)) = low.zip(high) else { return };
        self.checked += 1;
        if !at_most(low, high) {
            self.broken.push(format!("{claim}, but {low} is above {high}"));
        }
    }

    /// Checks that the optimum of `low` is at most that of `high`. A bound and a plan show a breach even in cells that were cut off.
    pub fn at_most(&mut self, low: &Record, high: &Record) {
        self.relate(low.get("bound"), high.get("objective"), format_args!("{} must be at most {}", low.key, high.key));
    }

    /// Checks that two cells have the same optimum.
    pub fn same(&mut self, a: &Record, b: &Record) {
        self.at_most(a, b);
        self.at_most(b, a);
    }

    /// Adds a table or a figure, whose files are named after the experiment and `part`.
    pub fn exhibit(&mut self, part: &str, content: impl Into<Content>, instance: impl Into<String>, note: &str) {
        let name = format!("{}{}{part}", self.experiment.name, if part.is_empty() { "" } else { "-" });
        self.exhibits.push(Exhibit { name, instance: instance.into(), note: note.into(), content: content.into() });
    }
}

impl From<Table> for Content {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl From<Chart> for Content {
    fn from(chart: Chart) -> Self {
        Self::Figure(chart)
    }
}
