//! A flow for one matrix on given paths, by an LP. It is how a dynamic plan routes.

use robnet_graph::{ArcId, DemandId, IdVec, Path, ResourceId};
use robnet_lp::{Expr, Model, Options, sum};

use crate::{DesignError, Problem, Traffic};

/// Each demand's paths with their amounts.
pub(super) type Flows = IdVec<DemandId, Vec<(Path, f64)>>;

/// A resource's overflow is measured in no less than this share of the traffic that can cross it, or the LP would
/// lose its other numbers beside the overflow of a resource that has next to no room.
const LEAST_ROOM: f64 = 1e-4;

/// What a hop of a whole demand costs, beside overflowing a resource by its whole limit. It only breaks ties.
const HOP_PRICE: f64 = 1e-6;

/// The flow of `traffic` on `paths` that exceeds `limits` least, each by a share of its own size.
pub(super) fn send(
    problem: &Problem,
    paths: &IdVec<DemandId, Vec<Path>>,
    limits: &IdVec<ResourceId, f64>,
    traffic: &Traffic,
) -> Result<Flows, DesignError> {
    let resource = |arc: &ArcId| problem.network().arcs()[*arc].resource;
    let mut model = Model::new();
    let mut loads = IdVec::filled(limits.len(), Expr::default());
    let mut amounts = Vec::new();
    let mut price = Expr::default();
    for (paths, &volume) in paths.iter().zip(traffic) {
        let room = |path: &Path| path.arcs().iter().map(|arc| limits[resource(arc)]).fold(volume, f64::min);
        // Where the paths are too thin together, they carry the demand in proportion to their room.
        let total: f64 = paths.iter().map(room).sum();
        let unit = |path: &Path| if total > 0.0 { room(path) * (volume / total).max(1.0) } else { volume };
        let mut own = Vec::new();
        for path in paths {
            let amount = model.variable("", 0.0..=if unit(path) > 0.0 { f64::INFINITY } else { 0.0 });
            model.set_unit(amount, unit(path));
            if unit(path) > 0.0 {
                for arc in path.arcs().iter() {
                    loads[resource(arc)] += amount;
                }
                price.add_term(amount, HOP_PRICE * path.hops() as f64 / (volume * traffic.len() as f64));
            }
            own.push(amount);
        }
        if !own.is_empty() {
            model.row("", sum(own.iter().copied()).equals(volume));
        }
        amounts.push(own);
    }
    for (load, &limit) in loads.into_iter().zip(limits).filter(|(load, _)| !load.terms().is_empty()) {
        let most: f64 = load.terms().iter().filter_map(|term| model.unit(term.0)).sum();
        let (overflow, size) = (model.variable("", 0.0..), limit.max(LEAST_ROOM * most));
        model.set_unit(overflow, size);
        model.row("", load.le(limit + overflow));
        price.add_term(overflow, size.recip());
    }
    model.minimize(price);
    let best = model
        .solve(&Options::new())?
        .into_solution()
        .ok_or(DesignError::NoOptimum { what: "the routing of a matrix" })?;
    let flows = |(paths, amounts): (&Vec<Path>, Vec<_>)| {
        paths.iter().cloned().zip(amounts.into_iter().map(|var| best[var])).collect()
    };
    Ok(paths.iter().zip(amounts).map(flows).collect())
}
