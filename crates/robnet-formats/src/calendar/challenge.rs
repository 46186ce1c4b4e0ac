//! The three files of an instance of the ROADEF 2026 challenge, and its solution.
//!
//! Nodes and links are named by their ids, and demands and slots by their positions from 0.

use std::path::Path;

use robnet_design::{Calendar, Slot, Waypoints};
use robnet_graph::{Demand, Demands, Link, LinkMode, Network, Node, NodeId};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Noted, Result};
use crate::options::ReadOptions;
use crate::set::each;
use crate::{Instance, file, json, limits, names, text};

/// The later sets of the challenge have 24.
const MOST_SLOTS: usize = 10_000;

#[derive(Deserialize)]
#[serde(expecting = "the challenge's network")]
struct NetRecord {
    directed: Option<bool>,
    #[serde(deserialize_with = "limits::nodes")]
    nodes: Vec<NodeRecord>,
    #[serde(deserialize_with = "limits::links")]
    links: Vec<ArcRecord>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node")]
struct NodeRecord {
    id: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an arc")]
struct ArcRecord {
    id: u64,
    from: u64,
    to: u64,
    metric: f64,
    capacity: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the challenge's traffic")]
struct TrafficRecord {
    num_time_slots: usize,
    #[serde(deserialize_with = "limits::demands")]
    demands: Vec<DemandRecord>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a demand")]
struct DemandRecord {
    s: u64,
    t: u64,
    v: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the challenge's scenario")]
struct ScenarioRecord {
    max_segments: usize,
    #[serde(default)]
    budget: Vec<BudgetRecord>,
    #[serde(default)]
    interventions: Vec<InterventionRecord>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a slot's budget")]
struct BudgetRecord {
    t: usize,
    value: i64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an intervention")]
struct InterventionRecord {
    t: usize,
    links: Vec<u64>,
}

#[derive(Serialize)]
struct SolutionRecord {
    srpaths: Vec<PathRecord>,
}

#[derive(Serialize)]
struct PathRecord {
    d: usize,
    t: usize,
    w: Vec<u64>,
}

/// The instance and the calendar of the challenge's three files. Each demand's value is its greatest volume.
pub fn read_challenge(
    [net, traffic, scenario]: [&Path; 3],
    options: &ReadOptions,
) -> Result<Noted<(Instance, Calendar)>, FormatError> {
    let mut notes = Vec::new();
    let network = within(net, options, network_of)?;
    let (demands, mut slots) = within(traffic, options, |record| traffic_of(&record, &network))?;
    let max_segments = within(scenario, options, |record: ScenarioRecord| {
        set_budgets(&record, &mut slots, &mut notes)?;
        take_down(&record, &mut slots, &network)?;
        Ok(record.max_segments)
    })?;
    let mut calendar = Calendar::new(network.clone(), demands.clone(), slots, max_segments);
    calendar.rounds_distances = true;
    Ok(Noted { value: (Instance::new(file::stem(net).trim_end_matches("-net"), network, demands), calendar), notes })
}

/// The challenge's solution file, for the `waypoints` of each slot of a `calendar` that [`read_challenge`] has read.
pub fn srpaths(calendar: &Calendar, waypoints: &[Waypoints]) -> Result<String, FormatError> {
    let foreign = || FormatError::new("only a calendar from the challenge's files has a solution in its format");
    if !calendar.rounds_distances {
        return Err(foreign());
    }
    let id = |&node: &NodeId| calendar.network.nodes()[node].name.parse().map_err(|_| foreign());
    let mut srpaths = Vec::new();
    for (slot, lists) in waypoints.iter().enumerate() {
        for (demand, list) in lists.entries().filter(|entry| !entry.1.is_empty()) {
            srpaths.push(PathRecord { d: demand.index(), t: slot, w: list.iter().map(id).collect::<Result<_>>()? });
        }
    }
    Ok(json::to_text(&SolutionRecord { srpaths }))
}

/// What `resolve` makes of the record at `path`, with that file in any error.
fn within<R: DeserializeOwned, T>(
    path: &Path,
    options: &ReadOptions,
    resolve: impl FnOnce(R) -> Result<T>,
) -> Result<T> {
    let read = || resolve(json::parse(&text::decode(&options.load(path)?, &mut Vec::new())?)?);
    read().map_err(|error| error.in_file(path))
}

fn node(network: &Network, id: u64) -> Result<NodeId> {
    network.node_named(&id.to_string()).ok_or_else(|| FormatError::new(format_args!("unknown node {id}")))
}

fn network_of(record: NetRecord) -> Result<Network> {
    if record.directed == Some(false) {
        return Err(FormatError::at("directed", "it is false, but the challenge's links are single arcs"));
    }
    if record.nodes.is_empty() {
        return Err(FormatError::new("it lists no nodes"));
    }
    let mut network = Network::new();
    each("nodes", &record.nodes, |node| network.add_node(Node::new(node.id.to_string())).map_err(FormatError::new))?;
    each("links", &record.links, |arc| {
        let link = Link::new(arc.id.to_string(), node(&network, arc.from)?, node(&network, arc.to)?);
        if arc.capacity <= 0.0 {
            return Err(FormatError::at("capacity", format_args!("it is {}, but must be above 0", arc.capacity)));
        }
        let link = link.with_mode(LinkMode::Directed).with_weight(arc.metric).with_capacity(arc.capacity);
        network.add_link(link).map_err(FormatError::new)
    })?;
    Ok(network)
}

fn traffic_of(record: &TrafficRecord, network: &Network) -> Result<(Demands, Vec<Slot>)> {
    let (count, mut demands) = (record.num_time_slots, Demands::new());
    if !(1..=MOST_SLOTS).contains(&count) {
        return Err(FormatError::at(
            "num_time_slots",
            format_args!("it is {count}, but must be from 1 to {MOST_SLOTS}"),
        ));
    }
    each("demands", &record.demands, |DemandRecord { s, t, v }| {
        if v.len() != count {
            return Err(FormatError::at("v", format_args!("its length is {}, but num_time_slots is {count}", v.len())));
        }
        if let Some(volume) = v.iter().find(|volume| !(0.0..=1e100).contains(*volume)) {
            return Err(FormatError::at(
                "v",
                format_args!("it has {volume}, but a volume must lie between 0 and 1e100"),
            ));
        }
        let greatest = v.iter().copied().fold(0.0, f64::max);
        let demand = Demand::new(demands.len().to_string(), node(network, *s)?, node(network, *t)?, greatest);
        demands.add(network, demand).map_err(FormatError::new)
    })?;
    let slot = |slot: usize| Slot::new(slot.to_string(), record.demands.iter().map(|demand| demand.v[slot]).collect());
    Ok((demands, (0..count).map(slot).collect()))
}

fn slot_at(slots: &mut [Slot], position: usize) -> Result<&mut Slot> {
    let last = slots.len() - 1;
    let beyond = || FormatError::at("t", format_args!("it is {position}, but the traffic has the slots 0 to {last}"));
    slots.get_mut(position).ok_or_else(beyond)
}

/// The first slot is free, and any other without a budget may change nothing.
fn set_budgets(record: &ScenarioRecord, slots: &mut [Slot], notes: &mut Vec<String>) -> Result<()> {
    each("budget", &record.budget, |&BudgetRecord { t, value }| {
        let negative = |_| FormatError::at("value", format_args!("it is {value}, but a budget cannot be negative"));
        match slot_at(slots, t)?.budget.replace(usize::try_from(value).map_err(negative)?) {
            Some(_) => Err(FormatError::at("t", format_args!("slot {t} has a budget already"))),
            None => Ok(()),
        }
    })?;
    if slots[0].budget.take().is_some() {
        notes.push(
            "the budget of slot 0 is left unused, since the challenge counts no change into the first slot".into(),
        );
    }
    for slot in &mut slots[1..] {
        slot.budget.get_or_insert(0);
    }
    Ok(())
}

fn take_down(record: &ScenarioRecord, slots: &mut [Slot], network: &Network) -> Result<()> {
    each("interventions", &record.interventions, |InterventionRecord { t, links }| {
        let slot = slot_at(slots, *t)?;
        for id in links {
            let link = names::link(network, &id.to_string())
                .map_err(|_| FormatError::at("links", format_args!("unknown link {id}")))?;
            slot.down.extend(network.arcs_of(link));
            slot.works.push(format!("link {id}"));
        }
        Ok(())
    })?;
    Ok(())
}
