//! Each of the command's jobs.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use robnet::flags::{Input, Source, Tables};
use robnet::{
    Availability, Check, Compare, Design, Diff, Disjoint, Estimate, Fit, Job, Migrate, Monitor, Route, Schedule,
    Simulate, Upgrade, Verify, Weights,
};

use crate::answers::{Assessment, Instance, Plan, Table, table};
use crate::errors::{self, input};
use crate::flags::{Keywords, request_of};
use crate::waiting::wait;

#[derive(FromPyObject)]
pub enum Subject {
    Instance(Py<Instance>),
    Plan(Py<Plan>),
    File(PathBuf),
}

impl Subject {
    fn source(&self) -> Source {
        match self {
            Self::Instance(instance) => Source::Instance(instance.get().0.clone()),
            Self::Plan(plan) => plan.get().0.instance.clone().into(),
            Self::File(path) => path.into(),
        }
    }

    fn plan(&self) -> Option<Arc<robnet::Plan>> {
        if let Self::Plan(plan) = self { Some(plan.get().0.clone()) } else { None }
    }
}

#[derive(serde::Deserialize)]
struct Read {
    #[serde(flatten)]
    input: Input,
    #[serde(flatten)]
    tables: Tables,
}

/// The request with these keywords, for this subject.
macro_rules! request {
    ($kind:ty, $subject:expr, $keywords:expr) => {{
        let mut request: $kind = request_of(&$keywords)?;
        request.input.file = $subject.source();
        request
    }};
}

/// The preparation of a request whose subject may be a plan.
macro_rules! of_network_or_plan {
    ($kind:ty, $subject:expr, $keywords:expr) => {{
        let (request, plan) = (request!($kind, $subject, $keywords), $subject.plan());
        Box::new(move |monitor| match plan {
            Some(plan) => request.prepare_for(&plan, monitor),
            None => request.prepare(monitor),
        })
    }};
}

fn watched<T: Send + 'static>(
    watcher: &Bound<PyAny>,
    job: impl FnOnce(&Monitor) -> Result<T, robnet::Error> + Send + 'static,
) -> PyResult<T> {
    wait(watcher, |monitor, _| job(monitor).map_err(errors::of))
}

#[pyfunction]
pub fn read(subject: Subject, keywords: Keywords, watcher: &Bound<PyAny>) -> PyResult<(Instance, Vec<String>)> {
    let request = request!(Read, subject, keywords);
    watched(watcher, move |_| request.input.read(&request.tables).map(|(instance, notes)| (instance.into(), notes)))
}

type Preparation<A> = Box<dyn FnOnce(&Monitor) -> Result<Job<A>, robnet::Error> + Send>;

/// A job that gives a plan. Only a migration has more than one subject.
#[pyfunction]
pub fn solve(job: &str, subjects: Vec<Subject>, keywords: Keywords, watcher: &Bound<PyAny>) -> PyResult<Plan> {
    let (subject, later) = subjects.split_first().ok_or_else(|| input("the request names no network"))?;
    macro_rules! prepared {
        ($request:expr) => {{
            let request = $request;
            Box::new(move |monitor| request.prepare(monitor))
        }};
    }
    let prepare: Preparation<robnet::Plan> = match job {
        "design" => prepared!(request!(Design, subject, keywords)),
        "weights" => prepared!(request!(Weights, subject, keywords)),
        "disjoint" => prepared!(request!(Disjoint, subject, keywords)),
        "schedule" => prepared!(request!(Schedule, subject, keywords)),
        "simulate" => of_network_or_plan!(Simulate, subject, keywords),
        "migrate" => {
            let mut request = request!(Migrate, subject, keywords);
            request.later = later.iter().map(Subject::source).collect();
            prepared!(request)
        }
        _ => return Err(input(format!("there is no job {job:?}"))),
    };
    watched(watcher, |monitor| Ok(Plan(Arc::new(prepare(monitor)?.solve()?))))
}

