//! The order of the work: steps over the pool, then a plan, a bound and new paths.

use robnet_design::{Bound, DesignError, Problem, Settings};
use robnet_pdhg::Run;

use super::model::Saddle;
use crate::budget::Budget;
use crate::dense::knob;
use crate::loads::{self, Shares};
use crate::pricing::Prices;
use robnet_pdhg::History;
use crate::record::Record;

/// Improves `record` until it is within the share `gap`, until the stop, or until it stalls.
pub(crate) fn improve(
    problem: &Problem,
    budget: &Budget,
    record: &mut Record,
    gap: f64,
    settings: &Settings,
) -> Result<(), DesignError> {
    let t = std::time::Instant::now();
    let (mut pool, mut history) = (record.best.shares.clone(), History::default());
    let (mut earlier, mut weight, mut steps) = (None::<Saddle>, knob("W", 1.0), 0);
    let mut stepping = 0.0;
    while record.gap() > gap && !settings.stop.is_due() {
        let unit = earlier.as_ref().map_or(record.best.objective, Saddle::unit);
        let mut model = Saddle::new(problem, budget, &pool, unit, earlier.as_ref());
        let mut run = Run::new(weight);
        let round = knob("R0", 80.0).max(knob("R1", 0.1) * steps as f64) as usize;
        let s = std::time::Instant::now();
        while run.steps() < round && run.advance(&mut model, &settings.stop) {}
        stepping += s.elapsed().as_secs_f64();
        if !run.residual().is_finite() {
            break;
        }
        (weight, steps) = (run.weight().clamp(knob("WL", 1e-3), knob("WH", 1e3)), steps + run.steps());
        model.share_out(&mut pool);
        let plan = loads::evaluate(problem, problem.set(), loads::without_dust(&pool, loads::DUST))?;
        let latest = plan.objective;
        record.offer(plan);
        let prices = model.prices();
        let negligible = 0.1 * gap * record.best.objective / pool.len() as f64;
        let bound = renew(problem, &prices, &mut pool, negligible);
        if bound > record.bound.value {
            record.bound = Bound::new(bound, prices.certificate());
        }
        if knob("V", 0.0) > 0.0 {
            eprintln!("{steps:6} w {weight:.3} plan {latest:.6e} bound {bound:.6e} gap {:.6} paths {} steps {stepping:.2}s all {:.2?}", record.gap(), pool.iter().map(Vec::len).sum::<usize>(), t.elapsed());
        }
        settings.report(record.best.objective, record.bound.value);
        if history.has_stalled_at(steps, record.gap()) {
            break;
        }
        earlier = Some(model);
    }
    if knob("V", 0.0) < 0.0 && budget.gamma > 0.0 {
        eprint!("[{steps} {:.1}s {:.5}]", t.elapsed().as_secs_f64(), record.gap());
    }
    Ok(())
}

/// Adds the paths that save more than `negligible` at `prices`, and returns the bound that those prove.
fn renew(problem: &Problem, prices: &Prices, pool: &mut Shares, negligible: f64) -> f64 {
    let offers = prices.offers(problem, pool);
    let bound = offers.iter().map(|offer| offer.length).sum();
    let slack = knob("SL", 1.1);
    for (h, (paths, offer)) in pool.iter_mut().zip(offers).enumerate() {
        paths.retain(|(path, share)| *share > 0.0 || prices.least_length(problem, h, path) <= slack * offer.length);
        if let Some((path, _)) = offer.better.filter(|(_, saving)| *saving > negligible) {
            paths.push((path, if paths.is_empty() { 1.0 } else { 0.0 }));
        }
    }
    bound
}
