//! What `cargo xtask` runs.

pub mod bench;
pub mod fixtures;
pub mod generate;
pub mod workspace;
