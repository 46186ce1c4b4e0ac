//! What a solve can be told.

use robnet_design::Settings;

/// The limits on the lists, and the settings that all policies share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most waypoints in a list: at most 4.
    pub waypoints: usize,
    /// Whether each demand keeps to one list. A local search then finds the plan.
    pub single_list: bool,
    /// The most demands that may have any waypoint.
    pub max_steered: Option<usize>,
    /// The solver, the limits and the listener.
    pub settings: Settings,
    /// The search ends once the bound is within this share of the objective. At zero, a small problem is solved to
    /// optimality, and a large one to a gap that a note states.
    pub gap: f64,
}

impl Options {
    /// The default options for lists of at most so many `waypoints`.
    pub fn new(waypoints: usize) -> Self {
        Self { waypoints, ..Self::default() }
    }
}
