//! The `routing` member of a design plan.

use robnet_design::{Routing, StaticRouting};
use robnet_graph::{Demand, DemandId, IdVec, Path};
use serde::{Deserialize, Serialize};

use super::affine::{self, CommodityRecord, VariantRecord};
use super::required;
use crate::error::{FormatError, Result};
use crate::set::each;
use crate::{Instance, names};

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Policy {
    Static,
    Affine,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a routing")]
pub(super) struct RoutingRecord {
    policy: Policy,
    #[serde(skip_serializing_if = "Option::is_none")]
    demands: Option<Vec<SplitRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<VariantRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    commodities: Option<Vec<CommodityRecord>>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a demand's paths")]
struct SplitRecord {
    demand: String,
    paths: Vec<ShareRecord>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a path with its share")]
struct ShareRecord {
    share: f64,
    links: Vec<String>,
}

impl RoutingRecord {
    fn bare(policy: Policy) -> Self {
        Self { policy, demands: None, variant: None, commodities: None }
    }

    pub fn of(routing: &Routing, instance: &Instance) -> Self {
        match routing {
            Routing::Static(routing) => {
                Self { demands: Some(splits_of(routing, instance)), ..Self::bare(Policy::Static) }
            }
            Routing::Affine(routing) => {
                let (variant, commodities) = affine::records(routing, instance);
                Self { variant: Some(variant), commodities: Some(commodities), ..Self::bare(Policy::Affine) }
            }
            _ => unreachable!("this crate is released together with every routing"),
        }
    }

    pub fn resolve(&self, instance: &Instance) -> Result<Routing> {
        match self.policy {
            Policy::Static => Ok(Routing::Static(resolve_splits(required(&self.demands, "demands")?, instance)?)),
            Policy::Affine => {
                let (variant, commodities) =
                    (required(&self.variant, "variant")?, required(&self.commodities, "commodities")?);
                Ok(Routing::Affine(affine::resolve(variant, commodities, instance)?))
            }
        }
    }
}

fn splits_of(routing: &StaticRouting, instance: &Instance) -> Vec<SplitRecord> {
    let share =
        |(path, share): &(Path, f64)| ShareRecord { share: *share, links: names::of_path(&instance.network, path) };
    let split = |(demand, paths): (&Demand, &Vec<(Path, f64)>)| SplitRecord {
        demand: demand.name.clone(),
        paths: paths.iter().map(share).collect(),
    };
    instance.demands.iter().zip(&routing.shares).map(split).collect()
}

fn resolve_splits(records: &[SplitRecord], instance: &Instance) -> Result<StaticRouting> {
    let mut shares = IdVec::<DemandId, Vec<(Path, f64)>>::filled(instance.demands.len(), Vec::new());
    each("demands", records, |SplitRecord { demand, paths }| {
        let id = names::demand(&instance.demands, demand).map_err(FormatError::new)?;
        if !shares[id].is_empty() {
            return Err(FormatError::new(format_args!("demand {demand:?} is given twice")));
        }
        shares[id] = each("paths", paths, |ShareRecord { share, links }| {
            Ok((names::path(&instance.network, instance.demands[id].from, links).map_err(FormatError::new)?, *share))
        })?;
        Ok(())
    })?;
    Ok(StaticRouting::new(shares))
}
