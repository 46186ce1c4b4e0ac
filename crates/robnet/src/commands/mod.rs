//! One module per command.

pub mod compare;
pub mod convert;
pub mod design;
pub mod disjoint;
pub mod fit;
pub mod info;
pub mod migrate;
pub mod report;
pub mod route;
pub mod support;
pub mod verify;
pub mod weights;

mod describe;
mod export;
