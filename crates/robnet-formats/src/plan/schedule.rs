//! The members of a plan that answer a calendar of works.

use robnet_design::{Calendar, Slot, SlotPrices, Timetable, Uncertainty, Waypoints};
use robnet_graph::{ArcId, IdVec, NodeId};
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Result};
use crate::json::Members;
use crate::set::{SetRecord, each, required};
use crate::{Instance, names};

/// The lists of waypoints for each slot of a calendar.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScheduleAnswer {
    /// The question. Its network and its demands are those of the plan's instance.
    pub calendar: Calendar,
    /// The answer.
    pub timetable: Timetable,
    /// By slot, the highest utilisation if today's lists stay throughout.
    pub unchanged: Vec<f64>,
    /// The proof of the bound.
    pub certificate: Option<SlotPrices>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a calendar")]
pub(super) struct CalendarRecord {
    max_segments: usize,
    #[serde(default)]
    allows_cut_off: bool,
    #[serde(default)]
    rounds_distances: bool,
    #[serde(default)]
    today: Members<Vec<String>>,
    slots: Vec<SlotRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<PricesRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a slot")]
struct SlotRecord {
    name: String,
    #[serde(default)]
    works: Vec<String>,
    budget: Option<usize>,
    changes: usize,
    /// The highest utilisation if today's lists stay.
    unchanged: f64,
    /// Each arc as its link, its tail and its head.
    down: Vec<[String; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cut_off: Vec<String>,
    /// By demand; one that is not here has none.
    waypoints: Members<Vec<String>>,
    /// In the order of the links, with two for a duplex link.
    loads: Vec<f64>,
    /// In the order of the demands.
    volumes: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    deviations: Vec<f64>,
    /// Unless it is the instance's.
    #[serde(skip_serializing_if = "Option::is_none")]
    uncertainty: Option<SetRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the prices of a slot")]
struct PricesRecord {
    /// Its position, from 0.
    slot: usize,
    /// In the order of the loads.
    prices: Vec<f64>,
}

impl ScheduleAnswer {
    /// The answer without a certificate.
    pub fn new(calendar: Calendar, timetable: Timetable, unchanged: Vec<f64>) -> Self {
        Self { calendar, timetable, unchanged, certificate: None }
    }

    pub(super) fn from_record(
        record: Option<CalendarRecord>,
        objective: Option<f64>,
        instance: &Instance,
    ) -> Result<Self> {
        let peak = *required(&objective, "objective")?;
        let own = record.ok_or_else(|| FormatError::at("calendar", "it is missing"))?;
        let mut answer = own.resolve(instance).map_err(|error| error.under("calendar"))?;
        answer.timetable.peak = peak;
        Ok(answer)
    }

    pub(super) fn to_record(&self, instance: &Instance) -> CalendarRecord {
        let Self { calendar, timetable, unchanged, certificate } = self;
        let (network, demands) = (&instance.network, &instance.demands);
        let slot = |(position, slot): (usize, &Slot)| SlotRecord {
            name: slot.name.clone(),
            works: slot.works.clone(),
            budget: slot.budget,
            changes: timetable.changes[position],
            unchanged: unchanged[position],
            down: slot.down.iter().map(|&arc| names::of_arc(network, arc)).collect(),
            cut_off: timetable.cut_off[position].iter().map(|&id| demands[id].name.clone()).collect(),
            waypoints: by_name(&timetable.waypoints[position], instance),
            loads: timetable.loads[position].as_slice().to_vec(),
            volumes: slot.volumes.as_slice().to_vec(),
            deviations: slot.deviations.as_slice().to_vec(),
            uncertainty: (slot.uncertainty != *set_of(instance))
                .then(|| SetRecord::of(&slot.uncertainty, network, demands)),
        };
        CalendarRecord {
            max_segments: calendar.max_segments,
            allows_cut_off: calendar.allows_cut_off,
            rounds_distances: calendar.rounds_distances,
            today: by_name(&calendar.today, instance),
            slots: calendar.slots.iter().enumerate().map(slot).collect(),
            certificate: certificate
                .as_ref()
                .map(|proof| PricesRecord { slot: proof.slot, prices: proof.prices.as_slice().to_vec() }),
        }
    }
}

impl CalendarRecord {
    fn resolve(mut self, instance: &Instance) -> Result<ScheduleAnswer> {
        let (network, demands) = (&instance.network, &instance.demands);
        if self.slots.is_empty() {
            return Err(FormatError::at("slots", "there must be one at least"));
        }
        let mut slots = Vec::new();
        for (position, record) in self.slots.iter_mut().enumerate() {
            slots.push(record.question(instance).map_err(|error| error.under(&format!("slots[{position}]")))?);
        }
        let mut calendar = Calendar::new(network.clone(), demands.clone(), slots, self.max_segments);
        calendar.allows_cut_off = self.allows_cut_off;
        calendar.rounds_distances = self.rounds_distances;
        calendar.today = by_id(&self.today, instance).map_err(|error| error.under("today"))?;
        let waypoints = each("slots", &self.slots, |slot| {
            by_id(&slot.waypoints, instance).map_err(|error| error.under("waypoints"))
        })?;
        let loads = each("slots", &self.slots, |slot| amounts(&slot.loads, network.resources().len(), "loads"))?;
        let cut_off = each("slots", &self.slots, |slot| {
            each("cut_off", &slot.cut_off, |name| names::demand_named(demands, name))
        })?;
        let changes = self.slots.iter().map(|slot| slot.changes).collect();
        Ok(ScheduleAnswer {
            calendar,
            timetable: Timetable::new(network, waypoints, loads, changes, cut_off),
            unchanged: self.slots.iter().map(|slot| slot.unchanged).collect(),
            certificate: self.certificate.map(|proof| SlotPrices::new(proof.slot, proof.prices.into())),
        })
    }
}

impl SlotRecord {
    /// The slot, without what the plan answers.
    fn question(&mut self, instance: &Instance) -> Result<Slot> {
        let (network, demands) = (&instance.network, &instance.demands);
        let mut slot = Slot::new(&self.name, amounts(&self.volumes, demands.len(), "volumes")?);
        if !self.deviations.is_empty() {
            slot.deviations = amounts(&self.deviations, demands.len(), "deviations")?;
        }
        let arc = |[link, from, to]: &[String; 3]| -> Result<ArcId> {
            names::arc(network, link, from, to).map_err(FormatError::new)
        };
        slot.down = each("down", &self.down, arc)?;
        slot.works.clone_from(&self.works);
        slot.budget = self.budget;
        let mut deviating = demands.clone();
        slot.uncertainty = match self.uncertainty.take() {
            Some(set) => set.resolve(network, &mut deviating).map_err(|error| error.under("uncertainty"))?,
            None => set_of(instance).clone(),
        };
        if deviating != *demands {
            return Err(FormatError::at(
                "uncertainty.deviation",
                "a slot states its deviations in a list of their own",
            ));
        }
        Ok(slot)
    }
}

fn set_of(instance: &Instance) -> &Uncertainty {
    instance.uncertainty.as_ref().unwrap_or(&Uncertainty::Nominal)
}

/// The `values` of the member `name`, which must be `count`.
fn amounts<I>(values: &[f64], count: usize, name: &str) -> Result<IdVec<I, f64>> {
    if values.len() != count {
        return Err(FormatError::at(name, format_args!("its length is {}, but must be {count}", values.len())));
    }
    match values.iter().find(|value| **value < 0.0) {
        Some(value) => Err(FormatError::at(name, format_args!("it has {value}, which is negative"))),
        None => Ok(values.to_vec().into()),
    }
}

fn by_name(lists: &Waypoints, Instance { network, demands, .. }: &Instance) -> Members<Vec<String>> {
    let named = |list: &[NodeId]| list.iter().map(|&node| network.nodes()[node].name.clone()).collect();
    let steered = demands.iter().zip(lists).filter(|entry| !entry.1.is_empty());
    Members(steered.map(|(demand, list)| (demand.name.clone(), named(list))).collect())
}

fn by_id(named: &Members<Vec<String>>, Instance { network, demands, .. }: &Instance) -> Result<Waypoints> {
    let mut lists = Waypoints::filled(demands.len(), Vec::new());
    for (demand, nodes) in &named.0 {
        lists[names::demand_named(demands, demand)?] = each(demand, nodes, |node| names::node_named(network, node))?;
    }
    Ok(lists)
}
