//! The syntaxes of IS-IS's database. They share their outline: titles, and a header for each LSP with its entries below.

mod attributes;
mod cisco;
mod frr;
mod junos;
mod listing;
mod lsp;
mod names;
mod nexus;
mod order;

pub(super) use self::listing::{Listing, level_in_title, process_in_title, read};
pub(super) use self::names::{Hosts, adverts};
