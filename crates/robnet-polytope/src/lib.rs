#![doc = include_str!("../README.md")]

mod affine_hull;
mod centre;
mod diagnose;
mod double_description;
mod embed;
mod error;
mod maximize;
mod nearest;
mod polytope;
mod sample;
mod solve;
mod system;
mod vertices;

pub use error::PolytopeError;
pub use maximize::Extreme;
pub use nearest::Nearest;
pub use polytope::{AffineHull, Description, Polytope};
pub use robnet_lp as lp;
pub use system::{Column, Inequality, System};
