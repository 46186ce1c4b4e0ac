//! What a back end returns.

use crate::Outcome;

#[derive(Clone, Default)]
pub(crate) struct Answer {
    pub values: Vec<f64>,
    /// The objective's growth with each right side.
    pub duals: Option<Vec<f64>>,
    pub bound: Option<f64>,
    pub nodes: Option<u64>,
    /// How far the back end's tolerances may have moved the objective, where no duals show that.
    pub blur: f64,
    /// Whether the model was scaled around a point, which hides the worth of the columns that the point left unused.
    pub narrow: bool,
}

/// A back end's outcome, or its reason for having none.
pub(crate) type Reply = Result<Outcome<Answer>, String>;
