#![doc = include_str!("../README.md")]

mod history;
mod lanes;
mod model;
mod pack;
mod run;
mod sparse;

pub use history::History;
pub use lanes::{Lanes, padded, vectorized};
pub use model::{Distances, Model, Step};
pub use pack::{Cell, PACK, Pack, Stride};
pub use pulp::{Simd, WithSimd};
pub use robnet_core::Stop;
pub use run::Run;
pub use sparse::{Board, Variable, ceiling, simplex_level};
