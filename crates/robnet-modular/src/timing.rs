//! When to buy which modules for one link, whose needs are known for each year.
//!
//! Money that is spent later costs no more, so some cheapest schedule buys in each year only a *cover*: modules that meet
//! that year's need, none of which could wait. A dynamic program tries all covers after each *history* of the years
//! before. It drops a history if another has no less capacity, no larger member, and has cost no more.

use robnet_design::Supply;
use robnet_graph::Link;

use crate::bundles::largest_installed;
use crate::catalogue::ROUNDING;
use crate::knapsack;

/// Modules of nearly one price per unit can have very many covers. After so many, only the cheapest are tried.
const MOST_COVERS: usize = 300_000;

/// The capacity that a link needs in one year: in all, and without its largest member.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub whole: f64,
    pub without_member: f64,
}

#[derive(Clone)]
struct History {
    capacity: f64,
    /// Zero unless a member can fail.
    largest: f64,
    cost: f64,
    /// By year, and then by kind of module.
    counts: Vec<Vec<f64>>,
}

pub(crate) struct Timing {
    /// The capacity and the price of each kind of module.
    pub kinds: Vec<[f64; 2]>,
    /// By year, and then by kind.
    pub counts: Vec<Vec<f64>>,
    /// No schedule has a lower discounted cost.
    pub bound: f64,
}

struct Search {
    /// The cheapest per unit first.
    kinds: Vec<[f64; 2]>,
    installed: f64,
    opening: f64,
    loses_members: bool,
    covers: usize,
}

/// The cheapest schedule for `link`, if a unit of each year's money is worth its entry of `weights`, which do not rise.
///
/// The error is the first year that needs more than a link without modules has, and by how much.
pub(crate) fn cheapest(link: &Link, supply: Supply, needs: &[Need], weights: &[f64]) -> Result<Timing, (usize, f64)> {
    let mut kinds: Vec<[f64; 2]> = link.modules.iter().map(|module| [module.capacity, module.cost]).collect();
    kinds.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])).then(b[0].total_cmp(&a[0])));
    let loses_members = needs.iter().any(|need| need.without_member > 0.0);
    let largest = if loses_members { largest_installed(link) } else { 0.0 };
    let today = History { capacity: link.installed(), largest, cost: 0.0, counts: Vec::new() };
    let mut search =
        Search { kinds, installed: link.installed(), opening: supply.setup_cost(link), loses_members, covers: 0 };
    let (mut histories, mut least_cost, mut least_capacity) = (vec![today.clone()], 0.0, today.capacity);
    for (year, (&need, &weight)) in needs.iter().zip(weights).enumerate() {
        let first_lack = lack(need, today.capacity, today.largest);
        if first_lack > 0.0 {
            let [capacity, cost] = *search.kinds.first().ok_or((year, first_lack))?;
            least_cost += weight * (today.capacity + first_lack - least_capacity).max(0.0) * cost / capacity;
            least_capacity = least_capacity.max(today.capacity + first_lack);
        }
        histories = undominated(histories.iter().flat_map(|history| search.extended(history, need, weight)).collect());
    }
    let best = histories.swap_remove(0);
    let bound = if search.covers < MOST_COVERS { best.cost } else { least_cost };
    Ok(Timing { kinds: search.kinds, counts: best.counts, bound })
}

fn lack(need: Need, capacity: f64, largest: f64) -> f64 {
    let without_member = if need.without_member > 0.0 { need.without_member / (1.0 + ROUNDING) + largest } else { 0.0 };
    without_member.max(need.whole / (1.0 + ROUNDING)) - capacity
}

/// Those that no other beats, the cheapest first.
fn undominated(mut histories: Vec<History>) -> Vec<History> {
    histories.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(b.capacity.total_cmp(&a.capacity)));
    let mut kept = Vec::<History>::new();
    for history in histories {
        if !kept.iter().rev().any(|other| other.capacity >= history.capacity && other.largest <= history.largest) {
            kept.push(history);
        }
    }
    kept
}

impl Search {
    /// `history` with each cover of one more year's `need`.
    fn extended(&mut self, history: &History, need: Need, weight: f64) -> Vec<History> {
        if lack(need, history.capacity, history.largest) <= 0.0 {
            return vec![self.after(history, vec![0.0; self.kinds.len()], weight)];
        }
        // If no module is larger than some size, then what a failure takes is known.
        let sizes = if self.loses_members { self.kinds.iter().map(|kind| kind[0]).collect() } else { vec![f64::MAX] };
        let mut extended = Vec::new();
        for size in sizes {
            let allowed: Vec<usize> = (0..self.kinds.len()).filter(|&kind| self.kinds[kind][0] <= size).collect();
            let largest = if self.loses_members { history.largest.max(size) } else { 0.0 };
            let kinds: Vec<[f64; 2]> = allowed.iter().map(|&kind| self.kinds[kind]).collect();
            for cover in self.covers_of(&kinds, lack(need, history.capacity, largest)) {
                let mut counts = vec![0.0; self.kinds.len()];
                for (&kind, count) in allowed.iter().zip(cover) {
                    counts[kind] = count;
                }
                extended.push(self.after(history, counts, weight));
            }
        }
        undominated(extended)
    }

    fn after(&self, history: &History, counts: Vec<f64>, weight: f64) -> History {
        let mut next = history.clone();
        for (&[capacity, cost], &count) in self.kinds.iter().zip(&counts).filter(|entry| *entry.1 > 0.0) {
            if next.capacity == self.installed {
                next.cost += weight * self.opening;
            }
            next.capacity += capacity * count;
            next.cost += weight * cost * count;
            if self.loses_members {
                next.largest = next.largest.max(capacity);
            }
        }
        next.counts.push(counts);
        next
    }

    /// The counts of `kinds` that may be worth buying for `lack`. The first kind makes up what the others leave.
    fn covers_of(&mut self, kinds: &[[f64; 2]], lack: f64) -> Vec<Vec<f64>> {
        let mut partial = vec![(vec![0.0; kinds.len()], lack)];
        for (kind, &[capacity, cost]) in kinds.iter().enumerate().skip(1) {
            // So many are needless if some of a better kind give no less and cost no more.
            let is_needless = |count: f64| {
                kinds[..kind].iter().any(|better| (count * capacity / better[0]).ceil() * better[1] <= count * cost)
            };
            for (counts, lack) in partial.clone() {
                let mut count = 1.0;
                while (count - 1.0) * capacity < lack && !is_needless(count) && self.covers < MOST_COVERS {
                    let mut counts = counts.clone();
                    counts[kind] = count;
                    partial.push((counts, lack - count * capacity));
                    self.covers += 1;
                    count += 1.0;
                }
            }
        }
        if self.covers >= MOST_COVERS {
            return vec![knapsack::cheapest(kinds, lack).counts];
        }
        let completed = |(mut counts, lack): (Vec<f64>, f64)| {
            counts[0] = (lack / kinds[0][0]).ceil().max(0.0);
            counts
        };
        partial.into_iter().map(completed).collect()
    }
}
