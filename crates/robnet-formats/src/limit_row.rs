//! One row of a planning policy, by names.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How full some traffic may make some links, in the intact network and in some failures.
#[derive(Clone, Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a limit")]
#[non_exhaustive]
pub struct LimitRow {
    /// Where it stands in its table. It plays no part in equality.
    #[serde(skip)]
    pub(crate) place: Option<String>,
    /// What bills and checks call it. By default that is what it says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The classes whose demands count; all by default.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<String>,
    /// Each is `none`, `links`, `pairs`, `nodes`, `risks`, `members`, or names that are down together, joined by `+`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
    /// The share of each capacity that may be used.
    pub max_utilization: f64,
    /// It holds only the links that have one of these values in each of these columns.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub links: BTreeMap<String, Vec<String>>,
}

impl PartialEq for LimitRow {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.classes, &self.failures, self.max_utilization, &self.links)
            == (&other.name, &other.classes, &other.failures, other.max_utilization, &other.links)
    }
}

impl LimitRow {
    /// The row for all traffic on all links, while nothing has failed.
    pub fn new(max_utilization: f64) -> Self {
        let (place, name, classes, failures, links) = Default::default();
        Self { place, name, classes, failures, max_utilization, links }
    }
}
