//! What a solve can be told.

use robnet_design::Settings;

/// How to solve. Every method aims at the same optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest for the problem: an exact method if it is small, and else a first-order one.
    #[default]
    Auto,
    /// Path generation. On a large problem a [`Method::Descent`] comes first, if the set is a box or a budget.
    Paths,
    /// The node-arc model, by its compact dual.
    Dual,
    /// The node-arc model, by cutting planes.
    Cuts,
    /// A first-order method without any LP, which ends at the gap or when it stalls. It serves nominal, box and
    /// budget sets, and hose and routable sets if no demand is restricted. Others get path generation.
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
    /// The search ends once the bound is within this share of the objective. At zero, a small problem is solved to
    /// optimality, and a large one to a gap that a note states.
    pub gap: f64,
}

impl Options {
    /// The options with `method` and `settings`.
    pub fn new(method: Method, settings: Settings) -> Self {
        Self { method, settings, single_path: false, gap: 0.0 }
    }
}
