#![doc = include_str!("../README.md")]
//!
//! # The model
//!
//! A *block* is one failure state, with the whole traffic set or with one matrix. A *cell* is a resource in a block. A
//! demand's *shares* of its columns sum to 1, and give it a share x of each cell. A [`Market`] sells *amounts* of its
//! offers, which give the resources their capacity. The design is the cheapest amounts that hold each cell's load:
//!
//! ```text
//! Σ least·x + Σ limit·threshold + Σ max(0, rise·x − Σ size·threshold)  ≤  capacity
//! ```
//!
//! That is the dual form of the worst case over a *packing*, in which each demand has its `least` volume and any part of
//! its `rise`, and a few *packs* limit those parts: the budget, or the hoses. Any other set is met matrix by matrix. A
//! cell then has one *line* for each matrix that has overloaded it, where a packing needs only one.
//!
//! The dual of a line is its *worth*, and that of a rise is its *peak*, from zero to the worth. Worths are prices, and
//! peaks give each price a matrix of the set. Together they are a [`Tariff`], at which every demand pays at least its
//! cheapest column. That proves the bound, and that column joins the pool.
//!
//! The shares come from a first-order method, and from an LP where that stalls. Blocks join only once they bind: a
//! [sweep](Scheme::sweep) routes the others from those that are in, and finds which do not fit.

mod cells;
mod designer;
mod engine;
mod exact;
mod layout;
mod loading;
mod market;
mod memory;
mod packing;
mod saddle;
mod scheme;
mod solve;
mod tariff;
mod threads;
mod traces;

pub use designer::{Designer, Effort, Round};
pub use engine::Engine;
pub use loading::{Footprint, Loading, Loads, footprint};
pub use market::{Market, Offer, Rule};
pub use robnet_design as design;
pub use scheme::{Block, Group, Pool, Room, Scheme, Split};
pub use solve::{SMALL_SIZE, solve, solve_from};
pub use tariff::Tariff;
#[doc(hidden)]
pub use threads::on_each_thread;
