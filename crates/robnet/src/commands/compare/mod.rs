//! `robnet compare`.

mod schedule;
mod table;

use std::time::{Duration, Instant};

use anyhow::Result;
use robnet_design::{Outcome, Problem, Proof, Routing, Settings, Uncertainty, check};

use self::table::{Group, Row};
use super::design::{self, AffineFlags, Chosen, RegionFlags};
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
    let settings = run.quiet_settings();
    let nominal_problem = design::nominal(&problems[0])?;
    let quick = [&nominal_problem].into_iter().chain(&problems).map(|problem| (problem, &fixed));
    let jobs: Vec<(&Problem, &Chosen)> =
        quick.chain(problems.iter().flat_map(|problem| flexible.iter().map(move |policy| (problem, policy)))).collect();
    let show = run.activity();
    let solve = |&(problem, policy): &(&Problem, &Chosen), time: Duration| {
        show(format!("{policy} routing, {}", super::describe::set(problem.uncertainty())));
        row(problem, policy, settings.clone().with_stop(settings.stop.clone().or_after(time.mul_f64(SEARCH_SHARE))))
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
    if let Some(Outcome::Infeasible(stranded)) =
        all().map(|row| &row.outcome).find(|outcome| outcome.solved().is_none())
    {
        stranded.iter().for_each(|&id| crate::output::note(design::no_route(&problems[0], id)));
    }
    let verdict = Verdict::of(all().all(|row| row.verified));
    let json = |seconds, assumptions: &[String]| table::json(&instance, &nominal, &groups, seconds, assumptions);
    let limit = args.solving.time_limit.unwrap_or(DEFAULT_LIMIT).as_secs_f64();
    run.deliver(json, robnet_report::Report::of_comparison, |seconds| {
        table::text(&instance, &nominal, &groups, &format!("{seconds:.1} s of {} s", number(limit)))
    })?;
    Ok(verdict)
}

fn row(problem: &Problem, policy: &Chosen, settings: Settings) -> Result<Row> {
    let started = Instant::now();
    let outcome = policy.solve(problem, settings)?;
    let verified =
        outcome.solved().map(|solved| check(problem, &solved.plan)).transpose()?.is_some_and(|report| report.passed());
    Ok(Row { policy: policy.to_string(), outcome, verified, seconds: started.elapsed().as_secs_f64() })
}

/// Any verified plan is a dynamic one, and a dynamic bound holds for every policy. The dynamic row is the last.
fn share_results(rows: &mut [Row]) {
    let floors = rows.iter().filter(|row| row.policy == "dynamic" || row.policy == "multi-static");
    let floor = floors.filter_map(|row| row.outcome.solved()).map(|solved| solved.bound).fold(0.0, f64::max);
    let plans =
        rows.iter().filter(|row| row.verified).filter_map(|row| row.outcome.solved()).map(|solved| &solved.plan);
    let best = plans.min_by(|a, b| a.objective.total_cmp(&b.objective)).cloned();
    for row in rows {
        let Some(solved) = row.outcome.solved() else { continue };
        let mut plan = solved.plan.clone();
        if let (Routing::Dynamic(routing), Some(best), Outcome::Feasible(_)) = (&mut plan.routing, &best, &row.outcome)
            && best.objective < plan.objective
        {
            routing.proof = Proof::Routing(Box::new(best.routing.clone()));
            (plan.capacities, plan.objective, row.verified) = (best.capacities.clone(), best.objective, true);
        }
        row.outcome = Outcome::of(plan, solved.bound.max(floor));
    }
}
