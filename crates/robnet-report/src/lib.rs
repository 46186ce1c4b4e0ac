#![doc = include_str!("../README.md")]

mod chart;
mod layout;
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
