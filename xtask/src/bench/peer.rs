//! Both ends of a run of HiGHS: the benchmark's, and the `peer` program's.

use std::fmt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use robnet_lp::{Algorithm, Options, Outcome, Solver, Stop};

use super::cases::{self, Case, Peer, Timed};
use super::measure;

/// HiGHS gets this long, or as long as it takes to show the target ratio if that is longer.
pub(super) const PATIENCE: f64 = 60.0;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Method {
    Simplex,
    InteriorPoint,
    BranchAndCut,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no method is hidden").get_name())
    }
}

/// What the `peer` program is to solve.
#[derive(clap::Parser)]
pub struct Request {
    case: String,
    method: Method,
    seconds: f64,
}

pub(super) struct PeerRun {
    pub name: String,
    /// The solve alone, without building the model.
    pub seconds: f64,
    pub megabytes: f64,
    /// `None` if the limit came first.
    pub optimum: Option<f64>,
}

/// Runs each of the case's methods for as long as it could still be the fastest.
pub(super) fn fastest(peer: &Path, case: &Case, methods: &[Method], patience: f64) -> Result<PeerRun> {
    let mut best: Option<PeerRun> = None;
    for method in methods {
        let limit = best.as_ref().map_or(patience, |best| best.seconds);
        let run = measure::run(Command::new(peer).args([&case.name, &method.to_string(), &limit.to_string()]))?;
        let Timed { seconds, optimum } = serde_json::from_value(run.output)?;
        if best.as_ref().is_none_or(|best| optimum.is_some() && seconds < best.seconds) {
            best = Some(PeerRun { name: format!("HiGHS {method}"), seconds, megabytes: run.megabytes, optimum });
        }
    }
    best.context("the case names no method")
}

/// Solves the model as it stands, leaving scaling to HiGHS, and prints the reply.
pub fn serve(request: &Request) -> Result<()> {
    let case = cases::all(None).into_iter().find(|case| case.name == request.case).context("no such case")?;
    let Peer::Highs(model, ..) = case.peer else { bail!("the case has no model") };
    let model = model()?;
    let algorithm = match request.method {
        Method::Simplex => Algorithm::Simplex,
        Method::BranchAndCut => Algorithm::Auto,
        Method::InteriorPoint => Algorithm::InteriorPoint,
    };
    let stop = Stop::after(Duration::try_from_secs_f64(request.seconds)?);
    let mut options = Options::new().with_solver(Solver::Highs).with_algorithm(algorithm).with_stop(stop);
    options.scale = false;
    let started = Instant::now();
    let optimum = match model.solve(&options)? {
        Outcome::Optimal(solution) => Some(solution.objective()),
        Outcome::Feasible(_) | Outcome::Stopped => None,
        _ => bail!("HiGHS found no optimum"),
    };
    println!("{}", serde_json::to_string(&Timed { seconds: started.elapsed().as_secs_f64(), optimum })?);
    Ok(())
}
