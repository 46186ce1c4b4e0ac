#![doc = include_str!("../README.md")]

mod affine_hull;
mod centre;
mod diagnose;
mod embed;
mod error;
mod maximize;
mod nearest;
mod polytope;
mod sample;
mod system;
mod vertices;

pub use affine_hull::AffineHull;
pub use error::PolytopeError;
pub use maximize::Extreme;
pub use nearest::Nearest;
pub use polytope::{Description, Polytope};
pub use system::{Column, Inequality, System};
