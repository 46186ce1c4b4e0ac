//! New rules from halves of old ones.
//!
//! If some rules with whole weights sum to an odd right side, half their sum can be rounded up. Three cuts around three
//! parts of the network are the simplest case. Some counts break the result if the rules' slacks, and the counts with
//! an odd weight, come to less than 1. Elimination modulo 2 looks for such sums, the greatest count first.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use robnet_columns::Rule;

use crate::rules::normalized;

/// Only so many rules are summed, those with the least slack.
const MOST_RULES: usize = 400;

/// A sum must come to less than this to be worth a rule.
const MOST_WASTE: f64 = 0.9;

/// Some rules, the items whose weight is odd in their sum, and whether its right side is.
#[derive(Clone)]
struct Sum {
    rules: FixedBitSet,
    odd_items: FixedBitSet,
    is_odd: bool,
}

/// `rule` with its least weight at 1, if its numbers are then whole to the last digit.
fn whole(rule: &Rule) -> Option<Rule> {
    let unit = rule.terms.iter().map(|term| term.1).reduce(f64::min).filter(|&unit| unit > 0.0)?;
    let whole = |number: f64| Some((number / unit).round()).filter(|whole| (whole - number / unit).abs() < 1e-12);
    let terms = rule.terms.iter().map(|&(item, weight)| Some((item, whole(weight)?)));
    Some(Rule::new(terms.collect::<Option<_>>()?, whole(rule.least)?))
}

/// Rules that `counts` break, and that hold for all whole counts that meet `rules`.
pub(crate) fn broken_by(rules: &[Rule], counts: &[f64]) -> Vec<Rule> {
    let with_slack = |rule: Rule| ((-rule.shortfall(counts)).max(0.0), rule);
    let near = rules.iter().filter(|rule| rule.shortfall(counts) > -MOST_WASTE).filter_map(whole).map(with_slack);
    let mut tight: Vec<(f64, Rule)> = near.filter(|entry| entry.0 < MOST_WASTE).collect();
    tight.sort_by(|a, b| a.0.total_cmp(&b.0));
    tight.truncate(MOST_RULES);
    let alone = |(position, (_, rule)): (usize, &(f64, Rule))| {
        let [mut rules, mut odd_items] = [tight.len(), counts.len()].map(FixedBitSet::with_capacity);
        rules.insert(position);
        odd_items.extend(rule.terms.iter().filter(|term| term.1 % 2.0 != 0.0).map(|term| term.0));
        Sum { rules, odd_items, is_odd: rule.least % 2.0 != 0.0 }
    };
    let mut sums: Vec<Sum> = tight.iter().enumerate().map(alone).collect();
    let slack = |sum: &Sum| sum.rules.ones().map(|position| tight[position].0).sum::<f64>();
    let mut items: Vec<usize> = (0..counts.len()).filter(|&item| counts[item] > 0.0).collect();
    items.sort_by(|&a, &b| counts[b].total_cmp(&counts[a]));
    let mut found = std::collections::BTreeSet::<Vec<usize>>::new();
    for item in items {
        let odd = (0..sums.len()).filter(|&position| sums[position].odd_items.contains(item));
        let Some(pivot) = odd.min_by(|&a, &b| slack(&sums[a]).total_cmp(&slack(&sums[b]))) else { continue };
        let pivot = sums.swap_remove(pivot);
        for sum in sums.iter_mut().filter(|sum| sum.odd_items.contains(item)) {
            sum.rules ^= &pivot.rules;
            sum.odd_items ^= &pivot.odd_items;
            sum.is_odd ^= pivot.is_odd;
            if sum.is_odd && slack(sum) + sum.odd_items.ones().map(|item| counts[item]).sum::<f64>() < MOST_WASTE {
                found.insert(sum.rules.ones().collect());
            }
        }
    }
    let halved = |positions: Vec<usize>| {
        let (mut weights, rules) =
            (BTreeMap::<usize, f64>::new(), positions.iter().map(|&position| &tight[position].1));
        rules
            .clone()
            .flat_map(|rule| &rule.terms)
            .for_each(|&(item, weight)| *weights.entry(item).or_default() += weight);
        let terms = weights.into_iter().map(|(item, weight)| (item, (weight / 2.0).ceil())).collect();
        normalized(terms, (rules.map(|rule| rule.least).sum::<f64>() / 2.0).ceil())
    };
    found.into_iter().map(halved).collect()
}
