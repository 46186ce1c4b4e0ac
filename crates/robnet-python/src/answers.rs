//! Instances, plans and tables as Python holds them.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use robnet::formats::graph::NodeKind;
use robnet::formats::{PlanFile, ReadOptions, WorkbookCell};
use robnet::report::headline;
use robnet::{Configure, Description};

use crate::errors::{detached, input};
use crate::flags::{Keywords, request_of};

#[derive(IntoPyObject)]
pub enum Cell {
    Text(String),
    Number(f64),
}

/// Its title, and its rows, of which the first is the headings.
pub type Table = (String, Vec<Vec<Option<Cell>>>);

pub fn table(table: &robnet::report::Table) -> Table {
    let cell = |cell| match cell {
        WorkbookCell::Text(text) => Some(Cell::Text(text)),
        WorkbookCell::Number(number) => Some(Cell::Number(number)),
        _ => None,
    };
    (table.title().into(), table.to_rows().into_iter().map(|row| row.into_iter().map(cell).collect()).collect())
}

#[pyclass(frozen, module = "robnet._robnet")]
pub struct Instance(pub Arc<robnet::Instance>);

impl From<robnet::Instance> for Instance {
    fn from(instance: robnet::Instance) -> Self {
        Self(Arc::new(instance))
    }
}

#[pymethods]
impl Instance {
    #[new]
    fn new(text: &str) -> PyResult<Self> {
        Ok(robnet::Instance::parse(text.as_bytes(), &ReadOptions::new()).map_err(input)?.value.into())
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The routers, since a matrix has no rows for LANs and groups.
    fn node_names(&self) -> Vec<String> {
        let routers = self.0.network.nodes().iter().filter(|node| node.kind == NodeKind::Router);
        routers.map(|node| node.name.clone()).collect()
    }

    fn summary(&self, py: Python) -> PyResult<String> {
        detached(py, || Ok(Description::of(&self.0).summary()))
    }

    fn description(&self, py: Python) -> PyResult<String> {
        detached(py, || Ok(Description::of(&self.0).to_json()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        self.0.account.check(robnet::formats::account::Topic::ALL).map_err(input)?;
        detached(py, || robnet::save_instance(&self.0, path))
    }
}

#[pyclass(frozen, module = "robnet._robnet")]
pub struct Plan(pub Arc<robnet::Plan>);

#[pymethods]
impl Plan {
    #[new]
    fn new(text: &str) -> PyResult<Self> {
        Ok(Self(Arc::new(PlanFile::from_json(text).map_err(input)?.into())))
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    /// A saved plan, whose verdicts are those of a new check.
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        detached(py, || robnet::Plan::read(path).and_then(|mut plan| plan.recheck().map(|()| Self(Arc::new(plan)))))
    }

    /// The status, the objective, the bound, the two verdicts, the seconds, the reasons and the notes.
    #[allow(clippy::type_complexity, reason = "Python names the parts")]
    fn fields(&self) -> (String, Option<f64>, Option<f64>, bool, bool, f64, Vec<String>, Vec<String>) {
        let (plan, status) = (&self.0, headline::status(&self.0).to_string());
        let (reasons, notes) = (plan.reasons.clone(), plan.assumptions.clone());
        (status, plan.objective(), plan.bound, plan.verified, plan.bound_verified, plan.seconds, reasons, notes)
    }

    /// The traffic that it is for, the total of its years, and its warnings.
    fn headline(&self) -> (Option<String>, Option<f64>, Vec<String>) {
        (headline::traffic(&self.0), self.0.total(), self.0.warnings())
    }

    fn instance(&self) -> Instance {
        self.0.instance.clone().into()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn summary(&self, py: Python) -> PyResult<String> {
        detached(py, || self.0.summary())
    }

    fn html(&self, py: Python) -> PyResult<String> {
        detached(py, || Ok(self.0.report()?.to_html()))
    }

    fn tables(&self, py: Python) -> PyResult<Vec<Table>> {
        detached(py, || Ok(self.0.report()?.tables().iter().map(table).collect()))
    }

    fn bill(&self, py: Python) -> PyResult<Table> {
        detached(py, || Ok(table(&self.0.bill()?)))
    }

    fn applied(&self, py: Python) -> PyResult<Instance> {
        detached(py, || Ok(self.0.applied()?.into()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save(path))
    }

    fn save_report(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save_report(path))
    }

    fn save_applied(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        detached(py, || self.0.save_applied(path))
    }

    fn save_bill(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save_bill(path))
    }

    fn save_table(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save_table(path))
    }

    fn save_srpaths(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save_srpaths(path))
    }

    fn save_config(&self, py: Python, folder: PathBuf, keywords: Keywords) -> PyResult<Vec<String>> {
        let request: Configure = request_of(&keywords)?;
        detached(py, || self.0.save_config(folder, &request))
    }
}

#[pyclass(frozen, module = "robnet._robnet")]
pub struct Assessment(pub robnet::Assessment);

#[pymethods]
impl Assessment {
    /// The summary, the JSON and the two verdicts.
    fn fields(&self) -> (String, String, bool, bool) {
        (self.0.summary(), self.0.to_json(), self.0.passed, self.0.verified)
    }

    fn tables(&self) -> Vec<Table> {
        self.0.tables().iter().map(table).collect()
    }

    fn plans(&self) -> Vec<(String, Plan)> {
        self.0.plans.iter().map(|(name, file)| (name.clone(), Plan(Arc::new(file.clone().into())))).collect()
    }

    fn junit(&self) -> Option<&str> {
        self.0.to_junit()
    }

    fn html(&self, py: Python) -> PyResult<String> {
        detached(py, || Ok(self.0.report()?.to_html()))
    }
}
