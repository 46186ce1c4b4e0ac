//! Plan files: a result, with the instance that it was made for.

mod affine;
mod brackets;
mod certificate;
mod design;
mod disjoint;
mod harms;
mod migrate;
mod policy;
mod record;
mod recovery;
mod regions;
mod route;
mod routing;
mod schedule;
mod splits;
mod states;
mod supply;
mod upgrade;
mod weights;

use std::path::Path;

pub use robnet_core::Status;

pub use self::design::{DelayLimits, DesignAnswer};
pub use self::disjoint::DisjointAnswer;
pub use self::migrate::{MigrateAnswer, Period};
use self::record::{PlanRecord, ProblemKind};
pub use self::schedule::ScheduleAnswer;
pub use self::weights::{RobustWeights, WeightsAnswer, WeightsPlan};
use crate::error::{FormatError, Result};
use crate::read::content::PLAN_FORMAT as FORMAT;
use crate::{Instance, file, json, text};

/// What a solving command prints and saves. Reading one checks its form, not its claims.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanFile {
    /// How the solve ended.
    pub status: Status,
    /// The proven lower bound, if any.
    pub bound: Option<f64>,
    /// Whether the checker derived the bound from the answer's certificate when it was made.
    pub bound_verified: bool,
    /// How a bound that has no certificate was found, such as "a complete search".
    pub bound_method: Option<String>,
    /// Whether the checker passed the answer when it was made.
    pub verified: bool,
    /// How long the solve took.
    pub seconds: f64,
    /// Why there is no answer, or what the checker found.
    pub reasons: Vec<String>,
    /// What was assumed or left unused.
    pub assumptions: Vec<String>,
    /// The instance as it was solved.
    pub instance: Instance,
    /// The question and its answer.
    pub answer: Answer,
    /// If it is the last of several years' plans, those of the years before. Each year starts from what the last one
    /// installed, unless they were [planned together](DesignAnswer::discount).
    pub earlier: Vec<PlanFile>,
    /// What the file states and this value does not hold: a member of another kind of plan, or a sum that is wrong.
    pub misstated: Vec<String>,
}

/// Which problem was solved, and with what result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a plan has one")]
pub enum Answer {
    /// Capacities for a set of traffic matrices.
    Design(DesignAnswer),
    /// Link weights for shortest-path routing.
    Weights(WeightsAnswer),
    /// Disjoint paths.
    Disjoint(DisjointAnswer),
    /// A route through several periods.
    Migrate(MigrateAnswer),
    /// Waypoints for each slot of a calendar.
    Schedule(ScheduleAnswer),
}

impl PlanFile {
    /// A plan without a bound that has not been verified.
    pub fn new(status: Status, instance: Instance, answer: Answer) -> Self {
        let (reasons, assumptions) = Default::default();
        let (bound, bound_verified, bound_method) = (None, false, None);
        Self {
            status,
            bound,
            bound_verified,
            bound_method,
            verified: false,
            seconds: 0.0,
            reasons,
            assumptions,
            instance,
            answer,
            earlier: Vec::new(),
            misstated: Vec::new(),
        }
    }

    /// The answer's objective, if there is an answer. For years that were planned together it is their discounted spend.
    pub fn objective(&self) -> Option<f64> {
        let Some(discount) = self.discount() else { return self.own_objective() };
        let discounted = |(year, spend): (i32, f64)| spend / (1.0 + discount).powi(year);
        Some((0..).zip(self.spends()?).map(discounted).sum())
    }

    /// The yearly rate of discount, if its years were planned together.
    pub fn discount(&self) -> Option<f64> {
        if let Answer::Design(design) = &self.answer { design.discount } else { None }
    }

    /// What each year spends, the first one first, if each has an answer.
    pub fn spends(&self) -> Option<Vec<f64>> {
        let mut spends: Vec<f64> = self.earlier.iter().chain([self]).map(Self::own_objective).collect::<Option<_>>()?;
        if self.discount().is_some() {
            for year in (1..spends.len()).rev() {
                spends[year] -= spends[year - 1];
            }
        }
        Some(spends)
    }

    fn own_objective(&self) -> Option<f64> {
        match &self.answer {
            Answer::Design(design) => design.plan.as_ref().map(|plan| plan.objective),
            Answer::Weights(weights) => weights.plan.as_ref().map(|plan| plan.congestion),
            Answer::Disjoint(disjoint) => disjoint.plan.as_ref().map(|plan| plan.1),
            Answer::Schedule(schedule) => Some(schedule.timetable.peak),
            Answer::Migrate(migrate) => migrate.plan.as_ref().map(|plan| plan.1),
        }
    }

    /// What all years spend without a discount, for a design with growth in which each year has an answer.
    pub fn total(&self) -> Option<f64> {
        match self.answer {
            Answer::Design(DesignAnswer { discount: Some(_), .. }) => self.own_objective(),
            Answer::Design(DesignAnswer { growth: Some(_), .. }) => Some(self.spends()?.iter().sum()),
            _ => None,
        }
    }

    /// The JSON Schema of a plan.
    pub fn schema() -> String {
        crate::schema::of::<PlanRecord>(FORMAT, &[])
    }

