//! The check that every cut of a reservation holds its demand. The work can grow exponentially.
//!
//! Only the waypoints that reach the sink within the sink's side matter to a cut, so that side is
//! grown backwards from the sink: each waypoint with a leg into it either joins it or stays out.

use std::collections::BTreeSet;

use robnet_graph::{Demand, DemandId};

use crate::Load;
use crate::error::CheckError;
use crate::judge::Judge;
use robnet_model::{Commodity, Waypoint};

/// The numbers of the legs of a cut that can be too thin by more than `allowance`, and by how much.
pub(crate) fn thin_cut(
    commodity: &Commodity,
    demand: &Demand,
    id: DemandId,
    flows: &[&Load],
    judge: &Judge,
    allowance: f64,
) -> Result<Option<(Vec<usize>, f64)>, CheckError> {
    let volume = Load::volume(id);
    let side = |node| BTreeSet::from([Waypoint::new(node, 0)]);
    let mut open = vec![(side(demand.to), side(demand.from), true)];
    while let Some((inside, outside, cut_grew)) = open.pop() {
        let entering = commodity.legs.iter().enumerate().filter(|(_, leg)| inside.contains(&leg.to));
        let cut: Vec<usize> =
            entering.clone().filter(|(_, leg)| outside.contains(&leg.from)).map(|leg| leg.0).collect();
        let undecided =
            entering.map(|(_, leg)| leg.from).find(|tail| !inside.contains(tail) && !outside.contains(tail));
        if cut_grew || undecided.is_none() {
            // Further legs only add to a cut, so a part that is enough settles all that hold it.
            let spare = Load::sum(cut.iter().map(|&leg| (1.0, flows[leg])).chain([(-1.0, &volume)]));
            let shortfall = judge.shortfall(&spare, allowance)?;
            if shortfall <= allowance {
                continue;
            } else if undecided.is_none() {
                return Ok(Some((cut.iter().map(|leg| leg + 1).collect(), shortfall)));
            }
        }
        let Some(waypoint) = undecided else { continue };
        let with = |side: &BTreeSet<Waypoint>| side.iter().copied().chain([waypoint]).collect::<BTreeSet<_>>();
        let fed_from_outside = commodity.legs.iter().any(|leg| leg.to == waypoint && outside.contains(&leg.from));
        open.push((with(&inside), outside.clone(), fed_from_outside));
        open.push((inside, with(&outside), true));
    }
    Ok(None)
}
