//! The members of a plan that answer a design problem.

use std::borrow::Cow;

use robnet_design::{
    Certificate, DesignError, Failures, Limit, Objective, Plan, Problem, Supply, Survey, Uncertainty, Upgrade,
};
use robnet_graph::{Demands, IdVec, Network, ResourceId};

use super::harms;
use super::record::{CapacityRecord, DelayRule, Goal, PlanRecord};
use super::routing::RoutingRecord;
use super::states::FailuresRecord;
use super::supply::{PurchaseRecord, SupplyRecord};
use super::upgrade::UpgradeRecord;
use super::{certificate, policy};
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
    /// The limits that it keeps. If there are any, `failures` are those of all of them.
    pub limits: Vec<Limit>,
    /// How its capacity is bought.
    pub supply: Supply,
    /// What each state does, if there are failures or routers forward the traffic.
    pub survey: Option<Survey>,
    /// The factor by which the instance's traffic was grown, if any.
    pub growth: Option<f64>,
    /// If this is the last of some years that were planned together, the yearly rate by which their spend is discounted.
    ///
    /// Each year's plan then starts from today's network, and has all that is bought by the end of that year.
    pub discount: Option<f64>,
    /// The code of the currency of its prices, if the price list states one.
    pub currency: Option<String>,
    /// The weights that change and the candidates that are left out, if those were chosen.
    pub upgrade: Option<Upgrade>,
    /// If a sum was to be spent: several sums in order, each with the least congestion that it buys.
    pub spend_curve: Vec<(f64, f64)>,
    /// What the demands' `max_delay` did.
    pub delay_limits: DelayLimits,
}

/// What the demands' `max_delay` does in a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DelayLimits {
    /// It binds in the intact network, and each failure that breaks it is reported.
    #[default]
    Bind,
    /// Each state that breaks it is reported, as in a simulation.
    Reported,
    /// Nothing: the plan is from a release that left it unused.
    Unheeded,
}

pub(super) fn has_delay_limits(instance: &Instance) -> bool {
    instance.demands.iter().any(|demand| demand.max_delay.is_some())
}

impl DesignAnswer {
    /// The answer `plan` for `objective`.
    pub fn new(objective: Objective, plan: Option<Plan>) -> Self {
        let (failures, supply, delay_limits) = Default::default();
        Self {
            objective,
            plan,
            nominal: None,
            certificate: None,
            failures,
            supply,
            survey: None,
            limits: Vec::new(),
            growth: None,
            discount: None,
            currency: None,
            upgrade: None,
            spend_curve: Vec::new(),
            delay_limits,
        }
    }

    /// The problem that its plan answers on `instance`, which is that after any upgrade.
    pub fn problem(&self, instance: &Instance) -> Result<Problem, DesignError> {
        let today = self.problem_today(instance)?;
        self.upgrade.as_ref().map_or_else(|| Ok(today.clone()), |upgrade| today.upgraded(upgrade))
    }

    /// The problem that was asked of `instance`. Without a set, the traffic is nominal.
    pub fn problem_today(&self, instance: &Instance) -> Result<Problem, DesignError> {
        let set = instance.uncertainty.clone().unwrap_or(Uncertainty::Nominal);
        let mut demands = instance.demands.clone();
        if self.delay_limits == DelayLimits::Unheeded {
            let mut unlimited = demands.as_slice().to_vec();
            for demand in &mut unlimited {
                demand.max_delay = None;
            }
            demands = Demands::from_list(&instance.network, unlimited)?;
        }
        let problem = Problem::new(instance.network.clone(), demands, set, self.objective)?
            .with_failures(self.failures.clone())?
            .with_supply(self.supply)?
            .with_limits(self.limits.clone())?;
        Ok(if self.delay_limits == DelayLimits::Reported { problem.with_delays_reported() } else { problem })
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
            let spent = match record.discount {
                Some(_) => required(&record.total, "total")?,
                None => required(&record.objective, "objective")?,
            };
            let mut plan = Plan::new(capacities, routing, *spent);
            plan.modules = each("modules", &record.modules, |bought| bought.resolve(&instance.network))?;
            Ok((plan, (certificate, harms::resolve(record, instance)?)))
        };
        let (plan, findings) = record.has_answer().then(plan).transpose()?.unzip();
        let (certificate, survey) = findings.unwrap_or_default();
        let failures = FailuresRecord::resolve(record.failures.as_ref(), &instance.network)?;
        let supply = record.supply.as_ref().map_or_else(Supply::default, SupplyRecord::resolve);
        let delay_limits = match record.delay_limits {
            Some(DelayRule::Reported) => DelayLimits::Reported,
            None if has_delay_limits(instance) => DelayLimits::Unheeded,
            Some(DelayRule::Bind) | None => DelayLimits::Bind,
        };
        let upgrade = record.upgrade.as_ref().map(|upgrade| upgrade.resolve(&instance.network));
        Ok(Self {
            delay_limits,
            objective,
            plan,
            nominal: record.nominal,
            certificate,
            failures,
            supply,
            survey,
            limits: policy::resolve(&record.limits, &instance.network)?,
            growth: record.growth,
            discount: record.discount,
            currency: record.currency.clone(),
            upgrade: upgrade.transpose().map_err(|error| error.under("upgrade"))?,
            spend_curve: record.spend_curve.clone(),
        })
    }

    pub(super) fn fill(&self, record: &mut PlanRecord, instance: &Instance) {
        record.minimizes = Some(if self.objective == Objective::Cost { Goal::Cost } else { Goal::Congestion });
        (record.nominal, record.growth) = (self.nominal, self.growth);
        (record.failures, record.supply) =
            (FailuresRecord::of(&self.failures, &instance.network), SupplyRecord::of(self.supply));
        record.limits = policy::records(&self.limits, &instance.network);
        record.discount = self.discount;
        record.upgrade = self.upgrade.as_ref().map(|upgrade| UpgradeRecord::of(upgrade, &instance.network));
        record.spend_curve.clone_from(&self.spend_curve);
        record.currency.clone_from(&self.currency);
        record.delay_limits = match self.delay_limits {
            DelayLimits::Bind => has_delay_limits(instance).then_some(DelayRule::Bind),
            DelayLimits::Reported => Some(DelayRule::Reported),
            DelayLimits::Unheeded => None,
        };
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
        harms::fill(record, self.survey.as_ref(), instance);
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
