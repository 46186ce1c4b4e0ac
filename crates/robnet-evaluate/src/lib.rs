#![doc = include_str!("../README.md")]

mod counters;
mod fixed;
mod follower;
mod forwarding;
mod layer;
mod loading;
mod outages;
mod paths;
mod routed;
mod routers;
mod simulator;
mod trial;
mod what_if;

pub use counters::{Bracketed, Outlook, Worst, bracket, outlook};
pub use forwarding::{Forwarding, slowest_delays};
pub use loading::{Footprint, Loading, Loads, footprint};
pub use outages::{Enclosure, Listing, Sample, enclose_outages};
pub use paths::paths_in;
pub use robnet_core::Stop;
pub use robnet_model as model;
pub use robnet_sets::{DesignError, Stated, traffic_set};
pub use routers::Lists;
#[doc(hidden)]
pub use routers::needs_tables;
pub use simulator::{Simulation, Simulator, simulate};
pub use what_if::{Snapshot, WhatIf, paths_of};
