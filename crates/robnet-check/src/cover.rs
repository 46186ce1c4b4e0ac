//! The check that the regions of a multi-static routing cover the set's vertices.
//!
//! The whole set and every region that a split makes must be split or served. Each split adds a
//! condition, so by induction on their number every vertex ends in a region that is served.

use std::collections::BTreeSet;

use robnet_graph::DemandId;

use crate::error::CheckError;
use crate::{Adversary, Fault, corners};
use robnet_model::cases::{self, SplitCase};
use robnet_model::{Halfspace, MultiStaticRouting, Region, Split, Statement, Traffic, Uncertainty};

/// Two levels that differ by less are the same.
const ROUNDING: f64 = 1e-9;

fn is_valid(problem: &Statement, region: &Region) -> bool {
    let (highest, total) = match problem.uncertainty() {
        Uncertainty::Budget { gamma, .. } => (1.0, *gamma),
        Uncertainty::Hose { .. } => (0.0, 0.0),
        _ => (-1.0, 0.0),
    };
    region.levels.iter().all(|(&id, level)| problem.demands().get(id).is_some() && (0.0..=highest).contains(level))
        && region.levels.values().sum::<f64>() <= total + ROUNDING
        && region.halfspaces.iter().all(|halfspace| corners::is_well_formed(problem, halfspace))
        && region.matrix.is_none()
}

pub(crate) fn fault(problem: &Statement, routing: &MultiStaticRouting) -> Result<Option<Fault>, CheckError> {
    let is_matrix = |matrix: &&Traffic| {
        matrix.len() == problem.demands().len() && matrix.iter().all(|volume| (0.0..f64::INFINITY).contains(volume))
    };
    let matrices: Option<Vec<&Traffic>> = routing
        .parts
        .iter()
        .map(|(region, _)| region.matrix.as_ref().filter(is_matrix).filter(|_| region.levels.is_empty()))
        .collect();
    let Some(matrices) = matrices else { return Ok(split_fault(problem, routing)) };
    let are_served = |corners: &[Traffic]| {
        let peaks = corners::peaks(corners, problem.demands().len());
        let is_below =
            |corner: &Traffic, matrix: &Traffic| corner.ids().all(|id| corner[id] <= matrix[id] + ROUNDING * peaks[id]);
        corners.iter().all(|corner| matrices.iter().any(|matrix| is_below(corner, matrix)))
    };
    Ok(match corners::of(problem, &[], false)? {
        Ok(corners) if are_served(&corners) => None,
        Ok(_) => Some(Fault::Cover { reason: "a vertex lies below none of its matrices".into() }),
        Err(fault) => Some(fault),
    })
}

fn split_fault(problem: &Statement, routing: &MultiStaticRouting) -> Option<Fault> {
    let refusal = |reason: String| Some(Fault::Cover { reason });
    let mut regions = routing.parts.iter().map(|part| &part.0).chain(routing.splits.iter().map(|split| &split.0));
    if !regions.all(|region| is_valid(problem, region)) {
        return refusal("a region has a level or a row that the set does not allow".into());
    }
    let lies_in = |inner: &Region, outer: &Region| {
        outer.levels.iter().all(|(id, level)| inner.levels.get(id) == Some(level))
            && outer.halfspaces.iter().all(|halfspace| inner.halfspaces.contains(halfspace))
    };
    let settled = |region: &Region| {
        routing.splits.iter().any(|split| split.0 == *region)
            || routing.parts.iter().any(|part| lies_in(region, &part.0))
    };
    if !settled(&Region::default()) {
        return refusal("the whole set is neither split nor served".into());
    }
    for (number, (region, split)) in (1..).zip(&routing.splits) {
        let Some(children) = children(problem, region, split) else {
            return refusal(format!("split {number} can miss a vertex"));
        };
        if let Some(position) = children.iter().position(|child| !settled(child)) {
            return refusal(format!("region {} of split {number} is neither split nor served", position + 1));
        }
    }
    None
}

/// The regions that `split` makes, if they hold every vertex of `region`.
fn children(problem: &Statement, region: &Region, split: &Split) -> Option<Vec<Region>> {
    let held = |demands: &[DemandId], level: f64| {
        let mut child = region.clone();
        child.levels.extend(demands.iter().map(|&id| (id, level)));
        child
    };
    let is_free = |id: &DemandId| problem.demands().get(*id).is_some() && !region.levels.contains_key(id);
    let budget = Adversary::new(problem).within(region).budget();
    match cases::split(split) {
        SplitCase::Plane(halfspace) => {
            let opposite =
                Halfspace::new(halfspace.weights.iter().map(|&(id, weight)| (id, -weight)).collect(), -halfspace.most);
            let side = |side: Halfspace| {
                Region::new(region.levels.clone(), region.halfspaces.iter().cloned().chain([side]).collect())
            };
            Some(vec![side(halfspace.clone()), side(opposite)])
        }
        // A cut makes vertices of another kind.
        _ if !region.halfspaces.is_empty() => None,
        SplitCase::Levels(demand, levels) => {
            let left = budget.filter(|_| is_free(demand))?;
            let listed = |needed: &f64| levels.iter().any(|level| (level - needed).abs() <= ROUNDING);
            [0.0, left.fract(), left.min(1.0)]
                .iter()
                .all(listed)
                .then(|| levels.iter().map(|&level| held(&[*demand], level)).collect())
        }
        SplitCase::Idle(groups) => {
            let members: BTreeSet<DemandId> = groups.iter().flatten().copied().filter(is_free).collect();
            let apart = members.len() == groups.iter().map(Vec::len).sum::<usize>()
                && groups.iter().all(|group| !group.is_empty());
            let most_busy = match problem.uncertainty() {
                // The busy demands of a vertex form a forest on the hoses that they use.
                Uncertainty::Hose { .. } => {
                    let hoses =
                        members.iter().flat_map(|&id| [(problem.demands()[id].from, 0), (problem.demands()[id].to, 1)]);
                    hoses.collect::<BTreeSet<_>>().len().saturating_sub(1)
                }
                _ => (budget? - ROUNDING).ceil() as usize,
            };
            (apart && groups.len() > most_busy).then(|| groups.iter().map(|group| held(group, 0.0)).collect())
        }
    }
}
