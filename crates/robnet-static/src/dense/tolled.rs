//! From shares and tolls that nearly fit each other to a plan over the routable set, without any LP.
//!
//! Each demand's flow is clipped to its covers, and what is then missing goes where the covers have room left.
//! Scaling the paths to a whole demand oversteps the covers a little, and the tolls are raised to match.

use rayon::prelude::*;
use robnet_graph::{ArcId, DemandId, IdVec, Path, ResourceId, take_paths};

use super::tolls::{Metric, Tolling};
use super::window::{Point, Window};
use super::{paths, repair};
use crate::loads::{Evaluated, Shares};

pub(super) fn plan(point: &Point<impl Window>, first: &Shares) -> Evaluated {
    let (problem, network) = (point.grid.problem, point.grid.problem.network());
    let metrics: Vec<Metric> =
        point.tolls.as_slice().par_iter().map(|tolls| Metric::new(problem, tolls.clone().into())).collect();
    let route = |id: DemandId, flow: IdVec<ArcId, f64>| {
        let demand = &problem.demands()[id];
        // A free resource takes any load, so nothing has moved its tolls.
        let is_free = |resource| point.grid.rooms[resource] == f64::INFINITY;
        let cover = |resource: ResourceId| {
            if is_free(resource) { 1.0 } else { metrics[resource.index()].distances[id].min(1.0) }
        };
        let mut spare: IdVec<ArcId, f64> = network.arcs().iter().map(|arc| cover(arc.resource)).collect();
        let clipped = flow.iter().zip(&spare).map(|(share, cover)| share.min(*cover)).collect();
        let mut paths = paths::split(network, demand, clipped, point.grid.dust);
        for (path, share) in &paths {
            let resources = path.arcs().iter().map(|&arc| &network.resources()[network.arcs()[arc].resource]);
            resources.flatten().for_each(|&arc| spare[arc] -= share);
        }
        for (arc, spare) in network.arcs().ids().zip(spare.iter_mut()) {
            *spare = if *spare > point.grid.dust && point.grid.is_up(arc) { *spare } else { 0.0 };
        }
        let missing = 1.0 - paths.iter().map(|path| path.1).sum::<f64>();
        if missing > point.grid.dust {
            take_paths(network, demand.from, demand.to, missing, &mut spare)
                .into_iter()
                .for_each(|more| join(&mut paths, more));
        }
        paths
    };
    let peaks = point.grid.peaks.iter().map(|peak| peak * point.grid.volume_unit).collect();
    Tolling::new(problem, &peaks).evaluate(repair::routing(point, first, route), &metrics)
}

fn join(paths: &mut Vec<(Path, f64)>, (path, share): (Path, f64)) {
    match paths.iter_mut().find(|known| known.0 == path) {
        Some(known) => known.1 += share,
        None => paths.push((path, share)),
    }
}
