#![doc = include_str!("../README.md")]

mod inverse;
mod simplex;
mod tree;
mod zero_half;

pub use robnet_lp::{CUT_TOLERANCE, Cut};

#[doc(hidden)]
pub use self::inverse::Inverse;
pub use self::simplex::DualSimplex;
pub use self::tree::{Occasion, Separator, Tree};
pub use self::zero_half::zero_half;
