//! The proof of a routing that is dynamic.

use robnet_design::Proof;
use robnet_design::cases::{self, ProofCase};
use robnet_graph::IdVec;
use serde::{Deserialize, Serialize};

use super::regions::HalfspaceRecord;
use super::routing::RoutingRecord;
use crate::error::{FormatError, Result};
use crate::set::each;
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
pub(super) enum ProofRecord {
    Vertices {
        demands: Vec<PathsRecord>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        envelope: Vec<HalfspaceRecord>,
    },
    Routing(Box<RoutingRecord>),
    Installed,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand's paths")]
pub(super) struct PathsRecord {
    demand: String,
    paths: Vec<Vec<String>>,
}

impl ProofRecord {
    pub fn of(proof: &Proof, instance: &Instance) -> Self {
        match cases::proof(proof) {
            ProofCase::Vertices { paths, envelope } => {
                let records = instance.demands.iter().zip(paths).map(|(demand, paths)| PathsRecord {
                    demand: demand.name.clone(),
                    paths: paths.iter().map(|path| names::of_path(&instance.network, path)).collect(),
                });
                let envelope =
                    envelope.iter().map(|halfspace| HalfspaceRecord::of(halfspace, &instance.demands)).collect();
                Self::Vertices { demands: records.collect(), envelope }
            }
            ProofCase::Routing(routing) => Self::Routing(Box::new(RoutingRecord::of(routing, instance))),
            ProofCase::Installed => Self::Installed,
        }
    }

    pub fn resolve(&self, instance: &Instance) -> Result<Proof> {
        Ok(match self {
            Self::Vertices { demands, envelope } => {
                let mut all = IdVec::filled(instance.demands.len(), Vec::new());
                each("vertices.demands", demands, |PathsRecord { demand, paths }| {
                    let id = names::demand(&instance.demands, demand).map_err(FormatError::new)?;
                    let path = |links: &Vec<String>| {
                        names::path(&instance.network, instance.demands[id].from, links).map_err(FormatError::new)
                    };
                    all[id].extend(each("paths", paths, path)?);
                    Ok(())
                })?;
                Proof::vertices(all, each("vertices.envelope", envelope, |row| row.resolve(&instance.demands))?)
            }
            Self::Routing(routing) => {
                Proof::Routing(Box::new(routing.resolve(instance).map_err(|error| error.under("routing"))?))
            }
            Self::Installed => Proof::Installed,
        })
    }
}
