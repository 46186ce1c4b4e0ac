#![doc = include_str!("../README.md")]

mod affine;
#[doc(hidden)]
pub mod cases;
mod certificate;
mod check;
mod envelope;
mod error;
mod fit;
mod metric;
mod multistatic;
mod nodes;
mod outcome;
mod plan;
mod problem;
mod region;
mod route;
mod sets;
mod settings;
mod shares;
mod transport;
mod uncertainty;
mod vertices;

pub use affine::{AffineRouting, Aggregation, Commodity, Formulation, Leg, MultipolarRouting, Rule, Variant, Waypoint};
pub use certificate::{AffineCertificate, Bound, Certificate, Payment, Quote, Weighted};
pub use check::{Fault, Report, check, proven_bound, worst_traffic};
pub use envelope::Envelope;
pub use error::DesignError;
pub use fit::{Fitted, Shape, fit};
pub use multistatic::{MultiStaticRouting, Refinement, Split};
pub use outcome::{Outcome, Solved};
pub use plan::{DynamicRouting, Plan, Proof, Routing};
pub use problem::{Objective, Problem, Total};
pub use region::{Halfspace, Region};
pub use robnet_core::{OPTIMALITY_GAP, Progress};
pub use robnet_graph as graph;
pub use robnet_lp::{Solver, Stop};
pub use route::{Routed, route};
pub use settings::Settings;
pub use shares::StaticRouting;
pub use uncertainty::{Auxiliary, HoseBound, Scenario, SetRow, SetTerm, Traffic, Uncertainty};
pub use vertices::Vertices;
