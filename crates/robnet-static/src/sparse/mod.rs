//! Static routing over a nominal, box or budget set by a first-order method, on a growing pool of paths.
//!
//! Count each resource's load in units of its *room*, the load at which it alone would use up the objective. A demand
//! that *crosses* the resource with the share x adds its `least`·x, and up to `rise`·x more if it peaks. The design is
//! the saddle point of
//!
//! ```text
//! Σ worth·least·x + Σ peak·(rise·x − threshold) + Γ·Σ worth·threshold
//! ```
//!
//! The primal holds each demand's *shares* of its paths, which sum to 1, and each resource's *threshold*, above which
//! a rise is among the Γ greatest. The dual holds each resource's *worth*, and a *peak* from 0 to that worth for each
//! crossing. Under cost every worth is 1. Under congestion they sum to 1, which a last primal variable, the
//! *congestion*, enforces.
//!
//! Every point is a routing, whose loads give a plan. The worths are prices, and the peaks, scaled into the budget,
//! are a matrix for each resource. So a shortest path per demand proves a bound, and joins the pool if it is new.

mod links;
mod lists;
mod model;
mod run;
mod splits;

pub(crate) use run::improve;
