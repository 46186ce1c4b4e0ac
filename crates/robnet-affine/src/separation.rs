//! Finding the cuts that a reservation leaves too thin. That is NP-hard (proposition 4.3.2).
//!
//! A quick search alternates between a minimum cut for a matrix and a worst matrix for that cut.
//! The exact search branches on the side of each node.

use std::collections::BTreeSet;

use robnet_graph::{IdVec, NodeId, max_flow};
use robnet_lp::Stop;

use crate::commodity::{Commodity, LegId, Member};
use crate::error::Result;
use crate::repair::Flow;
use crate::space::{Linear, Space};

/// A cut may be too thin by this share of its demand, which is less than half of what the checker allows.
const TOLERANCE: f64 = 4e-7;

/// The most cuts that one round adds to a commodity.
const CUTS_PER_ROUND: usize = 24;

/// The most cuts of one demand that are listed.
pub(crate) const MOST_CUTS: usize = 2_000;

type Cut = Vec<LegId>;

/// Whether each node is on the source's side, once that is decided.
type Sides = IdVec<NodeId, Option<bool>>;

pub(crate) struct Separation<'a> {
    pub commodity: &'a Commodity,
    pub flow: &'a Flow,
    pub space: &'a Space,
}

impl Separation<'_> {
    /// What `legs` hold beyond the demand.
    fn spare(&self, legs: &[LegId]) -> Linear {
        let volume = &self.space.volumes[self.commodity.members[0].demand];
        let held = legs.iter().filter_map(|leg| self.flow.legs.get(leg)).map(|carried| (1.0, carried));
        Linear::sum(held.chain([(-self.commodity.unit.recip(), volume)]))
    }

    fn is_thin(&self, legs: &[LegId]) -> Result<bool> {
        Ok(self.space.least(&self.spare(legs))? < -TOLERANCE * self.commodity.peak / self.commodity.unit)
    }

    /// Thin cuts near the matrices that are worst for single legs.
    pub fn quick(&self) -> Result<BTreeSet<Cut>> {
        let Member { source, sink, .. } = self.commodity.members[0];
        let (mut seen, mut thin) = (BTreeSet::new(), BTreeSet::new());
        for mut cut in self.flow.legs.keys().map(|&leg| vec![leg]).chain([Vec::new()]) {
            loop {
                let point = self.space.lowest_point(&self.spare(&cut))?;
                // The small addition picks, among equal cuts, one with few legs.
                let room = |leg| self.flow.legs.get(&leg).map_or(0.0, |carried| carried.at(&point).max(0.0)) + 1e-9;
                cut = max_flow(&self.commodity.graph, source, sink, room).cut;
                if !seen.insert(cut.clone()) {
                    break;
                }
                if self.is_thin(&cut)? {
                    thin.insert(cut.clone());
                }
            }
        }
        Ok(thin)
    }

    /// Thin cuts, of which there are none if the set is empty; `None` if the stop came first.
    pub fn exact(&self, stop: &Stop) -> Result<Option<BTreeSet<Cut>>> {
        let mut thin = BTreeSet::new();
        let mut open = vec![first_sides(self.commodity)];
        while let Some(sides) = open.pop().filter(|_| thin.len() < CUTS_PER_ROUND) {
            if stop.is_due() {
                return Ok(None);
            }
            // No leg is negative, so a part of a cut that is thick enough settles the whole.
            if !self.is_thin(&leaving(
                self.commodity,
                |node| sides[node] == Some(true),
                |node| sides[node] == Some(false),
            ))? {
                continue;
            }
            if !branch(self.commodity, self.flow.legs.keys().copied(), &sides, &mut open) {
                thin.insert(cut_of(self.commodity, &sides));
            }
        }
        Ok(Some(thin))
    }
}

/// Whether no cut that the model lists is too thin, as it can be after an inexact solve.
pub(crate) fn all_hold(commodities: &[Commodity], flows: &[Flow], space: &Space) -> Result<bool> {
    for (commodity, flow) in commodities.iter().zip(flows) {
        for cut in &commodity.cuts {
            if (Separation { commodity, flow, space }).is_thin(cut)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn first_sides(commodity: &Commodity) -> Sides {
    let Member { source, sink, .. } = commodity.members[0];
    commodity.waypoints.ids().map(|node| [source, sink].contains(&node).then_some(node == source)).collect()
}

fn leaving(commodity: &Commodity, inside: impl Fn(NodeId) -> bool, outside: impl Fn(NodeId) -> bool) -> Cut {
    commodity.legs.entries().filter(|(_, leg)| inside(leg.from) && outside(leg.to)).map(|entry| entry.0).collect()
}

fn cut_of(commodity: &Commodity, sides: &Sides) -> Cut {
    leaving(commodity, |node| sides[node] == Some(true), |node| sides[node] != Some(true))
}

/// Tries both sides for a node that one of `legs` reaches from the source's side, if there is one.
fn branch(commodity: &Commodity, legs: impl Iterator<Item = LegId>, sides: &Sides, open: &mut Vec<Sides>) -> bool {
    let mut legs = legs.map(|leg| &commodity.legs[leg]);
    let Some(leg) = legs.find(|leg| sides[leg.from] == Some(true) && sides[leg.to].is_none()) else { return false };
    for side in [true, false] {
        open.push(sides.clone());
        open.last_mut().expect("it was just pushed")[leg.to] = Some(side);
    }
    true
}

/// The legs that leave the source, and those that enter the sink.
pub(crate) fn end_cuts(commodity: &Commodity) -> BTreeSet<Cut> {
    let Member { source, sink, .. } = commodity.members[0];
    BTreeSet::from([
        leaving(commodity, |node| node == source, |_| true),
        leaving(commodity, |_| true, |node| node == sink),
    ])
}

/// Every cut that holds no other, unless there are too many.
pub(crate) fn all_cuts(commodity: &Commodity) -> Option<BTreeSet<Cut>> {
    let mut cuts = Vec::new();
    let mut open = vec![first_sides(commodity)];
    while let Some(sides) = open.pop() {
        if !branch(commodity, commodity.legs.ids(), &sides, &mut open) {
            cuts.push(cut_of(commodity, &sides));
        }
        if cuts.len() > MOST_CUTS {
            return None;
        }
    }
    let holds_another =
        |cut: &Cut| cuts.iter().any(|part| part.len() < cut.len() && part.iter().all(|leg| cut.contains(leg)));
    Some(cuts.iter().filter(|cut| !holds_another(cut)).cloned().collect())
}
