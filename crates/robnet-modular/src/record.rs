//! What one thread of a search knows: the best plan, the bound, and the cuts. It tells the others of each.

use std::cell::{Cell, Ref, RefCell};
use std::sync::{Arc, Mutex, PoisonError};

use robnet_columns::{Cut, Designer, Effort, Loads, Round, SupplyModel, Worker};
use robnet_core::{OPTIMALITY_GAP, gap};
use robnet_design::{DesignError, Plan, Routing, Settings};

use crate::catalogue::{Catalogue, Counts};
use crate::flows::Flows;
use crate::partitions::Partitions;

/// The least work of a round, should a designer count none.
const LEAST_WORK: u64 = 10_000;

/// What one thread tells the others.
#[derive(Clone)]
pub(crate) enum News {
    Plan(Arc<(Counts, Plan)>),
    Bound(f64),
    Cuts(Vec<Cut>),
}

#[derive(Clone, Default)]
pub(crate) struct Known {
    pub best: Option<Arc<(Counts, Plan)>>,
    pub bound: f64,
    pub cuts: Vec<Cut>,
}

impl Known {
    pub fn price(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.1.objective)
    }

    pub fn take(&mut self, news: News) {
        match news {
            News::Plan(plan) if plan.1.objective < self.price() => self.best = Some(plan),
            News::Plan(_) => {}
            News::Bound(bound) => self.bound = self.bound.max(bound),
            News::Cuts(cuts) => self.cuts.extend(cuts),
        }
        self.bound = self.bound.min(self.price());
    }
}

/// What all threads have in common.
pub(crate) struct Common<'a> {
    catalogue: &'a Catalogue<'a>,
    partitions: Partitions<'a>,
    flows: Option<Flows<'a>>,
    aim: f64,
    grain: f64,
    /// The least price and the greatest bound that the listener has been told.
    told: Mutex<(f64, f64)>,
}

impl<'a> Common<'a> {
    pub fn new(catalogue: &'a Catalogue, designer: &dyn Designer, aim: f64) -> Result<Self, DesignError> {
        let (aim, told) = (aim.max(OPTIMALITY_GAP / 2.0), Mutex::new((f64::INFINITY, 0.0)));
        Ok(Self {
            catalogue,
            partitions: Partitions::of(catalogue)?,
            flows: Flows::new(catalogue.problem, designer)?,
            aim,
            grain: catalogue.grain(),
            told,
        })
    }
}

pub(crate) struct Record<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub partitions: &'a Partitions<'a>,
    /// With a worker, their stop is also due once the search has ended.
    pub settings: Settings,
    common: &'a Common<'a>,
    worker: Option<&'a Worker<'a, News>>,
    known: RefCell<Known>,
    work: Cell<u64>,
}

impl<'a> Record<'a> {
    /// It has no `worker` before the threads start.
    pub fn new(common: &'a Common, known: Known, worker: Option<&'a Worker<News>>, settings: &Settings) -> Self {
        let stop = worker.map_or(&settings.stop, |worker| &worker.stop).clone();
        Self {
            catalogue: common.catalogue,
            partitions: &common.partitions,
            settings: settings.clone().with_stop(stop),
            common,
            worker,
            known: RefCell::new(known),
            work: Cell::new(0),
        }
    }

