//! Where each demand's traffic goes in each state, under the routings that fix that for all matrices.

use std::collections::{BTreeMap, HashMap};

use robnet_graph::{ArcId, Demand, DemandId, LinkId, NodeId, Path, ResourceId};

use super::adversary::Adversary;
use super::fault::Fault;
use super::load::Load;
use super::routers::{Converged, Routers, merge};
use super::routes::{self, Tree};
use super::{shares, states, timely};
use crate::{DesignError, Detour, Forwarded, Problem, Protected, Rerouted, Routing, StaticRouting};

/// A demand in one state.
#[derive(Default)]
pub(super) struct Carried {
    /// Its share on each resource, in order.
    pub shares: Vec<(ResourceId, f64)>,
    /// Of its slowest path.
    pub delay: f64,
    /// Whether it has no route, and so is exempt.
    pub is_cut_off: bool,
}

/// A routing whose form has been checked.
pub(super) enum Carriage<'a> {
    Paths { intact: &'a StaticRouting, detours: &'a [Detour], by_state: HashMap<&'a [LinkId], usize> },
    Pairs(&'a Protected),
    Hops { routers: Routers<'a>, lists: HashMap<DemandId, &'a [(Vec<NodeId>, f64)]>, skips: bool },
}

type Checked<T> = Result<Result<T, Vec<Fault>>, DesignError>;

impl<'a> Carriage<'a> {
    /// `None` for a routing that reacts to the matrix. The `exempt` demands, which are in order, need no route.
    pub fn of(
        problem: &'a Problem,
        routing: &'a Routing,
        adversary: &Adversary,
        exempt: &[DemandId],
    ) -> Checked<Option<Self>> {
        let (carriage, faults) = match routing {
            Routing::Static(intact) => return Self::of_paths(problem, intact, &[], adversary, exempt),
            Routing::Rerouted(Rerouted { intact, detours }) => {
                return Self::of_paths(problem, intact, detours, adversary, exempt);
            }
            Routing::Protected(routing) => (Self::Pairs(routing), pair_faults(problem, routing, adversary, exempt)?),
            Routing::Forwarded(routing) => {
                let lists = routing.steered.iter().map(|(id, lists)| (*id, &lists[..])).collect();
                match Routers::new(problem) {
                    Ok(routers) => {
                        (Self::Hops { routers, lists, skips: routing.skips_waypoints }, list_faults(problem, routing))
                    }
                    Err(fault) => return Ok(Err(vec![fault])),
                }
            }
            Routing::Affine(_) | Routing::MultiStatic(_) | Routing::Multipolar(_) | Routing::Dynamic(_) => {
                return Ok(Ok(None));
            }
        };
        Ok(if faults.is_empty() { Ok(Some(carriage)) } else { Err(faults) })
    }

    fn of_paths(
        problem: &Problem,
        intact: &'a StaticRouting,
        detours: &'a [Detour],
        adversary: &Adversary,
        exempt: &[DemandId],
    ) -> Checked<Option<Self>> {
        let mut faults = shares::faults(problem, intact, adversary, exempt)?;
        let by_state: HashMap<_, _> =
            detours.iter().enumerate().map(|(position, detour)| (&detour.down[..], position)).collect();
        let is_sound = |(position, detour): (usize, &Detour)| {
            let are_known = detour.shares.iter().all(|(id, _)| problem.demands().get(*id).is_some());
            are_known && !detour.down.is_empty() && detour.after.is_none_or(|earlier| earlier < position)
        };
        if by_state.len() < detours.len() || !detours.iter().enumerate().all(is_sound) {
            faults.push(Fault::Shape { what: "detour per state at most, of known demands and after an earlier one" });
        }
        Ok(if faults.is_empty() { Ok(Some(Self::Paths { intact, detours, by_state })) } else { Err(faults) })
    }

    /// The demands that it moves while the links `down` are, and those that are `hit`: the ones that crossed those links.
    pub fn moved(
        &self,
        problem: &Problem,
        down: &[LinkId],
        hit: &[DemandId],
    ) -> Result<Vec<(DemandId, Carried)>, Fault> {
        let mut reach = Reach { problem, down, trees: BTreeMap::new() };
        match self {
            Self::Paths { intact, detours, by_state } => {
                let mut moved = BTreeMap::new();
                for position in std::iter::successors(by_state.get(down).copied(), |&position| detours[position].after)
                {
                    detours[position].shares.iter().for_each(|(id, paths)| _ = moved.entry(*id).or_insert(paths));
                }
                hit.iter().for_each(|&id| _ = moved.entry(id).or_insert(&intact.shares[id]));
                let carried = |(id, paths): (DemandId, &Vec<_>)| {
                    // One without paths in the intact network is never above zero, or is drained off.
                    let carried =
                        if intact.shares[id].is_empty() { Carried::default() } else { reach.over_paths(id, paths)? };
                    Ok((id, carried))
                };
                moved.into_iter().map(carried).collect()
            }
            Self::Pairs(routing) => hit.iter().map(|&id| Ok((id, reach.over_pairs(id, &routing.pairs[id])?))).collect(),
            Self::Hops { routers, lists, skips } => {
                let (mut converged, straight) = (routers.without(down), [(Vec::new(), 1.0)]);
                let carried = |&id: &DemandId| {
                    let lists = lists.get(&id).copied().unwrap_or(&straight);
                    (id, forwarded(problem, &mut converged, &problem.demands()[id], lists, *skips))
                };
                Ok(hit.iter().map(carried).collect())
            }
        }
    }
}

fn on_resources(problem: &Problem, arcs: impl Iterator<Item = (ArcId, f64)>) -> Vec<(ResourceId, f64)> {
    let mut shares = arcs.map(|(arc, share)| (problem.network().arcs()[arc].resource, share)).collect();
    merge(&mut shares);
    shares
}

fn forwarded(
    problem: &Problem,
    converged: &mut Converged,
    demand: &Demand,
    lists: &[(Vec<NodeId>, f64)],
    skips: bool,
) -> Carried {
    let (mut shares, mut slowest) = (Vec::new(), 0.0f64);
    for (waypoints, share) in lists.iter().filter(|list| list.1 > 0.0 && demand.from != demand.to) {
        let Some(stretches) = converged.stretches(demand, waypoints, skips) else {
            return Carried { is_cut_off: true, ..Carried::default() };
        };
        let mut delay = 0.0;
        for [from, to] in stretches {
            let way = converged.way(from, to).expect("a stretch has a route");
            shares.extend(way.shares.iter().map(|&(arc, part)| (problem.network().arcs()[arc].resource, share * part)));
            delay += way.delay;
        }
        slowest = slowest.max(delay);
    }
    merge(&mut shares);
    Carried { shares, delay: slowest, is_cut_off: false }
}

/// The demands that have a route only with the drained links, in order.
pub(super) fn drained_off(problem: &Problem) -> Vec<DemandId> {
    if problem.failures().drained.is_none() {
        return Vec::new();
    }
    let mut reach = Reach { problem, down: &[], trees: BTreeMap::new() };
    let undrained = |arc| if states::has_capacity(problem, arc) { 1.0 } else { f64::INFINITY };
    let is_lost = |&id: &DemandId| {
        let demand = &problem.demands()[id];
        !reach.has_route(demand) && routes::distance(problem.network(), demand, undrained).is_finite()
    };
    problem.demands().ids().filter(is_lost).collect()
}

/// What is left of the network in one state.
pub(super) struct Reach<'a> {
    pub problem: &'a Problem,
    pub down: &'a [LinkId],
    pub trees: BTreeMap<NodeId, Tree>,
}

