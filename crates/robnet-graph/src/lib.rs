#![doc = include_str!("../README.md")]

mod cables;
mod decompose;
mod demand;
mod error;
mod flow;
mod ids;
mod link;
mod network;
mod node;
mod path;
mod reach;
mod route_graph;
mod shortest;
mod sites;
mod unit;

pub use decompose::{decompose, take_paths};
pub use demand::{Demand, Demands};
pub use error::GraphError;
pub use flow::{MaxFlow, max_flow};
pub use ids::{ArcId, DemandId, Id, IdVec, LinkId, NodeId, ResourceId};
pub use link::{Link, LinkMode, Module, Scope};
pub use network::{LinkArc, Network};
pub use node::{Node, NodeKind, Position, Tags};
pub use path::Path;
pub use route_graph::RouteGraph;
pub use shortest::{PathTree, shortest_path, shortest_path_tree, shortest_path_within};
pub use sites::{Site, sites};
pub use unit::CostUnit;
