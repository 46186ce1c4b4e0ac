//! Additions to installed capacity, under a policy that only knows how to design from nothing.
//!
//! Such a policy can still say how congested some capacities are. Its plan then shows what they would have to be, and its
//! certificate gives a metric inequality that all valid capacities meet. The master finds the cheapest additions that meet those
//! so far, and the next capacities lie between those and the best plan's. At the end the master's prices become the
//! links' costs, and the policy's bound for those, less what is installed, is the bound.

use robnet_columns::{Cut, Loads};
use robnet_core::gap;
use robnet_design::{Bound, Certificate, DesignError, Outcome, Plan, Problem, Settings, Solved, SupplyModel};
use robnet_graph::{IdVec, ResourceId};

use robnet_cuts::DualSimplex;

/// The most rounds, and the gap at which they end unless another is asked for.
const MOST_ROUNDS: usize = 60;
const DEFAULT_GAP: f64 = 1e-3;

/// Without a time limit, the rounds times the pairs of a demand and an arc come to about this, but some are always made.
const MOST_WORK: usize = 400_000;
const FEWEST_ROUNDS: usize = 4;

/// The shares of the time that is left for a design at the links' prices, and for a round.
const DESIGN_SHARE: f64 = 0.4;
const ROUND_SHARE: f64 = 0.15;

/// The next capacities lie this share of the way from the master's to the best plan's.
const CAUTION: f64 = 0.4;

/// Every resource keeps this share of its greatest possible need, since one without capacity would get no price.
const LEAST_CAPACITY: f64 = 1e-4;

/// The best capacities for the supply of `problem`, which has no failures and no modules, under `policy`.
///
/// `policy` solves plain problems. `start` are capacities that it can do with, such as those of static routing. Headroom
/// alone takes one solve. Additions take several, and end at the share `aim`, or else at 0.1%, or with a wider gap.
pub fn expand<E: From<DesignError>>(
    problem: &Problem,
    policy: impl Fn(&Problem, &Settings) -> Result<Outcome, E>,
    start: Option<&Loads>,
    aim: f64,
    settings: &Settings,
) -> Result<Outcome, E> {
    problem.require_no_limits("a policy that knows no installed capacity")?;
    let SupplyModel { free, prices: costs, .. } = SupplyModel::of(problem);
    let is_anew = free.iter().all(|&free| free == 0.0);
    let part =
        |share: f64| settings.clone().without_notes().with_listener(|_| ()).with_stop(settings.stop.share(share));
    let first = policy(&problem.repriced(&costs)?, &if is_anew { settings.clone() } else { part(ROUND_SHARE) })?;
    let Some(first) = first.solved() else { return Ok(first) };
    let mut search = Search { problem, free, best: first.plan.clone(), bound: Bound::default() };
    search.best.objective = problem.value_of(&first.plan.capacities);
    search.take(first, Some(&costs));
    if is_anew || search.best.objective == 0.0 {
        return Ok(Outcome::proven(search.best, search.bound).with_notes(first.notes.clone()));
    }

    let aim = if aim > 0.0 { aim } else { DEFAULT_GAP };
    let unit = first.plan.capacities.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut master =
        DualSimplex::new(costs.iter().map(|cost| cost * unit).collect(), vec![[0.0, costs.len() as f64]; costs.len()]);
    master.cuts.extend(search.cut(&costs, first.bound, unit));
    let rounds_stop = settings.stop.share(1.0 - DESIGN_SHARE);
    let mut capacities = start.unwrap_or(&first.plan.capacities).clone();
    for _ in 0..round_count(problem, settings) {
        capacities = capacities
            .iter()
            .zip(&search.free)
            .map(|(capacity, free)| capacity.max(*free).max(LEAST_CAPACITY * unit))
            .collect();
        let outcome = policy(&problem.congested(&capacities)?, &part(ROUND_SHARE))?;
        let Some(solved) = outcome.solved() else { break };
        search.take(solved, None);
        if let Some(prices) = solved.certificate.as_ref().and_then(prices_of) {
            let value: f64 = prices.iter().zip(&capacities).map(|(price, capacity)| price * capacity).sum();
            master.cuts.extend(search.cut(&prices, solved.bound * value, unit));
        }
        let least = master.solve(f64::MAX, true);
        settings.report(search.best.objective, search.bound.value);
        if rounds_stop.is_due() || solved.certificate.is_none() || gap(search.best.objective, least) <= aim {
            break;
        }
        let next = |(id, added): (ResourceId, &f64)| {
            let (cheapest, best) = (search.free[id] + added * unit, search.best.capacities[id].max(search.free[id]));
            cheapest + CAUTION * (best - cheapest)
        };
        capacities = costs.ids().zip(master.values()).map(next).collect();
    }
    let prices = costs
        .iter()
        .zip(master.reduced_costs().1)
        .map(|(&cost, reduced)| (cost - reduced / unit).clamp(0.0, cost))
        .collect();
    if search.best.objective > 0.0
        && let Some(solved) = policy(&problem.repriced(&prices)?, &part(1.0))?.solved()
    {
        search.take(solved, Some(&prices));
    }
    let outcome = Outcome::proven(search.best, search.bound);
    let why = "this policy finds additions by a series of designs, which ends at a gap";
    let is_open = matches!(outcome, Outcome::Feasible(_));
    Ok(outcome.with_notes(is_open.then(|| why.into())))
}

