//! One module per request.

mod audit;
pub mod availability;
pub mod check;
pub mod compare;
pub mod design;
pub mod diff;
pub mod disjoint;
pub mod estimate;
pub mod fit;
pub mod info;
mod loads;
pub mod migrate;
mod nominal;
mod robust_weights;
pub mod route;
pub mod schedule;
pub mod simulate;
pub mod upgrade;
mod upgrading;
pub mod weights;
mod year;
mod years;
