//! From shares to the capacities that they need.

use rayon::prelude::*;
use robnet_design::{DesignError, Plan, Problem, Routing, Settings, StaticRouting};
use robnet_graph::{ArcId, DemandId, IdVec, Network, Path, ResourceId};
use robnet_polytope::{Description, Polytope};

/// An interior-point method leaves shares of about this size on paths that carry nothing.
pub(crate) const DUST: f64 = 1e-9;

/// Each demand's paths with their shares.
pub(crate) type Shares = IdVec<DemandId, Vec<(Path, f64)>>;

/// A routing with the worst-case load of each resource.
#[derive(Clone, Debug)]
pub(crate) struct Evaluated {
    pub shares: Shares,
    pub loads: IdVec<ResourceId, f64>,
    pub objective: f64,
    /// If tolls prove the loads, they are [`StaticRouting::tolls`], and the loads may be above the exact ones.
    pub tolls: Option<IdVec<ResourceId, IdVec<ResourceId, f64>>>,
}

impl Evaluated {
    pub fn into_plan(self) -> Plan {
        let mut routing = StaticRouting::new(self.shares);
        routing.tolls = self.tolls;
        Plan::new(self.loads, Routing::Static(routing), self.objective)
    }
}

/// The most that each demand can be, or zero if its first path in `shares` crosses no link.
pub(crate) fn peaks(problem: &Problem, shares: &Shares) -> Result<IdVec<DemandId, f64>, DesignError> {
    let peak = |(index, paths): (usize, &Vec<(Path, f64)>)| {
        let demand = &problem.demands()[DemandId::new(index)];
        match (paths.first(), problem.hoses()) {
            (Some((path, _)), Some(hoses)) if path.hops() > 0 => Ok(hoses[demand.from][0].min(hoses[demand.to][1])),
            (Some((path, _)), None) if path.hops() > 0 => problem.greatest(problem.set(), &[(index, 1.0)]),
            _ => Ok(0.0),
        }
    };
    shares.iter().enumerate().map(peak).collect()
}

pub(crate) fn single_paths(routes: IdVec<DemandId, Option<Path>>) -> Shares {
    routes.into_iter().map(|route| route.into_iter().map(|path| (path, 1.0)).collect()).collect()
}

/// Drops each demand's shares below `dust` times its largest, and scales the rest to sum to 1.
pub(crate) fn without_dust(shares: &Shares, dust: f64) -> Shares {
    let clean = |paths: &Vec<(Path, f64)>| {
        let largest = paths.iter().map(|path| path.1).fold(0.0, f64::max);
        let mut kept: Vec<(Path, f64)> = paths.iter().filter(|path| path.1 >= dust * largest).cloned().collect();
        let (total, count): (f64, usize) = (kept.iter().map(|path| path.1).sum(), kept.len());
        kept.iter_mut().for_each(|path| path.1 = if total > 0.0 { path.1 / total } else { 1.0 / count as f64 });
        kept.sort_by(|a, b| b.1.total_cmp(&a.1));
        kept
    };
    shares.iter().map(clean).collect()
}

/// For each resource, the demands that cross it as coordinates of the set, with their shares.
pub(crate) fn crossings(network: &Network, shares: &Shares) -> Vec<Vec<(usize, f64)>> {
    let mut crossings = vec![Vec::<(usize, f64)>::new(); network.resources().len()];
    for (h, paths) in shares.entries() {
        for (arc, share) in paths.iter().flat_map(|(path, share)| path.arcs().iter().map(move |&arc| (arc, *share))) {
            let crossing = &mut crossings[network.arcs()[arc].resource.index()];
            if crossing.last().is_none_or(|last| last.0 != h.index()) {
                crossing.push((h.index(), 0.0));
            }
            crossing.last_mut().expect("the demand was just added").1 += share;
        }
    }
    crossings
}

pub(crate) fn evaluate(problem: &Problem, set: &Polytope, shares: Shares) -> Result<Evaluated, DesignError> {
    let crossings = crossings(problem.network(), &shares);
    let worst = crossings.par_iter().map(|weights| Ok(problem.greatest(set, weights)?.max(0.0)));
    let loads = worst.collect::<Result<Vec<f64>, DesignError>>()?.into();
    Ok(Evaluated { objective: problem.value_of(&loads), shares, loads, tolls: None })
}

/// The greatest share that a demand of this `reach` can have on `arcs` in a plan that is no worse than `objective`.
///
/// As the unit of that share, it keeps a solver's dust from overloading a thin link.
pub(crate) fn greatest_share(problem: &Problem, reach: f64, arcs: &[ArcId], objective: f64) -> f64 {
    let rooms = arcs.iter().map(|&arc| problem.room(problem.network().arcs()[arc].resource, objective));
    // A reach that no single row tells is no reason to shrink the share.
    rooms.filter(|_| reach.is_normal()).map(|room| room / reach).fold(1.0, f64::min)
}

/// About how many coefficients the dual of `set` adds to a robust row that has terms for so many `demands`.
pub(crate) fn dual_size(set: &Polytope, demands: usize) -> f64 {
    match set.description() {
        Description::Hull(points) => (points.len() * demands) as f64,
        Description::System(system) if system.is_packing() => 4.0 * demands as f64,
        Description::System(system) => system.columns().iter().map(|column| 1.0 + column.entries.len() as f64).sum(),
    }
}

/// The plan of `best`, without the small shares that do not pay for their paths.
pub(crate) fn tidy(problem: &Problem, mut best: Evaluated, settings: &Settings) -> Plan {
    if best.tolls.is_some() {
        // Other shares would need new tolls.
        return best.into_plan();
    }
    for dust in [1e-3, 1e-5, 1e-7] {
        let fewer = without_dust(&best.shares, dust);
        if settings.stop.is_due() || fewer.iter().map(Vec::len).eq(best.shares.iter().map(Vec::len)) {
            break;
        }
        let Ok(candidate) = evaluate(problem, problem.set(), fewer) else { break };
        if candidate.objective <= best.objective * (1.0 + 1e-8) {
            best = candidate;
            break;
        }
    }
    best.into_plan()
}
