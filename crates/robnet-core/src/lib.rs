#![doc = include_str!("../README.md")]

mod standing;
mod status;
mod stop;

pub use standing::{Defect, OPTIMALITY_GAP, Standing, gap, supports};
pub use status::Status;
pub use stop::Stop;