/// A job that gives findings. Only a difference has more than one subject.
#[pyfunction]
pub fn assess(job: &str, subjects: Vec<Subject>, keywords: Keywords, watcher: &Bound<PyAny>) -> PyResult<Assessment> {
    let (subject, later) = subjects.split_first().ok_or_else(|| input("the request names no network"))?;
    let prepare: Preparation<robnet::Assessment> = match job {
        "check" => of_network_or_plan!(Check, subject, keywords),
        "availability" => of_network_or_plan!(Availability, subject, keywords),
        "upgrade" => {
            let request = request!(Upgrade, subject, keywords);
            Box::new(move |monitor| request.prepare(monitor))
        }
        "diff" => {
            let mut request = request!(Diff, subject, keywords);
            request.after = later.first().map(Subject::source);
            let plans = [subject.plan(), later.first().and_then(Subject::plan)];
            Box::new(move |monitor| {
                request.prepare_for([0, 1].map(|side| plans[side].as_deref().map(|plan| &**plan)), monitor)
            })
        }
        _ => return Err(input(format!("there is no job {job:?}"))),
    };
    watched(watcher, |monitor| Ok(Assessment(prepare(monitor)?.solve()?)))
}

/// Whether every row is verified, the summary, the JSON, the report and its tables.
#[pyfunction]
pub fn compare(
    subject: Subject,
    keywords: Keywords,
    watcher: &Bound<PyAny>,
) -> PyResult<(bool, String, String, String, Vec<Table>)> {
    let request = request!(Compare, subject, keywords);
    watched(watcher, move |monitor| {
        let comparison = request.prepare(monitor)?.solve()?;
        let report = comparison.report()?;
        let tables = report.tables().iter().map(table).collect();
        Ok((comparison.is_verified(), comparison.summary(), comparison.to_json(), report.to_html(), tables))
    })
}

/// The instance, how many matrices there are and how many are covered, and the summary.
#[pyfunction]
pub fn fit(subject: Subject, keywords: Keywords, watcher: &Bound<PyAny>) -> PyResult<(Instance, usize, usize, String)> {
    let request = request!(Fit, subject, keywords);
    watched(watcher, move |monitor| {
        let fitted = request.run(monitor)?;
        let summary = fitted.summary();
        Ok((fitted.instance.into(), fitted.matrices, fitted.covered, summary))
    })
}

/// The instance, the summary and the JSON.
#[pyfunction]
pub fn estimate(subject: Subject, keywords: Keywords, watcher: &Bound<PyAny>) -> PyResult<(Instance, String, String)> {
    let request = request!(Estimate, subject, keywords);
    watched(watcher, move |monitor| {
        let estimated = request.run(monitor)?;
        let (summary, json) = (estimated.summary(), estimated.to_json());
        Ok((estimated.instance.into(), summary, json))
    })
}

/// Whether every matrix fits, the summary and the JSON.
#[pyfunction]
pub fn route(plan: &Plan, keywords: Keywords, watcher: &Bound<PyAny>) -> PyResult<(bool, String, String)> {
    let (request, plan): (Route, _) = (request_of(&keywords)?, plan.0.clone());
    watched(watcher, move |monitor| {
        request.run(&plan, monitor).map(|replay| (replay.fits(), replay.summary(), replay.to_json()))
    })
}

/// The two verdicts, the faults, the summary and the JSON.
#[pyfunction]
pub fn verify(
    subject: Subject,
    keywords: Keywords,
    watcher: &Bound<PyAny>,
) -> PyResult<(bool, bool, Vec<String>, String, String)> {
    let request: Verify = request_of(&keywords)?;
    watched(watcher, move |_| {
        let found = match subject {
            Subject::File(path) => robnet::Plan::read(path)?.verify_with(&request)?,
            Subject::Plan(plan) => plan.get().0.verify_with(&request)?,
            Subject::Instance(_) => return Ok(None),
        };
        let (summary, json) = (found.summary().into(), found.to_json());
        Ok(Some((found.is_verified(), found.is_bound_verified(), found.faults, summary, json)))
    })?
    .ok_or_else(|| input("only a plan can be verified"))
}
