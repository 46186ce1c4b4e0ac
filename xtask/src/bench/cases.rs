//! What is measured, and against what.

use std::fmt;
use std::time::Instant;

use anyhow::Result;
use robnet_lp::Model;
use serde::{Deserialize, Serialize};

use crate::fixtures;

/// How robnet's answer must compare with the peer's optimum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// It is the same, and proven.
    Optimum,
    /// It is lower, since robnet solves a more flexible problem.
    Below,
    /// It is within this share of its own bound.
    Within(f64),
}

/// A method of HiGHS.
#[derive(Clone, Copy, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    Simplex,
    /// The interior-point method with an iterative linear solver.
    Ipx,
    /// The interior-point method with a factorisation.
    Hipo,
    /// The two first-order methods. They race only where robnet stops at a gap.
    Pdlp,
    Hipdlp,
    BranchAndCut,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A solve's own time, and its optimum unless the limit came first.
#[derive(Deserialize, Serialize)]
pub(super) struct Timed {
    pub seconds: f64,
    pub optimum: Option<f64>,
}

pub(super) type Call = Box<dyn Fn() -> Result<Timed>>;

pub(super) type PlainModel = Box<dyn Fn() -> Result<Model>>;

pub(super) enum Ours {
    /// robnet's command line.
    Command(Vec<String>),
    /// A library call, where starting a process and reading a file would take longer than the solve.
    Call(Call),
}

pub(super) enum Peer {
    /// HiGHS on the plain model, by the fastest of these methods. The likely winner comes first, and limits the others.
    Highs(PlainModel, &'static [Method]),
    /// The same on an easier problem, whose optimum differs.
    HighsOnLess(PlainModel, &'static [Method]),
    /// The best plan that HiGHS finds for the plain MILP in so many seconds. robnet's must be no dearer.
    HighsWithin(PlainModel, f64),
    /// One HiGHS that is kept warm, on the counters of this instance. Each link's worst load must agree.
    WarmHighs(std::path::PathBuf),
    /// Another library on a different problem.
    Call(&'static str, Call),
    /// Another command of robnet.
    Command(&'static str, Vec<String>),
    None,
}

pub(super) struct Case {
    pub aim: Aim,
    pub name: String,
    pub ours: Ours,
    pub peer: Peer,
    /// How many times faster robnet should be.
    pub ratio: f64,
    /// The most memory that robnet should take.
    pub megabytes: f64,
}

pub(super) fn command(command: &str, fixture: &str, flags: &str) -> Ours {
    Ours::Command(arguments(command, &fixtures::path(fixture), flags))
}

pub(super) fn arguments(command: &str, file: &std::path::Path, flags: &str) -> Vec<String> {
    [command, &file.display().to_string()].into_iter().chain(flags.split_whitespace()).map(String::from).collect()
}

/// The median time of five runs of `solve`, which returns a proven and checked optimum.
pub(super) fn timed(solve: impl Fn() -> Result<f64>) -> Result<Timed> {
    let once = |_| {
        let started = Instant::now();
        solve().map(|optimum| Timed { seconds: started.elapsed().as_secs_f64(), optimum: Some(optimum) })
    };
    let mut runs = (0..5).map(once).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(runs.swap_remove(2))
}
