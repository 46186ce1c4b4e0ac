//! The members of a routing that is affine.

use robnet_design::{AffineRouting, Aggregation, Commodity, Formulation, Leg, Rule, Variant, Waypoint};
use robnet_graph::Path;
use serde::{Deserialize, Serialize};

use super::regions::{members_of, terms_of};
use crate::error::{FormatError, Result};
use crate::json::{Bulk, Members};
use crate::set::each;
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a formulation with its aggregation")]
pub(super) struct VariantRecord {
    formulation: String,
    aggregate: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    largest: Option<usize>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a commodity")]
pub(super) struct CommodityRecord {
    demands: Vec<String>,
    conserved: bool,
    legs: Vec<LegRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a leg")]
struct LegRecord {
    from: String,
    to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    hops: Option<[usize; 2]>,
    links: Vec<String>,
    constant: f64,
    slopes: Members<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    poles: Vec<f64>,
}

pub(super) fn records(routing: &AffineRouting, instance: &Instance) -> (VariantRecord, Bulk<CommodityRecord>) {
    let Variant { formulation, aggregation, largest, .. } = routing.variant;
    let variant =
        VariantRecord { formulation: formulation.name().into(), aggregate: aggregation.name().into(), largest };
    let commodity = |commodity: &Commodity| CommodityRecord {
        demands: commodity.demands.iter().map(|&id| instance.demands[id].name.clone()).collect(),
        conserved: commodity.conserved,
        legs: commodity.legs.iter().map(|leg| LegRecord::of(leg, instance)).collect(),
    };
    (variant, Bulk::of(&routing.commodities, commodity))
}

pub(super) fn resolve(
    variant: &VariantRecord,
    Bulk(commodities): &Bulk<CommodityRecord>,
    instance: &Instance,
) -> Result<AffineRouting> {
    let unknown =
        |member: &str, name: &str| FormatError::at(member, format_args!("{name:?} is unknown")).under("variant");
    let formulation = Formulation::all().find(|known| known.name() == variant.formulation);
    let aggregation = Aggregation::all().find(|known| known.name() == variant.aggregate);
    let known = Variant::new(
        formulation.ok_or_else(|| unknown("formulation", &variant.formulation))?,
        aggregation.ok_or_else(|| unknown("aggregate", &variant.aggregate))?,
    );
    let commodities = each("commodities", commodities, |CommodityRecord { demands, conserved, legs }| {
        let demands =
            each("demands", demands, |name| names::demand(&instance.demands, name).map_err(FormatError::new))?;
        let legs = each("legs", legs, |leg| leg.resolve(instance).map_err(FormatError::new))?;
        Ok(Commodity::new(demands, legs, *conserved))
    })?;
    Ok(AffineRouting::new(known.with_largest(variant.largest), commodities))
}

impl LegRecord {
    fn of(leg: &Leg, Instance { network, demands, .. }: &Instance) -> Self {
        let [from, to] = [leg.from, leg.to].map(|end| network.nodes()[end.node].name.clone());

        Self {
            from,
            to,
            hops: Some([leg.from.hops, leg.to.hops]).filter(|&hops| hops != [0, 0]),
            links: names::of_path(network, &Path::new(leg.arcs.clone())),
            constant: leg.flow.constant,
            slopes: members_of(leg.flow.slopes.iter().copied(), demands),
            poles: leg.flow.poles.clone(),
        }
    }

    fn resolve(&self, Instance { network, demands, .. }: &Instance) -> Result<Leg, String> {
        let (from, to) = (names::node(network, &self.from)?, names::node(network, &self.to)?);
        let [before, after] = self.hops.unwrap_or_default();
        let arcs = names::path(network, from, &self.links)?.arcs().to_vec();
        let mut flow = Rule::new(self.constant, terms_of(&self.slopes, demands)?);
        flow.poles.clone_from(&self.poles);
        Ok(Leg::new(Waypoint::new(from, before), Waypoint::new(to, after), arcs, flow))
    }
}
