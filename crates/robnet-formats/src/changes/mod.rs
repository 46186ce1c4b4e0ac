//! Changes to a network and its traffic, as a table with one change in each row.

mod change;
mod table;

pub use self::change::{Change, Column, Flaw, Kind};
pub use self::table::{read, to_csv};
