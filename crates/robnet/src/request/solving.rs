//! The flags of every solving request.

use std::time::Duration;

use anyhow::{Result, ensure};
use robnet_lp::Solver;
use serde::{Deserialize, Serialize};

use super::amounts;
use crate::monitor::Monitor;
#[cfg(feature = "cli")]
use crate::request::parse;
use crate::run::Run;

/// The limits and the back end of a solve.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", command(next_help_heading = "Solving"))]
pub struct Solving {
    /// Return the best plan so far after this long
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", value_parser = parse::amount, allow_negative_numbers = true))]
    pub time_limit: Option<f64>,
    /// The LP back end; cbc and highs need a build with that feature
    #[cfg_attr(feature = "cli", arg(long, default_value = "auto"))]
    pub solver: Backend,
    /// The most threads [default: one per core]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024)))]
    pub threads: Option<u16>,
    /// For methods that draw random numbers
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    pub seed: u64,
}

/// An LP back end.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is a back end of `robnet_lp::Solver`, and a comment would lengthen the help")]
pub enum Backend {
    #[default]
    Auto,
    Microlp,
    Clarabel,
    Cbc,
    Highs,
}

impl From<Backend> for Solver {
    fn from(backend: Backend) -> Self {
        match backend {
            Backend::Auto => Self::Auto,
            Backend::Microlp => Self::Microlp,
            Backend::Clarabel => Self::Clarabel,
            Backend::Cbc => Self::Cbc,
            Backend::Highs => Self::Highs,
        }
    }
}

impl Solving {
    /// Starts the clock.
    pub(crate) fn start(&self, monitor: &Monitor) -> Result<Run> {
        Solver::from(self.solver).check_built()?;
        amounts::check("--time-limit", self.time_limit)?;
        ensure!(self.threads.is_none_or(|count| (1..=1024).contains(&count)), "--threads must be from 1 to 1024");
        let mut run = Run::start(monitor, self.solver.into(), self.seed);
        if let Some(seconds) = self.time_limit {
            run.limit(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        Ok(run)
    }
}
