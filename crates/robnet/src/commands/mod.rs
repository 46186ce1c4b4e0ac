//! One module per command.

pub mod design;
pub mod info;
pub mod verify;

mod describe;
