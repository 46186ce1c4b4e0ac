//! The order of the work: steps over the pool, then a plan, a bound and new paths.

use robnet_design::{Bound, DesignError, Problem, Settings};
use robnet_pdhg::Run;

use super::model::Saddle;
use crate::budget::Budget;
use crate::loads::{self, Shares};
use crate::pricing::Prices;
use crate::record::Record;
use robnet_pdhg::History;

/// New paths come after this many steps, or this share of the steps so far. Finding them costs as much as about 25.
const STEPS_PER_ROUND: f64 = 80.0;
const SHARE_PER_ROUND: f64 = 0.05;

/// Under congestion most shares do not matter, and their long journeys would drag the primal weight below this.
const LEAST_WEIGHT: f64 = 0.4;
const GREATEST_WEIGHT: f64 = 1e3;

/// An idle path stays in the pool while it is at most this many times as long as the shortest.
const KEPT_LENGTH: f64 = 1.1;

/// Improves `record` until it is within the share `gap`, until the stop, or until it stalls.
pub(crate) fn improve(
    problem: &Problem,
    budget: &Budget,
    record: &mut Record,
    gap: f64,
    settings: &Settings,
) -> Result<(), DesignError> {
    let (mut pool, mut history) = (record.best.shares.clone(), History::default());
    let (mut earlier, mut weight, mut steps) = (None::<Saddle>, 1.0, 0);
    while record.gap() > gap && !settings.stop.is_due() {
        let unit = earlier.as_ref().map_or(record.best.objective, Saddle::unit);
        let mut model = Saddle::new(problem, budget, &pool, unit, earlier.as_ref());
        let mut run = Run::new(weight);
        let round = STEPS_PER_ROUND.max(SHARE_PER_ROUND * steps as f64) as usize;
        while run.steps() < round && run.advance(&mut model, &settings.stop) {}
        if !run.residual().is_finite() {
            break;
        }
        (weight, steps) = (run.weight().clamp(LEAST_WEIGHT, GREATEST_WEIGHT), steps + run.steps());
        model.share_out(&mut pool);
        let plan = loads::evaluate(problem, problem.set(), loads::without_dust(&pool, loads::DUST))?;
        record.offer(plan);
        let prices = model.prices();
        let negligible = 0.1 * gap * record.best.objective / pool.len() as f64;
        let bound = renew(problem, &prices, &mut pool, negligible);
        if bound > record.bound.value {
            record.bound = Bound::new(bound, prices.certificate());
        }
        settings.report(record.best.objective, record.bound.value);
        if history.has_stalled_at(steps, record.gap()) {
            break;
        }
        earlier = Some(model);
    }
    Ok(())
}

/// Adds the paths that save more than `negligible` at `prices`, and returns the bound that those prove.
fn renew(problem: &Problem, prices: &Prices, pool: &mut Shares, negligible: f64) -> f64 {
    let offers = prices.offers(problem, pool);
    let bound = offers.iter().map(|offer| offer.length).sum();
    for (h, (paths, offer)) in pool.iter_mut().zip(offers).enumerate() {
        paths.retain(|(path, share)| {
            *share > 0.0 || prices.least_length(problem, h, path) <= KEPT_LENGTH * offer.length
        });
        if let Some((path, _)) = offer.better.filter(|(_, saving)| *saving > negligible) {
            paths.push((path, if paths.is_empty() { 1.0 } else { 0.0 }));
        }
    }
    bound
}
