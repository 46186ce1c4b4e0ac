//! New cuts from halves of old ones.
//!
//! If some cuts with whole weights sum to an odd right side, half their sum can be rounded up. Three cutsets around three
//! parts of the network are the simplest case. Some counts break the result if the cuts' slacks, and the counts with
//! an odd weight, come to less than 1. A count near its greatest value is measured from that.
//! Elimination modulo 2 looks for such sums, the greatest count first.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use robnet_lp::Cut;

/// Only so many cuts are summed, those with the least slack.
const MOST_CUTS: usize = 800;

/// A sum must come to less than this to be worth a cut.
const MOST_WASTE: f64 = 0.9;

/// Some cuts, the variables whose weight is odd in their sum, and whether its right side is.
#[derive(Clone)]
struct Sum {
    cuts: FixedBitSet,
    odd_variables: FixedBitSet,
    is_odd: bool,
}

/// `cut` with its least weight at 1, if its numbers are then whole to the last digit.
fn whole(cut: &Cut) -> Option<Cut> {
    let unit = cut.terms.iter().map(|term| term.1).reduce(f64::min).filter(|&unit| unit > 0.0)?;
    let whole = |number: f64| Some((number / unit).round()).filter(|whole| (whole - number / unit).abs() < 1e-12);
    let terms = cut.terms.iter().map(|&(variable, weight)| Some((variable, whole(weight)?)));
    Some(Cut::new(terms.collect::<Option<_>>()?, whole(cut.least)?))
}

/// Cuts that `counts` break, and that hold for all whole counts from 0 to their upper `bounds` that meet `cuts`.
pub fn zero_half(cuts: &[Cut], counts: &[f64], bounds: &[[f64; 2]]) -> Vec<Cut> {
    let is_high = |variable: usize| 2.0 * counts[variable] > bounds[variable][1];
    let waste = |variable: usize| counts[variable].min(bounds[variable][1] - counts[variable]);
    let with_slack = |cut: Cut| ((-cut.shortfall(counts)).max(0.0), cut);
    let near = cuts.iter().filter(|cut| cut.shortfall(counts) > -MOST_WASTE).filter_map(whole).map(with_slack);
    let mut tight: Vec<(f64, Cut)> = near.filter(|entry| entry.0 < MOST_WASTE).collect();
    tight.sort_by(|a, b| a.0.total_cmp(&b.0));
    tight.dedup_by(|later, kept| later.1 == kept.1);
    tight.truncate(MOST_CUTS);
    let alone = |(position, (_, cut)): (usize, &(f64, Cut))| {
        let [mut cuts, mut odd_variables] = [tight.len(), counts.len()].map(FixedBitSet::with_capacity);
        cuts.insert(position);
        odd_variables.extend(cut.terms.iter().filter(|term| term.1 % 2.0 != 0.0).map(|term| term.0));
        let high: f64 =
            odd_variables.ones().filter(|&variable| is_high(variable)).map(|variable| bounds[variable][1]).sum();
        Sum { cuts, odd_variables, is_odd: (cut.least + high) % 2.0 != 0.0 }
    };
    let mut sums: Vec<Sum> = tight.iter().enumerate().map(alone).collect();
    let slack = |sum: &Sum| sum.cuts.ones().map(|position| tight[position].0).sum::<f64>();
    let mut variables: Vec<usize> = (0..counts.len()).filter(|&variable| waste(variable) > 1e-9).collect();
    variables.sort_by(|&a, &b| waste(b).total_cmp(&waste(a)));
    let mut found = std::collections::BTreeSet::<Vec<usize>>::new();
    for variable in variables {
        let odd = (0..sums.len()).filter(|&position| sums[position].odd_variables.contains(variable));
        let Some(pivot) = odd.min_by(|&a, &b| slack(&sums[a]).total_cmp(&slack(&sums[b]))) else { continue };
        let pivot = sums.swap_remove(pivot);
        for sum in sums.iter_mut().filter(|sum| sum.odd_variables.contains(variable)) {
            sum.cuts ^= &pivot.cuts;
            sum.odd_variables ^= &pivot.odd_variables;
            sum.is_odd ^= pivot.is_odd;
            if sum.is_odd && slack(sum) + sum.odd_variables.ones().map(waste).sum::<f64>() < MOST_WASTE {
                found.insert(sum.cuts.ones().collect());
            }
        }
    }
    let halved = |positions: Vec<usize>| {
        let mut weights = BTreeMap::<usize, f64>::new();
        let cuts = positions.iter().map(|&position| &tight[position].1);
        for &(variable, weight) in cuts.clone().flat_map(|cut| &cut.terms) {
            *weights.entry(variable).or_default() += weight;
        }
        let mut least: f64 = cuts.map(|cut| cut.least).sum();
        for (&variable, weight) in weights.iter_mut().filter(|entry| is_high(*entry.0) && *entry.1 % 2.0 != 0.0) {
            *weight -= 1.0;
            least -= bounds[variable][1];
        }
        let terms = weights.into_iter().map(|(variable, weight)| (variable, (weight / 2.0).ceil()));
        Cut::new(terms.filter(|term| term.1 > 0.0).collect(), (least / 2.0).ceil())
    };
    found.into_iter().map(halved).filter(|cut| !cut.terms.is_empty()).map(Cut::normalized).collect()
}
