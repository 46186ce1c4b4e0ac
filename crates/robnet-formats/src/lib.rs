#![doc = include_str!("../README.md")]

mod draft;
mod error;
mod file;
mod instance;
mod json;
mod names;
mod plan;
mod read;
mod set;
mod text;
mod traffic;

pub use error::{FormatError, Noted};
pub use file::{check_writable, save};
pub use instance::{Instance, ReadOptions};
pub use names::{link_named, node_named};
pub use plan::{Answer, DesignAnswer, PlanFile, Status};
pub use robnet_design as design;
pub use robnet_graph as graph;
pub use traffic::Matrices;
