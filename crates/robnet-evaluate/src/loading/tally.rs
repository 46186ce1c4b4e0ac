//! The loads after some demands have moved, from the moves alone.
//!
//! Under a budget, a load is the least volumes' sum and the Γ largest terms. The sum changes by what comes and goes.
//! The terms start as those of the leaders that stay, and one that comes is kept only if it is above the *floor*, which
//! is the smallest of them.
//!
//! Under any other set a load takes a maximisation. No volume is negative, so the old load plus each gained share times
//! its demand's peak is a *ceiling*, and a resource whose ceiling is of no interest is skipped.

use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_sets::{Budget, DesignError, spend};

use super::{Footprint, Loading, Loads};

/// A ceiling is raised by this share, which is more than the error of an LP.
const CEILING_MARGIN: f64 = 1e-6;

/// The greatest load of a resource that some moved demand crosses or crossed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub resource: ResourceId,
    /// Otherwise the load is only a ceiling.
    pub is_exact: bool,
    pub load: f64,
    /// Under a budget, a term below this adds nothing to the load.
    pub floor: f64,
}

/// What the moves do to one resource.
#[derive(Clone, Default)]
struct Change {
    is_touched: bool,
    /// Under any other set, whether some share differs.
    differs: bool,
    /// How many more demands cross it.
    count: i32,
    /// Under a budget, the change of the least load; otherwise, that of the ceiling.
    load: f64,
    floor: f64,
}

/// Room for the moves of one state after another.
pub(crate) struct Tally {
    moved: Vec<DemandId>,
    has_moved: Vec<bool>,
    touched: Vec<ResourceId>,
    changes: IdVec<ResourceId, Change>,
    /// Under a budget, the terms that may be among the largest.
    terms: IdVec<ResourceId, Vec<f64>>,
    /// Under any other set, the moved demands' positions and new shares.
    arrivals: IdVec<ResourceId, Vec<(usize, f64)>>,
    /// One demand's old shares, and zero between moves.
    old_shares: IdVec<ResourceId, f64>,
}

impl Tally {
    pub fn new(loading: &Loading) -> Self {
        let resources = loading.loads.len();
        Self {
            moved: Vec::new(),
            has_moved: vec![false; loading.footprints.len()],
            touched: Vec::new(),
            changes: IdVec::filled(resources, Change::default()),
            terms: IdVec::filled(resources, Vec::new()),
            arrivals: IdVec::filled(resources, Vec::new()),
            old_shares: IdVec::filled(resources, 0.0),
        }
    }

    /// Forgets the last state, and names all the demands that will move in this one.
    pub fn start(&mut self, moving: impl IntoIterator<Item = DemandId>) {
        for id in self.moved.drain(..) {
            self.has_moved[id.index()] = false;
        }
        for resource in self.touched.drain(..) {
            self.changes[resource] = Change::default();
            self.terms[resource].clear();
            self.arrivals[resource].clear();
        }
        self.moved.extend(moving);
        for id in &self.moved {
            self.has_moved[id.index()] = true;
        }
    }

    /// Moves `demand` to the `new` shares, which name each resource once, in any order.
    pub fn record_move(
        &mut self,
        loading: &Loading,
        demand: DemandId,
        new: &[(ResourceId, f64)],
    ) -> Result<(), DesignError> {
        match loading.budget() {
            Some(budget) => self.move_under_budget(loading, budget, demand, new),
            None => self.move_under_any_set(loading, demand, new)?,
        }
        Ok(())
    }

    fn move_under_budget(&mut self, loading: &Loading, budget: &Budget, demand: DemandId, new: &[(ResourceId, f64)]) {
        let (least, rise) = (budget.least[demand.index()], budget.rises[demand.index()]);
        let wanted = budget.gamma.ceil() as usize;
        for &(resource, share) in &loading.footprints[demand] {
            let change = self.touch(loading, resource);
            change.load -= share * least;
            change.count -= 1;
        }
        for &(resource, share) in new {
            let change = self.touch(loading, resource);
            change.load += share * least;
            change.count += 1;
            if share * rise > change.floor {
                let terms = &mut self.terms[resource];
                terms.push(share * rise);
                if terms.len() >= 2 * wanted {
                    self.changes[resource].floor = keep_largest(terms, wanted);
                }
            }
        }
    }

