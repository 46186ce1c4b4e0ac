#![doc = include_str!("../README.md")]

mod accuracy;
mod attempts;
mod backend;
mod cut;
mod error;
mod evidence;
mod expr;
mod growing;
mod model;
mod name;
mod numbers;
mod options;
mod outcome;
mod scale;
mod solve;
mod solver;
mod units;
mod view;
mod write;

#[doc(hidden)]
pub use cut::CUT_TOLERANCE;
pub use cut::Cut;
pub use error::LpError;
pub use expr::{Constraint, Expr, Sense, Var, sum};
pub use growing::GrowingModel;
pub use model::{Model, Row, Size};
pub use name::Name;
pub use options::Options;
pub use outcome::{Outcome, Solution};
pub use robnet_core::Stop;
pub use solver::{Algorithm, Solver};
