//! Static routing over a hose or routable set by a first-order method, with a place for every demand on every arc.
//!
//! Each demand is a unit flow of *shares*, which its *potentials* hold to conservation. A resource's worst load is a
//! maximum over the set, so by duality it is the least worth of some *tolls*, one on each *gate* of the set, that
//! *cover* every demand's share of the resource. The duals of those rows are the *volumes*: the resource's price
//! times its worst matrix. The design is the saddle point of
//!
//! ```text
//! Σ price·capacity(gate)·toll + Σ volume·(share − cover) + Σ potential·(what conservation misses)
//! ```
//!
//! [`hose`] and [`routable`] say what the gates and the covers are. Nothing is factorised, and the matrix is never built.
//!
//! The arrays are in single precision, with eight sources side by side in each cell. A *tile* holds their demands to
//! one sink, and a *window* all their tiles. Windows meet only in the tolls and the prices, so each is stepped by one
//! thread in one pass.
//!
//! Under failures, each state is a *layer* with windows and tolls of its own. Layers meet only in the prices.
//!
//! No point is exactly feasible, so each is repaired in double precision. Its shares are split into paths, whose loads
//! give a plan. Its volumes are lowered into the set, and then one shortest path per demand proves a bound.

mod carriage;
mod carried;
mod grid;
mod hose;
mod layers;
mod model;
mod paths;
mod prices;
mod repair;
mod routable;
mod run;
mod tile;
mod tolled;
mod tolls;
mod window;

pub use layers::{Layers, Repaired};
pub(crate) use run::{serves, solve};
