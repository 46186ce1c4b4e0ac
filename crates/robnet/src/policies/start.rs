//! The routers' own plan, as one that free routes start from.

use std::time::Duration;

use rayon::prelude::*;
use robnet_design::{Detour, Plan, Problem, Rerouted, Routing, Settings, State, StaticRouting, Stop, paths_in};
use robnet_graph::{ArcId, DemandId, IdVec, Network, NodeKind, Path};

use super::forwarding;

type Paths = IdVec<DemandId, Vec<(Path, f64)>>;

/// A plan in modules under which routers forward, with or without waypoints.
pub struct Start {
    pub plan: Plan,
    /// What it answers: the problem of the free routes, with its weights, and without the candidates that it leaves out.
    pub problem: Problem,
}

impl Start {
    /// Whether all that routers do in `problem` is open to free routes too.
    pub fn fits(problem: &Problem) -> bool {
        let network = problem.network();
        let has_lans = network.nodes().iter().any(|node| node.kind == NodeKind::Lan);
        !has_lans && !robnet_igp::has_areas(network) && problem.demands().iter().all(|demand| demand.tunnels.is_empty())
    }

    /// That of today's weights, if there is one. It builds all candidates, or as few as it can.
    pub fn of(problem: &Problem, settings: &Settings) -> Option<Self> {
        robnet_survive::check_forwardable(problem, settings).ok().filter(|_| Self::fits(problem))?;
        let mut problem = problem.clone();
        if problem.network().links().iter().any(|link| problem.supply().is_candidate(link)) {
            let mut options = robnet_upgrade::Options::new(0);
            options.settings.stop = Stop::after(Duration::ZERO);
            problem = problem.upgraded(&robnet_upgrade::solve(&problem, &options).ok()??.upgrade).ok()?;
        }
        Some(Self { plan: forwarding::plan(&problem, settings)?, problem })
    }

    /// The same plan for the `free` problem, with the paths that routers take in each state.
    pub fn on_paths(mut self, free: &Problem) -> Plan {
        let in_state = |state: &State| {
            let mut all = paths_in(&self.problem, &self.plan.routing, state).unwrap_or_default();
            for (path, _) in all.iter_mut().flatten() {
                *path = without_loops(free.network(), path);
            }
            all
        };
        self.plan.routing = rerouted(free, in_state);
        self.plan
    }
}

/// The routing that has the paths `in_state` for each state of `problem`. Each demand's shares are made to sum to 1.
pub fn rerouted(problem: &Problem, in_state: impl Fn(&State) -> Paths + Sync) -> Routing {
    let in_whole = |state: &State| {
        let mut all = in_state(state);
        for paths in all.iter_mut() {
            let total: f64 = paths.iter().map(|path| path.1).sum();
            for path in paths.iter_mut() {
                path.1 /= total;
            }
        }
        all
    };
    let states = problem.states();
    let intact = in_whole(&states[0]);
    let detour = |state: &State| {
        let paths = intact.ids().zip(in_whole(state)).filter(|(id, paths): &(DemandId, _)| *paths != intact[*id]);
        Detour::new(state.links.clone(), paths.collect())
    };
    let detours = states[1..].par_iter().map(detour).collect();
    Routing::Rerouted(Rerouted::new(StaticRouting::new(intact), detours))
}

/// A way by a waypoint may come back to a node.
fn without_loops(network: &Network, path: &Path) -> Path {
    let mut arcs = Vec::<ArcId>::new();
    for &arc in path.arcs() {
        arcs.push(arc);
        if let Some(position) = arcs.iter().position(|&earlier| network.arcs()[earlier].from == network.arcs()[arc].to)
        {
            arcs.truncate(position);
        }
    }
    Path::new(arcs)
}
