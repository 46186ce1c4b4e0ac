#![doc = include_str!("../README.md")]

pub mod account;
mod availabilities;
mod cables;
pub mod calendar;
mod catalogue;
pub mod changes;
mod controls;
mod counters;
mod draft;
mod error;
mod failures;
mod file;
mod gravity;
mod instance;
mod inventory;
mod json;
mod layout;
mod limit_row;
mod limits;
mod load;
mod names;
mod options;
mod plan;
mod policy;
mod price_list;
mod read;
mod reconcile;
mod risks;
mod schema;
mod set;
mod snapshots;
mod survey;
mod text;
mod traffic;
mod twins;
mod units;
mod write;

pub use availabilities::{StatedAvailability, read_availabilities};
pub use controls::{is_control, without_controls};
pub use counters::Reduction;
pub use error::{FormatError, Noted};
pub use failures::{failure_named, read_failures};
pub use file::{check_writable, destination, save, save_bytes};
pub use instance::Instance;
pub use limit_row::LimitRow;
pub use names::{demand_named, link_named, node_named};
pub use options::ReadOptions;
pub use plan::{
    Answer, DelayLimits, DesignAnswer, DisjointAnswer, MigrateAnswer, Period, PlanFile, RobustWeights, ScheduleAnswer,
    Status, WeightsAnswer, WeightsPlan,
};
pub use policy::{limit_name, read_limits};
pub use price_list::Catalogue;
pub use read::decimal::Decimal;
pub use read::shares::{parse_growth, parse_probability};
pub use robnet_design as design;
pub use robnet_graph as graph;
pub use traffic::Matrices;
pub use units::{RateUnit, TimeUnit, Units};
pub use write::{
    Dialect, InstanceFormat, RouterFile, SourceTable, WeightsFormat, WorkbookCell, cell as csv_cell, segment_policies,
    segment_policies_from, slot_policies, table as csv_table, workbook,
};
