//! A design that also chooses weights and candidates, where routers forward by weights.

use anyhow::Result;
use robnet_design::{
    Bound, Buying, Forwarded, Outcome, Problem, Routing, Settings, Solved, Uncertainty, Upgrade, check_upgrade,
};
use robnet_formats::{Answer, Instance, PlanFile, Status};
use robnet_report::text::counted;
use robnet_survive::{Options, Recovery};

use super::audit::{Audited, answer_to};
use crate::policies::forwarding;
use crate::policies::router::Router;
use crate::run::Run;

/// The design with free routes, which gives the bound, gets this share of the time.
const BOUND_SHARE: f64 = 0.12;

/// Under segment routing, the search for weights and candidates gets this share of the rest.
const UNSTEERED_SHARE: f64 = 0.55;

/// With more states times demands, even a first plan with free routes takes too long.
const MOST_FOR_FREE_ROUTES: usize = 2_000_000;

/// An upgrade, and the plan for the problem that it leaves.
#[derive(Clone)]
pub struct Found {
    pub upgrade: Upgrade,
    pub problem: Problem,
    /// Its bound holds for that problem alone.
    pub outcome: Outcome,
    /// Whether no other upgrade is better.
    pub is_proven: bool,
}

impl Found {
    /// The plan of routers that simply forward after `upgrade`.
    pub fn of(today: &Problem, upgrade: Upgrade, gap: f64, settings: &Settings) -> Result<Self> {
        let (problem, mut igp) = (today.upgraded(&upgrade)?, Options::new(Recovery::Igp));
        igp.gap = gap;
        let outcome = igp.solve(&problem, settings.clone().with_listener(|_| ()))?;
        Ok(Self { upgrade, problem, outcome, is_proven: false })
    }

    pub fn objective(&self) -> Option<f64> {
        self.outcome.solved().map(|solved| solved.plan.objective)
    }
}

/// The best plan that changes at most so many weights. Given a `steering` router, it then steers demands too.
pub fn plan(
    (instance, today): (Instance, &Problem),
    max_changes: usize,
    steering: Option<&dyn Router>,
    (gap, settings): (f64, &Settings),
    run: &mut Run,
) -> Result<PlanFile> {
    let (stop, time) = (settings.stop.share(1.0 - BOUND_SHARE), settings.stop.remaining());
    let mut options = robnet_upgrade::Options::new(max_changes);
    options.settings = settings.clone().with_stop(stop.share(if steering.is_some() { UNSTEERED_SHARE } else { 1.0 }));
    let mut found = search(today, &options, gap, run)?;
    if let Some(router) = steering {
        if !found.upgrade.savings.is_empty() {
            run.assume("the weights of --max-changes and the candidates are chosen before any demand is steered, and what each saves is without steering");
        }
        found = steered(found, router, settings.clone().with_stop(stop))?;
    }
    let mut bound = 0.0;
    if !found.is_proven && found.objective().is_some() {
        run.show("bounding");
        let stop = time.map_or(settings.stop.clone(), |time| settings.stop.clone().or_after(time.mul_f64(BOUND_SHARE)));
        bound = free_bound(today, settings.clone().with_stop(stop), run);
    }
    into_file(found, (instance, today), bound, run)
}

/// The best upgrade of `today` for routers that simply forward.
pub fn search(today: &Problem, options: &robnet_upgrade::Options, gap: f64, run: &mut Run) -> Result<Found> {
    robnet_survive::check_forwardable(today, &options.settings)?;
    let is_measured = today.traffic().counters().is_some();
    let estimated = is_measured.then(|| today.with_uncertainty(Uncertainty::Nominal)).transpose()?;
    let exactly = |upgrade: Upgrade, run: &Run| Found::of(today, upgrade, gap, &run.design_settings());
    let Some(solved) = robnet_upgrade::solve(estimated.as_ref().unwrap_or(today), options)? else {
        run.assume("no weights and candidates were found that give a plan; the reasons are those of today's weights with every candidate");
        return exactly(Upgrade::default(), run);
    };
    if options.max_changes > 0 && solved.upgrade.weights.is_empty() {
        run.assume("no other weights were found that do better, so --max-changes changes none");
    }
    if solved.spans_with_planes > 0 {
        let count = counted(solved.spans_with_planes, "span");
        run.assume(format!("links between the same two sites with the same weight stay alike, and are built together; that holds for {count}"));
    }
    let mut found = exactly(solved.upgrade, run)?;
    found.is_proven = solved.is_proven && !is_measured;
    if is_measured || !today.failures().thinned_bundles(today.network()).is_empty() {
        run.assume(if is_measured {
            "weights and candidates are chosen for the estimate, and so are their savings; the plan holds for every matrix of the counters"
        } else {
            "weights and candidates are chosen as if bundles kept today's share of their capacity, and so are their savings"
        });
        let mut plain = Upgrade::default();
        plain.max_changes = options.max_changes;
        plain.unbuilt.extend(
            today.network().links().entries().filter(|entry| today.supply().is_candidate(entry.1)).map(|entry| entry.0),
        );
        let unchanged = found.upgrade.today.and_then(|_| exactly(plain, run).ok());
        let today = unchanged.as_ref().and_then(Found::objective);
        let start = options.start.clone().and_then(|start| exactly(start, run).ok());
        for other in unchanged.into_iter().chain(start) {
            if other.objective().is_some_and(|own| found.objective().is_none_or(|best| own < best)) {
                found = other;
            }
        }
        found.upgrade.today = today;
        found.upgrade.max_changes = options.max_changes;
    }
    Ok(found)
}

