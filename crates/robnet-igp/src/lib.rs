#![doc = include_str!("../README.md")]

mod flows;
mod known_hops;
mod routes;
mod weights;
mod wiring;

pub use flows::Flows;
pub use robnet_graph as graph;
pub use routes::Routes;
pub use weights::{WeightError, whole_weights};
