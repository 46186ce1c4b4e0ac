//! `--changes`: what a list of changes makes of an instance.
//!
//! A job takes them in three steps. Links change as soon as the network is read, so that prices and metrics see them.
//! Traffic changes once it has its set, so that measured matrices and counters are scaled too. What is out of service
//! joins the failures.

mod links;
mod pending;
mod removal;
mod traffic;
mod words;

pub use self::pending::Pending;
#[cfg(feature = "serve")]
pub use self::words::in_words;