/// The same upgrade under `router`, which steers demands. It is never dearer.
pub fn steered(found: Found, router: &dyn Router, settings: Settings) -> Result<Found> {
    let Found { upgrade, problem, outcome: unsteered, .. } = found;
    let mut outcome = router.solve(&problem, settings)?;
    if let Some(Solved { plan, notes, .. }) = outcome.solved().filter(|_| problem.supply().buying == Buying::Modules) {
        // The search for waypoints knows nothing of the module that each candidate needs to be up.
        let loads = robnet_design::Worst::new(plan.capacities.clone(), plan.capacities.clone());
        let mut built = forwarding::buy(&problem, loads, plan.routing.clone())?;
        if let (Some(straight), Some(own), Routing::Forwarded(lists)) =
            (unsteered.solved(), built.solved(), &plan.routing)
            && straight.plan.objective < own.plan.objective
        {
            let (mut plan, mut routing) = (straight.plan.clone(), Forwarded::clone(lists));
            routing.steered.clear();
            plan.routing = Routing::Forwarded(routing);
            built = Outcome::of(plan, 0.0);
        }
        outcome = built.with_notes(notes.iter().filter(|note| !note.contains("bound")).cloned());
    }
    Ok(Found { upgrade, problem, outcome, is_proven: false })
}

/// Whether a design with free routes is within reach for `problem`.
pub fn has_free_routes(problem: &Problem) -> bool {
    problem.failures().count(problem.network()) * problem.demands().len() <= MOST_FOR_FREE_ROUTES
}

/// What no weights, candidates and waypoints can beat.
fn free_bound(today: &Problem, settings: Settings, run: &mut Run) -> f64 {
    let why = if today.supply().max_spend.is_some() {
        "free routes take no --max-spend".into()
    } else if !has_free_routes(today) {
        "the network is too large for a design with free routes".into()
    } else {
        match Options::new(Recovery::Reroute).solve(today, settings.without_notes().with_listener(|_| ())) {
            Ok(outcome) => return outcome.solved().map_or(0.0, |solved| solved.bound),
            Err(error) => format!("the design with free routes failed: {error:#}"),
        }
    };
    run.assume(format!("the plan has no bound, since {why}"));
    0.0
}

/// The checked plan of `instance`, whose problem is `today`. Unless it is proven, it has the `free` routes' bound.
pub fn into_file(found: Found, (instance, today): (Instance, &Problem), free: f64, run: &mut Run) -> Result<PlanFile> {
    let Found { upgrade, problem, mut outcome, is_proven } = found;
    if let Some(Solved { plan, bound, notes, .. }) = outcome.solved() {
        run.assume_all(notes.clone());
        outcome = Outcome::proven(plan.clone(), Bound::searched(if is_proven { *bound } else { free }));
    }
    run.show("checking");
    let mut file = Audited::of(&problem, outcome).into_file(instance, &problem);
    if file.status == Status::Infeasible && today.cheapest_routes()?.is_ok() {
        file.status = Status::Stopped;
    }
    let Answer::Design(answer) = &mut file.answer else { unreachable!("it is a design") };
    answer.failures = answer_to(today).failures;
    if let Some((plan, survey)) = answer.plan.as_ref().zip(answer.survey.as_ref()) {
        file.reasons.extend(check_upgrade(today, &upgrade, plan, survey)?.iter().map(ToString::to_string));
        file.verified &= file.reasons.is_empty();
        answer.upgrade = Some(upgrade);
    }
    let method = if is_proven { "trying every choice" } else { "the design with free routes" };
    file.bound_method = file.bound_method.map(|_| method.into());
    Ok(file)
}
