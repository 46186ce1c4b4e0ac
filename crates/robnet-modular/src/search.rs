//! The order of the work, and who does what.

use std::sync::Arc;

use robnet_columns::{Designer, Effort, Worker};
use robnet_design::{Bound, DesignError, Outcome, Plan, Settings, Stop};

use crate::branch_and_cut::{Master, opening_cuts};
use crate::catalogue::Catalogue;
use crate::cutsets::{self, Cutset};
use crate::error::ModularError;
use crate::feasibility::{self, Limits, Verdict};
use crate::neighborhoods::NeighborhoodSearch;
use crate::record::{Common, Known, News, Record};
use crate::slope_scaling;

/// Listing the cutsets may take this share of the time.
const CUTSETS_SHARE: f64 = 0.15;

/// A cutset is rounded by so many of its modules' sizes, the greatest first.
const CUTS_PER_CUTSET: usize = 4;

/// The tree grows for so much [work](Designer::work) at a time.
const SLICE: u64 = 50_000_000;

/// It gets half of all threads' work up to one whole thread's, while the work is below this, or while
/// branching has closed this share of what is left of the gap.
const EARLY_WORK: u64 = 6_000_000_000;
const PROMISING_GAIN: f64 = 0.12;

/// Otherwise it gets this share of one thread.
const LEAST_TREE_SHARE: f64 = 0.2;

/// With more variables the master's steps are too slow for a tree, and it only solves its root.
const MOST_VARIABLES: usize = 3_000;

pub(crate) fn run(
    catalogue: &Catalogue,
    designer: &mut dyn Designer,
    given: Option<&Plan>,
    aim: f64,
    settings: &Settings,
) -> Result<Outcome, ModularError> {
    let common = Common::new(catalogue, designer, aim)?;
    let mut known = start(&Record::new(&common, Known::default(), None, settings), designer)?;
    if let Some(((counts, _), plan)) = given.and_then(|plan| catalogue.cover(&plan.capacities).ok()).zip(given) {
        let plan = catalogue.plan(&counts, plan.capacities.clone(), plan.routing.clone());
        known.take(News::Plan(Arc::new((counts, plan))));
    }
    let designer = &*designer;
    let found = robnet_columns::in_step(&settings.stop, |worker| {
        let record = Record::new(&common, known.clone(), Some(worker), settings);
        work(&record, designer, worker)?;
        Ok(record.known().clone())
    })?;
    for own in found {
        known.take(News::Plan(own.best.expect("the search starts with a plan")));
        known.take(News::Bound(own.bound));
    }
    let (_, plan) = Arc::unwrap_or_clone(known.best.expect("the search starts with a plan"));
    Ok(Outcome::proven(plan, Bound::searched(known.bound)))
}

/// A first plan, and the cuts that need no LP.
pub(crate) fn start(record: &Record, designer: &mut dyn Designer) -> Result<Known, ModularError> {
    let catalogue = record.catalogue;
    let cutsets = cutsets::inequalities(catalogue, &record.settings.stop.share(CUTSETS_SHARE))?;
    let is_fixed = |cutset: &&Cutset| cutset.0.prices.iter().all(|entry| catalogue.links[entry.0].variables.is_empty());
    if let Some((inequality, state)) = cutsets.iter().filter(is_fixed).max_by(|a, b| a.0.lack.total_cmp(&b.0.lack)) {
        return Err(inequality.shortage(catalogue, state.clone()).into());
    }
    first_plan(record, designer, &record.settings)?;
    for (inequality, _) in &cutsets {
        let cuts = inequality.cuts(catalogue, |_| true);
        // With one size of module, the rounded cut says all that the metric inequality does.
        let skipped = usize::from(cuts.len() == 2 && cuts[1].terms.iter().all(|term| term.1 == 1.0));
        record.share(cuts.into_iter().skip(skipped).take(1 + CUTS_PER_CUTSET).chain(inequality.opening_cut(catalogue)));
    }
    record.share(opening_cuts(record).into_iter().chain(record.partitions.by_price()));
    record.raise(0.0);
    Ok(record.known().clone())
}

/// Rounds the cheapest routes up. If some link cannot grow to carry those, it asks for any routing that fits.
fn first_plan(record: &Record, designer: &mut dyn Designer, settings: &Settings) -> Result<(), ModularError> {
    let (catalogue, supply) = (record.catalogue, record.catalogue.supply());
    let needs = designer.round(&supply, Effort::Steps(0), settings)?.needs;
    let needs = record.all_needs(designer, &supply, [&needs, &needs], settings)?;
    if record.offer(needs, || designer.routing()).is_some() {
        return Ok(());
    }
    let plenty: Vec<f64> = catalogue.variables.iter().map(|variable| variable.most).collect();
    match feasibility::test(
        record,
        designer,
        &plenty,
        Limits { rounds: 200, may_use_lp: true },
        &settings.clone().with_stop(Stop::never()),
    )? {
        Verdict::Feasible(_) => Ok(()),
        Verdict::Infeasible(inequality) => Err(inequality.shortage(catalogue, None).into()),
        Verdict::Unknown => {
            Err(DesignError::NoOptimum { what: "the routing within the links that cannot grow" }.into())
        }
    }
}

fn work(record: &Record, designer: &dyn Designer, worker: &Worker<News>) -> Result<(), DesignError> {
    if record.is_closed() {
        return Ok(());
    }
    let has_tree = worker.number == 0 && record.catalogue.variables.len() <= MOST_VARIABLES;
    let mut master = has_tree.then(|| Master::new(record, designer.fork()));
    // The cutsets alone give a first bound, long before the relaxation is solved.
    if let Some(master) = &mut master {
        master.grow(SLICE)?;
    }
    if worker.number + 1 == worker.count {
        slope_scaling::offer_plans(record, designer.fork().as_mut())?;
    }
    let mut neighborhoods = None;
    while !record.is_due() {
        let (gain, open) =
            (master.as_ref().and_then(|master| master.tree.gain()), record.gap() * record.known().price());
        let is_promising = record.work() < EARLY_WORK || gain.is_none_or(|gain| gain >= PROMISING_GAIN * open);
        let share = if is_promising { (worker.count as f64 / 2.0).min(1.0) } else { LEAST_TREE_SHARE };
        match &mut master {
            Some(master) if master.tree.is_closed() => worker.end(),
            Some(master) if master.tree.is_full() && record.settings.stop.remaining().is_none() => {
                record.settings.explain_gap("the search tree would outgrow the memory");
                worker.end();
            }
            Some(master) if master.work() as f64 <= share * record.work() as f64 && !master.tree.is_full() => {
                master.grow(SLICE)?
            }
            _ => match &mut neighborhoods {
                None => {
                    let seed = record.settings.seed.wrapping_add(worker.number as u64);
                    neighborhoods = Some(NeighborhoodSearch::start(record, designer.fork(), seed)?);
                }
                Some(neighborhoods) => neighborhoods.turn()?,
            },
        }
    }
    Ok(())
}
