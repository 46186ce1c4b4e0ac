//! The checker against plans and certificates that are worked out by hand, without any solver.
//!
//! Each valid one has the loads or the bound that is stated here, and each way to spoil it is found. A tolerance has
//! a case just inside it and one just outside.

mod affine;
mod cones;
mod dynamic;
mod multipolar;
mod multistatic;
mod payments;
mod quotes;
mod sets;
mod shares;
mod support;
