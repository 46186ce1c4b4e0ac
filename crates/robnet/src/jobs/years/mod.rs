//! Several years' purchases, planned together.
//!
//! Once each year's routing is fixed, so are its loads, and the cheapest purchases for them are found link by link.
//! Routers that forward by weights leave no choice, so that is the optimum. Free routes are chosen among a few.

mod forwarded;
mod free;

use anyhow::{Context, Result};
use robnet_core::{Standing, Stop};
use robnet_design::{Outcome, Plan, Problem, Routing, Worst, check_years, simulate};
use robnet_formats::{Answer, Instance, PlanFile, Status};
use robnet_modular::{Schedule, Shortage, loads_to_buy_for};

pub use self::free::searches;
use super::audit::{self, Audited, answer_to};
use super::design::Year;
use crate::policies::Policy;
use crate::request::years::{common_factor, next_year};
use crate::run::Run;

pub struct Horizon {
    pub count: usize,
    pub discount: f64,
    pub policy: Policy,
    pub gap: f64,
}

/// Each year's traffic on today's network.
struct Years {
    instances: Vec<Instance>,
    problems: Vec<Problem>,
    /// By how much all traffic grows each year, if it grows alike.
    factor: Option<f64>,
    discount: f64,
}

/// The purchases, with each year's routing.
struct Planned {
    schedule: Schedule,
    routings: Vec<Routing>,
    bound: f64,
    bound_method: &'static str,
}

/// Why the year at some position has no plan.
enum Unserved {
    Outcome(usize, Box<Outcome>),
    Short(usize, Shortage),
}

/// The plan of all years from the `first` on.
pub fn plan(first: Year, horizon: &Horizon, run: &mut Run) -> Result<PlanFile> {
    let years = Years::new(first.instance, first.problem, horizon)?;
    let mut settings = run.design_settings();
    settings.memory = Some(first.memory);
    let planned = if horizon.policy == Policy::Igp {
        forwarded::plan(&years, horizon.gap, &settings, run)?
    } else {
        free::plan(&years, first.router.as_ref(), &settings, run)?
    };
    let mut file = match planned {
        Ok(planned) => {
            run.show("checking");
            years.into_file(planned)?
        }
        Err(unserved) => years.without_plan(unserved),
    };
    if let Answer::Design(answer) = &mut file.answer {
        answer.discount = Some(horizon.discount);
        answer.currency = first.currency;
    }
    Ok(file)
}

/// What `routing` needs in `problem`.
fn loads_of(problem: &Problem, routing: &Routing) -> Result<Worst> {
    if problem.failures().members {
        return Ok(loads_to_buy_for(problem, routing)?);
    }
    let needs = simulate(problem, routing, &Stop::never())?.needs;
    Ok(Worst::new(needs.clone(), needs))
}

impl Years {
    fn new(instance: Instance, problem: Problem, horizon: &Horizon) -> Result<Self> {
        let (question, factor) = (answer_to(&problem), common_factor(&instance));
        let (mut instances, mut problems) = (vec![instance], vec![problem]);
        for position in 1..horizon.count {
            let next = next_year(&instances[position - 1])?;
            problems.push(question.problem(&next).with_context(|| format!("year {}", position + 1))?);
            instances.push(next);
        }
        Ok(Self { instances, problems, factor, discount: horizon.discount })
    }

    /// Each year's loads under `routing`. Those of the `first` may be known.
    fn loads(&self, routing: &Routing, first: Option<Worst>) -> Result<Vec<Worst>> {
        let mut all = vec![first.map_or_else(|| loads_of(&self.problems[0], routing), Ok)?];
        for (before, problem) in self.problems[1..].iter().enumerate() {
            all.push(match self.factor {
                Some(factor) => all[before].scaled(factor),
                None => loads_of(problem, routing)?,
            });
        }
        Ok(all)
    }

    fn schedule(&self, loads: &[Worst]) -> Result<Schedule, Unserved> {
        robnet_modular::schedule(&self.problems[0], loads, self.discount)
            .map_err(|(position, shortage)| Unserved::Short(position, shortage))
    }

    fn without_plan(mut self, unserved: Unserved) -> PlanFile {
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

    fn into_file(self, Planned { schedule, routings, bound, bound_method }: Planned) -> Result<PlanFile> {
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
