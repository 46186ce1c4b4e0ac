#![doc = include_str!("../README.md")]

mod lanes;
mod model;
mod run;

pub use lanes::{Lanes, padded, vectorized};
pub use model::{Distances, Model, Step};
pub use pulp::{Simd, WithSimd};
pub use robnet_core::Stop;
pub use run::Run;
