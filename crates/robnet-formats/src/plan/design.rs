//! The members of a plan that answer a design problem.

use std::borrow::Cow;

use robnet_design::{Certificate, DesignError, Failures, Objective, Plan, Problem, Supply, Survey, Uncertainty};
use robnet_graph::{IdVec, Network, ResourceId};

use super::certificate;
use super::record::{CapacityRecord, Goal, PlanRecord};
use super::routing::RoutingRecord;
use super::states::{self, FailuresRecord};
use super::supply::{PurchaseRecord, SupplyRecord};
use crate::error::{FormatError, Result};
use crate::set::{each, required};
use crate::{Instance, names};

/// A design problem's objective, and the plan for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DesignAnswer {
    /// What was minimised.
    pub objective: Objective,
    /// The capacities and the routing, unless there are none.
    pub plan: Option<Plan>,
    /// The optimum for the nominal matrix alone, if it is known.
    pub nominal: Option<f64>,
    /// The evidence for the plan's bound, if there is any.
    pub certificate: Option<Certificate>,
    /// The failures that the plan survives.
    pub failures: Failures,
    /// How its capacity is bought.
    pub supply: Supply,
    /// What each state does, if there are failures or routers forward the traffic.
    pub survey: Option<Survey>,
    /// The factor by which the instance's traffic was grown, if any.
    pub growth: Option<f64>,
}

impl DesignAnswer {
    /// The answer `plan` for `objective`.
    pub fn new(objective: Objective, plan: Option<Plan>) -> Self {
        let (failures, supply) = Default::default();
        Self { objective, plan, nominal: None, certificate: None, failures, supply, survey: None, growth: None }
    }

    /// The problem that this answers on `instance`. Without a set, the traffic is nominal.
    pub fn problem(&self, instance: &Instance) -> Result<Problem, DesignError> {
        let set = instance.uncertainty.clone().unwrap_or(Uncertainty::Nominal);
        Problem::new(instance.network.clone(), instance.demands.clone(), set, self.objective)?
            .with_failures(self.failures.clone())?
            .with_supply(self.supply)
    }

    pub(super) fn from_record(record: &PlanRecord, instance: &Instance) -> Result<Self> {
        let objective = match required(&record.minimizes, "minimizes")? {
            Goal::Cost => Objective::Cost,
            Goal::Congestion => Objective::Congestion,
        };
        let plan = || {
            let instance = &*as_solved(instance)?;
            let capacities = capacities_of(required(&record.capacities, "capacities")?, &instance.network)?;
            let routing =
                required(&record.routing, "routing")?.resolve(instance).map_err(|error| error.under("routing"))?;
            let certificate = record.certificate.as_ref().map(|record| certificate::resolve(record, instance));
            let certificate = certificate.transpose().map_err(|error| error.under("certificate"))?;
            let mut plan = Plan::new(capacities, routing, *required(&record.objective, "objective")?);
            plan.modules = each("modules", &record.modules, |bought| bought.resolve(&instance.network))?;
            Ok((plan, (certificate, states::resolve(&record.states, &record.delays, instance)?)))
        };
        let (plan, findings) = record.has_answer().then(plan).transpose()?.unzip();
        let (certificate, survey) = findings.unwrap_or_default();
        let failures = FailuresRecord::resolve(record.failures.as_ref(), &instance.network)?;
        let supply = record.supply.as_ref().map_or_else(Supply::default, SupplyRecord::resolve);
        Ok(Self {
            objective,
            plan,
            nominal: record.nominal,
            certificate,
            failures,
            supply,
            survey,
            growth: record.growth,
        })
    }

    pub(super) fn fill(&self, record: &mut PlanRecord, instance: &Instance) {
        record.minimizes = Some(if self.objective == Objective::Cost { Goal::Cost } else { Goal::Congestion });
        (record.nominal, record.growth) = (self.nominal, self.growth);
        (record.failures, record.supply) =
            (FailuresRecord::of(&self.failures, &instance.network), SupplyRecord::of(self.supply));
        let Some(plan) = &self.plan else { return };
        let instance = &*as_solved(instance).expect("a plan has been made for it");
        let network = &instance.network;
        let capacity = |(resource, &capacity): (ResourceId, &f64)| {
            let arc = network.arcs()[network.resources()[resource][0]];
            let [from, to] = [arc.from, arc.to].map(|node| network.nodes()[node].name.clone());
            CapacityRecord { link: network.links()[arc.link].name.clone(), from, to, capacity }
        };
        record.capacities = Some(plan.capacities.entries().map(capacity).collect());
        record.modules = plan.modules.iter().map(|bought| PurchaseRecord::of(bought, network)).collect();
        (record.states, record.delays) =
            self.survey.as_ref().map(|survey| states::records(survey, instance)).unwrap_or_default();
        record.routing = Some(RoutingRecord::of(&plan.routing, instance));
        record.certificate = self.certificate.as_ref().map(|proof| certificate::record(proof, instance));
    }
}

/// The instance whose links a plan names: the one in which nodes with a capacity are split.
fn as_solved(instance: &Instance) -> Result<Cow<'_, Instance>> {
    if instance.network.nodes().iter().all(|node| node.capacity.is_none() && node.cost.is_none()) {
        return Ok(Cow::Borrowed(instance));
    }
    let problem =
        Problem::new(instance.network.clone(), instance.demands.clone(), Uncertainty::Nominal, Objective::Cost);
    let problem = problem.map_err(|error| FormatError::at("instance", error))?;
    Ok(Cow::Owned(Instance::new(&instance.name, problem.network().clone(), problem.demands().clone())))
}

fn capacities_of(records: &[CapacityRecord], network: &Network) -> Result<IdVec<ResourceId, f64>> {
    let mut given = IdVec::<ResourceId, bool>::filled(network.resources().len(), false);
    // An arc that is left out gets nothing, and the checker says whether that is enough.
    let mut capacities = IdVec::filled(given.len(), 0.0);
    each("capacities", records, |CapacityRecord { link, from, to, capacity }| {
        let resource = network.arcs()[names::arc(network, link, from, to).map_err(FormatError::new)?].resource;
        if std::mem::replace(&mut given[resource], true) {
            return Err(FormatError::new(format_args!("link {link:?} from {from:?} to {to:?} has a capacity already")));
        }
        capacities[resource] = *capacity;
        Ok(())
    })?;
    Ok(capacities)
}
