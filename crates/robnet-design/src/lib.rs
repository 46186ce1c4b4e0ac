#![doc = include_str!("../README.md")]

mod check;
mod error;
mod outcome;
mod plan;
mod problem;
mod sets;
mod settings;
mod uncertainty;

pub use check::{Fault, Report, check, worst_traffic};
pub use error::DesignError;
pub use outcome::{OPTIMALITY_GAP, Outcome, Solved};
pub use plan::{Plan, Routing, StaticRouting};
pub use problem::{Objective, Problem};
pub use robnet_graph as graph;
pub use robnet_lp::{Solver, Stop};
pub use settings::{Progress, Settings};
pub use uncertainty::{Auxiliary, HoseBound, Scenario, SetRow, SetTerm, Traffic, Uncertainty};
