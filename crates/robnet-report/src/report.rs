//! What a page shows, whatever kind of plan it comes from.

use crate::chart::Chart;
use crate::scene::Scene;
use crate::table::Table;

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ReportError {
    #[error("it is no comparison that this version can read: {cause}")]
    Comparison { cause: String },
    #[error("this version cannot show that kind of plan")]
    UnknownPlan,
    #[error(transparent)]
    Design(#[from] robnet_design::DesignError),
    #[error(transparent)]
    Weights(#[from] robnet_uspr::UsprError),
}

/// What a page shows.
#[derive(Debug, Default)]
pub struct Report {
    pub(crate) title: String,
    pub(crate) sentence: String,
    /// Why there is no answer, or what is wrong with it.
    pub(crate) warnings: Vec<String>,
    pub(crate) facts: Vec<(&'static str, String)>,
    /// Of the loads on the map.
    pub(crate) unit: Option<robnet_formats::RateUnit>,
    pub(crate) chart: Option<Chart>,
    pub(crate) scene: Option<Scene>,
    pub(crate) tables: Vec<Table>,
    /// How many of the tables stand before the map.
    pub(crate) leading_tables: usize,
    pub(crate) assumptions: Vec<String>,
}

impl Report {
    /// Its tables.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }
}
