#![doc = include_str!("../README.md")]

mod cables;
mod controls;
mod draft;
mod error;
mod file;
mod gravity;
mod instance;
mod json;
mod limits;
mod names;
mod plan;
mod read;
mod risks;
mod schema;
mod set;
mod snapshots;
mod text;
mod traffic;
mod write;

pub use controls::{is_control, without_controls};
pub use error::{FormatError, Noted};
pub use file::{check_writable, destination, save};
pub use instance::{Instance, ReadOptions};
pub use names::{demand_named, link_named, node_named};
pub use plan::{
    Answer, DesignAnswer, DisjointAnswer, MigrateAnswer, Period, PlanFile, Status, WeightsAnswer, WeightsPlan,
};
pub use read::sheet::Decimal;
pub use robnet_design as design;
pub use robnet_graph as graph;
pub use traffic::Matrices;
pub use write::{InstanceFormat, WeightsFormat, cell as csv_cell, table as csv_table};
