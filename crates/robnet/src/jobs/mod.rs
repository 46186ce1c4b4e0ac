//! One module per request.

mod audit;
pub mod compare;
pub mod design;
pub mod disjoint;
pub mod estimate;
pub mod fit;
pub mod info;
pub mod migrate;
mod nominal;
mod robust_weights;
pub mod route;
pub mod simulate;
pub mod weights;
