//! Plans in a few lines of text.

pub mod describe;
pub mod design;
pub mod disjoint;
pub mod migrate;
pub mod table;
pub mod weights;
