//! The member of a plan that says which limits it keeps.

use robnet_design::Limit;
use robnet_graph::Network;
use serde::{Deserialize, Serialize};

use super::states::{FailuresRecord, down_of};
use crate::error::{FormatError, Result};
use crate::names;
use crate::set::each;

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a limit")]
pub(super) struct LimitRecord {
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    classes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failures: Option<FailuresRecord>,
    max_utilization: f64,
    /// The links that it holds, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<Vec<String>>,
}

pub(super) fn records(limits: &[Limit], network: &Network) -> Vec<LimitRecord> {
    let record = |limit: &Limit| LimitRecord {
        name: limit.name.clone(),
        classes: limit.classes.clone(),
        failures: FailuresRecord::of(&limit.failures, network),
        max_utilization: limit.max_utilization,
        links: limit.links.as_ref().map(|links| down_of(network, links)),
    };
    limits.iter().map(record).collect()
}

pub(super) fn resolve(records: &[LimitRecord], network: &Network) -> Result<Vec<Limit>> {
    each("limits", records, |record| {
        let failures = FailuresRecord::resolve(record.failures.as_ref(), network)?;
        let mut limit = Limit::new(&record.name, failures, record.max_utilization);
        limit.classes.clone_from(&record.classes);
        if let Some(names) = &record.links {
            let mut links = names::links(network, names).map_err(|cause| FormatError::at("links", cause))?;
            links.sort();
            limit.links = Some(links);
        }
        Ok(limit)
    })
}