    pub fn known(&self) -> Ref<'_, Known> {
        self.known.borrow()
    }

    pub fn first_flows(&self) -> Option<Flows<'a>> {
        self.common.flows.clone()
    }

    pub fn is_due(&self) -> bool {
        self.settings.stop.is_due()
    }

    pub fn gap(&self) -> f64 {
        gap(self.known().price(), self.known().bound)
    }

    pub fn is_closed(&self) -> bool {
        self.known().best.is_some() && self.gap() <= self.common.aim
    }

    /// The work of this thread so far.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// Counts `work`, and takes the news of the other threads that is then due.
    pub fn count(&self, work: u64) {
        self.work.set(self.work() + work);
        for news in self.worker.map_or_else(Vec::new, |worker| worker.advance(work)) {
            self.take(news);
        }
    }

    /// A round of `designer`, whose work is counted.
    pub fn round(
        &self,
        designer: &mut dyn Designer,
        supply: &SupplyModel,
        effort: Effort,
        settings: &Settings,
    ) -> Result<Round, DesignError> {
        let before = designer.work();
        let round = designer.round(supply, effort, settings);
        self.count(LEAST_WORK + designer.work() - before);
        round
    }

    /// The `needs` of the blocks in the pool of `designer`, raised to those of the others, which are routed to fit `capacities`.
    pub fn all_needs(
        &self,
        designer: &mut dyn Designer,
        supply: &SupplyModel,
        [needs, capacities]: [&Loads; 2],
        settings: &Settings,
    ) -> Result<Loads, DesignError> {
        let before = designer.work();
        let others = designer.sweep(supply, capacities, settings)?;
        self.count(designer.work() - before);
        Ok(needs.iter().zip(others).map(|(need, other)| need.max(other)).collect())
    }

    fn take(&self, news: News) {
        let changes_gap = !matches!(news, News::Cuts(_));
        self.known.borrow_mut().take(news);
        if !changes_gap {
            return;
        }
        let mut told = self.common.told.lock().unwrap_or_else(PoisonError::into_inner);
        told.0 = told.0.min(self.known().price());
        told.1 = told.1.max(self.known().bound).min(told.0);
        self.settings.report(told.0, told.1);
        if let Some(worker) = self.worker.filter(|_| self.is_closed()) {
            worker.end();
        }
    }

    fn announce(&self, news: News) {
        if let Some(worker) = self.worker.filter(|worker| worker.count > 1) {
            worker.send(news.clone());
        }
        self.take(news);
    }

    /// Takes the cheapest counts for the `needs` of a `routing`, and returns them if there are any.
    pub fn offer(&self, needs: Loads, routing: impl FnOnce() -> Routing) -> Option<Counts> {
        let (counts, _) = self.catalogue.cover(&needs).ok()?;
        if self.catalogue.price(&counts) < self.known().price() {
            let plan = self.catalogue.plan(&counts, needs, routing());
            self.announce(News::Plan(Arc::new((counts.clone(), plan))));
        }
        Some(counts)
    }

    /// Raises the bound to the least price that is possible from `bound` on.
    pub fn raise(&self, bound: f64) {
        let grain = self.common.grain;
        let whole = if grain > 0.0 { (bound * (1.0 - 1e-9) / grain).ceil() * grain } else { bound };
        let price = self.known().price();
        self.announce(News::Bound(whole.min(price)));
    }

    /// What has a bound from here on need not be searched.
    pub fn cutoff(&self) -> f64 {
        let price = self.known().price();
        (price * (1.0 - 0.9 * self.common.aim)).min(price * (1.0 + 1e-8) - self.common.grain * (1.0 - 1e-3))
    }

    /// No plan that is cheaper than the best has more of a variable.
    pub fn most_counts(&self) -> Counts {
        let price = self.known().price();
        self.catalogue.variables.iter().map(|variable| variable.most.min((price / variable.cost).floor())).collect()
    }

    pub fn share(&self, cuts: impl IntoIterator<Item = Cut>) {
        self.announce(News::Cuts(cuts.into_iter().collect()));
    }

    /// Adds the cuts that have become known since `cuts`, which are the first so many, were last brought up to date.
    pub fn fetch(&self, cuts: &mut Vec<Cut>) {
        cuts.extend_from_slice(&self.known().cuts[cuts.len()..]);
    }

    /// Counts the work of looking at each of `cuts` once.
    pub fn count_scan(&self, cuts: &[Cut]) {
        self.count(cuts.iter().map(|cut| 4 + cut.terms.len() as u64).sum());
    }
}
