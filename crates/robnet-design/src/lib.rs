#![doc = include_str!("../README.md")]

mod check;
mod delays;
mod envelope;
mod limits;
mod nodes;
mod problem;
mod route;
mod scope;
mod settings;
mod supply;
mod vertices;

pub use check::{
    arcs_in_use, check, check_forwarding, check_outages, check_routing, check_until, check_upgrade, check_years,
    fillings, fillings_in, proven_bound, worst_traffic,
};
pub use envelope::Envelope;
pub use problem::Problem;
pub use robnet_check::{Fault, Filling, Report, TimetableFault, check_timetable, proven_peak};
pub use robnet_core::{OPTIMALITY_GAP, Progress};
pub use robnet_evaluate::{
    Bracketed, Enclosure, Listing, Outlook, Sample, Simulation, Simulator, Worst, bracket, enclose_outages, outlook,
    simulate,
};
#[doc(hidden)]
pub use robnet_evaluate::{Snapshot, WhatIf, paths_of};
pub use robnet_lp::{Solver, Stop};
pub use robnet_model::*;
pub use robnet_sets::{Budget, DesignError, Estimate, Fitted, Polytope, Reading, Shape, TrafficSet, estimate, fit};
pub use route::{Routed, paths_in, route, route_in};
pub use settings::Settings;
pub use supply::{CapacityVariable, Meaning, SupplyModel};
pub use vertices::Vertices;
