//! `robnet compare`.

mod schedule;
mod table;

use std::time::{Duration, Instant};

use anyhow::Result;
use robnet_design::{Bound, Certificate, Outcome, Problem, Proof, Routing, Settings, Uncertainty};

use self::table::{Group, Row};
use super::design::{self, AffineFlags, Audited, Chosen, RegionFlags};
use crate::args::{DesignProblem, Solving};
use crate::failure::Verdict;
use crate::output::number;
use crate::run::Run;

const DEFAULT_LIMIT: Duration = Duration::from_secs(60);

/// The part of a policy's time that its search gets. The rest is for the check.
const SEARCH_SHARE: f64 = 0.92;

/// Set the routing policies side by side, within one time limit
#[derive(clap::Args)]
#[command(
    after_help = "The time limit is 60 seconds by default.\n\nExample:\n  robnet compare abilene.txt --gamma 0..12:4 --time-limit 120"
)]
pub struct Args {
    #[command(flatten)]
    problem: DesignProblem,
    #[command(flatten)]
    affine: AffineFlags,
    #[command(flatten)]
    regions: RegionFlags,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut run = Run::start(&args.solving, &args.problem.files())?;
    if args.solving.time_limit.is_none() {
        run.assume(format!("the time limit is {} s (see --time-limit)", DEFAULT_LIMIT.as_secs()));
        run.limit(DEFAULT_LIMIT);
    }
    let (instance, first) = args.problem.read_first(&mut run)?;
    let mut problems = vec![first];
    if matches!(problems[0].uncertainty(), Uncertainty::Budget { .. }) {
        for &gamma in args.problem.gammas().iter().skip(1) {
            problems.push(problems[0].with_uncertainty(Uncertainty::budget(gamma))?);
        }
    }
    let fixed = Chosen::Static(Default::default());
    let mut flexible = vec![Chosen::Dynamic, Chosen::MultiStatic(args.regions.options(&run))];
    match args.affine.options(&problems[0], Default::default(), &mut run) {
        Ok(options) => flexible.insert(0, Chosen::Affine(options)),
        Err(error) if args.affine.given().is_some() || args.affine.aggregate.is_some() => return Err(error),
        Err(error) => run.assume(format!("affine routing is left out: {error}")),
    }
    run.begin_search();

    // The static rows are quick, and every other is measured against them.
    let mut settings = run.quiet_settings();
    settings.memory = Some(args.affine.memory());
    let nominal_problem = design::nominal(&problems[0])?;
    let quick = [&nominal_problem].into_iter().chain(&problems).map(|problem| (problem, &fixed));
    let jobs: Vec<(&Problem, &Chosen)> =
        quick.chain(problems.iter().flat_map(|problem| flexible.iter().map(move |policy| (problem, policy)))).collect();
    let show = run.activity();
    let solve = |&(problem, policy): &(&Problem, &Chosen), time: Duration| {
        show(format!("{policy} routing, {}", super::describe::set(problem.uncertainty())));
        Ok(row(problem, policy, settings.clone().with_stop(settings.stop.clone().or_after(time.mul_f64(SEARCH_SHARE)))))
    };
    let (quick, slow) = jobs.split_at(1 + problems.len());
    let mut quick = schedule::run(quick, 0.4, &settings.stop, solve)?.into_iter();
    let mut slow = schedule::run(slow, 1.0, &settings.stop, solve)?.into_iter();

    let nominal = Row { policy: "nominal".into(), ..quick.next().expect("the nominal row comes first") };
    let mut groups = Vec::new();
    for (problem, fixed) in problems.iter().zip(quick) {
        let mut rows: Vec<Row> = [fixed].into_iter().chain(slow.by_ref().take(flexible.len())).collect();
        rows.sort_by_key(|row| row.policy == "dynamic");
        share_results(&mut rows);
        groups.push(Group { problem, rows });
    }
    let all = || groups.iter().flat_map(|group| &group.rows).chain([&nominal]);
    let stranded = all().find_map(|row| match &row.outcome {
        Some(Outcome::Infeasible(stranded)) => Some(stranded),
        _ => None,
    });
    stranded.into_iter().flatten().for_each(|&id| crate::output::note(design::no_route(&problems[0], id)));
    let mut notes: Vec<String> =
        all().flat_map(|row| row.notes.iter().map(|note| format!("{}: {note}", row.policy))).collect();
    notes.sort();
    notes.dedup();
    run.assume_all(notes);
    let verdict = Verdict::of(all().all(|row| row.verified));
    let json = |seconds, assumptions: &[String]| table::json(&instance, &nominal, &groups, seconds, assumptions);
    let limit = args.solving.time_limit.unwrap_or(DEFAULT_LIMIT).as_secs_f64();
    run.deliver(json, robnet_report::Report::of_comparison, |seconds| {
        table::text(&instance, &nominal, &groups, &format!("{seconds:.1} s of {} s", number(limit)))
    })?;
    Ok(verdict)
}

/// A policy that fails gets a row that says so, and the others keep theirs.
fn row(problem: &Problem, policy: &Chosen, settings: Settings) -> Row {
    let started = Instant::now();
    let (outcome, verified, bound_verified, notes) = match policy.solve(problem, settings) {
        Ok(outcome) => {
            let audited = Audited::of(problem, outcome);
            let notes = audited.outcome.solved().into_iter().flat_map(|solved| &solved.notes).chain(&audited.faults);
            let (notes, verified) = (notes.cloned().collect(), audited.is_verified());
            (Some(audited.outcome), verified, audited.bound_verified, notes)
        }
        Err(error) => (None, false, false, vec![format!("it failed: {error:#}")]),
    };
    Row {
        policy: policy.to_string(),
        outcome,
        verified,
        bound_verified,
        notes,
        seconds: started.elapsed().as_secs_f64(),
    }
}

/// Any verified plan is a dynamic one, and a dynamic certificate holds for every policy.
fn share_results(rows: &mut [Row]) {
    let mut floor = Bound::default();
    for solved in rows.iter().filter_map(Row::solved) {
        if let Some(Certificate::Dynamic(_)) = solved.certificate {
            floor.raise(solved.proof());
        }
    }
    let plans = rows.iter().filter(|row| row.verified).filter_map(Row::solved).map(|solved| &solved.plan);
    let best = plans.min_by(|a, b| a.objective.total_cmp(&b.objective)).cloned();
    for row in rows {
        let Some(solved) = row.solved() else { continue };
        let (mut plan, mut bound) = (solved.plan.clone(), solved.proof());
        if let (Routing::Dynamic(routing), Some(best), Some(Outcome::Feasible(_))) =
            (&mut plan.routing, &best, &row.outcome)
            && best.objective < plan.objective
        {
            routing.proof = Proof::Routing(Box::new(best.routing.clone()));
            (plan.capacities, plan.objective, row.verified) = (best.capacities.clone(), best.objective, true);
        }
        bound.raise(floor.clone());
        let outcome = Outcome::proven(plan, bound);
        row.bound_verified = outcome.solved().is_some_and(|solved| solved.certificate.is_some());
        row.notes.extend(outcome.solved().into_iter().flat_map(|solved| solved.notes.clone()));
        row.outcome = Some(outcome);
    }
}
