//! Link weights for a traffic set, for failures, or with ties.

use anyhow::{Result, bail};
use robnet_core::{OPTIMALITY_GAP, Standing, Status};
use robnet_design::{DesignError, Forwarded, Problem, Routing, Settings, Stop, Uncertainty, simulate};
use robnet_ecmp::{Infeasibility, Options, Outcome, Rules, Weights};
use robnet_formats::{Answer, Instance, PlanFile, RobustWeights, WeightsAnswer, WeightsPlan};
use robnet_graph::{Demands, IdVec};
use robnet_lp::Model;
use robnet_report::text::number;

use super::audit;
use crate::job::Task;
use crate::plan::Plan;
use crate::run::Run;
use crate::summary::describe;
use crate::{memory, verify};

/// The search for unique paths under one matrix gives a start. It gets at most this share of the time.
const START_SHARE: f64 = 0.25;

pub struct RobustWeighing {
    pub instance: Instance,
    pub problem: Problem,
    pub rules: Rules,
}

impl Task for RobustWeighing {
    type Answer = Plan;

    fn plain_model(&self) -> Result<Model> {
        bail!("--export: the MILP is that of unique paths under one matrix, without failures")
    }

    fn solve(self: Box<Self>, mut run: Run) -> Result<Plan> {
        let (Self { instance, problem, rules }, mut options) = (*self, Options::default());
        options.rules = rules.clone();
        options.settings = run.design_settings();
        options.settings.memory = Some(memory::allowed(None));
        options.give_up = run.give_up();
        let today = today(&problem, &options.settings, &options.give_up);
        options.starts.extend(unique_start(&problem, &rules, &run));
        let outcome = match robnet_ecmp::solve(&problem, &options) {
            Err(DesignError::Stopped) => {
                let mut answer = WeightsAnswer::default();
                answer.robust = Some(Box::new(question(&problem, &rules)));
                return Ok(run.stamp(audit::stopped(instance, Answer::Weights(answer))).into());
            }
            outcome => outcome?,
        };
        run.show("checking");
        let (mut answer, mut robust) = (WeightsAnswer::default(), question(&problem, &rules));
        answer.symmetric = rules.symmetric;
        answer.max_changes = rules.max_changes;
        answer.today = today.map(|today| (today, 0));
        let (mut status, mut bound, mut reasons, mut bound_verified) = (outcome.status(), None, Vec::new(), false);
        match outcome {
            Outcome::Optimal(solved) | Outcome::Feasible(solved) => {
                let plan = WeightsPlan::new(solved.weights, IdVec::default(), solved.congestion);
                robust.curve = solved.curve;
                robust.certificate = solved.bound.certificate;
                let found = verify::robust_weights::examine(&problem, &rules, &plan, robust.certificate.as_ref())?;
                let proven = found.proven.unwrap_or(0.0);
                let standing = Standing::of(
                    plan.congestion,
                    if robnet_core::supports(proven, solved.bound.value) { solved.bound.value } else { proven },
                );
                run.assume_all(
                    standing
                        .defect
                        .iter()
                        .map(ToString::to_string)
                        .chain(today.and_then(|today| warning(today, plan.congestion))),
                );
                status = if standing.is_optimal() { Status::Optimal } else { Status::Feasible };
                bound = Some(standing.bound);
                bound_verified = found.proven.is_some();
                reasons = found.faults;
                robust.survey = found.survey;
                run.assume_all(limits_note(&problem, &plan.weights)?);
                answer.plan = Some(plan);
            }
            Outcome::Infeasible(reason) => reasons.push(explain(&problem, &reason)),
            Outcome::Stopped => reasons.push("no weights were found that meet every rule".into()),
        }
        answer.robust = Some(Box::new(robust));
        let mut file = PlanFile::new(status, instance, Answer::Weights(answer));
        file.verified = bound.is_some() && reasons.is_empty();
        file.bound = bound;
        file.bound_verified = bound_verified;
        file.reasons = reasons;
        Ok(run.stamp(file).into())
    }
}

