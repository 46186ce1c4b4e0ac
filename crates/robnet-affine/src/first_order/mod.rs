//! Affine routing by a first-order method, which never builds the model's matrix.
//!
//! Each commodity is a *flow* whose legs carry *slopes*: a constant, and a term for each parameter of the set. A row
//! that must hold on the whole set has as its dual a price times one point of the set, and such duals form the set's
//! *cone*. Each resource has one, its *prices*, and each leg's "never negative" has one, its *floor*. The design is the
//! saddle point of
//!
//! ```text
//! Σ over the legs of  slopes · (the prices of the leg's resources − the leg's floor)
//! ```
//!
//! over slopes that are conserved in every column, and duals in the cone. Under cost, each resource's price is its
//! cost. Under congestion the prices move too.
//!
//! A step projects the slopes onto conservation with a [`laplacian`], and each dual onto its [`cone`]. Flows meet only
//! in the prices, so each is a [`block`] that one thread steps on its own. The arrays are in single precision, with the
//! parameter as the contiguous index, and every variable has a step length of its own from [`scales`].
//!
//! No iterate is exactly feasible, so each is repaired in double precision: the slopes into a [`plan`], and the duals
//! into a [`bound`].

mod block;
mod bound;
mod budget;
mod cone;
mod laplacian;
mod layout;
mod plan;
mod rows;
mod run;
mod saddle;
mod scales;
mod set;
mod translation;
mod transship;

pub use run::step_rate;
pub(crate) use run::{has_choice, solve};
