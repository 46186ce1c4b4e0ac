//! The `uncertainty` member of a JSON instance.

use robnet_design::{Auxiliary, Counters, HoseBound, Scenario, SetRow, SetTerm, Traffic, Uncertainty};
use robnet_graph::{Demand, Demands, IdVec, Network};
use serde::{Deserialize, Serialize};

use crate::error::{FormatError, Result};
use crate::json::Members;
use crate::names;

/// One record for every kind, since a tagged enum would lose the place of an error.
#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a traffic set")]
pub(crate) struct SetRecord {
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    gamma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deviation: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounds: Option<Vec<BoundRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrices: Option<Vec<MatrixRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    auxiliary: Option<Vec<AuxiliaryRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<RowRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    peaks: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spread: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    measured: Option<Members<f64>>,
    /// The link, the tail and the weight of each arc when the counters were read. By default they are the links' own.
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<Vec<(String, String, f64)>>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a node's bounds")]
struct BoundRecord {
    node: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    send: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    receive: Option<f64>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a traffic matrix")]
pub(crate) struct MatrixRecord {
    #[serde(default)]
    name: String,
    /// A demand that is left out is zero.
    values: Members<f64>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an auxiliary variable, such as {\"id\": \"y\", \"min\": 0}")]
struct AuxiliaryRecord {
    id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<f64>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a row")]
struct RowRecord {
    terms: Members<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<f64>,
}

fn amount(value: f64, place: impl std::fmt::Display) -> Result<f64> {
    if (0.0..=1e100).contains(&value) {
        return Ok(value);
    }
    Err(FormatError::at(place, format_args!("it is {value}, but must lie between 0 and 1e100")))
}

/// Each record of the array `list`, resolved; an error gets the record's position.
pub(crate) fn each<R, T>(list: &str, records: &[R], mut resolve: impl FnMut(&R) -> Result<T>) -> Result<Vec<T>> {
    let placed = |(position, record)| resolve(record).map_err(|error| error.under(&format!("{list}[{position}]")));
    records.iter().enumerate().map(placed).collect()
}

pub(crate) fn required<'a, T>(member: &'a Option<T>, name: &str) -> Result<&'a T> {
    member.as_ref().ok_or_else(|| FormatError::at(name, "it is missing"))
}

impl SetRecord {
    pub fn of(set: &Uncertainty, network: &Network, demands: &Demands) -> Self {
        let mut record = Self { kind: set.kind().into(), ..Self::default() };
        match set {
            Uncertainty::Budget { gamma, .. } => record.gamma = Some(*gamma),
            Uncertainty::Hose { bounds, .. } => {
                let bound = |bound: &HoseBound| BoundRecord {
                    node: network.nodes()[bound.node].name.clone(),
                    send: bound.send,
                    receive: bound.receive,
                };
                record.bounds = Some(bounds.iter().map(bound).collect());
            }
            Uncertainty::Scenarios { matrices, .. } => {
                record.matrices = Some(matrices.iter().map(|matrix| MatrixRecord::of(matrix, demands)).collect());
            }
            Uncertainty::Inequalities { auxiliary, rows, .. } => {
                let declared = |var: &Auxiliary| AuxiliaryRecord { id: var.name.clone(), min: var.min, max: var.max };
                record.auxiliary = Some(auxiliary.iter().map(declared).collect());
                record.rows = Some(rows.iter().map(|row| RowRecord::of(row, demands, auxiliary)).collect());
            }
            Uncertainty::Counters(counters) => {
                let weight = |(arc, weight): (_, &Option<f64>)| {
                    let [link, from, _] = names::of_arc(network, arc);
                    Some((link, from, (*weight)?))
                };
                let measured = counters.measured.iter().map(|&(id, volume)| (demands[id].name.clone(), volume));
                record.tolerance = Some(counters.tolerance);
                record.peaks = counters.peaks.then_some(true);
                record.spread = counters.spread;
                record.factor = (counters.factor != 1.0).then_some(counters.factor);
                record.measured = (!counters.measured.is_empty()).then(|| Members(measured.collect()));
                record.weights = Some(counters.weights.entries().filter_map(weight).collect());
            }
            _ => {}
        }
        record
    }

