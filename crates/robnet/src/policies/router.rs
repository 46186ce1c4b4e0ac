//! What the library asks of a routing policy.

use anyhow::Result;
use robnet_design::{Outcome, Problem, Settings};
use robnet_formats::Instance;
use robnet_lp::Model;

use crate::request::routing::{Flag, Method, PolicyFlags};
use crate::request::tables::Tables;
use crate::run::Run;

/// A policy with every choice made.
pub trait Router: Send + Sync {
    fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome>;

    /// The model that `--export` writes.
    fn plain_model(&self, problem: &Problem) -> Result<Model>;
}

/// All that the library knows of a policy.
pub struct Entry {
    /// As `--routing` and plans spell it.
    pub name: &'static str,
    /// Any other flag of the policies is refused.
    pub flags: &'static [Flag],
    /// Makes the choices that the flags leave open, and tells `run` of them.
    pub choose: fn(&Choice, &mut Run) -> Result<Box<dyn Router>>,
    pub in_compare: Part,
    /// Whether it goes on improving until the time limit, however small the problem.
    pub fills_its_time: bool,
}

/// The part that a policy plays in a comparison. Rows are shown in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// It is solved first, and savings are measured against it.
    Baseline,
    /// It reacts to the traffic in some restricted way.
    Restricted,
    /// Every policy's plan is one of its plans, and its bound holds for every policy.
    Floor,
    /// Routers forward by weights. It has a row if the links have those.
    Forwarded,
    /// It has no row.
    Absent,
}

/// What a policy's choices are made from.
pub struct Choice<'a> {
    pub flags: PolicyFlags<'a>,
    pub tables: &'a Tables,
    pub instance: &'a Instance,
    pub problem: &'a Problem,
    /// The bytes that one model may take.
    pub memory: f64,
}

impl Choice<'_> {
    /// The settings for work that is part of choosing.
    pub fn settings(&self, run: &Run) -> Settings {
        let mut settings = run.quiet_settings();
        settings.memory = Some(self.memory);
        settings
    }

    /// The gap that is asked for, or else zero.
    pub fn gap(&self) -> f64 {
        self.flags.search.gap.unwrap_or(0.0)
    }

    /// For a policy whose default method needs duals.
    pub fn warn_without_duals(&self, run: &mut Run) {
        if self.flags.search.method == Method::Auto && !run.solver.gives_duals() {
            run.assume(format!("{} gives no duals, so it solves the plain model, which is far slower", run.solver));
        }
    }
}
