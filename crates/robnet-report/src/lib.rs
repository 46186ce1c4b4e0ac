#![doc = include_str!("../README.md")]

mod chart;
#[doc(hidden)]
pub mod headline;
mod land;
mod layout;
mod lead;
mod map;
mod pack;
mod page;
mod plans;
mod report;
mod scene;
mod table;
pub mod text;
#[doc(hidden)]
pub mod web;

pub use chart::{Chart, Series};
pub use page::document;
pub use report::{Report, ReportError};
pub use robnet_formats as formats;
pub use table::{Cell, Table};