fn limits_note(problem: &Problem, weights: &Weights) -> Result<Option<String>> {
    if problem.network().nodes().iter().all(|node| node.max_paths.is_none()) {
        return Ok(None);
    }
    let new = problem.reweighted(weights)?.with_uncertainty(Uncertainty::Nominal)?;
    Ok(robnet_survive::limits_note(&new, &simulate(&new, &Routing::Forwarded(Forwarded::default()), &Stop::never())?))
}

/// What a plan says was asked.
fn question(problem: &Problem, rules: &Rules) -> RobustWeights {
    let mut robust = RobustWeights::default();
    robust.ecmp = !rules.unique;
    robust.failures = problem.failures().clone();
    robust.limits = problem.limits().to_vec();
    robust.kept.clone_from(&rules.kept);
    robust.no_transit.clone_from(&rules.no_transit);
    robust
}

/// The congestion under the network's own weights, if routers can work with those.
pub fn today(problem: &Problem, settings: &Settings, give_up: &Stop) -> Option<f64> {
    let mut options = robnet_survive::Options::new(robnet_survive::Recovery::Igp);
    options.settings = settings.clone();
    options.give_up = give_up.clone();
    options.gap = f64::MIN_POSITIVE;
    let outcome = robnet_survive::solve(&problem.clone().with_delays_reported(), &options).ok()?;
    let loads = outcome.solved()?.plan.capacities.entries().filter(|entry| *entry.1 > 0.0);
    // Dividing gives the checker's last digit, which multiplying by a unit price does not.
    Some(
        loads
            .filter_map(|(id, load)| Some(load / problem.network().link_of_resource(id).capacity?))
            .fold(0.0, f64::max),
    )
}

/// Weights with unique paths for the heaviest matrix, where unique paths or delay limits make valid weights hard to find.
fn unique_start(problem: &Problem, rules: &Rules, run: &Run) -> Option<Weights> {
    let has_limits = problem.demands().iter().any(|demand| demand.max_delay.is_some());
    if !(rules.unique || has_limits)
        || problem.statement().has_exits()
        || !rules.kept.is_empty()
        || problem.failures().drained.is_some()
    {
        return None;
    }
    let matrix = problem.heaviest(&vec![1.0; problem.demands().len()]).ok()?;
    let heavy = problem.demands().iter().zip(matrix).map(|(demand, volume)| {
        let mut demand = demand.clone();
        demand.value = demand.value.max(volume);
        demand
    });
    let demands = Demands::from_list(problem.network(), heavy).ok()?;
    let unique = robnet_uspr::Problem::new(problem.network().clone(), demands).ok()?.with_symmetry(rules.symmetric);
    let unique = rules.max_changes.into_iter().try_fold(unique, robnet_uspr::Problem::with_max_changes).ok()?;
    let settings = run.quiet_settings();
    let stop = settings.stop.share(START_SHARE);
    let mut options = robnet_uspr::Options::from(robnet_core::Settings::new(stop, settings.seed));
    [robnet_uspr::Method::Quick, robnet_uspr::Method::Search].into_iter().find_map(|method| {
        options.method = method;
        Some(robnet_uspr::solve(&unique, &options).ok()?.solved()?.plan.weights.clone())
    })
}

fn warning(today: f64, congestion: f64) -> Option<String> {
    let (new, old) = (number(congestion), number(today));
    let why = "those break a rule, or are not in proportions that OSPF takes";
    (congestion > today * (1.0 + OPTIMALITY_GAP))
        .then(|| format!("warning: the plan's congestion of {new} is worse than the {old} of today's weights; {why}"))
}

fn explain(problem: &Problem, reason: &Infeasibility) -> String {
    match *reason {
        Infeasibility::NoRoute(id) => describe::no_route(problem, id),
        Infeasibility::TooSlow(id, least) => describe::too_slow(&problem.demands()[id], least),
        _ => "no weights meet every rule".into(),
    }
}
