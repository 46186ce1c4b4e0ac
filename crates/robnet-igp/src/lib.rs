#![doc = include_str!("../README.md")]

mod areas;
mod flows;
mod journey;
mod known_hops;
mod routes;
mod tables;
mod weights;
mod wiring;

pub use areas::has_areas;
pub use flows::Flows;
pub use journey::Journey;
pub use robnet_graph as graph;
pub use routes::Routes;
pub use tables::{NextHop, Tables};
pub use weights::{WeightError, whole_weights};