    /// The set. A `deviation` factor is applied to `demands`.
    pub fn resolve(self, network: &Network, demands: &mut Demands) -> Result<Uncertainty> {
        self.check_members()?;
        if let Some(factor) = self.deviation {
            let factor = amount(factor, "deviation")?;
            let deviating = |demand: &Demand| demand.clone().with_deviation(factor * demand.value);
            *demands = Demands::from_list(network, demands.iter().map(deviating)).map_err(FormatError::new)?;
        }
        let needs = |member: &str| FormatError::new(format_args!("the kind {:?} needs {member:?}", self.kind));
        Ok(match self.kind.as_str() {
            "nominal" => Uncertainty::Nominal,
            "box" => Uncertainty::Box,
            "budget" => Uncertainty::budget(amount(self.gamma.ok_or_else(|| needs("gamma"))?, "gamma")?),
            "hose" => {
                let bounds = self.bounds.as_deref().unwrap_or_default();
                Uncertainty::hose(each("bounds", bounds, |bound| bound.resolve(network))?)
            }
            "routable" => Uncertainty::Routable,
            "scenarios" => {
                let matrices = self.matrices.as_deref().ok_or_else(|| needs("matrices"))?;
                Uncertainty::scenarios(each("matrices", matrices, |matrix| matrix.resolve(demands))?)
            }
            "inequalities" => {
                let auxiliary = auxiliaries(self.auxiliary.as_deref().unwrap_or_default(), demands)?;
                let rows = self.rows.as_deref().ok_or_else(|| needs("rows"))?;
                let rows = each("rows", rows, |row| row.resolve(demands, &auxiliary))?;
                Uncertainty::inequalities(auxiliary, rows)
            }
            "counters" => {
                let tolerance = amount(self.tolerance.ok_or_else(|| needs("tolerance"))?, "tolerance")?;
                Uncertainty::Counters(Box::new(self.counters(network, demands, tolerance)?))
            }
            other => {
                let kinds = "nominal, box, budget, hose, routable, scenarios, inequalities or counters";
                return Err(FormatError::at("kind", format_args!("it is {other:?}, but must be {kinds}")));
            }
        })
    }

    fn counters(&self, network: &Network, demands: &Demands, tolerance: f64) -> Result<Counters> {
        let mut counters = Counters::of(network, tolerance);
        counters.peaks = self.peaks.unwrap_or(false);
        counters.spread = self.spread.map(|spread| amount(spread, "spread")).transpose()?;
        counters.factor = amount(self.factor.unwrap_or(1.0), "factor")?;
        for (name, volume) in self.measured.iter().flat_map(|measured| &measured.0) {
            let id = names::demand(demands, name).map_err(|cause| FormatError::at("measured", cause))?;
            counters.measured.push((id, amount(*volume, format_args!("measured.{name}"))?));
        }
        let Some(weights) = &self.weights else { return Ok(counters) };
        counters.weights = IdVec::filled(network.arcs().len(), None);
        each("weights", weights, |(link, from, weight)| {
            let arc = network.arc_leaving(names::link_named(network, link)?, names::node_named(network, from)?);
            let arc = arc.ok_or_else(|| FormatError::new(format_args!("link {link:?} does not leave {from:?}")))?;
            counters.weights[arc] = Some(amount(*weight, "the weight")?);
            Ok(())
        })?;
        Ok(counters)
    }

