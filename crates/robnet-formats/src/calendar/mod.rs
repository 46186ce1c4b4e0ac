//! The files of a maintenance calendar: a planner's tables, and those of the ROADEF 2026 challenge.

mod challenge;
mod sheet;
mod slots;
mod today;
mod works;

pub use self::challenge::{read_challenge, srpaths};
pub use self::slots::{Dated, arrange};
pub use self::today::read_waypoints;
pub use self::works::{Work, read_works};
