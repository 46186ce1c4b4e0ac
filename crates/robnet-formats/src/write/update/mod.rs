//! A plan written into the table that its network came from, so that all else in that file stays.
//!
//! The cells that must change become *edits*, which a patcher for each kind of file carries out. The result is then read
//! like any input and compared with the planned instance, so a wrong edit is an error and never a wrong file.

mod arcs;
mod bundles;
mod compare;
mod csv;
mod edits;
mod links;
#[cfg(feature = "xlsx")]
mod markup;
#[cfg(feature = "xlsx")]
mod references;
mod table;
#[cfg(feature = "xlsx")]
mod worksheet;
#[cfg(feature = "xlsx")]
mod xlsx;

pub use self::table::SourceTable;