impl Reach<'_> {
    pub fn has_route(&mut self, demand: &Demand) -> bool {
        let (network, problem, down) = (self.problem.network(), self.problem, self.down);
        let length = |arc| if states::is_up(problem, down, arc) { 1.0 } else { f64::INFINITY };
        if routes::is_restricted(demand) {
            return routes::distance(network, demand, length).is_finite();
        }
        self.trees.entry(demand.from).or_insert_with(|| Tree::shortest(network, demand.from, length)).labels[demand.to]
            .is_finite()
    }

    pub fn is_whole(&self, path: &Path) -> bool {
        let mut links = path.arcs().iter().map(|&arc| self.problem.network().arcs()[arc].link);
        links.all(|link| self.down.binary_search(&link).is_err() && !states::is_drained(self.problem, link))
    }

    /// A demand on these `paths`, each with its share.
    fn over<'p>(&self, paths: impl Iterator<Item = (&'p Path, f64)> + Clone) -> Carried {
        let in_use = paths.clone().filter(|path| path.1 > 0.0);
        let delay = in_use.map(|(path, _)| timely::delay_of(self.problem.network(), path.arcs())).fold(0.0, f64::max);
        let arcs = paths.flat_map(|(path, share)| path.arcs().iter().map(move |&arc| (arc, share)));
        Carried { shares: on_resources(self.problem, arcs), delay, is_cut_off: false }
    }

    /// The demand is exempt if it has no route, and else has this `fault`.
    fn unless_cut_off(&mut self, demand: &Demand, fault: Fault) -> Result<Carried, Fault> {
        if self.has_route(demand) { Err(fault) } else { Ok(Carried { is_cut_off: true, ..Carried::default() }) }
    }

    fn over_paths(&mut self, id: DemandId, paths: &[(Path, f64)]) -> Result<Carried, Fault> {
        let demand = &self.problem.demands()[id];
        if demand.from == demand.to {
            return Ok(Carried::default());
        }
        for (number, (path, share)) in (1..).zip(paths) {
            let broken = shares::path_problem(self.problem.network(), demand, path)
                .or((*share < 0.0).then_some("has a negative share"));
            if let Some(problem) =
                broken.or_else(|| (*share > 0.0 && !self.is_whole(path)).then_some("crosses a link that is down"))
            {
                return self.unless_cut_off(demand, Fault::Path { demand: demand.name.clone(), number, problem });
            }
        }
        if let Some(fault) = shares::total_fault(demand, paths.iter().map(|path| path.1)) {
            return self.unless_cut_off(demand, fault);
        }
        Ok(self.over(paths.iter().map(|(path, share)| (path, *share))))
    }

    fn over_pairs(&mut self, id: DemandId, pairs: &[([Path; 2], f64)]) -> Result<Carried, Fault> {
        let demand = &self.problem.demands()[id];
        if let Some(lost) =
            pairs.iter().position(|(paths, share)| *share > 0.0 && !paths.iter().any(|path| self.is_whole(path)))
        {
            let fault = Fault::Path {
                demand: demand.name.clone(),
                number: lost + 1,
                problem: "is down together with its partner",
            };
            return self.unless_cut_off(demand, fault);
        }
        let both = pairs.iter().flat_map(|(paths, share)| paths.iter().map(move |path| (path, *share)));
        Ok(self.over(both.filter(|(path, _)| demand.from != demand.to && self.is_whole(path))))
    }
}

