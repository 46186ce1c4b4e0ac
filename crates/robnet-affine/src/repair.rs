//! From a solver's flows, which miss their rows by a little, to flows that do not.
//!
//! What a solver misses is small for a commodity, but can be all of a small demand, or many times a thin link. So each
//! node's imbalance is sent along a tree of the widest legs, which conserves the flow exactly. A leg that can then be
//! negative gets a constant more. That constant comes from the root along the tree, and returns on a virtual leg.

use std::collections::BTreeMap;

use robnet_design::{Plan, Problem, Settings, check};
use robnet_graph::{IdVec, NodeId};

use crate::commodity::{Commodity, LegId};
use crate::error::Result;
use crate::space::{Linear, Space};

/// An interior-point method leaves terms of about this share of what a leg can carry where there are none.
const DUST: f64 = 1e-9;

/// A leg that never carries more than this share of the smallest demand, or of its own room, is dust as a whole.
const IDLE: f64 = 2e-8;

/// A leg may go below zero by this share of its own flow, a tenth of what the checker allows.
const NEGATIVE: f64 = 1e-7;

/// And by no more than this share of the commodity's smallest demand, which may end beside it.
const OF_SMALLEST: f64 = 1e-4;

/// Among legs without any flow, the tree prefers those with room, weighted by this.
const ROOM_WEIGHT: f64 = 1e-12;

/// Where demands differ by more than this factor, the rounding of the repair itself can matter.
const SAFE_SPREAD: f64 = 1e5;
const SAFE_ROUTABLE_SPREAD: f64 = 1e2;

/// The checker maximises over the routable set to this share of a flow's terms, and errs against the plan.
const ROUTABLE_ERROR: f64 = 2e-8;

/// `plan`, unless its commodities are beyond what the repair is sure of and it fails the check: then the `fixed` one.
pub(crate) fn valid_or(
    problem: &Problem,
    plan: Plan,
    commodities: &[Commodity],
    settings: &Settings,
    fixed: impl FnOnce() -> Plan,
) -> Plan {
    let largest = commodities.iter().map(|commodity| commodity.ceiling).fold(0.0, f64::max);
    // Over the routable set, the checker's own error grows with the spread, and counts against the plan.
    let spread = if problem.traffic().follows_capacities() { SAFE_ROUTABLE_SPREAD } else { SAFE_SPREAD };
    let is_safe = commodities.iter().all(|commodity| largest <= spread * commodity.smallest);
    if is_safe || check(problem, &plan).is_ok_and(|report| report.passed()) {
        return plan;
    }
    settings.explain_gap("the flows of the largest demands round away the smallest, so the plan is the static one");
    fixed()
}

/// A commodity's flow, in its unit.
#[derive(Clone, Default)]
pub(crate) struct Flow {
    /// The legs that carry something.
    pub legs: BTreeMap<LegId, Linear>,
    /// Constant flows on further virtual legs, by their two ends.
    pub returns: BTreeMap<(NodeId, NodeId), f64>,
}

pub(crate) struct Repair<'a> {
    pub problem: &'a Problem,
    pub space: &'a Space,
    pub commodity: &'a Commodity,
    /// That of some valid plan.
    pub objective: f64,
}

