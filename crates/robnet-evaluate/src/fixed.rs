//! Following demands on the paths that a plan lists.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use robnet_graph::{DemandId, LinkId, Path};
use robnet_model::{Detour, DynamicRouting, Proof, Protected, Routing, State, Statement, StaticRouting};

use crate::follower::{Follower, Trip};
use crate::loading::{Footprint, footprint};

/// A demand's paths with their shares.
pub(crate) type Shares = Vec<(Path, f64)>;

/// The routing that carries the traffic of a dynamic plan, and any other routing itself.
pub(crate) fn proving(routing: &Routing) -> &Routing {
    match routing {
        Routing::Dynamic(DynamicRouting { proof: Proof::Routing(inner), .. }) => proving(inner),
        _ => routing,
    }
}

#[derive(Clone)]
enum Listed<'a> {
    Paths { intact: &'a StaticRouting, detours: &'a [Detour], by_state: Arc<HashMap<&'a [LinkId], usize>> },
    Pairs(&'a Protected),
}

/// A static, rerouted or protected routing in one state.
#[derive(Clone)]
pub(crate) struct FixedPaths<'a> {
    problem: &'a Statement,
    listed: Listed<'a>,
    state: State,
    /// The paths that the state's detours give.
    detoured: HashMap<DemandId, &'a Shares>,
}

impl<'a> FixedPaths<'a> {
    /// `None` for any other routing.
    pub fn of(problem: &'a Statement, routing: &'a Routing) -> Option<Self> {
        let with_detours = |intact, detours: &'a [Detour]| {
            let by_state = detours.iter().enumerate().map(|(position, detour)| (&detour.down[..], position));
            Listed::Paths { intact, detours, by_state: Arc::new(by_state.collect()) }
        };
        let listed = match routing {
            Routing::Static(intact) => with_detours(intact, &[]),
            Routing::Rerouted(routing) => with_detours(&routing.intact, &routing.detours),
            Routing::Protected(routing) => Listed::Pairs(routing),
            _ => return None,
        };
        Some(Self { problem, listed, state: State::exactly("", []), detoured: HashMap::new() })
    }

    fn is_whole(&self, path: &Path) -> bool {
        path.arcs().iter().all(|&arc| self.problem.is_up(&self.state, arc))
    }

    fn cheapest_route(&self, demand: DemandId) -> Option<Path> {
        let (problem, network) = (self.problem, self.problem.network());
        let length = |arc| problem.is_up(&self.state, arc).then(|| problem.unit_price(network.arcs()[arc].resource));
        problem.demands()[demand].shortest_route(network, length).map(|route| route.1)
    }

    /// The paths of `demand`, and whether they are all that the routing has for it in the intact network or here.
    pub fn paths(&self, demand: DemandId) -> (Cow<'a, Shares>, bool) {
        let (intact, planned) = match &self.listed {
            Listed::Paths { intact, .. } => {
                let intact = &intact.shares[demand];
                (intact, self.detoured.get(&demand).copied().unwrap_or(intact))
            }
            Listed::Pairs(routing) => {
                let pairs = &routing.pairs[demand];
                let both = pairs.iter().flat_map(|(pair, share)| pair.iter().map(move |path| (path, *share)));
                let whole = both.filter(|entry| self.is_whole(entry.0)).map(|(path, share)| (path.clone(), share));
                let survives =
                    |(pair, share): &([Path; 2], f64)| *share == 0.0 || pair.iter().any(|path| self.is_whole(path));
                return (Cow::Owned(whole.collect()), pairs.iter().all(survives));
            }
        };
        if planned.iter().all(|entry| self.is_whole(&entry.0)) {
            return (Cow::Borrowed(planned), !planned.is_empty() || intact.is_empty());
        }
        let mut paths: Shares =
            planned.iter().filter(|entry| entry.1 > 0.0 && self.is_whole(&entry.0)).cloned().collect();
        let is_as_planned = paths.len() == planned.iter().filter(|entry| entry.1 > 0.0).count();
        let left: f64 = paths.iter().map(|entry| entry.1).sum();
        for entry in &mut paths {
            entry.1 /= left;
        }
        if paths.is_empty() {
            paths.extend(self.cheapest_route(demand).map(|path| (path, 1.0)));
        }
        (Cow::Owned(paths), is_as_planned)
    }
}

impl Follower for FixedPaths<'_> {
    fn enter(&mut self, state: &State, moving: &mut Vec<DemandId>) {
        self.state = state.clone();
        self.detoured.clear();
        let Listed::Paths { detours, by_state, .. } = &self.listed else { return };
        let earlier = |&position: &usize| detours[position].after.filter(|&earlier| earlier < position);
        for position in std::iter::successors(by_state.get(&state.links[..]).copied(), earlier) {
            for (id, paths) in &detours[position].shares {
                self.detoured.entry(*id).or_insert(paths);
                moving.push(*id);
            }
        }
    }

    fn follow(&mut self, demand: DemandId, shares: &mut Footprint) -> Trip {
        let (network, ends) = (self.problem.network(), &self.problem.demands()[demand]);
        shares.clear();
        if ends.from == ends.to {
            return Trip::default();
        }
        let (paths, is_as_planned) = self.paths(demand);
        if !is_as_planned && self.cheapest_route(demand).is_none() {
            return Trip { is_cut_off: true, ..Trip::default() };
        }
        let in_use = paths.iter().filter(|entry| entry.1 > 0.0);
        let arcs = in_use.clone().flat_map(|(path, share)| path.arcs().iter().map(|&arc| (arc, *share)));
        *shares = footprint(network, arcs);
        let delay = |path: &Path| path.arcs().iter().filter_map(|&arc| network.link_of(arc).delay).sum::<f64>();
        let delay = in_use.map(|entry| delay(&entry.0)).fold(0.0, f64::max);
        Trip { delay, is_improvised: !is_as_planned, ..Trip::default() }
    }
}
