//! The members of a routing that is multi-static.

use robnet_design::cases::{self, SplitCase};
use robnet_design::{Halfspace, MultiStaticRouting, Refinement, Region, Scenario, Split};
use robnet_graph::{DemandId, Demands};
use serde::{Deserialize, Serialize};

use super::splits::{SplitRecord, resolve_splits, splits_of};
use crate::error::{FormatError, Result};
use crate::json::Members;
use crate::set::{MatrixRecord, each};
use crate::{Instance, names};

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an inequality")]
pub(super) struct HalfspaceRecord {
    terms: Members<f64>,
    max: f64,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a region")]
struct RegionRecord {
    levels: Members<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rows: Vec<HalfspaceRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrix: Option<MatrixRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a region with its routing")]
pub(super) struct PartRecord {
    region: RegionRecord,
    demands: Vec<SplitRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a region with its split")]
pub(super) struct DivisionRecord {
    region: RegionRecord,
    by: By,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
enum By {
    Idle(Vec<Vec<String>>),
    Levels { demand: String, at: Vec<f64> },
    Plane(HalfspaceRecord),
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a step of the refinement")]
pub(super) struct StepRecord {
    seconds: f64,
    routings: usize,
    objective: f64,
}

/// Terms of the same demand are added up.
pub(super) fn members_of(terms: impl IntoIterator<Item = (DemandId, f64)>, demands: &Demands) -> Members<f64> {
    let mut merged = std::collections::BTreeMap::new();
    terms.into_iter().for_each(|(id, value)| *merged.entry(id).or_insert(0.0) += value);
    Members(merged.into_iter().map(|(id, value)| (demands[id].name.clone(), value)).collect())
}

pub(super) fn terms_of(members: &Members<f64>, demands: &Demands) -> Result<Vec<(DemandId, f64)>, String> {
    members.0.iter().map(|(name, value)| Ok((names::demand(demands, name)?, *value))).collect()
}

impl HalfspaceRecord {
    pub fn of(halfspace: &Halfspace, demands: &Demands) -> Self {
        Self { terms: members_of(halfspace.weights.iter().copied(), demands), max: halfspace.most }
    }

    pub fn resolve(&self, demands: &Demands) -> Result<Halfspace> {
        Ok(Halfspace::new(terms_of(&self.terms, demands).map_err(FormatError::new)?, self.max))
    }
}

impl RegionRecord {
    fn of(region: &Region, demands: &Demands) -> Self {
        let rows = region.halfspaces.iter().map(|halfspace| HalfspaceRecord::of(halfspace, demands)).collect();
        let matrix =
            region.matrix.as_ref().map(|traffic| MatrixRecord::of(&Scenario::new("vertex", traffic.clone()), demands));
        Self { levels: members_of(region.levels.clone(), demands), rows, matrix }
    }

    fn resolve(&self, demands: &Demands) -> Result<Region> {
        let levels = terms_of(&self.levels, demands).map_err(|cause| FormatError::at("region.levels", cause))?;
        let mut region =
            Region::new(levels.into_iter().collect(), each("region.rows", &self.rows, |row| row.resolve(demands))?);
        if let Some(matrix) = &self.matrix {
            region.matrix = Some(matrix.resolve(demands).map_err(|error| error.under("region.matrix"))?.traffic);
        }
        Ok(region)
    }
}

pub(super) fn records(
    routing: &MultiStaticRouting,
    instance: &Instance,
) -> (Vec<PartRecord>, Vec<DivisionRecord>, Vec<StepRecord>) {
    let demands = &instance.demands;
    let name = |id: &DemandId| demands[*id].name.clone();
    let by = |split: &Split| match cases::split(split) {
        SplitCase::Idle(groups) => By::Idle(groups.iter().map(|group| group.iter().map(name).collect()).collect()),
        SplitCase::Levels(demand, levels) => By::Levels { demand: name(demand), at: levels.clone() },
        SplitCase::Plane(halfspace) => By::Plane(HalfspaceRecord::of(halfspace, demands)),
    };
    let parts = routing.parts.iter().map(|(region, routing)| PartRecord {
        region: RegionRecord::of(region, demands),
        demands: splits_of(routing, instance),
    });
    let divisions = routing
        .splits
        .iter()
        .map(|(region, split)| DivisionRecord { region: RegionRecord::of(region, demands), by: by(split) });
    let steps = routing.history.iter().map(|&Refinement { seconds, routings, objective, .. }| StepRecord {
        seconds,
        routings,
        objective,
    });
    (parts.collect(), divisions.collect(), steps.collect())
}

pub(super) fn resolve(
    parts: &[PartRecord],
    divisions: &[DivisionRecord],
    steps: &[StepRecord],
    instance: &Instance,
) -> Result<MultiStaticRouting> {
    let demands = &instance.demands;
    let id = |name: &String| names::demand(demands, name).map_err(FormatError::new);
    let parts =
        each("parts", parts, |part| Ok((part.region.resolve(demands)?, resolve_splits(&part.demands, instance)?)))?;
    let splits = each("splits", divisions, |DivisionRecord { region, by }| {
        let split = match by {
            By::Idle(groups) => Split::Idle(each("by.idle", groups, |group| group.iter().map(id).collect())?),
            By::Levels { demand, at } => Split::Levels(id(demand)?, at.clone()),
            By::Plane(halfspace) => Split::Plane(halfspace.resolve(demands)?),
        };
        Ok((region.resolve(demands)?, split))
    })?;
    let mut routing = MultiStaticRouting::new(parts, splits);
    routing.history = steps.iter().map(|step| Refinement::new(step.seconds, step.routings, step.objective)).collect();
    Ok(routing)
}