    /// Whether the file at `path` says that it is a plan. One that can be read only once, such as a pipe, is not looked at.
    pub fn is_in(path: &Path) -> bool {
        let format = || json::format_of(&text::decode(&file::load(path).ok()?, &mut Vec::new()).ok()?).ok()?;
        path.is_file() && format().is_some_and(|format| format.starts_with("robnet-plan/"))
    }

    /// Reads a saved plan.
    pub fn read(path: &Path) -> Result<Self, FormatError> {
        let bytes = file::load(path)?;
        text::decode(&bytes, &mut Vec::new())
            .and_then(|text| Self::from_json(&text))
            .map_err(|error| error.in_file(path))
    }

    /// The plan that `text` holds.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        if !text.trim_start().starts_with('{') {
            return Err(FormatError::new("it is not a plan, which is a JSON object"));
        }
        json::check_format(json::format_of(text)?.as_deref(), FORMAT)?;
        Self::from_record(json::parse(text)?)
    }

    fn from_record(mut record: PlanRecord) -> Result<Self> {
        let year = |(index, year)| Self::from_record(year).map_err(|error| error.under(&format!("earlier[{index}]")));
        let earlier = std::mem::take(&mut record.earlier).into_iter().enumerate().map(year).collect::<Result<_>>()?;
        let instance =
            Instance::from_draft(std::mem::take(&mut record.instance)).map_err(|error| error.under("instance"))?;
        let answer = match record.problem {
            ProblemKind::Design => Answer::Design(DesignAnswer::from_record(&record, &instance)?),
            ProblemKind::Weights => Answer::Weights(WeightsAnswer::from_record(&record, &instance)?),
            ProblemKind::Disjoint => Answer::Disjoint(DisjointAnswer::from_record(&record, &instance)?),
            ProblemKind::Schedule => {
                Answer::Schedule(ScheduleAnswer::from_record(record.calendar.take(), record.objective, &instance)?)
            }
            ProblemKind::Migrate => Answer::Migrate(MigrateAnswer::from_record(&record, &instance)?),
        };
        let foreign = |name| format!("the plan states `{name}`, which is no member of its kind of plan");
        let mut misstated: Vec<String> = record.foreign_members().into_iter().map(foreign).collect();
        misstated.extend(states::misstated_volume(&record.states, &instance));
        let PlanRecord { status, bound, bound_verified, bound_method, verified, seconds, reasons, assumptions, .. } =
            record;
        let mut plan = Self {
            status,
            bound,
            bound_verified,
            bound_method,
            verified,
            seconds,
            reasons,
            assumptions,
            instance,
            answer,
            earlier,
            misstated,
        };
        if let Some(stated) = record.total.filter(|&stated| !plan.total().is_some_and(|sum| states::agree(stated, sum)))
        {
            plan.misstated.push(format!("the plan states {stated} as the total, which is not the sum of its years"));
        }
        let is_right = |stated| plan.objective().is_some_and(|sum| states::agree(stated, sum));
        if plan.discount().is_some() && plan.own_objective().is_some() && !record.objective.is_some_and(is_right) {
            plan.misstated.push("the plan's objective is not the discounted sum of its years".into());
        }
        Ok(plan)
    }

    /// The plan as JSON.
    pub fn to_json(&self) -> String {
        json::to_text(&self.to_record())
    }

    fn to_record(&self) -> PlanRecord {
        let mut record = PlanRecord {
            format: FORMAT.into(),
            problem: ProblemKind::Design,
            status: self.status,
            objective: self.objective(),
            total: self.total(),
            bound: self.bound,
            bound_verified: self.bound_verified,
            bound_method: self.bound_method.clone(),
            verified: self.verified,
            seconds: self.seconds,
            minimizes: None,
            nominal: None,
            reasons: self.reasons.clone(),
            assumptions: self.assumptions.clone(),
            failures: None,
            delay_limits: None,
            supply: None,
            limits: Vec::new(),
            growth: None,
            discount: None,
            currency: None,
            upgrade: None,
            spend_curve: Vec::new(),
            normal_loads: Vec::new(),
            modules: Vec::new(),
            states: Vec::new(),
            delays: Vec::new(),
            ecmp: None,
            kept: Vec::new(),
            no_transit: Vec::new(),
            curve: Vec::new(),
            earlier: self.earlier.iter().map(Self::to_record).collect(),
            capacities: None,
            routing: None,
            symmetric: None,
            max_changes: None,
            today: None,
            weights: None,
            k: None,
            max_hops: None,
            node_disjoint: None,
            paths: None,
            method: None,
            baselines: None,
            installed: None,
            periods: None,
            calendar: None,
            certificate: None,
            instance: self.instance.to_draft(),
        };
        match &self.answer {
            Answer::Design(design) => design.fill(&mut record, &self.instance),
            Answer::Weights(weights) => weights.fill(&mut record, &self.instance),
            Answer::Disjoint(disjoint) => disjoint.fill(&mut record, &self.instance),
            Answer::Schedule(schedule) => {
                record.problem = ProblemKind::Schedule;
                record.calendar = Some(schedule.to_record(&self.instance));
            }
            Answer::Migrate(migrate) => migrate.fill(&mut record, &self.instance),
        }
        record
    }
}
