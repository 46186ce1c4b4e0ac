#![doc = include_str!("../README.md")]

mod error;
mod job;
mod jobs;
mod memory;
mod monitor;
mod plan;
mod policies;
mod problems;
mod request;
mod run;
mod summary;
mod verify;

pub use error::{Error, ErrorKind};
pub use job::Job;
pub use jobs::compare::{Compare, Compared, Comparison};
pub use jobs::design::Design;
pub use jobs::disjoint::Disjoint;
pub use jobs::fit::{Fit, Fitted};
pub use jobs::info::Description;
pub use jobs::migrate::Migrate;
pub use jobs::route::{Replay, Route};
pub use jobs::weights::Weights;
pub use monitor::{Event, Monitor};
pub use plan::Plan;
pub use policies::Policy;
pub use robnet_core::{Progress, Status, Stop};
pub use robnet_formats::Instance;
pub use verify::{Verification, Verify};
pub use {
    robnet_design as design, robnet_formats as formats, robnet_graph as graph, robnet_lp as lp, robnet_report as report,
};

/// The parts of requests. Each field is one of the command's flags, under the same name and with the same default.
pub mod flags {
    pub use crate::jobs::disjoint::DisjointMethod;
    pub use crate::jobs::fit::FitKind;
    pub use crate::jobs::migrate::MigrateMethod;
    pub use crate::jobs::weights::WeightsMethod;
    pub use crate::request::amounts::Amounts;
    pub use crate::request::cost::Cost;
    pub use crate::request::ends::Ends;
    pub use crate::request::input::{Input, Mode};
    pub use crate::request::problem::{DesignProblem, Goal, SetKind};
    pub use crate::request::routing::{AffineFlags, Method, Partition, PoleFlags, RegionFlags, SearchFlags, Strategy};
    pub use crate::request::rules::Rules;
    pub use crate::request::solving::{Backend, Solving};
    pub use crate::request::source::Source;
    pub use crate::request::tables::{Mark, Tables};
}
