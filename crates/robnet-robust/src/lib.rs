#![doc = include_str!("../README.md")]

mod cuts;
mod dual;
mod equality;
mod error;
mod expr;
mod model;
mod row;
mod solution;

pub use error::RobustError;
pub use expr::{Param, UncertainConstraint, UncertainExpr, sum};
pub use model::{Method, RobustModel};
pub use robnet_lp as lp;
pub use robnet_lp::{Options, Outcome, Var};
pub use robnet_polytope as polytope;
pub use robnet_polytope::Polytope;
pub use row::RobustRow;
pub use solution::{AffineFunction, RobustSolution, Support, WorstCase};
