#![doc = include_str!("../README.md")]

mod builder;
mod oracle;
mod partition;
mod product;
mod sat;

pub use oracle::{Congestion, congestion_from_cost};
pub use partition::{Partition, partition};
pub use product::product;
pub use robnet_design as design;
pub use sat::{Formula, nested_instance, two_path_instance};
