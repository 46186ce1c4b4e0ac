//! What a solve can be told.

use robnet_design::Settings;

/// The gap at which a large problem ends, unless [`Options::gap`] asks for another.
pub(crate) const DEFAULT_GAP: f64 = 1e-4;

/// How to solve. Every method aims at the same optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// [`Method::Paths`], or [`Method::Dual`] where that is faster or the back end gives no duals.
    #[default]
    Auto,
    /// Path generation. On a large problem a [`Method::Descent`] comes first if the set allows, and above
    /// 12,000 demands nothing follows it.
    Paths,
    /// The node-arc model, by its compact dual.
    Dual,
    /// The node-arc model, by cutting planes.
    Cuts,
    /// A first-order method without any LP, which ends at a gap of 0.01% or when it stalls. It serves
    /// nominal, box and budget sets; others get path generation.
    Descent,
}

/// The method, and the settings that all policies share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How to solve.
    pub method: Method,
    /// The solver, the limits and the listener.
    pub settings: Settings,
    /// Whether each demand must keep to one path. That is NP-hard, and is solved as a MILP of up to
    /// 50,000 pairs of a demand and an arc; beyond that only by local search.
    pub single_path: bool,
    /// Path generation and the descent end once the bound is within this share of the objective.
    pub gap: f64,
}

impl Options {
    /// The options with `method` and `settings`.
    pub fn new(method: Method, settings: Settings) -> Self {
        Self { method, settings, single_path: false, gap: 0.0 }
    }
}
