#![doc = include_str!("../README.md")]

mod entropy;
mod inverse;
mod relaxed;
mod scaled;
mod simplex;
mod system;

pub use entropy::{fit, fit_robustly};
pub use simplex::{Aim, Found, Simplex};
pub use system::System;
