//! A demand's path in a plan.

use robnet_graph::{DemandId, Path};
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Result};
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand's path")]
pub(super) struct RouteRecord {
    demand: String,
    /// For the reader; the links decide.
    nodes: Option<Vec<String>>,
    links: Vec<String>,
}

impl RouteRecord {
    pub fn of(instance: &Instance, id: DemandId, path: &Path) -> Self {
        let (network, demand) = (&instance.network, &instance.demands[id]);
        let nodes = path.nodes(network, demand.from).map(|node| network.nodes()[node].name.clone()).collect();
        Self { demand: demand.name.clone(), nodes: Some(nodes), links: names::of_path(network, path) }
    }

    pub fn resolve(&self, instance: &Instance) -> Result<(DemandId, Path)> {
        let id = names::demand(&instance.demands, &self.demand).map_err(FormatError::new)?;
        let path = names::path(&instance.network, instance.demands[id].from, &self.links).map_err(FormatError::new)?;
        if self.nodes.is_some() && self.nodes != Self::of(instance, id, &path).nodes {
            return Err(FormatError::at("nodes", "they are not those of the links"));
        }
        Ok((id, path))
    }
}