    fn check_members(&self) -> Result<()> {
        let members: [(&str, bool, &[&str]); 12] = [
            ("tolerance", self.tolerance.is_some(), &["counters"]),
            ("peaks", self.peaks.is_some(), &["counters"]),
            ("spread", self.spread.is_some(), &["counters"]),
            ("factor", self.factor.is_some(), &["counters"]),
            ("measured", self.measured.is_some(), &["counters"]),
            ("weights", self.weights.is_some(), &["counters"]),
            ("gamma", self.gamma.is_some(), &["budget"]),
            ("deviation", self.deviation.is_some(), &["box", "budget"]),
            ("bounds", self.bounds.is_some(), &["hose"]),
            ("matrices", self.matrices.is_some(), &["scenarios"]),
            ("auxiliary", self.auxiliary.is_some(), &["inequalities"]),
            ("rows", self.rows.is_some(), &["inequalities"]),
        ];
        match members.into_iter().find(|(_, given, kinds)| *given && !kinds.contains(&self.kind.as_str())) {
            Some((member, _, kinds)) => Err(FormatError::at(
                member,
                format_args!("it belongs to the kind {}, not to {:?}", kinds.join(" or "), self.kind),
            )),
            None => Ok(()),
        }
    }
}

impl BoundRecord {
    fn resolve(&self, network: &Network) -> Result<HoseBound> {
        let send = self.send.map(|send| amount(send, "send")).transpose()?;
        let receive = self.receive.map(|receive| amount(receive, "receive")).transpose()?;
        Ok(HoseBound::new(names::node_named(network, &self.node)?, send, receive))
    }
}

impl MatrixRecord {
    pub fn of(matrix: &Scenario, demands: &Demands) -> Self {
        let volumes = demands.iter().zip(&matrix.traffic).filter(|(_, volume)| **volume != 0.0);
        let values = Members(volumes.map(|(demand, &volume)| (demand.name.clone(), volume)).collect());
        Self { name: matrix.name.clone(), values }
    }

    pub fn resolve(&self, demands: &Demands) -> Result<Scenario> {
        let mut traffic = Traffic::filled(demands.len(), 0.0);
        for (name, volume) in &self.values.0 {
            let id = names::demand(demands, name).map_err(FormatError::new)?;
            traffic[id] = amount(*volume, format_args!("values.{name}"))?;
        }
        Ok(Scenario::new(&self.name, traffic))
    }
}

fn auxiliaries(records: &[AuxiliaryRecord], demands: &Demands) -> Result<Vec<Auxiliary>> {
    let mut seen = std::collections::HashSet::new();
    each("auxiliary", records, |AuxiliaryRecord { id, min, max }| {
        if demands.named(id).is_some() || !seen.insert(id.clone()) {
            return Err(FormatError::new(format_args!("id {id:?} is used twice")));
        }
        Ok(Auxiliary::new(id, *min, *max))
    })
}

impl RowRecord {
    fn of(row: &SetRow, demands: &Demands, auxiliary: &[Auxiliary]) -> Self {
        let mut terms = std::collections::BTreeMap::<(bool, usize), (String, f64)>::new();
        for &(term, weight) in &row.terms {
            let (key, name) = match term {
                SetTerm::Demand(id) => ((false, id.index()), &demands[id].name),
                SetTerm::Auxiliary(position) => ((true, position), &auxiliary[position].name),
            };
            terms.entry(key).or_insert_with(|| (name.clone(), 0.0)).1 += weight;
        }
        Self { terms: Members(terms.into_values().collect()), min: row.min, max: row.max }
    }

    fn resolve(&self, demands: &Demands, auxiliary: &[Auxiliary]) -> Result<SetRow> {
        if self.min.is_none() && self.max.is_none() {
            return Err(FormatError::new("a row needs \"min\", \"max\" or both"));
        }
        let term = |(name, weight): &(String, f64)| {
            let helper = || auxiliary.iter().position(|var| var.name == *name).map(SetTerm::Auxiliary);
            let known = demands.iter().map(|demand| &demand.name).chain(auxiliary.iter().map(|var| &var.name));
            let term = demands.named(name).map(SetTerm::Demand).or_else(helper);
            Ok((term.ok_or_else(|| FormatError::new(names::unknown("demand or variable", name, known)))?, *weight))
        };
        Ok(SetRow::new(self.terms.0.iter().map(term).collect::<Result<_>>()?, self.min, self.max))
    }
}
