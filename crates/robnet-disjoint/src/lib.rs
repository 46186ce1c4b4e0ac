#![doc = include_str!("../README.md")]

#[cfg(feature = "hop-limit")]
mod limited;
mod suurballe;
mod unit_flow;

#[cfg(feature = "hop-limit")]
pub use limited::*;
pub use suurballe::{Cost, SuurballeError, suurballe};
pub use unit_flow::Paths;
