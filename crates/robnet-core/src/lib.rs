#![doc = include_str!("../README.md")]

mod outcome;
mod settings;
mod standing;
mod status;
mod stop;

pub use outcome::Outcome;
pub use settings::{Listener, Progress, Settings};
pub use standing::{Defect, OPTIMALITY_GAP, Standing, gap, supports};
pub use status::Status;
pub use stop::Stop;
