//! What `cargo xtask` runs.

pub mod bench;
pub mod experiments;
pub mod fixtures;
pub mod generate;
pub mod isolation;
pub mod workspace;
