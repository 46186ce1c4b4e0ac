//! What one problem's check found.

use serde_json::Value;

#[derive(Default)]
pub struct Findings {
    pub faults: Vec<String>,
    pub objective: Option<f64>,
    /// The bound that the plan's certificate proves, if it has one.
    pub proven: Option<f64>,
    /// Further members of the JSON object.
    pub members: Vec<(&'static str, Value)>,
    /// Further text, after the facts.
    pub details: String,
}
