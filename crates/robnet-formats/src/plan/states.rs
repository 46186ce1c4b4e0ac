//! The members of a plan that say which failures there are, and what each does.

use std::collections::HashMap;

use robnet_design::{Delay, Failures, Harm, State, Survey};
use robnet_graph::{DemandId, IdVec, LinkId, Network, ResourceId};
use serde::{Deserialize, Serialize};

use super::record::PlanRecord;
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
    name: String,
    /// The position of the limit whose demands and links these are.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<usize>,
    down: Vec<String>,
    /// The links that keep only a share of their capacity, with that share.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    thinned: Vec<(String, f64)>,
    utilization: f64,
    /// The link, its tail and its head.
    #[serde(skip_serializing_if = "Option::is_none")]
    fullest: Option<[String; 3]>,
    /// The arcs that carry most in this state, in the same form.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    worst_for: Vec<[String; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cut_off: Vec<String>,
    /// For the reader: the sum of those demands' values.
    #[serde(skip_serializing_if = "Option::is_none")]
    cut_off_volume: Option<f64>,
    /// The demands that have a path above their `max_delay`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    late: Vec<String>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand's delays")]
pub(super) struct DelayRecord {
    demand: String,
    intact: f64,
    worst: f64,
    state: String,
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

/// Gives `plan` the members `states`, `normal_loads` and `delays`.
pub(super) fn fill(plan: &mut PlanRecord, survey: Option<&Survey>, Instance { network, demands, .. }: &Instance) {
    let Some(survey) = survey else { return };
    let named = |resource: ResourceId| names::of_arc(network, network.resources()[resource][0]);
    let record = |harm: &Harm| HarmRecord {
        name: harm.state.name.clone(),
        limit: harm.limit,
        down: down_of(network, &harm.state.links),
        thinned: harm.thinned.iter().map(|&(link, share)| (network.links()[link].name.clone(), share)).collect(),
        utilization: harm.utilization,
        fullest: harm.fullest.map(named),
        worst_for: Vec::new(),
        cut_off: harm.cut_off.iter().map(|&id| demands[id].name.clone()).collect(),
        cut_off_volume: (!harm.cut_off.is_empty()).then(|| harm.lost(demands)),
        late: harm.late.iter().map(|&id| demands[id].name.clone()).collect(),
    };
    let mut states: Vec<HarmRecord> = survey.harms.iter().map(record).collect();
    survey.worst_states.entries().for_each(|(resource, &state)| states[state].worst_for.push(named(resource)));
    let delay = |(id, delay): (DemandId, &Delay)| DelayRecord {
        demand: demands[id].name.clone(),
        intact: delay.intact,
        worst: delay.worst,
        state: survey.harms[delay.state].state.name.clone(),
    };
    plan.states = states;
    plan.normal_loads = survey.normal.as_slice().to_vec();
    plan.delays = survey.delays.entries().map(delay).collect();
}

pub(super) fn resolve(plan: &PlanRecord, instance: &Instance) -> Result<Option<Survey>> {
    let PlanRecord { states, delays, normal_loads, limits, .. } = plan;
    let Instance { network, demands, .. } = instance;
    let resource = |[link, from, to]: &[String; 3]| {
        Ok(network.arcs()[names::arc(network, link, from, to).map_err(FormatError::new)?].resource)
    };
    let demand = |name: &String| names::demand(demands, name).map_err(FormatError::new);
    let (mut worst_states, mut positions) = (IdVec::filled(network.resources().len(), 0), HashMap::new());
    let mut next = 0;
    let harms = each("states", states, |record| {
        each("worst_for", &record.worst_for, resource)?.into_iter().for_each(|id| worst_states[id] = next);
        positions.entry(record.name.clone()).or_insert(next);
        next += 1;
        let state = State::exactly(&record.name, resolve_down(network, &record.down)?);
        let fullest = record.fullest.as_ref().map(resource).transpose()?;
        let mut harm = Harm::new(state, record.utilization, fullest, each("cut_off", &record.cut_off, demand)?);
        harm.late = each("late", &record.late, demand)?;
        harm.limit = record.limit;
        if let Some(position) = record.limit.filter(|&position| position >= limits.len()) {
            return Err(FormatError::at("limit", format_args!("there is no limit at position {position}")));
        }
        let thinned =
            |(link, share): &(String, f64)| Ok((names::link(network, link).map_err(FormatError::new)?, *share));
        harm.thinned = each("thinned", &record.thinned, thinned)?;
        Ok(harm)
    })?;
    let mut all = IdVec::filled(if delays.is_empty() { 0 } else { demands.len() }, Delay::default());
    each("delays", delays, |record| {
        let state = positions
            .get(&record.state)
            .ok_or_else(|| FormatError::new(format_args!("unknown state {:?}", record.state)))?;
        all[demand(&record.demand)?] = Delay::new(record.intact, record.worst, *state);
        Ok(())
    })?;
    if ![0, worst_states.len()].contains(&normal_loads.len()) {
        return Err(FormatError::at("normal_loads", "it needs one load per arc that has a capacity of its own"));
    }
    let mut survey = Survey::new(harms, worst_states, all);
    survey.normal = normal_loads.clone().into();
    Ok((!survey.harms.is_empty()).then_some(survey))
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
