//! The `routing` member of a design plan.

use robnet_design::cases::{self, ProofCase, RoutingCase};
use robnet_design::{DynamicRouting, Forwarded, MultipolarRouting, Proof, Rerouted, Routing, Scenario};
use robnet_graph::IdVec;
use serde::{Deserialize, Serialize};

use super::affine::{self, CommodityRecord, VariantRecord};
use super::brackets::BracketRecord;
use super::recovery::{self, DetourRecord, PairRecord, SteeredRecord};
use super::regions::{self, DivisionRecord, HalfspaceRecord, PartRecord, StepRecord};
use super::splits::{SplitRecord, resolve_splits, resolve_tolls, splits_of, tolls_of};
use crate::error::{FormatError, Result};
use crate::json::Bulk;
use crate::set::{MatrixRecord, each, required};
use crate::{Instance, names};

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Policy {
    #[default]
    Static,
    Affine,
    MultiStatic,
    Multipolar,
    Dynamic,
    Igp,
    Segment,
}

/// One record for every policy, since a tagged enum would lose the place of an error.
#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a routing")]
pub(super) struct RoutingRecord {
    policy: Policy,
    #[serde(skip_serializing_if = "Option::is_none")]
    single_path: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    demands: Option<Vec<SplitRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    detours: Option<Vec<DetourRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<PairRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    waypoints: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_steered: Option<usize>,
    /// Whether a list is dropped whole once a waypoint is cut off. If this is missing, only that waypoint is skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    drops_lists: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steered: Option<Vec<SteeredRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    brackets: Option<Vec<BracketRecord>>,
    /// For each resource, the tolls that are not zero, by the positions of their resources.
    #[serde(skip_serializing_if = "Option::is_none")]
    tolls: Option<Vec<Vec<(usize, f64)>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<VariantRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    poles: Option<Vec<MatrixRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    envelope: Option<Vec<HalfspaceRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    commodities: Option<Bulk<CommodityRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    history: Option<Vec<StepRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parts: Option<Vec<PartRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    splits: Option<Vec<DivisionRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrices: Option<Vec<MatrixRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<ProofRecord>,
}

impl RoutingRecord {
    pub fn of(routing: &Routing, instance: &Instance) -> Self {
        let matrices = |matrices: &[Scenario]| {
            Some(matrices.iter().map(|matrix| MatrixRecord::of(matrix, &instance.demands)).collect())
        };
        let flows = |routing| {
            let (variant, commodities) = affine::records(routing, instance);
            Self { policy: Policy::Affine, variant: Some(variant), commodities: Some(commodities), ..Self::default() }
        };
        match cases::routing(routing) {
            RoutingCase::Static(routing) => Self {
                single_path: routing.single_path.then_some(true),
                demands: Some(splits_of(routing, instance)),
                tolls: routing.tolls.as_ref().map(tolls_of),
                ..Self::default()
            },
            RoutingCase::Rerouted(routing) => Self {
                demands: Some(splits_of(&routing.intact, instance)),
                detours: Some(routing.detours.iter().map(|detour| DetourRecord::of(detour, instance)).collect()),
                ..Self::default()
            },
            RoutingCase::Protected(routing) => {
                Self { pairs: Some(recovery::pairs_of(routing, instance)), ..Self::default() }
            }
            RoutingCase::Forwarded(routing @ Forwarded { waypoints: None, .. }) => {
                Self { policy: Policy::Igp, brackets: brackets_of(routing, instance), ..Self::default() }
            }
            RoutingCase::Forwarded(routing) => Self {
                policy: Policy::Segment,
                single_path: routing.single_list.then_some(true),
                waypoints: routing.waypoints,
                max_steered: routing.max_steered,
                drops_lists: (!routing.skips_waypoints).then_some(true),
                steered: Some(recovery::steered_of(routing, instance)),
                brackets: brackets_of(routing, instance),
                ..Self::default()
            },
            RoutingCase::Affine(routing) => flows(routing),
            RoutingCase::Multipolar(routing) => {
                let envelope = routing.envelope.iter().map(|row| HalfspaceRecord::of(row, &instance.demands)).collect();
                Self {
                    policy: Policy::Multipolar,
                    poles: matrices(&routing.poles),
                    envelope: Some(envelope),
                    ..flows(&routing.flows)
                }
            }
            RoutingCase::MultiStatic(routing) => {
                let (parts, splits, history) = regions::records(routing, instance);
                Self {
                    policy: Policy::MultiStatic,
                    parts: Some(parts),
                    splits: Some(splits),
                    history: Some(history),
                    ..Self::default()
                }
            }
            RoutingCase::Dynamic(routing) => {
                let proof = Some(ProofRecord::of(&routing.proof, instance));
                Self { policy: Policy::Dynamic, matrices: matrices(&routing.matrices), proof, ..Self::default() }
            }
        }
    }

