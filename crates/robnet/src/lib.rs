#![doc = include_str!("../README.md")]

mod assessment;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod job;
mod jobs;
mod memory;
mod monitor;
mod orders;
mod origin;
mod plan;
mod policies;
mod problems;
mod request;
mod run;
mod summary;
mod upgrade;
mod verify;
#[cfg(feature = "serve")]
mod workbench;

pub use assessment::Assessment;
pub use error::{Error, ErrorKind};
pub use job::Job;
pub use jobs::availability::Availability;
pub use jobs::check::Check;
pub use jobs::compare::{Compare, Compared, Comparison};
pub use jobs::design::Design;
pub use jobs::diff::Diff;
pub use jobs::disjoint::Disjoint;
pub use jobs::estimate::{Estimate, Estimated};
pub use jobs::fit::{Fit, Fitted};
pub use jobs::info::Description;
pub use jobs::migrate::Migrate;
pub use jobs::route::{Replay, Route};
pub use jobs::schedule::Schedule;
pub use jobs::simulate::Simulate;
pub use jobs::upgrade::Upgrade;
pub use jobs::weights::Weights;
pub use monitor::{Event, Monitor};
pub use orders::{Configure, save_instance};
pub use plan::Plan;
pub use policies::Policy;
pub use request::table::Table;
pub use robnet_core::{Progress, Status, Stop};
pub use robnet_formats::Instance;
pub use verify::{Verification, Verify};
#[cfg(feature = "serve")]
pub use workbench::{Refusal, Serve, Workbench};
pub use {
    robnet_design as design, robnet_formats as formats, robnet_graph as graph, robnet_lp as lp,
    robnet_report as report, robnet_robust as robust,
};

/// The parts of requests. Each field is one of the command's flags, under the same name and with the same default.
pub mod flags {
    pub use crate::jobs::disjoint::DisjointMethod;
    pub use crate::jobs::fit::FitKind;
    pub use crate::jobs::migrate::MigrateMethod;
    pub use crate::jobs::weights::WeightsMethod;
    pub use crate::orders::Language;
    pub use crate::request::amounts::Amounts;
    pub use crate::request::buying::BuyingFlags;
    pub use crate::request::cost::Cost;
    pub use crate::request::counters::CounterFlags;
    pub use crate::request::ends::Ends;
    pub use crate::request::failures::FailureFlags;
    pub use crate::request::input::{Input, Mode};
    pub use crate::request::limits::LimitFlags;
    pub use crate::request::metric::Metric;
    pub use crate::request::problem::{DesignProblem, Goal, SetKind};
    pub use crate::request::routing::{
        AffineFlags, Method, Partition, PoleFlags, Recovery, RegionFlags, RouterFlags, SearchFlags, Strategy,
    };
    pub use crate::request::rules::Rules;
    pub use crate::request::set::SetFlags;
    pub use crate::request::solving::{Backend, Solving};
    pub use crate::request::source::Source;
    pub use crate::request::tables::{Mark, Tables};
    pub use crate::request::years::YearFlags;
    pub use robnet_formats::Reduction;
}
