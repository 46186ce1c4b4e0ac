//! One module per command.

pub mod compare;
pub mod design;
pub mod disjoint;
pub mod info;
pub mod migrate;
pub mod route;
pub mod verify;
pub mod weights;

mod describe;
mod export;