fn pair_faults(
    problem: &Problem,
    routing: &Protected,
    adversary: &Adversary,
    exempt: &[DemandId],
) -> Result<Vec<Fault>, DesignError> {
    if routing.pairs.len() != problem.demands().len() {
        return Ok(vec![Fault::Shape { what: "list of pairs per demand" }]);
    }
    let (network, twins, mut faults) = (problem.network(), states::twins(problem.network()), Vec::new());
    let cable = |&arc: &ArcId| network.arcs()[arc].link.min(twins[network.arcs()[arc].link]);
    for ((id, demand), pairs) in problem.demands().entries().zip(&routing.pairs) {
        for (number, ([first, second], share)) in (1..).zip(pairs) {
            let meet = || first.arcs().iter().any(|arc| second.arcs().iter().any(|other| cable(arc) == cable(other)));
            let problem = [first, second].into_iter().find_map(|path| shares::path_problem(network, demand, path));
            let problem = problem
                .or_else(|| meet().then_some("shares a link with its partner"))
                .or((*share < 0.0).then_some("has a negative share"));
            faults.extend(problem.map(|problem| Fault::Path { demand: demand.name.clone(), number, problem }));
        }
        let may_go_without = demand.from == demand.to || (pairs.is_empty() && exempt.binary_search(&id).is_ok());
        if !may_go_without && (!pairs.is_empty() || adversary.greatest(&Load::volume(id))? > 0.0) {
            faults.extend(shares::total_fault(demand, pairs.iter().map(|pair| pair.1)));
        }
    }
    Ok(faults)
}

fn list_faults(problem: &Problem, routing: &Forwarded) -> Vec<Fault> {
    let (mut faults, mut seen) = (Vec::new(), BTreeMap::new());
    if let Some(demand) = problem.demands().iter().find(|demand| routes::is_restricted(demand)) {
        faults.push(Fault::Path {
            demand: demand.name.clone(),
            number: 1,
            problem: "is restricted, which routers do not heed",
        });
    }
    if let Some(most) = routing.max_steered.filter(|&most| routing.steered.len() > most) {
        faults.push(Fault::Steered { count: routing.steered.len(), most });
    }
    for (id, lists) in &routing.steered {
        let Some(demand) = problem.demands().get(*id).filter(|_| seen.insert(id, ()).is_none()) else {
            return vec![Fault::Shape { what: "entry per steered demand" }];
        };
        for (number, (waypoints, share)) in (1..).zip(lists) {
            let problems = [
                (
                    waypoints.iter().any(|&node| problem.network().nodes().get(node).is_none()),
                    "has an unknown waypoint",
                ),
                (waypoints.len() > routing.waypoints.unwrap_or(0), "has too many waypoints"),
                (*share < 0.0, "has a negative share"),
                (routing.single_list && number > 1, "is one more than a single list"),
            ];
            let problem = problems.into_iter().find(|problem| problem.0);
            faults.extend(problem.map(|(_, problem)| Fault::Path { demand: demand.name.clone(), number, problem }));
        }
        faults.extend(shares::total_fault(demand, lists.iter().map(|list| list.1)));
    }
    faults
}
