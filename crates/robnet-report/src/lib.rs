#![doc = include_str!("../README.md")]

mod chart;
#[doc(hidden)]
pub mod headline;
mod layout;
mod lead;
mod map;
mod page;
mod plans;
mod report;
mod scene;
mod table;
pub mod text;

pub use chart::{Chart, Series};
pub use page::document;
pub use report::{Report, ReportError};
pub use robnet_formats as formats;
pub use table::{Cell, Table};
