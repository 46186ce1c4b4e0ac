//! Interface counters as monitoring exports them, put on an instance's links and nodes.
//!
//! A *counter* is one direction of one interface, link or node, and its *series* is its samples. Every file adds to
//! one collection of series. Those are then matched with the ends of links, turned into rates, and reduced to one
//! number each. An interface that is no link is an *edge*: traffic enters and leaves the network by it.

mod agreement;
mod busy_hour;
mod capacity;
mod collection;
mod columns;
mod edges;
pub(crate) mod embedded;
mod files;
mod interface;
mod labels;
mod loads;
mod meaning;
mod ports;
mod prometheus;
mod rates;
mod reduction;
mod series;
mod series_name;
mod table;
pub(crate) mod times;
mod wiring;

pub use self::reduction::Reduction;
