//! A cell: one independent piece of work, and what came of it.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use robnet::flags::Solving;
use robnet::{Job as Prepared, Monitor, Plan, Status as Ending};
use robnet_lp::{Solver, Stop};
use robnet_report::Cell;
use robnet_report::text::number;
use serde::{Deserialize, Serialize};

pub(super) const CUT: char = '*';
pub(super) const CROWDED: char = '†';

pub(super) type Work = Box<dyn FnOnce(&Context) -> Result<Values> + Send>;

pub(super) struct Job {
    /// It names every input of the work that is not in the settings.
    pub key: String,
    /// A guess at its seconds, for the order.
    pub effort: f64,
    pub work: Work,
}

/// What a cell's work is told. It runs on one thread.
pub(super) struct Context {
    pub seed: u64,
    pub solver: Solver,
    /// It is a flag and no deadline, so that no method shares out its time and a finished cell's values do not depend on speed.
    pub stop: Stop,
    pub limit: Duration,
}

impl Context {
    pub fn design(&self) -> robnet_design::Settings {
        let mut settings = robnet_design::Settings::new().with_solver(self.solver).with_stop(self.stop.clone());
        settings.seed = self.seed;
        settings
    }

    /// The part of a request that names `solver` and the seed.
    pub fn solving(&self, solver: Solver) -> Result<Solving> {
        Ok(serde_json::from_value(serde_json::json!({"solver": solver.to_string(), "seed": self.seed}))?)
    }

    /// The plan of the request that `prepare` stands for. It must not be infeasible, and any answer must pass its check.
    pub fn solve(&self, prepare: impl FnOnce(&Monitor) -> Result<Prepared<Plan>, robnet::Error>) -> Result<Plan> {
        let plan = prepare(&Monitor::new().with_stop(self.stop.clone())).and_then(Prepared::solve).map_err(sorted)?;
        require(plan.status != Ending::Infeasible, "it is called infeasible")?;
        require(plan.verified || plan.status == Ending::Stopped, "the plan fails its check")?;
        Ok(plan)
    }

    pub fn lp(&self) -> robnet_lp::Options {
        robnet_lp::Options::new().with_solver(self.solver).with_stop(self.stop.clone())
    }

    /// The back end for a MILP.
    pub fn integer_solver(&self) -> Solver {
        if self.solver.takes_integers() { self.solver } else { Solver::Auto }
    }
}

/// An error of a cell's work that is more than a failure.
#[derive(Debug, thiserror::Error)]
pub(super) enum Verdict {
    /// A plan fails its check, or a proven relation is broken.
    #[error("{0}")]
    Wrong(String),
    /// The method declines an instance of this size.
    #[error("{0}")]
    TooLarge(String),
}

/// A model that is refused for its size is no failure.
fn sorted(error: robnet::Error) -> anyhow::Error {
    match error.cause() {
        Some(cause @ robnet_affine::AffineError::TooLarge { .. }) => Verdict::TooLarge(cause.to_string()).into(),
        _ => error.into(),
    }
}

/// Fails the cell, and the run, unless `holds`.
pub(super) fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Verdict::Wrong(otherwise.into()).into()) }
}

/// Whether `low` is at most `high`, but for rounding.
pub(super) fn at_most(low: f64, high: f64) -> bool {
    low <= high + 1e-5 * high.abs().max(1e-3)
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub(super) struct Values {
    numbers: BTreeMap<String, f64>,
    /// The objective against the seconds.
    pub history: Vec<(f64, f64)>,
}

impl Values {
    pub fn solved(objective: f64, bound: f64) -> Self {
        Self::default().with("objective", objective).with("bound", bound)
    }

    /// The objective and the bound of `plan`, if it has an answer.
    pub fn of(plan: &Plan) -> Self {
        plan.objective().map_or_else(Self::default, |objective| Self::solved(objective, plan.bound.unwrap_or(0.0)))
    }

    /// The same values with `value`, if that is a finite number.
    pub fn with(mut self, name: &str, value: impl Into<Option<f64>>) -> Self {
        self.numbers.extend(value.into().filter(|value| value.is_finite()).map(|value| (name.into(), value)));
        self
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Status {
    #[default]
    Pending,
    Finished,
    /// The limit came first.
    Cut,
    TooLarge,
    Failed,
    Wrong,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub(super) struct Record {
    pub key: String,
    pub inputs: String,
    pub status: Status,
    pub cause: String,
    pub values: Values,
    pub seconds: f64,
    pub time_limit: f64,
    /// Whether other cells ran at the same time, or may have.
    pub crowded: bool,
    pub machine: String,
}

/// Five significant digits hide the solvers' last ones.
pub(super) fn rounded(value: f64) -> f64 {
    if value.abs() >= 1e5 { value.round() } else { format!("{value:.4e}").parse().unwrap_or(value) }
}

/// `value` as a share of `base`, to a hundredth of a percent.
pub(super) fn share(value: f64, base: f64) -> f64 {
    (1e4 * value / base).round() / 1e4 + 0.0
}

impl Record {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.numbers.get(name).copied()
    }

    /// The objective, if the work was not cut off.
    pub fn settled(&self) -> Option<f64> {
        self.get("objective").filter(|_| self.status == Status::Finished)
    }

    pub fn is_optimal(&self) -> bool {
        self.get("objective").zip(self.get("bound")).is_some_and(|(objective, bound)| at_most(objective, bound))
    }

    /// The value called `name` as a table shows it, or else why there is none.
    pub fn show(&self, name: &str) -> Cell {
        match (self.status, self.get(name).map(rounded)) {
            (Status::Cut, Some(value)) => format!("{}{CUT}", number(value)).into(),
            (Status::Cut, None) => format!("none{CUT}").into(),
            (Status::TooLarge, _) => "too large".into(),
            (Status::Failed, _) => "failed".into(),
            (Status::Wrong, _) => "WRONG".into(),
            (_, value) => value.into(),
        }
    }

    pub fn show_seconds(&self) -> Cell {
        let crowded = if self.crowded { CROWDED.to_string() } else { String::new() };
        match self.status {
            Status::Finished => format!("{:.2}{crowded}", self.seconds).into(),
            Status::Cut => format!("over {}{CUT}{crowded}", number(self.time_limit)).into(),
            _ => self.show(""),
        }
    }
}
