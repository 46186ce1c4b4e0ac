//! What the jobs return that give findings, and no single plan.

use std::path::Path;

use robnet_formats::{PlanFile, WorkbookCell};
use robnet_report::{Chart, Report, Table};
use serde_json::{Map, Value, json};

use crate::error::Error;
use crate::run::Run;
use crate::summary::table::Table as Text;

/// A summary lists so many rows of a table.
const LISTED_ROWS: usize = 10;

/// The findings of a [`Check`](crate::Check), a [`Diff`](crate::Diff), an [`Availability`](crate::Availability) or an
/// [`Upgrade`](crate::Upgrade).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assessment {
    /// Whether the checker has confirmed every figure and, for a check, nothing new is broken.
    pub passed: bool,
    /// Whether the checker has confirmed every figure.
    pub verified: bool,
    /// Why there are no figures, or what the checker found.
    pub reasons: Vec<String>,
    /// What was assumed or left unused.
    pub assumptions: Vec<String>,
    /// The verified plans behind its rows, each with a name for its file.
    pub plans: Vec<(String, PlanFile)>,
    pub(crate) title: String,
    pub(crate) chart: Option<Chart>,
    /// The answer in one sentence.
    pub(crate) sentence: String,
    pub(crate) facts: Vec<(&'static str, String)>,
    pub(crate) tables: Vec<Table>,
    /// What the summary has after its facts, if that is not the start of each table.
    pub(crate) details: Option<String>,
    /// The JSON's own members.
    pub(crate) members: Map<String, Value>,
    pub(crate) junit: Option<String>,
    /// The simulation whose map the report shows.
    pub(crate) shown: Option<PlanFile>,
}

impl Assessment {
    /// Gives it the time that `run` has taken, and its assumptions.
    pub(crate) fn stamped(mut self, run: Run) -> Self {
        let (seconds, assumptions) = run.end();
        let status = if self.verified { "verified" } else { "NOT VERIFIED" };
        self.facts.push(("status", format!("{status}, in {seconds:.2} s")));
        self.set("seconds", seconds);
        Self { assumptions, ..self }
    }

    pub(crate) fn set(&mut self, name: &str, value: impl serde::Serialize) {
        self.members.insert(name.into(), json!(value));
    }

    /// Adds `table`, which the JSON has as a list of objects under its title.
    pub(crate) fn add(&mut self, table: Table) {
        let key = |words: &str| words.to_lowercase().replace(' ', "_");
        let value = |cell: WorkbookCell| match cell {
            WorkbookCell::Text(text) => json!(text),
            WorkbookCell::Number(number) => json!(number),
            _ => Value::Null,
        };
        let keys = Vec::from_iter(table.headings().iter().map(|heading| key(heading)));
        let object = |row: Vec<WorkbookCell>| Map::from_iter(keys.iter().cloned().zip(row.into_iter().map(value)));
        self.set(&key(table.title()), Vec::from_iter(table.to_rows().into_iter().skip(1).map(object)));
        self.tables.push(table);
    }

    /// Its tables, each with all its rows.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// What the command prints.
    pub fn summary(&self) -> String {
        let mut facts = Text::of_facts();
        for (label, fact) in &self.facts {
            facts.fact(label, fact);
        }
        crate::summary::describe::reasons(&mut facts, "reason", &self.reasons);
        facts.fact("answer", &self.sentence);
        let first_rows = || self.filled().map(|table| format!("\n{}", Text::text_of(table, LISTED_ROWS))).collect();
        format!("{facts}{}", self.details.clone().unwrap_or_else(first_rows))
    }

    fn filled(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| table.shown().next().is_some())
    }

    /// The findings as one JSON object.
    pub fn to_json(&self) -> String {
        let mut object = self.members.clone();
        object.insert("passed".into(), self.passed.into());
        object.insert("verified".into(), self.verified.into());
        object.insert("reasons".into(), json!(self.reasons));
        object.insert("assumptions".into(), json!(self.assumptions));
        robnet_formats::without_controls(&format!("{:#}\n", Value::Object(object))).to_string()
    }

    /// For a check, its findings as JUnit XML.
    pub fn to_junit(&self) -> Option<&str> {
        self.junit.as_deref()
    }

    /// The report, with its page and tables.
    pub fn report(&self) -> Result<Report, Error> {
        let report = self.shown.as_ref().map(Report::of).transpose().map_err(Error::of)?.unwrap_or_default();
        let reasons = self.reasons.iter().map(|reason| ("reason", reason.clone()));
        let facts = self.facts.iter().cloned().chain(reasons).collect();
        let report = report.led_by(self.sentence.clone(), facts, self.filled().cloned().collect());
        Ok(report.about(self.title.clone(), self.chart.clone(), self.assumptions.clone()))
    }

    /// Saves the JSON, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        robnet_formats::save(path.as_ref(), &self.to_json()).map_err(Error::of)
    }
}
