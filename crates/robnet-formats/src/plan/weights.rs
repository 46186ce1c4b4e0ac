//! The members of a plan that answer a weights problem.

use robnet_design::{Certificate, DesignError, Failures, Limit, Objective, Problem, Survey, Uncertainty};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, Path, ResourceId};

use super::certificate::{self, CertificateRecord, LengthRecord, LengthsRecord};
use super::design::has_delay_limits;
use super::harms;
use super::policy;
use super::record::{DelayRule, PlanRecord, ProblemKind, TodayRecord, WeightRecord};
use super::route::RouteRecord;
use super::states::FailuresRecord;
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
    /// What else there is to a problem with equal splitting, a traffic set or failures. The plan then has no paths.
    pub robust: Option<Box<RobustWeights>>,
}

/// The further rules and findings of weights that serve a traffic set and failures.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RobustWeights {
    /// Whether paths may tie in the intact network, so that routers split over them.
    pub ecmp: bool,
    /// The failures.
    pub failures: Failures,
    /// If there are any, the congestion is the greatest ratio of a load to its limit, and `failures` are those of all.
    pub limits: Vec<Limit>,
    /// The demands that keep today's routes.
    pub kept: Vec<DemandId>,
    /// The routers that stay in max-metric, and carry no transit.
    pub no_transit: Vec<NodeId>,
    /// Whether the plan is from a release that did not say which failures break a delay limit.
    pub omits_late: bool,
    /// Under a limit on the changes: numbers of changes, each with the least congestion that was found.
    pub curve: Vec<(usize, f64)>,
    /// What each state does under the new weights.
    pub survey: Option<Survey>,
    /// The evidence for the bound, which is that of free splitting.
    pub certificate: Option<Certificate>,
}

impl RobustWeights {
    /// The design problem of the least congestion on `instance`, which the weights are judged by.
    pub fn problem(&self, instance: &Instance) -> Result<Problem, DesignError> {
        let set = instance.uncertainty.clone().unwrap_or(Uncertainty::Nominal);
        Problem::new(instance.network.clone(), instance.demands.clone(), set, Objective::Congestion)?
            .with_failures(self.failures.clone())?
            .with_limits(self.limits.clone())
    }

    fn from_record(record: &PlanRecord, ecmp: bool, instance: &Instance) -> Result<Self> {
        let certificate = record.certificate.as_ref().map(|proof| certificate::resolve(proof, instance));
        let node = |name: &String| names::node(&instance.network, name).map_err(FormatError::new);
        Ok(Self {
            ecmp,
            failures: FailuresRecord::resolve(record.failures.as_ref(), &instance.network)?,
            kept: each("kept", &record.kept, |name| names::demand(&instance.demands, name).map_err(FormatError::new))?,
            no_transit: each("no_transit", &record.no_transit, node)?,
            omits_late: record.delay_limits.is_none() && has_delay_limits(instance),
            curve: record.curve.clone(),
            survey: harms::resolve(record, instance)?,
            limits: policy::resolve(&record.limits, &instance.network)?,
            certificate: certificate.transpose().map_err(|error| error.under("certificate"))?,
        })
    }

    fn fill(&self, record: &mut PlanRecord, instance: &Instance) {
        (record.ecmp, record.failures) = (Some(self.ecmp), FailuresRecord::of(&self.failures, &instance.network));
        record.kept = self.kept.iter().map(|&id| instance.demands[id].name.clone()).collect();
        record.no_transit = self.no_transit.iter().map(|&id| instance.network.nodes()[id].name.clone()).collect();
        record.delay_limits = (has_delay_limits(instance) && !self.omits_late).then_some(DelayRule::Bind);
        record.curve.clone_from(&self.curve);
        harms::fill(record, self.survey.as_ref(), instance);
        record.limits = policy::records(&self.limits, &instance.network);
        record.certificate = self.certificate.as_ref().map(|proof| certificate::record(proof, instance));
    }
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
            let [link, from, to] = names::of_arc(network, arcs[0]);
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
            if record.ecmp.is_some() {
                return Ok(WeightsPlan::new(weights, IdVec::default(), *required(&record.objective, "objective")?));
            }
            let mut paths = IdVec::filled(instance.demands.len(), Path::default());
            each("paths", required(&record.paths, "paths")?, |route| route.resolve(instance))?
                .into_iter()
                .for_each(|(id, path)| paths[id] = path);
            Ok(WeightsPlan::new(weights, paths, *required(&record.objective, "objective")?))
        };
        let certificate =
            record.certificate.as_ref().filter(|_| record.ecmp.is_none()).map(|certificate| match certificate {
                CertificateRecord::Lengths(lengths) => lengths.resolve(instance),
                _ => Err(FormatError::at("kind", "a plan of weights has a certificate of the kind \"lengths\"")),
            });
        Ok(Self {
            certificate: certificate.transpose().map_err(|error| error.under("certificate"))?,
            robust: record
                .ecmp
                .map(|ecmp| RobustWeights::from_record(record, ecmp, instance).map(Box::new))
                .transpose()?,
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
        self.robust.iter().for_each(|robust| robust.fill(record, instance));
        let Some(plan) = &self.plan else { return };
        let weight = |(arc, &weight): (ArcId, &u32)| {
            let [link, from, to] = names::of_arc(network, arc);
            WeightRecord { link, from, to, weight }
        };
        record.weights = Some(network.arcs().ids().zip(&plan.weights).map(weight).collect());
        if self.robust.is_some() {
            return;
        }
        record.certificate = self
            .certificate
            .as_ref()
            .map(|(lengths, demand)| CertificateRecord::Lengths(LengthsRecord::of(instance, lengths, *demand)));
        record.paths = Some(plan.paths.entries().map(|(id, path)| RouteRecord::of(instance, id, path)).collect());
    }
}
