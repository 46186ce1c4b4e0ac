//! Whether some counts are feasible. The designer lowers their congestion until it is at most 1, or is proven to be more.

use robnet_columns::{Cut, Designer, Effort, Loads, SupplyModel};
use robnet_design::{DesignError, Settings};

use crate::catalogue::{Counts, ROUNDING};
use crate::record::Record;
use crate::rounding::MetricInequality;

const STEPS_PER_ROUND: usize = 40;

/// A metric inequality is sharp enough once it shows this share of the overload that the routing has, or after so many more rounds.
const SHARP: f64 = 0.8;
const SHARPENING_ROUNDS: usize = 4;

/// Counts that fit to the last digit need an LP. It gets so many rounds.
const EXACT_ROUNDS: usize = 40;

pub(crate) enum Verdict {
    /// With the counts that the routing needs, which may be fewer.
    Feasible(Counts),
    Infeasible(MetricInequality),
    Unknown,
}

/// How long to try.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub rounds: usize,
    pub may_use_lp: bool,
}

pub(crate) fn test(
    record: &Record,
    designer: &mut dyn Designer,
    counts: &[f64],
    limits: Limits,
    settings: &Settings,
) -> Result<Verdict, DesignError> {
    let (catalogue, capacities) = (record.catalogue, record.catalogue.capacities(counts));
    let supply = SupplyModel::of_congestion(&capacities);
    let congestion = |needs: &Loads| {
        needs
            .iter()
            .zip(&capacities)
            .filter(|entry| *entry.0 > 0.0)
            .map(|(need, capacity)| need / capacity)
            .fold(0.0, f64::max)
    };
    let (mut short, mut sharpened) = (None::<(f64, MetricInequality)>, 0);
    let steps = (0..limits.rounds).map(|round| Effort::Steps(STEPS_PER_ROUND * (1 + round / 8)));
    for effort in steps.chain(std::iter::repeat_n(Effort::Exact, if limits.may_use_lp { EXACT_ROUNDS } else { 0 })) {
        let round = record.round(designer, &supply, effort, settings);
        let Some(round) = settings.unless_failed("the LP over the routes so far", round)? else { break };
        let value: f64 = round.tariff.totals().iter().zip(&capacities).map(|(price, capacity)| price * capacity).sum();
        let (least, reached) = (round.payment / value, congestion(&round.needs));
        if least > short.as_ref().map_or(1.0 + 1.5 * ROUNDING, |short| short.0) {
            short = Some((least, MetricInequality::of_round(catalogue, &round)));
        } else if reached <= 1.0 + ROUNDING {
            let needs = record.all_needs(designer, &supply, [&round.needs, &capacities], settings)?;
            let fits = congestion(&needs) <= 1.0 + ROUNDING;
            if let Some(counts) = record.offer(needs, designer)
                && fits
            {
                return Ok(Verdict::Feasible(counts));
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
    Ok(short.map_or(Verdict::Unknown, |short| Verdict::Infeasible(short.1)))
}

/// The cuts of `inequality` that `counts` break furthest.
pub(crate) fn cuts_against(record: &Record, inequality: &MetricInequality, counts: &[f64]) -> Vec<Cut> {
    let cuts = inequality.cuts(record.catalogue, |variable| counts[variable] > 1e-6);
    Cut::most_violated(&cuts, counts, 2).into_iter().map(|cut| cuts[cut].clone()).collect()
}
