//! The bound of the splittable flow, by column generation.
//!
//! A *tree* is the loads that one source causes on its shortest paths under some prices. The master LP finds the least
//! congested *mix* of each source's known trees, and its duals are the next prices. Those give a bound, and for each
//! source a tree that joins if it is shorter than all known ones.
//!
//! The LP only proposes prices, so neither its objective nor its accuracy enters the bound.

use robnet_core::Stop;
use robnet_graph::{IdVec, ResourceId};
use robnet_lp::{Expr, Model, Options, Outcome, sum};

use super::descent::descend;
use super::sources::total_length;
use super::{Amounts, Certified, Sources};
use crate::error::{Result, UsprError};
use crate::problem::{Pair, Problem};

/// Column generation tails off, and every round's bound is valid.
const MOST_ROUNDS: usize = 60;

/// The rounds end once the mix is within this share of the bound.
const ACCURACY: f64 = 1e-7;

/// Trees that together could not raise the bound by this share are not worth adding.
const LEAST_GAIN: f64 = 0.1 * ACCURACY;

/// Above this many sources times links, the LP takes so long that a descent goes first.
const LARGE: usize = 1_000;

/// The LP sees no tree fill a link more than this many times the bound, nor less than the inverse of it.
const WIDEST_RATIO: f64 = 1e9;

/// A source with more trees than this drops those that the mix does not use.
const KEPT_TREES: usize = 8;

/// The least congestion if demands could be split at will, as far as the stop allows, and the LP's failure if
/// there was one. The descent then stands in for it.
pub(crate) fn splittable(problem: &Problem, pairs: &[Pair], stop: &Stop) -> (Certified, Option<UsprError>) {
    let sources = Sources::new(problem, pairs);
    let (count, capacities) = (sources.pairs.len(), &sources.capacities);
    let uniform = Amounts::filled(capacities.len(), 1.0);
    let (mut best, mut flows) = sources.priced(&uniform);
    if !best.bound.is_normal() {
        return (Certified::default(), None);
    } else if count * capacities.len() > LARGE {
        best = best.or_better(descend(&sources, &mut flows, stop));
    }
    let mut trees: Vec<Vec<Amounts>> = flows.into_iter().map(|loads| vec![loads]).collect();
    for _ in (1..MOST_ROUNDS).take_while(|_| !stop.is_due()) {
        let (found, shortest) = match mix(&mut trees, capacities, best.bound, stop) {
            Ok(Some(prices)) => sources.priced(&prices),
            Ok(None) => break,
            Err(error) => {
                let (_, mut flows) = sources.priced(&uniform);
                return (best.or_better(descend(&sources, &mut flows, stop)), Some(error));
            }
        };
        let (lengths, mut grew) = (&found.certificate.lengths, false);
        for (known, loads) in trees.iter_mut().zip(shortest) {
            let enough = total_length(&loads, lengths) + LEAST_GAIN * found.bound / count as f64;
            if known.iter().all(|known| total_length(known, lengths) > enough) {
                known.push(loads);
                grew = true;
            }
        }
        best = best.or_better(found);
        if !grew {
            break;
        }
    }
    (best, None)
}

/// The prices of the least congested mix of each source's `trees`, unless it meets the `bound` or the stop comes.
/// Congestion counts in units of the bound, so that the LP is the same in any units.
fn mix(trees: &mut [Vec<Amounts>], capacities: &Amounts, bound: f64, stop: &Stop) -> Result<Option<Amounts>> {
    let mut model = Model::new();
    let congestion = model.variable("", 0.0..);
    let mut fullness = IdVec::<ResourceId, Expr>::filled(capacities.len(), Expr::default());
    let mut shares = Vec::new();
    for known in trees.iter() {
        let own: Vec<_> = known.iter().map(|_| model.variable("", 0.0..)).collect();
        for (loads, &share) in known.iter().zip(&own) {
            let ratios = loads.entries().map(|(id, load)| (id, load / capacities[id] / bound));
            ratios
                .filter(|entry| entry.1 * WIDEST_RATIO > 1.0)
                .for_each(|(id, ratio)| fullness[id].add_term(share, ratio.min(WIDEST_RATIO)));
        }
        model.row("", sum(own.iter().copied()).equals(1.0));
        shares.push(own);
    }
    let rows: Vec<_> = fullness.into_iter().map(|fullness| model.row("", fullness.le(congestion))).collect();
    model.minimize(congestion);
    let mut options = Options::new().with_duals().with_stop(stop.clone());
    options.inexact = true;
    let mixed = match model.solve(&options)? {
        Outcome::Optimal(mixed) | Outcome::Approximate(mixed) => mixed,
        _ if stop.is_due() => return Ok(None),
        _ => return Err(UsprError::NoOptimum { what: "the splittable flow" }),
    };
    for (known, shares) in trees.iter_mut().zip(shares).filter(|(known, _)| known.len() > KEPT_TREES) {
        let mut shares = shares.into_iter();
        known.retain(|_| shares.next().is_some_and(|share| mixed[share] > ACCURACY));
    }
    let prices = || rows.into_iter().map(|row| mixed.dual(row).unwrap_or(0.0)).collect();
    Ok((mixed.objective() > 1.0 + ACCURACY).then(prices))
}
