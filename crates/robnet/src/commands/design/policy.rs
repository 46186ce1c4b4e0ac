//! From flags to a routing policy and its options.

use std::fmt;

use anyhow::{Result, bail};
use clap::ValueEnum;
use robnet_design::{Outcome, Problem, Settings};
use robnet_lp::Model;

use super::affine::{AffineFlags, with_advice};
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
    #[command(flatten)]
    affine: AffineFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Routing {
    /// Each demand is split over paths in fixed shares
    Static,
    /// Each flow is an affine function of the whole matrix
    Affine,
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
    Affine(robnet_affine::Options),
}

impl Policy {
    pub fn choose(&self, problem: &Problem, run: &mut Run) -> Result<Chosen> {
        let routing = match (self.routing, self.affine.given()) {
            (None | Some(Routing::Affine), Some(_)) => Routing::Affine,
            (Some(_), Some(flag)) => bail!("{flag} belongs to --routing affine"),
            (Some(routing), None) => routing,
            (None, None) => {
                run.assume("routing is static (see --routing)");
                Routing::Static
            }
        };
        let solver = run.quiet_settings().solver;
        if self.method == Method::Auto && !solver.gives_duals() {
            run.assume(format!("{solver} gives no duals, so it solves the plain model, which is far slower"));
        }
        let (static_method, affine_method) = match self.method {
            Method::Auto => (robnet_static::Method::Auto, robnet_affine::Method::Auto),
            Method::Dual => (robnet_static::Method::Dual, robnet_affine::Method::Dual),
            Method::Cuts => (robnet_static::Method::Cuts, robnet_affine::Method::Cuts),
        };
        Ok(match routing {
            Routing::Static => Chosen::Static(static_method),
            Routing::Affine => Chosen::Affine(self.affine.options(problem, affine_method, run)?),
        })
    }
}

impl Chosen {
    pub fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        match self {
            Self::Static(method) => Ok(robnet_static::solve(problem, &robnet_static::Options::new(*method, settings))?),
            Self::Affine(options) => {
                robnet_affine::solve(problem, &options.clone().with_settings(settings)).map_err(with_advice)
            }
        }
    }

    pub fn plain_model(&self, problem: &Problem) -> Result<Model> {
        match self {
            Self::Static(_) => Ok(robnet_static::plain_model(problem)?),
            Self::Affine(options) => robnet_affine::plain_model(problem, options).map_err(with_advice),
        }
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Static(_) => f.write_str("static"),
            Self::Affine(options) => write!(f, "affine, {}", options.variant),
        }
    }
}
