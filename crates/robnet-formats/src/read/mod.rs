//! The readers of the formats that are not robnet's own.

mod amounts;
mod attributed;
mod attributes;
pub(crate) mod content;
pub(crate) mod context;
pub(crate) mod decimal;
mod directions;
pub(crate) mod distinct;
mod dot;
mod doubts;
mod fields;
mod gml;
mod graphml;
mod groups;
mod headings;
mod lab;
mod money;
mod node_link;
mod ospf;
mod records;
mod repetita;
pub(crate) mod sheet;
mod sndlib;
mod sndlib_native;
mod sndlib_xml;
mod status;
pub(crate) mod xml;
