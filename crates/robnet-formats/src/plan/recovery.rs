//! The routings that say what happens in a failure: detours, protected pairs, and lists of waypoints.

use robnet_design::{Detour, Forwarded, Protected};
use robnet_graph::{DemandId, IdVec, NodeId, Path};
use serde::{Deserialize, Serialize};

use super::splits::SplitRecord;
use super::states::{down_of, resolve_down};
use crate::error::{FormatError, Result};
use crate::set::each;
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "what a state changes")]
pub(super) struct DetourRecord {
    down: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    after: Option<usize>,
    demands: Vec<SplitRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a pair of paths with its share")]
pub(super) struct PairRecord {
    demand: String,
    share: f64,
    paths: [Vec<String>; 2],
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand's lists of waypoints")]
pub(super) struct SteeredRecord {
    demand: String,
    lists: Vec<ListRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a list of waypoints with its share")]
struct ListRecord {
    share: f64,
    waypoints: Vec<String>,
}

impl DetourRecord {
    pub fn of(detour: &Detour, instance: &Instance) -> Self {
        let demands = detour.shares.iter().map(|(id, paths)| SplitRecord::of(*id, paths, instance)).collect();
        Self { down: down_of(&instance.network, &detour.down), after: detour.after, demands }
    }

    pub fn resolve(&self, instance: &Instance) -> Result<Detour> {
        let shares = each("demands", &self.demands, |split| split.resolve(instance))?;
        let mut demands: Vec<DemandId> = shares.iter().map(|entry| entry.0).collect();
        demands.sort();
        if let Some(twice) = demands.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(FormatError::new(format_args!("demand {:?} is given twice", instance.demands[twice[0]].name)));
        }
        let mut detour = Detour::new(resolve_down(&instance.network, &self.down)?, shares);
        detour.after = self.after;
        Ok(detour)
    }
}

pub(super) fn pairs_of(routing: &Protected, Instance { network, demands, .. }: &Instance) -> Vec<PairRecord> {
    let record = |name: &str, (paths, share): &([Path; 2], f64)| PairRecord {
        demand: name.into(),
        share: *share,
        paths: paths.each_ref().map(|path| names::of_path(network, path)),
    };
    demands
        .iter()
        .zip(&routing.pairs)
        .flat_map(|(demand, pairs)| pairs.iter().map(|pair| record(&demand.name, pair)))
        .collect()
}

pub(super) fn resolve_pairs(records: &[PairRecord], Instance { network, demands, .. }: &Instance) -> Result<Protected> {
    let mut pairs = IdVec::filled(demands.len(), Vec::new());
    each("pairs", records, |PairRecord { demand, share, paths: [first, second] }| {
        let id = names::demand(demands, demand).map_err(FormatError::new)?;
        let path = |links| names::path(network, demands[id].from, links).map_err(FormatError::new);
        pairs[id].push(([path(first)?, path(second)?], *share));
        Ok(())
    })?;
    Ok(Protected::new(pairs))
}

pub(super) fn steered_of(routing: &Forwarded, Instance { network, demands, .. }: &Instance) -> Vec<SteeredRecord> {
    let list = |(waypoints, share): &(Vec<NodeId>, f64)| ListRecord {
        share: *share,
        waypoints: waypoints.iter().map(|&node| network.nodes()[node].name.clone()).collect(),
    };
    let record = |(id, lists): &(DemandId, Vec<_>)| SteeredRecord {
        demand: demands[*id].name.clone(),
        lists: lists.iter().map(list).collect(),
    };
    routing.steered.iter().map(record).collect()
}

pub(super) fn resolve_steered(waypoints: usize, records: &[SteeredRecord], instance: &Instance) -> Result<Forwarded> {
    let node = |name: &String| names::node(&instance.network, name).map_err(FormatError::new);
    let list = |list: &ListRecord| Ok((each("waypoints", &list.waypoints, node)?, list.share));
    let steered = each("steered", records, |SteeredRecord { demand, lists }| {
        Ok((names::demand(&instance.demands, demand).map_err(FormatError::new)?, each("lists", lists, list)?))
    })?;
    Ok(Forwarded::by_segments(waypoints, steered))
}
