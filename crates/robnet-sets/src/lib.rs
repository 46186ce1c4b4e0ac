#![doc = include_str!("../README.md")]

mod amounts;
mod budget;
mod counters;
mod error;
mod fit;
mod hose;
mod inequalities;
mod kinds;
#[doc(hidden)]
#[allow(missing_docs, reason = "it serves robnet-design alone, and is no stable interface")]
pub mod metric;
mod routable;
mod scenarios;
mod set;
mod tomography;
mod transport;

#[doc(hidden)]
pub use amounts::check_traffic;
pub use counters::{Estimate, Reading, estimate};
pub use error::DesignError;
pub use fit::{Fitted, Shape, fit};
pub use kinds::traffic_set;
pub use robnet_model as model;
pub use robnet_polytope::Polytope;
#[doc(hidden)]
pub use set::spend;
pub use set::{Budget, Hoses, Stated, TrafficSet};
pub use tomography::Tomography;
