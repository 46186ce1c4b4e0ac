//! Files for other tools. Names from users' files stay text in each of them.

mod book;
mod graphml;
mod instance;
mod interfaces;
mod lists;
mod losses;
mod protocol;
mod routers;
mod segments;
mod slot_policies;
mod sndlib;
mod text;
mod update;
mod weights;

pub use book::{WorkbookCell, workbook};
pub use instance::InstanceFormat;
pub use routers::{Dialect, RouterFile};
pub use segments::{segment_policies, segment_policies_from};
pub use slot_policies::slot_policies;
pub use text::{cell, table};
pub use update::SourceTable;
pub use weights::WeightsFormat;
