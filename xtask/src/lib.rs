//! What `cargo xtask` runs.

pub mod bench;
pub mod compatibility;
pub mod experiments;
pub mod fixtures;
pub mod generate;
pub mod isolation;
pub mod lab;
pub mod licences;
pub mod workspace;
