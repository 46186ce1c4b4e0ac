#![doc = include_str!("../README.md")]

mod affine;
mod calendar;
#[doc(hidden)]
pub mod cases;
mod certificate;
mod counters;
mod failures;
mod limit;
mod load_case;
mod multistatic;
mod objective;
mod outages;
mod outcome;
mod plan;
mod recovery;
mod region;
mod scaled;
mod shares;
mod statement;
mod supply;
mod survey;
mod uncertainty;
mod upgrade;

pub use affine::{AffineRouting, Aggregation, Commodity, Formulation, Leg, MultipolarRouting, Rule, Variant, Waypoint};
pub use calendar::{Calendar, Slot, SlotPrices, Timetable, Waypoints};
pub use certificate::{AffineCertificate, Bound, Case, Certificate, Freedom, Payment, Quote, Weighted};
pub use counters::{Bracket, Counter, Counters};
pub use failures::{Failures, State};
pub use limit::Limit;
pub use load_case::LoadCase;
pub use multistatic::{MultiStaticRouting, Refinement, Split};
pub use objective::{Objective, Total};
pub use outages::{Component, Outages};
pub use outcome::{Outcome, Solved};
pub use plan::{DynamicRouting, Plan, Proof, Routing};
pub use recovery::{Detour, Forwarded, Protected, Rerouted};
pub use region::{Halfspace, Region};
pub use robnet_graph as graph;
pub use scaled::{LoadScale, ScaledState};
pub use shares::StaticRouting;
pub use statement::Statement;
pub use supply::{Buying, Purchase, Supply};
pub use survey::{Delay, Harm, Survey};
pub use uncertainty::{Auxiliary, HoseBound, Scenario, SetRow, SetTerm, Traffic, Uncertainty};
pub use upgrade::{Saving, Upgrade};
