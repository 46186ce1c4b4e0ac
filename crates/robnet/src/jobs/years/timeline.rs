//! Each year's problem, its loads under a routing, and the plan that holds them all.

use anyhow::{Context, Result};
use robnet_core::{Standing, Stop};
use robnet_design::{Outcome, Plan, Problem, Routing, Worst, check_years};
use robnet_formats::{Answer, Instance, PlanFile, Status};
use robnet_modular::{Schedule, Shortage};

use crate::jobs::audit::{self, Audited, answer_to};
use crate::policies::forwarding::loads_of;
use crate::request::years::{common_factor, next_year};

/// Each year's traffic on today's network.
pub struct Years {
    pub instances: Vec<Instance>,
    pub problems: Vec<Problem>,
    /// By how much all traffic grows each year, if it grows alike.
    pub factor: Option<f64>,
    pub discount: f64,
}

/// The purchases, with each year's routing.
pub struct Planned {
    pub schedule: Schedule,
    pub routings: Vec<Routing>,
    pub bound: f64,
    pub bound_method: &'static str,
}

/// Why the year at some position has no plan.
pub enum Unserved {
    Outcome(usize, Box<Outcome>),
    Short(usize, Shortage),
}

impl Years {
    pub fn new(instance: Instance, problem: Problem, count: usize, discount: f64) -> Result<Self> {
        let (question, factor) = (answer_to(&problem), common_factor(&instance));
        let (mut instances, mut problems) = (vec![instance], vec![problem]);
        for position in 1..count {
            let next = next_year(&instances[position - 1])?;
            problems.push(question.problem(&next).with_context(|| format!("year {}", position + 1))?);
            instances.push(next);
        }
        Ok(Self { instances, problems, factor, discount })
    }

    /// Each year's loads under `routing`. Those of the `first` may be known.
    pub fn loads(&self, routing: &Routing, first: Option<Worst>) -> Result<Vec<Worst>> {
        let mut all = vec![first.map_or_else(|| loads_of(&self.problems[0], routing), Ok)?];
        for (before, problem) in self.problems[1..].iter().enumerate() {
            all.push(match self.factor {
                Some(factor) => all[before].scaled(factor),
                None => loads_of(problem, routing)?,
            });
        }
        Ok(all)
    }

    pub fn schedule(&self, loads: &[Worst]) -> Result<Schedule, Unserved> {
        robnet_modular::schedule(&self.problems[0], loads, self.discount)
            .map_err(|(position, shortage)| Unserved::Short(position, shortage))
    }

    pub fn without_plan(mut self, unserved: Unserved) -> PlanFile {
        let (Unserved::Outcome(position, _) | Unserved::Short(position, _)) = unserved;
        let (instance, problem) = (self.instances.swap_remove(position), &self.problems[position]);
        let mut file = match unserved {
            Unserved::Outcome(_, outcome) => Audited::of(problem, *outcome).into_file(instance, problem),
            Unserved::Short(_, shortage) => audit::short(instance, problem, &shortage),
        };
        for reason in &mut file.reasons {
            reason.insert_str(0, &format!("year {}: ", position + 1));
        }
        file
    }

    pub fn into_file(self, Planned { schedule, routings, bound, bound_method }: Planned) -> Result<PlanFile> {
        let plans: Vec<Plan> =
            routings.into_iter().enumerate().map(|(position, routing)| schedule.plan(position, routing)).collect();
        let reports = check_years(&Vec::from_iter(self.problems.iter().zip(&plans)), &Stop::never())?;
        let (mut files, mut faults) = (Vec::new(), Vec::new());
        let years = self.instances.into_iter().zip(&self.problems).zip(plans.into_iter().zip(reports));
        for (year, ((instance, problem), (plan, report))) in (1..).zip(years) {
            faults.extend(report.faults.iter().map(|fault| format!("year {year}: {fault}")));
            let mut answer = answer_to(problem);
            answer.plan = Some(plan);
            answer.survey = report.survey;
            answer.growth = self.factor.map(|factor| factor.powi(year));
            let mut file = PlanFile::new(Status::Feasible, instance, Answer::Design(answer));
            file.verified = faults.is_empty();
            files.push(file);
        }
        let mut last = files.pop().expect("there is a year");
        let standing = Standing::of(schedule.objective, bound);
        last.status = if standing.is_optimal() { Status::Optimal } else { Status::Feasible };
        last.bound = Some(standing.bound);
        last.bound_method = Some(bound_method.into());
        last.reasons = faults;
        last.earlier = files;
        Ok(last)
    }
}
