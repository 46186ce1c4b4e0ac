//! How a static routing splits each demand over paths.

use robnet_design::StaticRouting;
use robnet_graph::{DemandId, IdVec, Path, ResourceId};
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Result};
use crate::set::each;
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand's paths")]
pub(super) struct SplitRecord {
    demand: String,
    paths: Vec<ShareRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a path with its share")]
struct ShareRecord {
    share: f64,
    /// Where it starts, if that is a member of a group, or a backup.
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<String>,
    links: Vec<String>,
}

impl SplitRecord {
    pub fn of(demand: DemandId, paths: &[(Path, f64)], Instance { network, demands, .. }: &Instance) -> Self {
        let share = |(path, share): &(Path, f64)| {
            let start = path.arcs().first().map(|&arc| network.arcs()[arc].from);
            let from =
                start.filter(|&start| start != demands[demand].from).map(|start| network.nodes()[start].name.clone());
            ShareRecord { share: *share, from, links: names::of_path(network, path) }
        };
        Self { demand: demands[demand].name.clone(), paths: paths.iter().map(share).collect() }
    }

    pub fn resolve(&self, Instance { network, demands, .. }: &Instance) -> Result<(DemandId, Vec<(Path, f64)>)> {
        let id = names::demand(demands, &self.demand).map_err(FormatError::new)?;
        let path = |ShareRecord { share, from, links }: &ShareRecord| {
            let start = from.as_ref().map_or(Ok(demands[id].from), |name| names::node(network, name));
            Ok((start.and_then(|start| names::path(network, start, links)).map_err(FormatError::new)?, *share))
        };
        Ok((id, each("paths", &self.paths, path)?))
    }
}

pub(super) fn splits_of(routing: &StaticRouting, instance: &Instance) -> Vec<SplitRecord> {
    instance.demands.ids().zip(&routing.shares).map(|(id, paths)| SplitRecord::of(id, paths, instance)).collect()
}

pub(super) fn resolve_splits(records: &[SplitRecord], instance: &Instance) -> Result<StaticRouting> {
    let mut shares = IdVec::<DemandId, Vec<(Path, f64)>>::filled(instance.demands.len(), Vec::new());
    each("demands", records, |record| {
        let (id, paths) = record.resolve(instance)?;
        match std::mem::replace(&mut shares[id], paths).is_empty() {
            true => Ok(()),
            false => Err(FormatError::new(format_args!("demand {:?} is given twice", record.demand))),
        }
    })?;
    Ok(StaticRouting::new(shares))
}

type Tolls = IdVec<ResourceId, IdVec<ResourceId, f64>>;

pub(super) fn tolls_of(tolls: &Tolls) -> Vec<Vec<(usize, f64)>> {
    tolls.iter().map(|tolls| tolls.iter().copied().enumerate().filter(|toll| toll.1 != 0.0).collect()).collect()
}

pub(super) fn resolve_tolls(records: &[Vec<(usize, f64)>], instance: &Instance) -> Result<Tolls> {
    let count = instance.network.resources().len();
    if records.len() != count {
        return Err(FormatError::at("tolls", "it needs one list per arc"));
    }
    let tolls = each("tolls", records, |listed| {
        let mut tolls = vec![0.0; count];
        for &(position, toll) in listed {
            *tolls.get_mut(position).ok_or_else(|| FormatError::new(format_args!("there is no arc {position}")))? =
                toll;
        }
        Ok(tolls.into())
    })?;
    Ok(tolls.into())
}