    fn move_under_any_set(
        &mut self,
        loading: &Loading,
        demand: DemandId,
        new: &[(ResourceId, f64)],
    ) -> Result<(), DesignError> {
        let (old, peak) = (&loading.footprints[demand], loading.peak(demand)?);
        for &(resource, share) in old {
            self.old_shares[resource] = share;
        }
        for &(resource, share) in new {
            let gain = share - std::mem::take(&mut self.old_shares[resource]);
            let change = self.touch(loading, resource);
            change.differs |= gain != 0.0;
            change.load += gain.max(0.0) * peak;
            self.arrivals[resource].push((demand.index(), share));
        }
        for &(resource, _) in old {
            let has_left = std::mem::take(&mut self.old_shares[resource]) != 0.0;
            self.touch(loading, resource).differs |= has_left;
        }
        Ok(())
    }

    #[inline]
    fn touch(&mut self, loading: &Loading, resource: ResourceId) -> &mut Change {
        if !self.changes[resource].is_touched {
            self.touch_first(loading, resource);
        }
        &mut self.changes[resource]
    }

    /// Under a budget, gives `resource` the largest terms of the demands that stay.
    fn touch_first(&mut self, loading: &Loading, resource: ResourceId) {
        self.touched.push(resource);
        self.changes[resource].is_touched = true;
        let Some(budget) = loading.budget() else { return };
        let (split, terms, wanted) =
            (&loading.splits[resource], &mut self.terms[resource], budget.gamma.ceil() as usize);
        let stays = |entry: &&(usize, f64)| !self.has_moved[entry.0];
        terms.extend(split.leaders.iter().filter(stays).take(wanted).map(|entry| entry.1));
        if terms.len() < wanted && !split.is_complete {
            terms.clear();
            terms.extend(loading.crossings[resource].iter().filter(stays).map(|&(at, share)| share * budget.rises[at]));
        }
        self.changes[resource].floor = keep_largest(terms, wanted);
    }

    /// The peaks, in the order of their resources. `is_of_interest` sees each ceiling that would take a maximisation.
    pub fn finish(
        &mut self,
        loading: &Loading,
        is_of_interest: impl Fn(ResourceId, f64) -> bool,
    ) -> Result<Vec<Peak>, DesignError> {
        self.touched.sort_unstable();
        let mut peaks = Vec::with_capacity(self.touched.len());
        for &resource in &self.touched {
            let (change, crossing) = (&self.changes[resource], &loading.crossings[resource]);
            let mut peak = Peak { resource, is_exact: true, load: loading.loads[resource], floor: 0.0 };
            if let Some(budget) = loading.budget() {
                let terms = &mut self.terms[resource];
                peak.floor = keep_largest(terms, budget.gamma.ceil() as usize);
                // Rounding would leave a trace on a resource that all have left.
                let is_empty = crossing.len() as i64 + i64::from(change.count) == 0;
                let least = if is_empty { 0.0 } else { (loading.splits[resource].least + change.load).max(0.0) };
                peak.load = least + spend(budget.gamma, terms);
            } else if change.differs {
                peak.load += change.load * (1.0 + CEILING_MARGIN);
                peak.is_exact = is_of_interest(resource, peak.load);
                if peak.is_exact {
                    let shares = &mut self.arrivals[resource];
                    shares.extend(crossing.iter().filter(|entry| !self.has_moved[entry.0]));
                    peak.load = loading.problem.traffic().greatest(shares)?;
                }
            }
            peaks.push(peak);
        }
        Ok(peaks)
    }
}

impl Loading<'_> {
    /// The loads once some demands have `moved` to other footprints.
    pub fn after(&self, moved: &[(DemandId, Footprint)]) -> Result<Loads, DesignError> {
        let mut tally = Tally::new(self);
        tally.start(moved.iter().map(|entry| entry.0));
        for (id, footprint) in moved {
            tally.record_move(self, *id, footprint)?;
        }
        let mut loads = self.loads.clone();
        for peak in tally.finish(self, |_, _| true)? {
            loads[peak.resource] = peak.load;
        }
        Ok(loads)
    }
}

/// Keeps the `wanted` largest of `terms`. Returns the smallest of those, or zero if there are fewer.
fn keep_largest(terms: &mut Vec<f64>, wanted: usize) -> f64 {
    if wanted == 0 || terms.len() < wanted {
        return 0.0;
    }
    let floor = *terms.select_nth_unstable_by(wanted - 1, |a, b| b.total_cmp(a)).1;
    terms.truncate(wanted);
    floor
}