fn round_count(problem: &Problem, settings: &Settings) -> usize {
    if problem.traffic().follows_capacities() {
        // The set would change with the capacities.
        return 0;
    } else if settings.stop.remaining().is_some() {
        return MOST_ROUNDS;
    }
    (MOST_WORK / (problem.demands().len() * problem.network().arcs().len()).max(1)).clamp(FEWEST_ROUNDS, MOST_ROUNDS)
}

struct Search<'a> {
    problem: &'a Problem,
    free: Loads,
    best: Plan,
    bound: Bound,
}

impl Search<'_> {
    /// Keeps the plan if it is better, and the bound if it was found at some `prices` and is.
    fn take(&mut self, solved: &Solved, prices: Option<&IdVec<ResourceId, f64>>) {
        let objective = self.problem.value_of(&solved.plan.capacities);
        if objective < self.best.objective {
            self.best = solved.plan.clone();
            self.best.objective = objective;
        }
        let Some(prices) = prices else { return };
        let value = solved.bound - self.value_of_free(prices);
        self.bound.raise(match &solved.certificate {
            Some(inner) => Bound::new(value, Certificate::Priced(prices.clone(), Box::new(inner.clone()))),
            None => Bound::searched(value),
        });
    }

    fn value_of_free(&self, prices: &IdVec<ResourceId, f64>) -> f64 {
        prices.iter().zip(&self.free).map(|(price, free)| price * free).sum()
    }

    /// The cut on additions, counted in `unit`, that makes all capacity worth `payment`.
    fn cut(&self, prices: &IdVec<ResourceId, f64>, payment: f64, unit: f64) -> Option<Cut> {
        let greatest = prices.iter().copied().reduce(f64::max).filter(|&greatest| greatest > 0.0)?;
        let terms = prices.iter().map(|price| price / greatest).enumerate().filter(|term| term.1 > 0.0).collect();
        Some(Cut::new(terms, (payment - self.value_of_free(prices)) / greatest / unit))
    }
}

fn prices_of(certificate: &Certificate) -> Option<IdVec<ResourceId, f64>> {
    match certificate {
        Certificate::Static(quotes) => Some(quotes.iter().map(|quote| quote.price).collect()),
        Certificate::Dynamic(all) => {
            Some(all.first()?.ids().map(|id| all.iter().map(|lengths| lengths[id]).sum()).collect())
        }
        Certificate::Affine(duals) => Some(duals.prices.iter().map(|weighted| weighted[0]).collect()),
        _ => None,
    }
}
