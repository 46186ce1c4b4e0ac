//! Whether some counts are enough. The designer lowers their congestion until it is at most 1, or is proven to be more.

use robnet_columns::{Designer, Effort, Loads, Market, Rule};
use robnet_design::{DesignError, Settings};

use crate::record::Record;
use crate::rules::{Requirement, most_broken};
use crate::shop::{Counts, ROUNDING};

const STEPS_PER_ROUND: usize = 40;

/// A requirement is sharp enough once it shows this share of the overload that the routing has, or after so many more rounds.
const SHARP: f64 = 0.8;
const SHARPENING_ROUNDS: usize = 4;

/// Counts that fit to the last digit need an LP. It gets so many rounds.
const EXACT_ROUNDS: usize = 40;

pub(crate) enum Verdict {
    /// With the counts that the routing needs, which may be fewer.
    Enough(Counts),
    Short(Requirement),
    Unknown,
}

/// How long to try.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub rounds: usize,
    pub may_use_lp: bool,
}

pub(crate) fn test(
    record: &Record,
    designer: &mut dyn Designer,
    counts: &[f64],
    patience: Patience,
    settings: &Settings,
) -> Result<Verdict, DesignError> {
    let (shop, capacities) = (record.shop, record.shop.capacities(counts));
    let market = Market::of_congestion(&capacities);
    let congestion = |needs: &Loads| {
        needs
            .iter()
            .zip(&capacities)
            .filter(|entry| *entry.0 > 0.0)
            .map(|(need, capacity)| need / capacity)
            .fold(0.0, f64::max)
    };
    let (mut short, mut sharpened) = (None::<(f64, Requirement)>, 0);
    let steps = (0..patience.rounds).map(|round| Effort::Steps(STEPS_PER_ROUND * (1 + round / 8)));
    for effort in steps.chain(std::iter::repeat_n(Effort::Exact, if patience.may_use_lp { EXACT_ROUNDS } else { 0 })) {
        let round = designer.round(&market, effort, settings);
        let Some(mut round) = settings.unless_failed("the LP over the routes so far", round)? else { break };
        let worth: f64 = round.tariff.totals().iter().zip(&capacities).map(|(price, capacity)| price * capacity).sum();
        let (least, reached) = (round.payment / worth, congestion(&round.needs));
        if least > short.as_ref().map_or(1.0 + 1.5 * ROUNDING, |short| short.0) {
            short = Some((least, Requirement::of_round(shop, &round)));
        } else if reached <= 1.0 + ROUNDING {
            let others = designer.sweep(&market, &capacities, settings)?;
            round.needs.iter_mut().zip(others).for_each(|(need, other)| *need = need.max(other));
            let fits = congestion(&round.needs) <= 1.0 + ROUNDING;
            if let Some(counts) = record.offer(round.needs, designer).filter(|_| fits) {
                return Ok(Verdict::Enough(counts));
            }
        }
        sharpened += usize::from(short.is_some());
        if settings.stop.is_due()
            || short
                .as_ref()
                .is_some_and(|short| sharpened > SHARPENING_ROUNDS || short.0 - 1.0 >= SHARP * (reached - 1.0))
        {
            break;
        }
    }
    Ok(short.map_or(Verdict::Unknown, |short| Verdict::Short(short.1)))
}

/// The rules of `requirement` that `counts` break furthest.
pub(crate) fn rules_against(record: &Record, requirement: &Requirement, counts: &[f64]) -> Vec<Rule> {
    let rules = requirement.rules(record.shop, |item| counts[item] > 1e-6);
    most_broken(&rules, counts, 2).into_iter().map(|rule| rules[rule].clone()).collect()
}
