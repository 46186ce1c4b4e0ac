//! From flags to a routing policy and its options.

use std::fmt;

use anyhow::Result;
use clap::ValueEnum;
use robnet_design::{DesignError, Outcome, Problem, Settings};
use robnet_lp::Model;

use crate::run::Run;

#[derive(clap::Args)]
#[command(next_help_heading = "Routing")]
pub struct Policy {
    /// How routes may react to the traffic [default: static]
    #[arg(long, value_name = "POLICY")]
    routing: Option<Routing>,
    /// How to solve; every method has the same optimum
    #[arg(long, default_value = "auto")]
    method: Method,
}

#[derive(Clone, Copy, ValueEnum)]
enum Routing {
    /// Each demand is split over paths in fixed shares
    Static,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// The fastest that is known
    Auto,
    /// The plain model, dualised
    Dual,
    /// The plain model, by cutting planes
    Cuts,
}

/// A policy with every choice made.
pub enum Chosen {
    Static(robnet_static::Method),
}

impl Policy {
    pub fn choose(&self, _problem: &Problem, run: &mut Run) -> Result<Chosen> {
        if self.routing.is_none() {
            run.assume("routing is static (see --routing)");
        }
        let solver = run.quiet_settings().solver;
        if self.method == Method::Auto && !solver.gives_duals() {
            run.assume(format!("{solver} gives no duals, so it solves the plain model, which is far slower"));
        }
        Ok(Chosen::Static(match self.method {
            Method::Auto => robnet_static::Method::Auto,
            Method::Dual => robnet_static::Method::Dual,
            Method::Cuts => robnet_static::Method::Cuts,
        }))
    }
}

impl Chosen {
    pub fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome, DesignError> {
        match self {
            Self::Static(method) => robnet_static::solve(problem, &robnet_static::Options::new(*method, settings)),
        }
    }

    pub fn plain_model(&self, problem: &Problem) -> Result<Model> {
        match self {
            Self::Static(_) => Ok(robnet_static::plain_model(problem)?),
        }
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Static(_) => f.write_str("static"),
        }
    }
}