    pub fn resolve(&self, instance: &Instance) -> Result<Routing> {
        let matrices = |records: &Option<Vec<MatrixRecord>>, name| {
            each(name, required(records, name)?, |matrix| matrix.resolve(&instance.demands))
        };
        let flows = || {
            affine::resolve(required(&self.variant, "variant")?, required(&self.commodities, "commodities")?, instance)
        };
        let forwarded = |mut routing: Forwarded| {
            let resolve =
                |records: &Vec<_>| each("brackets", records, |record: &BracketRecord| record.resolve(instance));
            routing.brackets = self.brackets.as_ref().map(resolve).transpose()?;
            Ok::<_, FormatError>(Routing::Forwarded(routing))
        };
        Ok(match self.policy {
            Policy::Igp => forwarded(Forwarded::default())?,
            Policy::Segment => {
                let (waypoints, steered) =
                    (required(&self.waypoints, "waypoints")?, required(&self.steered, "steered")?);
                let mut routing = recovery::resolve_steered(*waypoints, steered, instance)?;
                routing.single_list = self.single_path.unwrap_or(false);
                routing.max_steered = self.max_steered;
                // With one waypoint the two rules are the same.
                routing.skips_waypoints = *waypoints > 1 && self.drops_lists != Some(true);
                forwarded(routing)?
            }
            Policy::Static if self.pairs.is_some() => {
                Routing::Protected(recovery::resolve_pairs(required(&self.pairs, "pairs")?, instance)?)
            }
            Policy::Static => {
                let mut routing = resolve_splits(required(&self.demands, "demands")?, instance)?;
                routing.single_path = self.single_path.unwrap_or(false);
                routing.tolls = self.tolls.as_ref().map(|tolls| resolve_tolls(tolls, instance)).transpose()?;
                match &self.detours {
                    Some(detours) => Routing::Rerouted(Rerouted::new(
                        routing,
                        each("detours", detours, |detour| detour.resolve(instance))?,
                    )),
                    None => Routing::Static(routing),
                }
            }
            Policy::Affine => Routing::Affine(flows()?),
            Policy::Multipolar => {
                let envelope = each("envelope", self.envelope.as_deref().unwrap_or_default(), |row| {
                    row.resolve(&instance.demands)
                })?;
                Routing::Multipolar(MultipolarRouting::new(matrices(&self.poles, "poles")?, envelope, flows()?))
            }
            Policy::MultiStatic => {
                let (parts, splits) = (required(&self.parts, "parts")?, required(&self.splits, "splits")?);
                Routing::MultiStatic(regions::resolve(
                    parts,
                    splits,
                    self.history.as_deref().unwrap_or_default(),
                    instance,
                )?)
            }
            Policy::Dynamic => {
                let proof = required(&self.proof, "proof")?.resolve(instance).map_err(|error| error.under("proof"))?;
                Routing::Dynamic(DynamicRouting::new(matrices(&self.matrices, "matrices")?, proof))
            }
        })
    }
}

/// The proof of a routing that is dynamic, which may be another routing.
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

fn brackets_of(routing: &Forwarded, instance: &Instance) -> Option<Vec<BracketRecord>> {
    Some(routing.brackets.as_ref()?.iter().map(|bracket| BracketRecord::of(bracket, instance)).collect())
}
