//! What the threads of a search share: the best plan, the bound, and the rules.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use robnet_columns::{Designer, Loads, Rule};
use robnet_core::{OPTIMALITY_GAP, gap};
use robnet_design::{DesignError, Plan, Settings};

use crate::partitions::Partitions;
use crate::shop::{Counts, Shop};

pub(crate) struct Record<'a> {
    pub shop: &'a Shop<'a>,
    pub partitions: Partitions<'a>,
    /// Their stop is also due once the gap is closed.
    pub settings: Settings,
    aim: f64,
    grain: f64,
    is_done: Arc<AtomicBool>,
    known: Mutex<Known>,
}

#[derive(Default)]
pub(crate) struct Known {
    pub best: Option<(Counts, Plan)>,
    pub bound: f64,
    rules: Vec<Rule>,
}

impl Known {
    pub fn price(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.1.objective)
    }
}

impl<'a> Record<'a> {
    pub fn new(shop: &'a Shop, aim: f64, settings: &Settings) -> Result<Self, DesignError> {
        let is_done = Arc::new(AtomicBool::new(false));
        let settings = settings.clone().with_stop(settings.stop.clone().or_when(is_done.clone()));
        Ok(Self {
            shop,
            partitions: Partitions::of(shop)?,
            settings,
            aim: aim.max(OPTIMALITY_GAP / 2.0),
            grain: shop.grain(),
            is_done,
            known: Mutex::default(),
        })
    }

    pub fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_due(&self) -> bool {
        self.settings.stop.is_due()
    }

    pub fn end(&self) {
        self.is_done.store(true, Ordering::Relaxed);
    }

    /// Takes the cheapest counts for the `needs` of the routing that `designer` has now, and returns them if there are any.
    pub fn offer(&self, needs: Loads, designer: &dyn Designer) -> Option<Counts> {
        let (counts, _) = self.shop.cover(&needs).ok()?;
        if self.shop.price(&counts) < self.known().price() {
            let plan = self.shop.plan(&counts, needs, designer.routing());
            let mut known = self.known();
            if plan.objective < known.price() {
                known.best = Some((counts.clone(), plan));
                self.tell(&known);
            }
        }
        Some(counts)
    }

    /// Raises the bound to the least price that is possible from `bound` on.
    pub fn raise(&self, bound: f64) {
        let mut known = self.known();
        let whole = if self.grain > 0.0 { (bound * (1.0 - 1e-9) / self.grain).ceil() * self.grain } else { bound };
        known.bound = known.bound.max(whole).min(known.price());
        self.tell(&known);
    }

    fn tell(&self, known: &Known) {
        self.settings.report(known.price(), known.bound);
        if known.best.is_some() && gap(known.price(), known.bound) <= self.aim {
            self.end();
        }
    }

    /// What has a bound from here on need not be searched.
    pub fn cutoff(&self) -> f64 {
        let price = self.known().price();
        (price * (1.0 - 0.9 * self.aim)).min(price * (1.0 + 1e-8) - self.grain * (1.0 - 1e-3))
    }

    pub fn share(&self, rules: impl IntoIterator<Item = Rule>) {
        self.known().rules.extend(rules);
    }

    /// Adds the rules that were shared since `rules`, which are the first so many, were last brought up to date.
    pub fn fetch(&self, rules: &mut Vec<Rule>) {
        rules.extend_from_slice(&self.known().rules[rules.len()..]);
    }
}
