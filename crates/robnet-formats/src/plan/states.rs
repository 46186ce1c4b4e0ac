//! The members of a plan that say which failures there are, and what each does.

use robnet_design::{Failures, State};
use robnet_graph::{LinkId, Network};
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Result};
use crate::set::each;
use crate::{Instance, names};

#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "the failures")]
pub(super) struct FailuresRecord {
    links: bool,
    pairs: bool,
    nodes: bool,
    risks: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    members: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    listed: Vec<ListedRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    drained: Option<ListedRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a failure")]
struct ListedRecord {
    name: String,
    down: Vec<String>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a state")]
pub(super) struct HarmRecord {
    pub name: String,
    /// The position of the limit whose demands and links these are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<usize>,
    pub down: Vec<String>,
    /// The links that keep only a share of their capacity, with that share.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub thinned: Vec<(String, f64)>,
    pub utilization: f64,
    /// The link, its tail and its head.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fullest: Option<[String; 3]>,
    /// The arcs that carry most in this state, in the same form.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub worst_for: Vec<[String; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cut_off: Vec<String>,
    /// For the reader: the sum of those demands' values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off_volume: Option<f64>,
    /// The demands that have a path above their `max_delay`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub late: Vec<String>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand's delays")]
pub(super) struct DelayRecord {
    pub demand: String,
    pub intact: f64,
    pub worst: f64,
    pub state: String,
}

pub(super) fn down_of(network: &Network, links: &[LinkId]) -> Vec<String> {
    links.iter().map(|&link| network.links()[link].name.clone()).collect()
}

/// The links called `down`, in order.
pub(super) fn resolve_down(network: &Network, down: &[String]) -> Result<Vec<LinkId>> {
    let mut links = names::links(network, down).map_err(|cause| FormatError::at("down", cause))?;
    links.sort();
    links.dedup();
    Ok(links)
}

impl FailuresRecord {
    pub fn of(failures: &Failures, network: &Network) -> Option<Self> {
        let listed = |state: &State| ListedRecord { name: state.name.clone(), down: down_of(network, &state.links) };
        let &Failures { links, pairs, nodes, risks, members, .. } = failures;
        (!failures.is_none()).then(|| Self {
            links,
            pairs,
            nodes,
            risks,
            members,
            listed: failures.listed.iter().map(listed).collect(),
            drained: failures.drained.as_ref().map(listed),
        })
    }

    pub fn resolve(record: Option<&Self>, network: &Network) -> Result<Failures> {
        let mut failures = Failures::default();
        let Some(&Self { links, pairs, nodes, risks, members, ref listed, ref drained }) = record else {
            return Ok(failures);
        };
        (failures.links, failures.pairs, failures.nodes, failures.risks) = (links, pairs, nodes, risks);
        failures.members = members;
        let state = |ListedRecord { name, down }: &ListedRecord| Ok(State::exactly(name, resolve_down(network, down)?));
        failures.listed = each("failures.listed", listed, state)?;
        failures.drained = drained.as_ref().map(state).transpose().map_err(|error| error.under("failures.drained"))?;
        Ok(failures)
    }
}

/// Whether two sums differ only by their rounding.
pub(super) fn agree(stated: f64, sum: f64) -> bool {
    (stated - sum).abs() <= 1e-9 * sum
}

/// The first state whose `cut_off_volume` is not that of its demands, as a fault.
pub(super) fn misstated_volume(states: &[HarmRecord], Instance { demands, .. }: &Instance) -> Option<String> {
    let is_wrong = |state: &&HarmRecord| {
        let values = state.cut_off.iter().filter_map(|name| demands.named(name)).map(|id| demands[id].value);
        state.cut_off_volume.is_some_and(|stated| !agree(stated, values.sum()))
    };
    let state = states.iter().find(is_wrong)?;
    Some(format!("the plan misstates the volume that is cut off in the state {:?}", state.name))
}
