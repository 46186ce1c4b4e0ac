//! What is wrong with an answer: the checkers' faults, and numbers that it misstates.

use robnet_core::{Standing, supports};
use robnet_design::Objective;
use robnet_formats::{Answer, DisjointAnswer, MigrateAnswer, PlanFile, Status, WeightsAnswer, WeightsPlan};
use robnet_uspr::Certificate;

/// Whether two numbers differ by more than this `share`. Two infinities do not.
pub fn differs(stated: f64, found: f64, share: f64) -> bool {
    stated != found && !(found.is_finite() && (stated - found).abs() <= share * found)
}

/// The fault of a plan that states `what` otherwise than the checker found.
pub fn misstated(what: &str, stated: f64, found: f64) -> Option<String> {
    differs(stated, found, 1e-9).then(|| format!("the plan states {stated} as the {what}, but it is {found}"))
}

/// A status that the plan's own numbers contradict, or that leaves nothing to check.
pub fn of_status(file: &PlanFile) -> Option<String> {
    let Some(objective) = file.objective() else {
        return Some(format!("the plan's status is {}, so it holds no answer", file.status));
    };
    let standing = Standing::of(objective, file.bound.unwrap_or(0.0));
    match standing.defect {
        Some(defect) => Some(format!("the plan's bound {} is above its objective {objective}", defect.bound)),
        None if file.status == Status::Optimal && !standing.is_optimal() => {
            Some("the plan says optimal, but its bound does not reach its objective".into())
        }
        None if file.status == Status::Simulated && !is_simulation(file) => {
            Some("the plan says simulated, but it buys or changes something".into())
        }
        None => None,
    }
}

fn is_simulation(file: &PlanFile) -> bool {
    matches!(&file.answer, Answer::Design(answer) if answer.objective == Objective::Congestion)
}

/// The fault of a plan that states the congestion of today's weights otherwise than it was `found`.
pub fn of_today(stated: f64, found: Option<f64>) -> Option<String> {
    match found {
        None => Some("the plan states the congestion of today's weights, but routers cannot work with those".into()),
        Some(found) => {
            misstated("congestion of today's weights", stated, found).filter(|_| differs(stated, found, 1e-5))
        }
    }
}

/// The fault of a plan that claims a higher bound than its certificate proves.
pub fn unsupported_bound(file: &PlanFile, proven: f64) -> Option<String> {
    let bound = file.bound.filter(|&bound| !supports(proven, bound))?;
    Some(format!("the plan states the bound {bound}, but its certificate proves only {proven}"))
}

/// The checker's faults, and where the plan's own paths and congestion differ from what it found.
pub fn of_weights(problem: &robnet_uspr::Problem, plan: &WeightsPlan, report: &robnet_uspr::Report) -> Vec<String> {
    let mut faults: Vec<String> = report.faults.iter().map(ToString::to_string).collect();
    if faults.is_empty() {
        let stray = problem
            .demands()
            .iter()
            .zip(&plan.paths)
            .zip(&report.paths)
            .filter(|((_, stated), found)| found.as_ref() != Some(stated));
        faults.extend(
            stray.map(|((demand, _), _)| {
                format!("demand {:?} does not take the path that the plan states", demand.name)
            }),
        );
        faults.extend(misstated("congestion", plan.congestion, report.congestion));
    }
    faults
}

/// The bound that the answer's certificate proves, if it has one.
pub fn weights_bound(problem: &robnet_uspr::Problem, answer: &WeightsAnswer) -> Option<f64> {
    let (lengths, demand) = answer.certificate.clone()?;
    Some(robnet_uspr::proven_bound(problem, &Certificate::new(lengths, demand)))
}

/// The checker's faults, and a stated cost that differs from what it found.
pub fn of_disjoint(problem: &robnet_disjoint::Problem, answer: &DisjointAnswer) -> Vec<String> {
    let Some((paths, cost)) = &answer.plan else { return Vec::new() };
    let report = robnet_disjoint::check(problem, paths);
    report.faults.iter().map(ToString::to_string).chain(misstated("cost", *cost, report.cost)).collect()
}

/// The checker's faults, and stated costs that differ from what it found.
pub fn of_migration(problem: &robnet_rrct::Problem, answer: &MigrateAnswer) -> Vec<String> {
    let Some((periods, cost)) = &answer.plan else { return Vec::new() };
    let report = robnet_rrct::check(problem, &periods.iter().map(|period| period.path.clone()).collect::<Vec<_>>());
    if !report.passed() {
        return report.faults.iter().map(ToString::to_string).collect();
    }
    let parts = (1..).zip(periods).zip(&report.periods).flat_map(|((number, stated), found)| {
        let parts = [
            ("weight", stated.weight, found.weight),
            ("install", stated.install, found.install),
            ("uninstall", stated.uninstall, found.uninstall),
        ];
        parts.map(|(part, stated, found)| misstated(&format!("{part} of period {number}"), stated, found))
    });
    parts.chain([misstated("cost", *cost, report.cost)]).flatten().collect()
}
