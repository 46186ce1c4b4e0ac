//! The members of a plan that answer a migration.

use robnet_graph::{DemandId, Path};

use super::record::{BaselinesRecord, PeriodRecord, PlanRecord, ProblemKind};
use super::route::RouteRecord;
use crate::Instance;
use crate::error::{FormatError, Result};
use crate::set::{each, required};

/// A route for the instance's only demand through its periods.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MigrateAnswer {
    /// The path before the first period.
    pub installed: Option<Path>,
    /// The method that gave the bound, in words.
    pub method: Option<String>,
    /// The cost of keeping one path throughout, if one lasts.
    pub never_move: Option<f64>,
    /// The cost of taking each period's shortest path.
    pub always_shortest: Option<f64>,
    /// The periods in order and their total cost, unless one has no route.
    pub plan: Option<(Vec<Period>, f64)>,
}

/// One period of a migration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Period {
    /// Its path.
    pub path: Path,
    /// That path's weight.
    pub weight: f64,
    /// The price of the links that are new on it.
    pub install: f64,
    /// The price of those that are given up.
    pub uninstall: f64,
}

impl Period {
    /// The period with these parts.
    pub fn new(path: Path, weight: f64, install: f64, uninstall: f64) -> Self {
        Self { path, weight, install, uninstall }
    }
}

impl MigrateAnswer {
    pub(super) fn from_record(record: &PlanRecord, instance: &Instance) -> Result<Self> {
        if instance.demands.len() != 1 {
            return Err(FormatError::at("instance.demands", "a migration has exactly one demand"));
        }
        let plan = || {
            let mut numbers = 1..;
            let periods = each("periods", required(&record.periods, "periods")?, |entry| {
                match numbers.next() == Some(entry.period) {
                    true => {
                        Ok(Period::new(entry.path.resolve(instance)?.1, entry.weight, entry.install, entry.uninstall))
                    }
                    false => Err(FormatError::new("the periods must be numbered in order, from 1")),
                }
            })?;
            Ok((periods, *required(&record.objective, "objective")?))
        };
        let installed =
            record.installed.as_ref().map(|route| route.resolve(instance).map_err(|error| error.under("installed")));
        Ok(Self {
            installed: installed.transpose()?.map(|route| route.1),
            method: record.method.clone(),
            never_move: record.baselines.as_ref().and_then(|baselines| baselines.never_move),
            always_shortest: record.baselines.as_ref().and_then(|baselines| baselines.always_shortest),
            plan: record.has_answer().then(plan).transpose()?,
        })
    }

    pub(super) fn fill(&self, record: &mut PlanRecord, instance: &Instance) {
        let route = |path: &Path| RouteRecord::of(instance, DemandId::new(0), path);
        (record.problem, record.installed, record.method) =
            (ProblemKind::Migrate, self.installed.as_ref().map(route), self.method.clone());
        record.baselines = Some(BaselinesRecord { never_move: self.never_move, always_shortest: self.always_shortest });
        let entry = |(period, &Period { ref path, weight, install, uninstall })| PeriodRecord {
            period,
            weight,
            install,
            uninstall,
            path: route(path),
        };
        record.periods = self.plan.as_ref().map(|(periods, _)| (1..).zip(periods).map(entry).collect());
    }
}
