//! The members of a plan that answer a weights problem.

use robnet_graph::{ArcId, DemandId, IdVec, Network, Path, ResourceId};

use super::certificate::{CertificateRecord, LengthRecord, LengthsRecord};
use super::record::{PlanRecord, ProblemKind, TodayRecord, WeightRecord};
use super::route::RouteRecord;
use crate::error::{FormatError, Result};
use crate::set::{each, required};
use crate::{Instance, names};

/// The rules of a weights problem that the instance does not hold, and the plan for it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WeightsAnswer {
    /// Whether each arc and its reverse have the same weight.
    pub symmetric: bool,
    /// The most weights that may differ from the instance's.
    pub max_changes: Option<usize>,
    /// The congestion under the instance's own weights, and how many demands have several shortest paths there.
    pub today: Option<(f64, usize)>,
    /// The weights, unless there are none.
    pub plan: Option<WeightsPlan>,
    /// The evidence for the bound: a length for each resource, and perhaps a demand that fills its widest path.
    pub certificate: Option<(IdVec<ResourceId, f64>, Option<DemandId>)>,
}

/// Weights, and what the plan says that they do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WeightsPlan {
    /// One per arc.
    pub weights: IdVec<ArcId, u32>,
    /// One per demand.
    pub paths: IdVec<DemandId, Path>,
    /// The greatest ratio of load to capacity.
    pub congestion: f64,
}

impl WeightsPlan {
    /// The plan with these parts.
    pub fn new(weights: IdVec<ArcId, u32>, paths: IdVec<DemandId, Path>, congestion: f64) -> Self {
        Self { weights, paths, congestion }
    }
}

impl LengthsRecord {
    fn of(instance: &Instance, lengths: &IdVec<ResourceId, f64>, demand: Option<DemandId>) -> Self {
        let network = &instance.network;
        let entry = |(arcs, &length): (&Vec<ArcId>, &f64)| {
            let [link, from, to] = arc_names(network, arcs[0]);
            (length != 0.0).then_some(LengthRecord { link, from, to, length })
        };
        let lengths = network.resources().iter().zip(lengths).filter_map(entry).collect();
        Self { lengths, demand: demand.map(|id| instance.demands[id].name.clone()) }
    }

    fn resolve(&self, instance: &Instance) -> Result<(IdVec<ResourceId, f64>, Option<DemandId>)> {
        let network = &instance.network;
        let mut lengths = IdVec::filled(network.resources().len(), None);
        each("lengths", &self.lengths, |LengthRecord { link, from, to, length }| {
            let arc = names::arc(network, link, from, to).map_err(FormatError::new)?;
            match lengths[network.arcs()[arc].resource].replace(*length) {
                None => Ok(()),
                Some(_) => {
                    Err(FormatError::new(format_args!("link {link:?} from {from:?} to {to:?} has a length already")))
                }
            }
        })?;
        let demand = self.demand.as_ref().map(|name| names::demand(&instance.demands, name));
        let demand = demand.transpose().map_err(|cause| FormatError::at("demand", cause))?;
        Ok((lengths.into_iter().map(Option::unwrap_or_default).collect(), demand))
    }
}

/// The names of the link of `arc`, its tail and its head.
fn arc_names(network: &Network, arc: ArcId) -> [String; 3] {
    let ends = network.arcs()[arc];
    [&network.link_of(arc).name, &network.nodes()[ends.from].name, &network.nodes()[ends.to].name].map(String::clone)
}

impl WeightsAnswer {
    pub(super) fn from_record(record: &PlanRecord, instance: &Instance) -> Result<Self> {
        let network = &instance.network;
        let plan = || {
            // An arc that is left out keeps the weight 0, which the checker refuses.
            let mut weights = IdVec::filled(network.arcs().len(), 0);
            each("weights", required(&record.weights, "weights")?, |WeightRecord { link, from, to, weight }| {
                match std::mem::replace(
                    &mut weights[names::arc(network, link, from, to).map_err(FormatError::new)?],
                    *weight,
                ) {
                    0 => Ok(()),
                    _ => Err(FormatError::new(format_args!(
                        "link {link:?} from {from:?} to {to:?} has a weight already"
                    ))),
                }
            })?;
            let mut paths = IdVec::filled(instance.demands.len(), Path::default());
            each("paths", required(&record.paths, "paths")?, |route| route.resolve(instance))?
                .into_iter()
                .for_each(|(id, path)| paths[id] = path);
            Ok(WeightsPlan::new(weights, paths, *required(&record.objective, "objective")?))
        };
        let certificate = record.certificate.as_ref().map(|certificate| match certificate {
            CertificateRecord::Lengths(lengths) => lengths.resolve(instance),
            _ => Err(FormatError::at("kind", "a plan of weights has a certificate of the kind \"lengths\"")),
        });
        Ok(Self {
            certificate: certificate.transpose().map_err(|error| error.under("certificate"))?,
            symmetric: record.symmetric.unwrap_or(false),
            max_changes: record.max_changes,
            today: record.today.as_ref().map(|today| (today.congestion.unwrap_or(f64::INFINITY), today.ties)),
            plan: record.has_answer().then(plan).transpose()?,
        })
    }

    pub(super) fn fill(&self, record: &mut PlanRecord, instance: &Instance) {
        let network = &instance.network;
        (record.problem, record.symmetric, record.max_changes) =
            (ProblemKind::Weights, Some(self.symmetric), self.max_changes);
        record.today = self
            .today
            .map(|(congestion, ties)| TodayRecord { congestion: congestion.is_finite().then_some(congestion), ties });
        let Some(plan) = &self.plan else { return };
        let weight = |(arc, &weight): (ArcId, &u32)| {
            let [link, from, to] = arc_names(network, arc);
            WeightRecord { link, from, to, weight }
        };
        record.weights = Some(network.arcs().ids().zip(&plan.weights).map(weight).collect());
        record.certificate = self
            .certificate
            .as_ref()
            .map(|(lengths, demand)| CertificateRecord::Lengths(LengthsRecord::of(instance, lengths, *demand)));
        record.paths = Some(plan.paths.entries().map(|(id, path)| RouteRecord::of(instance, id, path)).collect());
    }
}
