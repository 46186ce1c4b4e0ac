//! The parts that requests are made of.
//!
//! A field is a flag: it has the flag's name, in Rust and for serde, and its comment is the flag's help. With the
//! feature `cli`, clap parses the command line straight into these structs. None of them flattens another, since serde
//! could then no longer refuse an unknown name.

pub mod amounts;
pub mod buying;
mod by_name;
pub mod candidates;
pub mod changes;
pub mod cost;
pub mod counters;
pub mod delays;
pub mod ends;
pub mod failures;
pub mod input;
pub mod limits;
pub mod metric;
#[cfg(feature = "cli")]
pub mod parse;
pub mod problem;
pub mod reading;
pub mod routing;
pub mod rules;
pub mod set;
pub mod solving;
pub mod source;
pub mod table;
pub mod tables;
pub mod unused;
pub mod years;
