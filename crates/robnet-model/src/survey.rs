//! What a plan does in each failure state.

use std::collections::HashMap;

use robnet_graph::{DemandId, Demands, IdVec, LinkId, ResourceId};

use crate::State;

/// What a routing does in each state.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// One per state, the intact one first, then one per bundle that loses a member, and one per further case.
    /// Under limits there is one per [case](crate::Statement::cases), so a state may come several times.
    pub harms: Vec<Harm>,
    /// For each resource, the position of the first state in which it carries most.
    pub worst_states: IdVec<ResourceId, usize>,
    /// Each demand's, if every link has a delay, and routers forward by weights or some demand with fixed paths has a
    /// delay limit. Otherwise it is empty.
    pub delays: IdVec<DemandId, Delay>,
    /// Each resource's greatest load while nothing has failed. It is empty if flows are free to choose, and in older plans.
    pub normal: IdVec<ResourceId, f64>,
}

impl Survey {
    /// The survey with these parts.
    pub fn new(harms: Vec<Harm>, worst_states: IdVec<ResourceId, usize>, delays: IdVec<DemandId, Delay>) -> Self {
        Self { harms, worst_states, delays, normal: IdVec::default() }
    }

    /// The harms, each state once. Of several limits' harms, that is the one that cuts off or slows most demands.
    pub fn by_state(&self) -> Vec<&Harm> {
        if self.harms.iter().all(|harm| harm.limit.is_none()) {
            return self.harms.iter().collect();
        }
        let (mut kept, mut positions) = (Vec::<&Harm>::new(), HashMap::new());
        let size = |harm: &Harm| (harm.cut_off.len(), harm.late.len());
        for harm in &self.harms {
            let key = (&harm.state.links, harm.thinned.first().map(|entry| entry.0));
            let position = *positions.entry(key).or_insert(kept.len());
            if position == kept.len() {
                kept.push(harm);
            } else if size(harm) > size(kept[position]) {
                kept[position] = harm;
            }
        }
        kept
    }

    /// The positions of the states, the one with the fullest link first.
    pub fn ranked(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.harms.len()).collect();
        // Single precision keeps the last digits from ordering states that tie.
        let rank = |&state: &usize| (self.harms[state].utilization as f32, self.harms[state].cut_off.len());
        order.sort_by(|a, b| rank(b).0.total_cmp(&rank(a).0).then(rank(b).1.cmp(&rank(a).1)));
        order
    }
}

/// What one state does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Harm {
    /// The state.
    pub state: State,
    /// The links that keep their routes, but only this share of their capacity.
    pub thinned: Vec<(LinkId, f64)>,
    /// The greatest ratio of a resource's worst-case load to the capacity that it has under the plan.
    pub utilization: f64,
    /// That resource, unless nothing is carried.
    pub fullest: Option<ResourceId>,
    /// The demands that have no route, and so are exempt. Those of the first state are not listed again.
    pub cut_off: Vec<DemandId>,
    /// The demands that have a path above their `max_delay`. Those of the first state are not listed again.
    pub late: Vec<DemandId>,
    /// The position of the limit whose demands and links these are, if they are one's.
    pub limit: Option<usize>,
}

impl Harm {
    /// The harm with these parts.
    pub fn new(state: State, utilization: f64, fullest: Option<ResourceId>, cut_off: Vec<DemandId>) -> Self {
        Self { state, thinned: Vec::new(), utilization, fullest, cut_off, late: Vec::new(), limit: None }
    }

    /// The sum of the values of the demands that are cut off.
    pub fn lost(&self, demands: &Demands) -> f64 {
        self.cut_off.iter().fold(0.0, |sum, &id| sum + demands[id].value)
    }
}

/// The delay of a demand's slowest path.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Delay {
    /// In the intact network.
    pub intact: f64,
    /// In any state that leaves it a route.
    pub worst: f64,
    /// The position of the first such state.
    pub state: usize,
}

impl Delay {
    /// The delay with these parts.
    pub fn new(intact: f64, worst: f64, state: usize) -> Self {
        Self { intact, worst, state }
    }
}
