//! The states of independent components, by falling probability.
//!
//! The likeliest state has each component in its likelier condition. Any other *flips* some, and each flip multiplies the
//! probability by that component's *odds*, which are at most 1. With the components in the order of falling odds, a state
//! has two successors, neither of them likelier: one flips the next component too, and the other flips it instead of the
//! last. Each state is reached once that way. The *frontier* holds the successors that are not listed yet, so their
//! subtrees hold all unlisted states, and the probability of a subtree has a closed form.

use std::collections::BinaryHeap;

use rand::Rng;
use robnet_model::Component;

/// The flipped components by their ranks, in order, and the bits of the probability, which sort as it does.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Flips {
    bits: u64,
    ranks: Vec<u32>,
}

pub(super) struct Likeliest {
    /// The components that are down in the likeliest state, and its probability.
    usually_down: Vec<usize>,
    usual: f64,
    /// The positions of the components that can flip, with their odds, the greatest first.
    odds: Vec<(usize, f64)>,
    /// From each rank on: the sum of the products of the odds, over all sets that are not empty.
    tails: Vec<f64>,
    frontier: BinaryHeap<Flips>,
}

impl Likeliest {
    pub fn new(components: &[Component]) -> Self {
        let likelier = |component: &Component| component.availability.max(1.0 - component.availability);
        let of = |component: &Component| component.availability.min(1.0 - component.availability) / likelier(component);
        let mut odds: Vec<(usize, f64)> = components.iter().map(of).enumerate().filter(|entry| entry.1 > 0.0).collect();
        odds.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut tails = vec![0.0; odds.len() + 1];
        for rank in (0..odds.len()).rev() {
            tails[rank] = tails[rank + 1] + odds[rank].1 * (1.0 + tails[rank + 1]);
        }
        let usual: f64 = components.iter().map(likelier).product();
        Self {
            usually_down: (0..components.len()).filter(|&position| components[position].availability < 0.5).collect(),
            usual,
            odds,
            tails,
            frontier: BinaryHeap::from([Flips { bits: usual.to_bits(), ranks: Vec::new() }]),
        }
    }

    fn probability(&self, ranks: &[u32]) -> f64 {
        ranks.iter().fold(self.usual, |product, &rank| product * self.odds[rank as usize].1)
    }

    /// The positions of the components that are down after the flips of `ranks`, in order.
    fn down(&self, ranks: &[u32]) -> Vec<usize> {
        let flipped: Vec<usize> = ranks.iter().map(|&rank| self.odds[rank as usize].0).collect();
        let mut down: Vec<usize> = self.usually_down.iter().filter(|own| !flipped.contains(own)).copied().collect();
        down.extend(flipped.iter().filter(|own| self.usually_down.binary_search(own).is_err()));
        down.sort_unstable();
        down
    }

    /// The probability of a state and of all that succeed it.
    fn subtree(&self, ranks: &[u32]) -> f64 {
        match ranks.split_last() {
            Some((&last, earlier)) => self.probability(earlier) * self.tails[last as usize],
            None => 1.0,
        }
    }

    /// The probability of the states that are not listed yet.
    pub fn unlisted(&self) -> f64 {
        let sum = self.frontier.iter().fold(0.0, |sum, flips| sum + self.subtree(&flips.ranks));
        // With very many poor components the products leave the range of the numbers.
        if sum.is_finite() && self.usual.is_normal() { sum.min(1.0) } else { 1.0 }
    }

    /// So many of the unlisted states, each drawn by its probability; none if that cannot be done.
    pub fn draw(&self, count: usize, random: &mut impl Rng) -> Vec<Vec<usize>> {
        let (frontier, mut sums) = (self.frontier.as_slice(), Vec::<f64>::new());
        for flips in frontier {
            sums.push(sums.last().unwrap_or(&0.0) + self.subtree(&flips.ranks));
        }
        let Some(&total) = sums.last().filter(|total| total.is_normal()) else { return Vec::new() };
        let mut one = || {
            let drawn = random.random::<f64>() * total;
            let mut ranks = frontier[sums.partition_point(|&sum| sum <= drawn).min(sums.len() - 1)].ranks.clone();
            let first = ranks.pop();
            let mut needs_flip = first.is_some();
            for rank in first.unwrap_or(0) as usize..self.odds.len() {
                let odds = self.odds[rank].1;
                let chance = if needs_flip {
                    odds * (1.0 + self.tails[rank + 1]) / self.tails[rank]
                } else {
                    odds / (1.0 + odds)
                };
                if random.random::<f64>() < chance {
                    ranks.push(rank as u32);
                    needs_flip = false;
                }
            }
            self.down(&ranks)
        };
        (0..count).map(|_| one()).collect()
    }
}

/// Each item is the positions of the components that are down, in order, and the probability of that.
impl Iterator for Likeliest {
    type Item = (Vec<usize>, f64);

    fn next(&mut self) -> Option<Self::Item> {
        let Flips { bits, ranks } = self.frontier.pop()?;
        let next = ranks.last().map_or(0, |last| last + 1);
        if (next as usize) < self.odds.len() {
            for kept in [Some(&ranks[..]), ranks.split_last().map(|parts| parts.1)].into_iter().flatten() {
                let ranks = [kept, &[next]].concat();
                self.frontier.push(Flips { bits: self.probability(&ranks).to_bits(), ranks });
            }
        }
        Some((self.down(&ranks), f64::from_bits(bits)))
    }
}
