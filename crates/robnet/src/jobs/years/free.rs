//! The years of routes that are free to choose.
//!
//! Each year is designed twice: on the network that the years before it leave, and on today's. Every routing that these
//! designs find is a candidate for every year. One year's routing is then exchanged at a time while that saves money,
//! from several starts. One start is the plan from year to year, so the result is never dearer than that.
//!
//! With discount factors d, the objective is the sum over the years y of (d(y) − d(y + 1)) times all that is spent by the
//! end of y, where d is zero after the last. The design of y on today's network bounds that spend.

use anyhow::Result;
use robnet_design::{Outcome, Problem, Routing, Settings, Solved, Worst};
use robnet_formats::Instance;
use robnet_modular::{Schedule, Shortage};
use robnet_report::text::number;

use super::timeline::{Planned, Unserved, Years};
use crate::jobs::audit::{answer_to, checked_bound};
use crate::policies::router::Router;
use crate::run::Run;
use crate::upgrade;

/// An exchange must save this share. Less is rounding.
const LEAST_SAVING: f64 = 1e-9;

/// How many designs so many `years` take. The first year's two are the same.
pub fn searches(years: usize) -> usize {
    (2 * years).saturating_sub(1)
}

struct Designs<'a> {
    router: &'a dyn Router,
    settings: &'a Settings,
    /// Those that are left share the time alike.
    left: usize,
}

impl Designs<'_> {
    /// The design of `problem`, which is that of the year at `position`.
    fn solve(&mut self, problem: &Problem, position: usize, run: &mut Run) -> Result<Result<Solved, Unserved>> {
        run.show(&format!("year {}", position + 1));
        let stop = self.settings.stop.share((self.left.max(1) as f64).recip());
        self.left = self.left.saturating_sub(1);
        let outcome = match self.router.solve(problem, self.settings.clone().with_stop(stop)) {
            Ok(outcome) => outcome,
            Err(error) => return Ok(Err(Unserved::Short(position, error.downcast::<Shortage>()?))),
        };
        Ok(match outcome {
            Outcome::Optimal(solved) | Outcome::Feasible(solved) => Ok(solved),
            other => Err(Unserved::Outcome(position, Box::new(other))),
        })
    }
}

pub(super) fn plan(
    years: &Years,
    router: &dyn Router,
    settings: &Settings,
    run: &mut Run,
) -> Result<Result<Planned, Unserved>> {
    let count = years.problems.len();
    let mut designs = Designs { router, settings, left: searches(count) };
    let mut at_once = Vec::new();
    for (position, problem) in years.problems.iter().enumerate() {
        match designs.solve(problem, position, run)? {
            Ok(solved) => at_once.push(solved),
            Err(unserved) => return Ok(Err(unserved)),
        }
    }
    let later = year_by_year(years, &at_once[0], &mut designs, run)?;
    let bound = bound(years, &at_once);
    let mut candidates = Vec::new();
    for solved in at_once {
        run.assume_all(solved.notes);
        candidates.push(solved.plan.routing);
    }
    let mut starts = vec![Vec::from_iter(0..count), vec![count - 1; count]];
    if let Some((routings, spent)) = later {
        starts.push([0].into_iter().chain(count..count + routings.len()).collect());
        candidates.extend(routings);
        if count > 1 {
            run.assume(format!("planned one year after the other, the years would cost {}", number(spent)));
        }
    }
    let loads = candidates.iter().map(|routing| years.loads(routing, None)).collect::<Result<Vec<_>>>()?;
    let mut found: Vec<_> = starts.into_iter().map(|start| exchange(years, &loads, start)).collect();
    found.sort_by(|a, b| cost(&a.0).total_cmp(&cost(&b.0)));
    let (schedule, chosen) = found.swap_remove(0);
    let routings = chosen.iter().map(|&candidate| candidates[candidate].clone()).collect();
    Ok(schedule.map(|schedule| Planned { schedule, routings, bound, bound_method: "each year's design by itself" }))
}

/// The routings of the years after the `first`, each designed on what the last has left, and the discounted spend of all.
fn year_by_year(
    years: &Years,
    first: &Solved,
    designs: &mut Designs,
    run: &mut Run,
) -> Result<Option<(Vec<Routing>, f64)>> {
    let (today, question) = (&years.instances[0].network, answer_to(&years.problems[0]));
    let (mut problem, mut plan) = (years.problems[0].clone(), first.plan.clone());
    let (mut routings, mut spent) = (Vec::new(), plan.objective);
    let mut network = today.clone();
    for position in 1..years.problems.len() {
        let mut grown: Instance = years.instances[position].clone();
        grown.demands = upgrade::moved_demands(&grown.demands, today, &network)?;
        grown.network = network;
        let instance = upgrade::carried_out(&grown, &answer_to(&problem), &plan)?;
        problem = upgrade::moved_question(&question, today, &instance.network).problem(&instance)?;
        let Ok(solved) = designs.solve(&problem, position, run)? else { return Ok(None) };
        routings.push(upgrade::moved_routing(&solved.plan.routing, &instance.network, today));
        spent += solved.plan.objective / (1.0 + years.discount).powi(position as i32);
        plan = solved.plan;
        network = instance.network;
    }
    Ok(Some((routings, spent)))
}

/// Each year's own bound counts only as far as its certificate, if it has one, proves it.
fn bound(years: &Years, at_once: &[Solved]) -> f64 {
    let factor = |position: usize| (1.0 + years.discount).powi(-(position as i32));
    let (mut bound, mut spent) = (0.0, 0.0);
    for (position, (problem, solved)) in years.problems.iter().zip(at_once).enumerate() {
        let own = checked_bound(problem, solved).0.value;
        bound += factor(position) * (own - spent).max(0.0);
        spent = own.max(spent);
    }
    bound
}

fn cost(schedule: &Result<Schedule, Unserved>) -> f64 {
    schedule.as_ref().map_or(f64::INFINITY, |schedule| schedule.objective)
}

/// The best purchases from the `chosen` candidate of each year on. `loads` has each candidate's in each year.
fn exchange(years: &Years, loads: &[Vec<Worst>], mut chosen: Vec<usize>) -> (Result<Schedule, Unserved>, Vec<usize>) {
    let schedule = |chosen: &[usize]| {
        let of_years = chosen.iter().enumerate().map(|(position, &candidate)| loads[candidate][position].clone());
        years.schedule(&Vec::from_iter(of_years))
    };
    let (mut best, mut has_improved) = (schedule(&chosen), true);
    while std::mem::take(&mut has_improved) {
        for position in 0..chosen.len() {
            for candidate in 0..loads.len() {
                let mut other = chosen.clone();
                other[position] = candidate;
                let found = schedule(&other);
                if cost(&found) < cost(&best) * (1.0 - LEAST_SAVING) {
                    best = found;
                    chosen = other;
                    has_improved = true;
                }
            }
        }
    }
    (best, chosen)
}
