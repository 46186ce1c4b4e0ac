#![doc = include_str!("../README.md")]
//!
//! # The model
//!
//! A *block* is one failure state, with the whole traffic set or with one matrix. A *cell* is a resource in a block. A
//! demand's *shares* of its columns sum to 1, and give it a share x of each cell. The variables of a [`SupplyModel`] give
//! the resources their capacity. The design is the cheapest *amounts* of those that hold each cell's load:
//!
//! ```text
//! Σ least·x + Σ limit·threshold + Σ max(0, rise·x − Σ size·threshold)  ≤  capacity
//! ```
//!
//! That is the dual form of the worst case over a *packing*, in which each demand has its `least` volume and any part of
//! its `rise`, and a few *packs* limit those parts: the budget, or the hoses. Any other set is met matrix by matrix. A
//! cell then has one *line* for each matrix that has overloaded it, where a packing needs only one.
//!
//! Each line has a *dual*, and each rise has one from zero to that, its *peak*. The duals are prices, and the peaks give
//! each price a matrix of the set. Together they are a [`DualSolution`], at which every demand pays at least its cheapest
//! column. That proves the bound, and that column joins the pool.
//!
//! The *restricted master* finds the shares by a first-order method, and by an LP where that stalls. Blocks join only once
//! they bind: a [sweep](Scheme::sweep) routes the others from those that are in, and finds which do not fit.

mod cells;
mod designer;
mod duals;
mod engine;
mod exact;
mod finder;
mod incidence;
mod layout;
mod master;
mod packing;
mod saddle;
mod scheme;
mod solve;
mod supply;
mod threads;

pub use designer::{Designer, Effort, Round};
pub use duals::DualSolution;
pub use engine::Engine;
#[doc(hidden)]
pub use finder::{Finder, cheapest_paths};
pub use robnet_design as design;
pub use robnet_design::{CapacityVariable, SupplyModel};
pub use robnet_evaluate::{Footprint, Loading, Loads, footprint};
pub use robnet_lp::Cut;
pub use scheme::{Block, Group, Pool, Room, Scheme, Split};
pub use solve::{SMALL_SIZE, solve, solve_from};
#[doc(hidden)]
pub use threads::{Worker, in_step, on_each_thread};
// The names under which these were released.
#[doc(hidden)]
pub use {
    duals::DualSolution as Tariff, robnet_design::CapacityVariable as Offer, robnet_design::SupplyModel as Market,
    robnet_lp::Cut as Rule,
};
