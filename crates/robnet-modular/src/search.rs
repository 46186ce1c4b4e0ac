//! The order of the work, and who does what.

use std::time::Instant;

use robnet_columns::{Designer, Effort};
use robnet_core::gap;
use robnet_design::{Bound, DesignError, Outcome, Settings, Stop};

use crate::cuts;
use crate::error::ModularError;
use crate::fit::{self, Patience, Verdict};
use crate::record::Record;
use crate::shop::Shop;
use crate::slopes;
use crate::tree::{Tree, opening_rules};
use crate::walk::Walk;

/// Listing the cuts may take this share of the time.
const CUTS_SHARE: f64 = 0.15;

/// A cut is rounded by so many of its modules' sizes, the greatest first.
const RULES_PER_CUT: usize = 4;

/// The tree grows for so many seconds at a time.
const SLICE: f64 = 0.05;

/// It gets half of all threads' time up to one whole thread, while the gap is below this or the search is this young.
const PROMISING_GAP: f64 = 0.025;
const YOUNG_SECONDS: f64 = 3.0;

/// Otherwise it gets this share of one thread.
const LEAST_TREE_SHARE: f64 = 0.2;

/// With more items the master's steps are too slow for a tree, and it only solves its root.
const MOST_ITEMS: usize = 3_000;

/// Ends the search when one thread leaves it, even by a panic, since the others would go on without its tree.
struct Ending<'a>(&'a Record<'a>);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.end();
    }
}

pub(crate) fn run(
    shop: &Shop,
    designer: &mut dyn Designer,
    aim: f64,
    settings: &Settings,
) -> Result<Outcome, ModularError> {
    let record = &Record::new(shop, aim, settings)?;
    let cuts = cuts::requirements(shop, &settings.stop.share(CUTS_SHARE))?;
    let is_fixed =
        |cut: &&(crate::rules::Requirement, _)| cut.0.prices.iter().all(|entry| shop.stalls[entry.0].items.is_empty());
    if let Some((cut, state)) = cuts.iter().filter(is_fixed).max_by(|a, b| a.0.lack.total_cmp(&b.0.lack)) {
        return Err(cut.shortage(shop, state.clone()).into());
    }
    first_plan(record, designer, settings)?;
    for (cut, _) in &cuts {
        let rules = cut.rules(shop, |_| true);
        // With one size of module, the rounded rule says all that the cut does.
        let skipped = usize::from(rules.len() == 2 && rules[1].terms.iter().all(|term| term.1 == 1.0));
        record.share(rules.into_iter().skip(skipped).take(1 + RULES_PER_CUT).chain(cut.opening_rule(shop)));
    }
    record.share(opening_rules(record).into_iter().chain(record.partitions.by_price()));
    record.raise(0.0);
    let designer = &*designer;
    robnet_columns::on_each_thread(|number, threads| {
        let _ending = Ending(record);
        work(record, designer, number, threads)
    })?;
    let mut known = record.known();
    let (_, plan) = known.best.take().expect("the search starts with a plan");
    Ok(Outcome::proven(plan, Bound::searched(known.bound)))
}

/// Rounds the cheapest routes up. If some link cannot grow to carry those, it asks for any routing that fits.
fn first_plan(record: &Record, designer: &mut dyn Designer, settings: &Settings) -> Result<(), ModularError> {
    let (shop, market) = (record.shop, record.shop.market());
    let needs = designer.round(&market, Effort::Steps(0), settings)?.needs;
    let others = designer.sweep(&market, &needs, settings)?;
    if record.offer(needs.into_iter().zip(others).map(|(need, other)| need.max(other)).collect(), designer).is_some() {
        return Ok(());
    }
    let plenty: Vec<f64> = shop.items.iter().map(|item| item.most).collect();
    match fit::test(
        record,
        designer,
        &plenty,
        Patience { rounds: 200, may_use_lp: true },
        &settings.clone().with_stop(Stop::never()),
    )? {
        Verdict::Enough(_) => Ok(()),
        Verdict::Short(requirement) => Err(requirement.shortage(shop, None).into()),
        Verdict::Unknown => {
            Err(DesignError::NoOptimum { what: "the routing within the links that cannot grow" }.into())
        }
    }
}

fn work(record: &Record, designer: &dyn Designer, number: usize, threads: usize) -> Result<(), DesignError> {
    let started = Instant::now();
    let mut tree = (number == 0 && record.shop.items.len() <= MOST_ITEMS).then(|| Tree::new(record, designer.fork()));
    // The cuts alone give a first bound, long before the relaxation is solved.
    tree.iter_mut().try_for_each(|tree| tree.grow(SLICE))?;
    if number + 1 == threads {
        slopes::offer_plans(record, designer.fork().as_mut())?;
    }
    let mut walk = Walk::start(record, designer.fork(), record.settings.seed.wrapping_add(number as u64))?;
    loop {
        let (seconds, open) = (started.elapsed().as_secs_f64(), {
            let known = record.known();
            gap(known.price(), known.bound)
        });
        let share = if open <= PROMISING_GAP || seconds < YOUNG_SECONDS {
            (threads as f64 / 2.0).min(1.0)
        } else {
            LEAST_TREE_SHARE
        };
        match &mut tree {
            _ if record.is_due() => return Ok(()),
            Some(tree) if tree.is_closed() || (tree.is_full() && record.settings.stop.remaining().is_none()) => {
                if tree.is_full() {
                    record.settings.explain_gap("the search tree would outgrow the memory");
                }
                record.end();
            }
            Some(tree) if tree.seconds <= share * seconds && !tree.is_full() => tree.grow(SLICE)?,
            _ => walk.turn()?,
        }
    }
}
