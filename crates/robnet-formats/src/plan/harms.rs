//! From a survey to a plan's states, normal loads and delays, and back.

use std::collections::HashMap;

use robnet_design::{Delay, Harm, State, Survey};
use robnet_graph::{DemandId, IdVec, ResourceId};

use super::record::PlanRecord;
use super::states::{DelayRecord, HarmRecord, down_of, resolve_down};
use crate::error::{FormatError, Result};
use crate::set::each;
use crate::{Instance, names};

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
