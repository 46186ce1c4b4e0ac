//! Plans in a few lines of text.

pub mod account;
mod bill;
mod counters;
pub mod describe;
pub mod design;
pub mod disjoint;
pub mod migrate;
pub mod robust_weights;
pub mod schedule;
pub mod states;
pub mod table;
pub mod weights;
