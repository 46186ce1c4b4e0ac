//! The modules of routers that forward by weights. The loads leave no choice, so each link is a problem of its own.

use anyhow::{Context, Result};
use robnet_design::{
    Bound, Forwarded, Outcome, Plan, Problem, Routing, Settings, Stop, Supply, Uncertainty, Worst, simulate,
};
use robnet_modular::{ModularError, loads_to_buy_for, most_headroom};
use robnet_survive::{Options, Recovery};

/// A curve has so many sums from nothing to twice the given one.
const CURVE_STEPS: u32 = 16;

/// The cause of `error`, whose type says whether the problem is infeasible or a solver has failed.
pub fn cause_of(error: ModularError) -> anyhow::Error {
    match error {
        ModularError::Short(shortage) => shortage.into(),
        ModularError::Design(error) => error.into(),
        error => error.into(),
    }
}

/// The worst loads under the links' weights.
pub struct Loaded {
    /// Over a set of counters it holds their evidence.
    pub routing: Forwarded,
    pub ceilings: Worst,
    /// What some matrix reaches, if that is less.
    pub floors: Option<Worst>,
    pub notes: Vec<String>,
}

/// The loads, or else the outcome that says why there are none. Over counters they are known to within the share `gap`.
pub fn loads(problem: &Problem, gap: f64, settings: &Settings) -> Result<Result<Loaded, Outcome>> {
    let problem = &problem.at_least_cost();
    let mut simulated = problem.clone().with_supply(Supply::default())?;
    if problem.takes_brackets() {
        simulated = simulated.with_uncertainty(Uncertainty::Nominal)?;
    }
    let mut options = Options::new(Recovery::Igp);
    options.settings = settings.clone().with_listener(|_| ());
    let outcome = robnet_survive::solve(&simulated, &options)?;
    let Some(solved) = outcome.solved() else { return Ok(Err(outcome)) };
    let (routing, mut notes, needs) = (Forwarded::default(), solved.notes.clone(), &solved.plan.capacities);
    if problem.takes_brackets() {
        let (found, note) = robnet_survive::enclose(problem, &routing, gap, settings)?;
        notes.extend(note);
        return Ok(Ok(Loaded { routing: found.routing, ceilings: found.ceilings, floors: Some(found.floors), notes }));
    }
    let ceilings = if problem.failures().members {
        loads_to_buy_for(problem, &solved.plan.routing)?
    } else {
        Worst::new(needs.clone(), needs.clone())
    };
    Ok(Ok(Loaded { routing, ceilings, floors: None, notes }))
}

/// What `routing` needs in `problem`.
pub fn loads_of(problem: &Problem, routing: &Routing) -> Result<Worst> {
    if problem.failures().members {
        return Ok(loads_to_buy_for(problem, routing)?);
    }
    let needs = simulate(problem, routing, &Stop::never())?.needs;
    Ok(Worst::new(needs.clone(), needs))
}

/// The ceilings get the modules, and those that the floors would need are the bound.
pub fn in_modules(problem: &Problem, options: &Options) -> Result<Outcome> {
    let Loaded { routing, ceilings, floors, notes } = match loads(problem, options.gap, &options.settings)? {
        Ok(loaded) => loaded,
        Err(outcome) => return Ok(outcome),
    };
    let mut outcome = buy(problem, ceilings, Routing::Forwarded(routing))?;
    if let Some((floors, enough)) = floors.zip(outcome.solved()) {
        let least = buy(problem, floors, Routing::Forwarded(Forwarded::default()))?;
        outcome = Outcome::proven(enough.plan.clone(), least.solved().map_or(Bound::default(), |least| least.proof()));
    }
    Ok(outcome.with_notes(notes))
}

/// That plan, if routers can forward in `problem` and it has one.
pub fn plan(problem: &Problem, settings: &Settings) -> Option<Plan> {
    robnet_survive::check_forwardable(problem, settings).ok()?;
    let mut options = Options::new(Recovery::Igp);
    options.settings = settings.clone().without_notes();
    options.settings.stop = settings.stop.share(0.2);
    Some(in_modules(problem, &options).ok()?.solved()?.plan.clone())
}

/// Routers forward over a candidate only if it is built, so each that is up needs a module.
fn with_candidates(problem: &Problem, mut loads: Worst) -> Worst {
    let network = problem.network();
    for (id, link) in network.links().entries() {
        if problem.supply().is_candidate(link) && !problem.failures().drains(id) {
            let smallest = link.modules.iter().map(|module| module.capacity).reduce(f64::min).unwrap_or(0.0);
            let need = &mut loads.overall[network.arcs()[network.arcs_of(id)[0]].resource];
            *need = need.max(1e-9 * smallest);
        }
    }
    loads
}

/// The best modules for the `loads` of `routing`: the cheapest, or those of least congestion for the problem's sum.
pub fn buy(problem: &Problem, loads: Worst, routing: Routing) -> Result<Outcome> {
    let loads = with_candidates(problem, loads);
    let rounded = match problem.supply().max_spend {
        Some(spend) => {
            let found = most_headroom(problem, &loads, routing, spend).map_err(cause_of)?;
            return found
                .context("--max-spend: the sum does not pay for a module on each link that has nothing installed");
        }
        None if problem.failures().members => {
            robnet_modular::round_up_loads(problem, loads.overall, &loads.intact, routing)
        }
        None => robnet_modular::round_up(problem, loads.overall, routing),
    };
    rounded.map_err(cause_of)
}

/// What other sums would buy for the routing of `plan`: each price that is paid, with its congestion.
pub fn spend_curve(problem: &Problem, plan: &Plan) -> Result<Vec<(f64, f64)>> {
    let Some(given) = problem.supply().max_spend else { return Ok(Vec::new()) };
    let mut loads = Worst::new(plan.capacities.clone(), plan.capacities.clone());
    if problem.failures().members {
        loads = with_candidates(problem, loads_to_buy_for(problem, &plan.routing)?);
    }
    let mut curve = Vec::new();
    for step in 0..=CURVE_STEPS {
        let spend = 2.0 * given * f64::from(step) / f64::from(CURVE_STEPS);
        let found =
            most_headroom(problem, &loads, Routing::Forwarded(Forwarded::default()), spend).map_err(cause_of)?;
        let plan = found.as_ref().and_then(Outcome::solved).map(|solved| &solved.plan);
        curve.extend(plan.map(|plan| (problem.statement().spend(plan), plan.objective)));
    }
    curve.dedup_by_key(|point| point.0);
    Ok(curve)
}
