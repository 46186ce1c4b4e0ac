//! A plan as its file states it: by names, and not yet checked.

use robnet_core::Status;
use serde::{Deserialize, Serialize};

use super::certificate::CertificateRecord;
use super::policy::LimitRecord;
use super::route::RouteRecord;
use super::routing::RoutingRecord;
use super::schedule::CalendarRecord;
use super::states::{DelayRecord, FailuresRecord, HarmRecord};
use super::supply::{PurchaseRecord, SupplyRecord};
use super::upgrade::UpgradeRecord;
use crate::draft::Draft;

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a plan")]
pub(super) struct PlanRecord {
    pub format: String,
    pub problem: ProblemKind,
    pub status: Status,
    pub objective: Option<f64>,
    /// What all years spend, without a discount.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<f64>,
    pub bound: Option<f64>,
    #[serde(default)]
    pub bound_verified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound_method: Option<String>,
    pub verified: bool,
    pub seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimizes: Option<Goal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nominal: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<String>,
    #[serde(default)]
    pub assumptions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failures: Option<FailuresRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<LimitRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_limits: Option<DelayRule>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supply: Option<SupplyRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth: Option<f64>,
    /// If the years were planned together, the yearly rate by which the objective discounts their spend.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub discount: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upgrade: Option<UpgradeRecord>,
    /// Sums of money, each with the least congestion that it buys.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spend_curve: Vec<(f64, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modules: Vec<PurchaseRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacities: Option<Vec<CapacityRecord>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<HarmRecord>,
    /// Each arc's greatest load while nothing has failed, in the order of the links.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub normal_loads: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub delays: Vec<DelayRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routing: Option<RoutingRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symmetric: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_changes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ecmp: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kept: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub no_transit: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<(usize, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub today: Option<TodayRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<Vec<WeightRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_hops: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node_disjoint: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<Vec<RouteRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baselines: Option<BaselinesRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub installed: Option<RouteRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub periods: Option<Vec<PeriodRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calendar: Option<CalendarRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<CertificateRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier: Vec<PlanRecord>,
    pub instance: Draft,
}

impl PlanRecord {
    pub fn has_answer(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Feasible | Status::Simulated)
    }

    /// The members that it has, but that its kind of plan does not, so that reading would drop them.
    pub fn foreign_members(&self) -> Vec<&'static str> {
        let design = matches!(self.problem, ProblemKind::Design);
        let weights = matches!(self.problem, ProblemKind::Weights);
        let disjoint = matches!(self.problem, ProblemKind::Disjoint);
        let migrate = matches!(self.problem, ProblemKind::Migrate);
        let robust = weights && self.ecmp.is_some();
        let members = [
            ("minimizes", self.minimizes.is_some(), design),
            ("nominal", self.nominal.is_some(), design),
            ("supply", self.supply.is_some(), design),
            ("growth", self.growth.is_some(), design),
            ("discount", self.discount.is_some(), design),
            ("currency", self.currency.is_some(), design),
            ("upgrade", self.upgrade.is_some(), design),
            ("spend_curve", !self.spend_curve.is_empty(), design),
            ("limits", !self.limits.is_empty(), design || robust),
            ("normal_loads", !self.normal_loads.is_empty(), !self.states.is_empty()),
            ("modules", !self.modules.is_empty(), design),
            ("capacities", self.capacities.is_some(), design),
            ("routing", self.routing.is_some(), design),
            ("failures", self.failures.is_some(), design || robust),
            ("delay_limits", self.delay_limits.is_some(), design || robust),
            ("states", !self.states.is_empty(), design || robust),
            ("delays", !self.delays.is_empty(), !self.states.is_empty()),
            ("certificate", self.certificate.is_some(), design || weights),
            ("symmetric", self.symmetric.is_some(), weights),
            ("max_changes", self.max_changes.is_some(), weights),
            ("ecmp", self.ecmp.is_some(), weights),
            ("today", self.today.is_some(), weights),
            ("weights", self.weights.is_some(), weights),
            ("kept", !self.kept.is_empty(), robust),
            ("no_transit", !self.no_transit.is_empty(), robust),
            ("curve", !self.curve.is_empty(), robust),
            ("paths", self.paths.is_some(), disjoint || (weights && !robust)),
            ("k", self.k.is_some(), disjoint),
            ("max_hops", self.max_hops.is_some(), disjoint),
            ("node_disjoint", self.node_disjoint.is_some(), disjoint),
            ("method", self.method.is_some(), migrate),
            ("baselines", self.baselines.is_some(), migrate),
            ("installed", self.installed.is_some(), migrate),
            ("periods", self.periods.is_some(), migrate),
            ("calendar", self.calendar.is_some(), matches!(self.problem, ProblemKind::Schedule)),
        ];
        members.into_iter().filter(|&(_, is_there, belongs)| is_there && !belongs).map(|member| member.0).collect()
    }
}

/// What the demands' `max_delay` did.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum DelayRule {
    Bind,
    Reported,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum ProblemKind {
    Design,
    Weights,
    Disjoint,
    Migrate,
    Schedule,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Goal {
    Cost,
    Congestion,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an arc's capacity")]
pub(super) struct CapacityRecord {
    pub link: String,
    pub from: String,
    pub to: String,
    pub capacity: f64,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an arc's weight")]
pub(super) struct WeightRecord {
    pub link: String,
    pub from: String,
    pub to: String,
    pub weight: u32,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "what today's weights do")]
pub(super) struct TodayRecord {
    /// Null if traffic crosses a link without capacity.
    pub congestion: Option<f64>,
    pub ties: usize,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a period")]
pub(super) struct PeriodRecord {
    pub period: usize,
    pub weight: f64,
    pub install: f64,
    pub uninstall: f64,
    pub path: RouteRecord,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the baselines")]
pub(super) struct BaselinesRecord {
    pub never_move: Option<f64>,
    pub always_shortest: Option<f64>,
}
