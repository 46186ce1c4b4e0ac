//! The compiler of robust linear programs.

mod expression;
mod model;
mod set;

pub use expression::{Constraint, Expression, total};
pub use model::{Model, Row, Solution};
pub use set::Set;