impl Repair<'_> {
    /// The flow in which each leg in turn has one of the functions that are `carried`, without the solver's dust.
    pub fn without_dust(&self, carried: Vec<Linear>) -> Flow {
        let commodity = self.commodity;
        let clean = |(leg, mut function): (LegId, Linear)| {
            let room = commodity.room(self.problem, leg, self.objective).min(commodity.peak / commodity.unit);
            function.slopes.retain(|&(param, slope)| slope.abs() * self.space.reach[param] > DUST * room);
            let slopes = function.slopes.iter().map(|&(param, slope)| slope.abs() * self.space.reach[param]);
            let size = function.constant.abs() + slopes.sum::<f64>();
            (size > IDLE * room.min(commodity.smallest / commodity.unit)).then_some((leg, function))
        };
        Flow { legs: commodity.legs.ids().zip(carried).filter_map(clean).collect(), returns: BTreeMap::new() }
    }

    /// Makes reservations that need not be conserved never negative.
    pub fn reservations(&self, mut flow: Flow) -> Result<Flow> {
        for carried in flow.legs.values_mut() {
            carried.constant += self.lacking(carried, 0.0)?;
        }
        Ok(flow)
    }

    /// Makes `flow` conserved and never negative.
    pub fn conserved(&self, mut flow: Flow) -> Result<Flow> {
        let commodity = self.commodity;
        let tree = Tree::widest(self, &flow)?;
        flow.legs
            .retain(|&leg, _| [commodity.legs[leg].from, commodity.legs[leg].to].iter().all(|&end| tree.holds(end)));

        // What each node lacks. Towards a sink, read every leg backwards.
        let mut terms = IdVec::<NodeId, Vec<(f64, &Linear)>>::filled(commodity.waypoints.len(), Vec::new());
        for (&leg, carried) in &flow.legs {
            let (near, far) = tree.ends(leg);
            terms[near].push((1.0, carried));
            terms[far].push((-1.0, carried));
        }
        for member in &commodity.members {
            let far = if tree.from_source { member.sink } else { member.source };
            terms[far].push((commodity.unit.recip(), &self.space.volumes[member.demand]));
        }
        tree.supply(terms.into_iter().map(Linear::sum).collect(), &mut flow);

        let mut lacking = IdVec::<NodeId, Linear>::filled(commodity.waypoints.len(), Linear::default());
        for (&leg, carried) in &mut flow.legs {
            let (near, far) = tree.ends(leg);
            let amount = self.lacking(carried, tree.widths[near].min(tree.widths[far]))?;
            carried.constant += amount;
            lacking[near].constant += amount;
            if amount > 0.0 && far != tree.root {
                *flow.returns.entry(if tree.from_source { (far, tree.root) } else { (tree.root, far) }).or_default() +=
                    amount;
            }
        }
        tree.supply(lacking, &mut flow);
        Ok(flow)
    }

    /// How far `carried` can go below zero, or zero if that does not matter where flows of this `width` arrive.
    fn lacking(&self, carried: &Linear, width: f64) -> Result<f64> {
        let Commodity { smallest, peak, unit, .. } = self.commodity;
        let allowed = (NEGATIVE * width.clamp(smallest / unit, peak / unit)).min(OF_SMALLEST * smallest / unit);
        let falls = carried.slopes.iter().filter(|_| self.space.is_envelope).map(|slope| (-slope.1).max(0.0));
        let doubt = Some(ROUTABLE_ERROR * falls.sum::<f64>()).filter(|&doubt| doubt > allowed).unwrap_or(0.0);
        let amount = doubt - self.space.least(carried)?;
        let greatest = || self.space.lowest_point(&Linear::sum([(-1.0, carried)])).map(|point| carried.at(&point));
        let is_harmless = amount <= 0.0
            || (amount <= allowed
                && (amount <= NEGATIVE * carried.at(self.space.centre()?) || amount <= NEGATIVE * greatest()?));
        Ok(if is_harmless { 0.0 } else { amount })
    }
}

/// Legs that lead from the commodity's one source to every node that it reaches, or else to its one sink.
struct Tree<'a> {
    commodity: &'a Commodity,
    from_source: bool,
    root: NodeId,
    /// Each other node with its leg, after the node at that leg's near end.
    branches: Vec<(NodeId, LegId)>,
    /// The least flow on the way to each node, at the centre of the set; negative if the tree does not hold it.
    widths: IdVec<NodeId, f64>,
}

impl<'a> Tree<'a> {
    fn widest(repair: &Repair<'a>, flow: &Flow) -> Result<Self> {
        let (commodity, centre) = (repair.commodity, repair.space.centre()?);
        let first = commodity.members[0];
        let from_source = commodity.members.iter().all(|member| member.source == first.source);
        let root = if from_source { first.source } else { first.sink };
        let mut tree = Self {
            commodity,
            from_source,
            root,
            branches: Vec::new(),
            widths: IdVec::filled(commodity.waypoints.len(), -1.0),
        };
        let width = |leg: LegId| {
            let carried = flow.legs.get(&leg).map_or(0.0, |carried| carried.at(centre).max(0.0));
            carried + ROOM_WEIGHT * commodity.room(repair.problem, leg, repair.objective)
        };
        let widths: IdVec<LegId, f64> = commodity.legs.ids().map(width).collect();
        let mut legs: Vec<LegId> = commodity.legs.ids().collect();
        legs.sort_by(|&a, &b| widths[b].total_cmp(&widths[a]));
        tree.widths[root] = f64::INFINITY;
        while let Some(&leg) = legs.iter().find(|&&leg| tree.holds(tree.ends(leg).0) && !tree.holds(tree.ends(leg).1)) {
            let (near, far) = tree.ends(leg);
            tree.widths[far] = tree.widths[near].min(widths[leg]);
            tree.branches.push((far, leg));
        }
        Ok(tree)
    }

    fn holds(&self, node: NodeId) -> bool {
        self.widths[node] >= 0.0
    }

    /// The end of `leg` that a flow from the root enters by, and the other.
    fn ends(&self, leg: LegId) -> (NodeId, NodeId) {
        let leg = &self.commodity.legs[leg];
        if self.from_source { (leg.from, leg.to) } else { (leg.to, leg.from) }
    }

    /// Adds to `flow` what brings each node what it is `lacking` from the root.
    fn supply(&self, mut lacking: IdVec<NodeId, Linear>, flow: &mut Flow) {
        for &(node, leg) in self.branches.iter().rev() {
            let amount = std::mem::take(&mut lacking[node]);
            if amount.constant != 0.0 || amount.slopes.iter().any(|slope| slope.1 != 0.0) {
                for total in [flow.legs.entry(leg).or_default(), &mut lacking[self.ends(leg).0]] {
                    *total = Linear::sum([(1.0, &*total), (1.0, &amount)]);
                    total.slopes.retain(|slope| slope.1 != 0.0);
                }
            }
        }
    }
}
