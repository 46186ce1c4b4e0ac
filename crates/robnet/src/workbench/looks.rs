//! What the page shows of one state. `web/workbench/types.d.ts` in `robnet-report` describes each answer.

use anyhow::{Context, Result};
use robnet_design::{Snapshot, State};
use robnet_graph::{Demand, DemandId, Link, Network, NodeId};
use serde_json::{Value, json};

use super::live::Live;

/// A link lists so many of its demands, and the table so many of all.
const LISTED_ON_LINK: usize = 200;
const LISTED_IN_TABLE: usize = 50_000;

fn is_late(demand: &Demand, delay: Option<f64>) -> bool {
    delay.zip(demand.max_delay).is_some_and(|(delay, limit)| delay > limit * (1.0 + 1e-9))
}

fn has_delays(network: &Network) -> bool {
    network.links().iter().all(|link| link.delay.is_some())
}

pub fn capacities(network: &Network) -> Vec<f64> {
    network.resources().ids().map(|id| network.link_of_resource(id).capacity.unwrap_or(0.0)).collect()
}

/// What the links are, beside their places in the topology.
pub fn links(network: &Network) -> Value {
    let link = |link: &Link| json!([link.members, link.risks, link.delay]);
    let weight = |arc| network.link_of(arc).weight_from(network.arcs()[arc].from).filter(|_| !network.leaves_lan(arc));
    json!({
        "weights": Vec::from_iter(network.arcs().ids().map(weight)),
        "details": Vec::from_iter(network.links().iter().map(link)),
    })
}

/// The loads in `state`, and the demands that it cuts off or makes too slow, the largest first.
pub fn picture(live: &Live, state: &State) -> Result<Value> {
    let (Snapshot { loads, delays, .. }, demands) = (live.snapshot(state)?, live.demands());
    let group = |mut ids: Vec<DemandId>| {
        let volume = ids.iter().fold(0.0, |sum, &id| sum + demands[id].value);
        ids.sort_by(|&a, &b| demands[b].value.total_cmp(&demands[a].value));
        let listed =
            ids.iter().take(LISTED_ON_LINK).map(|&id| json!([id.index(), demands[id].name, demands[id].value]));
        json!({"count": ids.len(), "volume": volume, "demands": Vec::from_iter(listed)})
    };
    let mut picture = json!({
        "down": Vec::from_iter(state.links.iter().map(|link| link.index())),
        "cut_off": group(delays.ids().filter(|&id| delays[id].is_none()).collect()),
        "late": group(delays.ids().filter(|&id| is_late(&demands[id], delays[id])).collect()),
    });
    picture["loads"] = loads.into_iter().collect();
    picture["capacities"] = capacities(&live.links.network).into();
    Ok(picture)
}

/// The demands that fill `resource` in `state`.
pub fn link(live: &Live, state: &State, resource: usize) -> Result<Value> {
    let resource = live.links.network.resources().ids().nth(resource).context("there is no such link")?;
    let mut filling = live.filling(state, resource)?;
    filling.retain(|entry| entry.1 * entry.2 > 0.0);
    filling.sort_by(|a, b| (b.1 * b.2).total_cmp(&(a.1 * a.2)));
    let row = |&(id, volume, share): &(DemandId, f64, f64)| {
        json!([id.index(), live.demands()[id].name, volume, share * volume])
    };
    Ok(json!({"count": filling.len(), "demands": Vec::from_iter(filling.iter().take(LISTED_ON_LINK).map(row))}))
}

/// The demand called `name`, with its paths and its delay in `state`, and its delay without that failure.
pub fn demand(live: &Live, state: &State, name: &str) -> Result<Value> {
    let id = robnet_formats::demand_named(live.demands(), name)?;
    let Demand { from, to, value, deviation, max_delay, .. } = &live.demands()[id];
    let delay =
        |state| Ok::<_, anyhow::Error>(live.snapshot(state)?.delays[id].filter(|_| has_delays(&live.links.network)));
    let path = |(path, share): &(robnet_graph::Path, f64)| {
        json!([share, Vec::from_iter(path.arcs().iter().map(|arc| arc.index()))])
    };
    Ok(json!({
        "from": from.index(), "to": to.index(), "value": value, "deviation": deviation, "max_delay": max_delay,
        "delay": delay(state)?, "usual_delay": delay(&live.state(&[])?)?,
        "paths": Vec::from_iter(live.paths(state, id).iter().map(path)),
    }))
}

/// The demands from or to `node`, or else all, in `state`. Those in trouble come first, and then the largest.
pub fn demands(live: &Live, state: &State, node: Option<usize>) -> Result<Value> {
    let (delays, demands, network) = (live.snapshot(state)?.delays, live.demands(), &live.links.network);
    let is_at = |end: NodeId| node.is_none_or(|node| network.members(end).any(|member| member.index() == node));
    let mut ids: Vec<DemandId> = demands.ids().filter(|&id| is_at(demands[id].from) || is_at(demands[id].to)).collect();
    let trouble = |id: DemandId| match delays[id] {
        None => Some("cut off"),
        delay => is_late(&demands[id], delay).then_some("too slow"),
    };
    ids.sort_by(|&a, &b| {
        trouble(b).is_some().cmp(&trouble(a).is_some()).then(demands[b].value.total_cmp(&demands[a].value))
    });
    let has_delays = has_delays(network);
    let row = |&id: &DemandId| {
        let Demand { name, from, to, value, deviation, max_delay, .. } = &demands[id];
        json!([
            name,
            from.index(),
            to.index(),
            value,
            deviation,
            delays[id].filter(|_| has_delays),
            max_delay,
            trouble(id)
        ])
    };
    Ok(json!({"count": ids.len(), "demands": Vec::from_iter(ids.iter().take(LISTED_IN_TABLE).map(row))}))
}
