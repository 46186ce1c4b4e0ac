//! How to solve.

use robnet_core::Settings;
use robnet_uspr::Stop;

/// The limits of the dynamic program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most entries in one table; 200,000 by default. An entry counts once for each hundred pairs of nodes.
    pub max_table: usize,
    /// Whether a short annealing first gives a plan, which prunes all that cannot beat it. On by default.
    pub upper_bound: bool,
    /// When to return that plan.
    pub stop: Stop,
    /// For the annealing.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_table: 200_000, upper_bound: true, stop: Stop::never(), seed: 0 }
    }
}

impl From<Settings> for Options {
    fn from(Settings { stop, seed, .. }: Settings) -> Self {
        Self { stop, seed, ..Self::default() }
    }
}
