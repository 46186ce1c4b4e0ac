//! What a solve can be told.

use robnet_design::Settings;

/// Which regions a refinement splits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Every region: the thesis's non-selective strategy.
    All,
    /// Every region with a positive part in the dual objective: its first selective strategy.
    Priced,
    /// The region with the greatest part: its second.
    Dearest,
    /// The third of the regions whose duals promise most.
    #[default]
    Promising,
}

/// How a region is split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Partition {
    /// Where the duals disagree most: by one demand's level in a budget set, around a cycle of
    /// demands in a hose set, and by a hyperplane in any other.
    #[default]
    Guided,
    /// As the thesis does, into faces that each idle one of several equal groups. It needs a budget or hose set.
    Arbitrary,
    /// By a hyperplane, whatever the set: section 1.6.3.
    Hyperplane,
}

/// How to refine, and when to end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which regions are split.
    pub strategy: Strategy,
    /// How they are split.
    pub partition: Partition,
    /// The most routings; 32 by default.
    pub max_routings: usize,
    /// Whether to search for a lower bound beside the refinement; on by default. Without it the bound is zero.
    pub bound: bool,
    /// The refinement ends once the bound is within this share of the objective.
    pub gap: f64,
    /// The solver, the limits and the listener. A back end without duals is replaced by one that has them.
    pub settings: Settings,
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Settings::new())
    }
}

impl Options {
    /// The default options with `settings`.
    pub fn new(settings: Settings) -> Self {
        Self {
            strategy: Strategy::default(),
            partition: Partition::default(),
            max_routings: 32,
            bound: true,
            gap: 0.0,
            settings,
        }
    }
}
