//! What one problem's check found.

use robnet_design::{Failures, Survey};
use serde_json::Value;

#[derive(Default)]
pub struct Findings {
    pub faults: Vec<String>,
    pub objective: Option<f64>,
    /// The bound that the plan's certificate proves, if it has one.
    pub proven: Option<f64>,
    /// The members of the plan that were not checked, each with the reason.
    pub unchecked: Vec<(&'static str, &'static str)>,
    /// The failures that were checked, and what each does.
    pub states: Option<(Failures, Option<Survey>)>,
    /// Further members of the JSON object.
    pub members: Vec<(&'static str, Value)>,
    /// Further text, after the facts.
    pub details: String,
}
