//! Where each demand's traffic goes in each state, under the routings that fix that for all matrices.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use robnet_graph::{ArcId, Demand, DemandId, IdVec, LinkId, NodeId, Path};

use crate::adjacency::Counted;
use crate::adversary::Adversary;
use crate::error::CheckError;
use crate::fault::Fault;
use crate::forwarding::{Carried, Forwarding};
use crate::load::Load;
use crate::routes::{self, Tree};
use crate::way::Way;
use crate::{shares, states, timely};
use robnet_model::{Detour, Forwarded, Protected, Rerouted, Routing, Statement, StaticRouting};

/// A routing whose form has been checked.
pub(crate) enum Carriage<'a> {
    Paths {
        intact: &'a StaticRouting,
        detours: &'a [Detour],
        by_state: HashMap<&'a [LinkId], usize>,
    },
    Pairs(&'a Protected),
    Hops {
        routers: Box<Forwarding<'a>>,
        /// Each demand's source and sink, and whether it has no group, backup or tunnel.
        ends: IdVec<DemandId, (NodeId, NodeId, bool)>,
        lists: HashMap<DemandId, &'a [(Vec<NodeId>, f64)]>,
        skips: bool,
    },
}

type Checked<T> = Result<Result<T, Vec<Fault>>, CheckError>;

impl<'a> Carriage<'a> {
    /// `None` for a routing that reacts to the matrix. The `exempt` demands, which are in order, need no route.
    pub fn of(
        problem: &'a Statement,
        routing: &'a Routing,
        adversary: &Adversary,
        exempt: &[DemandId],
    ) -> Checked<Option<Self>> {
        let (carriage, faults) = match routing {
            Routing::Static(intact) => return Self::of_paths(problem, intact, &[], adversary, exempt),
            Routing::Rerouted(Rerouted { intact, detours, .. }) => {
                return Self::of_paths(problem, intact, detours, adversary, exempt);
            }
            Routing::Protected(routing) => (Self::Pairs(routing), pair_faults(problem, routing, adversary, exempt)?),
            Routing::Forwarded(routing) => {
                let lists = routing.steered.iter().map(|(id, lists)| (*id, &lists[..])).collect();
                let is_simple =
                    |demand: &Demand| demand.tunnels.is_empty() && !routes::has_exits(problem.network(), demand);
                let ends = problem.demands().iter().map(|demand| (demand.from, demand.to, is_simple(demand))).collect();
                match Forwarding::new(problem, Counted::Resources).map(Box::new) {
                    Ok(routers) => (
                        Self::Hops { routers, ends, lists, skips: routing.skips_waypoints },
                        list_faults(problem, routing),
                    ),
                    Err(fault) => return Ok(Err(vec![fault])),
                }
            }
            _ => return Ok(Ok(None)),
        };
        Ok(if faults.is_empty() { Ok(Some(carriage)) } else { Err(faults) })
    }

    fn of_paths(
        problem: &Statement,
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

    /// Tells `visit` how each demand is carried that it moves while the links `down` are, or that is `hit`: one that
    /// crossed those links. It is quickest if those come sink by sink.
    pub fn follow(
        &self,
        problem: &Statement,
        down: &[LinkId],
        hit: &[DemandId],
        mut visit: impl FnMut(DemandId, Carried),
    ) -> Result<(), Fault> {
        let mut reach = Reach { problem, down, trees: BTreeMap::new() };
        match self {
            Self::Paths { intact, detours, by_state } => {
                let chain = std::iter::successors(by_state.get(down).copied(), |&position| detours[position].after);
                let detoured = chain.flat_map(|position| &detours[position].shares).map(|(id, paths)| (*id, paths));
                let mut moved = BTreeMap::new();
                for (id, paths) in detoured.chain(hit.iter().map(|&id| (id, &intact.shares[id]))) {
                    moved.entry(id).or_insert(paths);
                }
                for (id, paths) in moved {
                    // One without paths in the intact network is never above zero, or is drained off.
                    visit(
                        id,
                        if intact.shares[id].is_empty() {
                            Some(Arc::default())
                        } else {
                            reach.over_paths(id, paths)?
                        },
                    );
                }
            }
            Self::Pairs(routing) => {
                for &id in hit {
                    visit(id, reach.over_pairs(id, &routing.pairs[id])?);
                }
            }
            Self::Hops { routers, ends, lists, skips } => {
                let mut converged = routers.without(down);
                for alike in hit.chunk_by(|&a, &b| ends[a].1 == ends[b].1) {
                    for &id in alike {
                        let (from, to, is_simple) = ends[id];
                        let carried = match lists.get(&id) {
                            Some(lists) if from != to => converged.steer(&problem.demands()[id], lists, *skips),
                            _ if is_simple => converged.way(from, to),
                            _ => converged.carry(&problem.demands()[id]),
                        };
                        visit(id, carried);
                    }
                    // A sink may be another demand's waypoint.
                    if lists.is_empty() {
                        converged.forget(ends[alike[0]].1);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The demands that routers carry only with the drained links, in order.
pub(crate) fn drained_off_routers(problem: &Statement) -> Vec<DemandId> {
    if problem.failures.drained.is_none() {
        return Vec::new();
    }
    let mut undrained = problem.clone();
    undrained.failures.drained = None;
    let [Ok(now), Ok(before)] = [problem, &undrained].map(|problem| Forwarding::new(problem, Counted::Resources))
    else {
        return Vec::new();
    };
    let (mut now, mut before) = (now.without(&[]), before.without(&[]));
    let lost =
        problem.demands().entries().filter(|(_, demand)| now.carry(demand).is_none() && before.carry(demand).is_some());
    lost.map(|entry| entry.0).collect()
}

/// The demands that have a route only with the drained links, in order.
pub(crate) fn drained_off(problem: &Statement) -> Vec<DemandId> {
    if problem.failures.drained.is_none() {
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
pub(crate) struct Reach<'a> {
    pub problem: &'a Statement,
    pub down: &'a [LinkId],
    pub trees: BTreeMap<NodeId, Tree>,
}

impl Reach<'_> {
    pub fn has_route(&mut self, demand: &Demand) -> bool {
        let (network, problem, down) = (self.problem.network(), self.problem, self.down);
        let length = |arc| if states::is_up(problem, down, arc) { 1.0 } else { f64::INFINITY };
        if routes::needs_own_search(network, demand) {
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
        let resource = |arc: &ArcId| self.problem.network().arcs()[*arc].resource;
        let shares = paths.flat_map(|(path, share)| path.arcs().iter().map(move |arc| (resource(arc), share)));
        Some(Arc::new(Way::of(shares.collect(), delay)))
    }

    /// The demand is exempt if it has no route, and else has this `fault`.
    fn unless_cut_off(&mut self, demand: &Demand, fault: Fault) -> Result<Carried, Fault> {
        if self.has_route(demand) { Err(fault) } else { Ok(None) }
    }

    fn over_paths(&mut self, id: DemandId, paths: &[(Path, f64)]) -> Result<Carried, Fault> {
        let demand = &self.problem.demands()[id];
        if demand.from == demand.to {
            return Ok(Some(Arc::default()));
        }
        for (number, (path, share)) in (1..).zip(paths) {
            let broken = shares::path_problem_in(self.problem, self.down, demand, path)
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
    problem: &Statement,
    routing: &Protected,
    adversary: &Adversary,
    exempt: &[DemandId],
) -> Result<Vec<Fault>, CheckError> {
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

fn list_faults(problem: &Statement, routing: &Forwarded) -> Vec<Fault> {
    let (mut faults, mut seen) = (Vec::new(), BTreeMap::new());
    if let Some(demand) = problem.demands().iter().find(|demand| routes::is_restricted(demand)) {
        faults.push(Fault::Path {
            demand: demand.name.clone(),
            number: 1,
            problem: "is restricted, which routers do not heed",
        });
    }
    let is_special = |demand: &&Demand| !demand.tunnels.is_empty() || routes::has_exits(problem.network(), demand);
    if let Some(demand) = routing.steered.iter().filter_map(|entry| problem.demands().get(entry.0)).find(is_special) {
        let problem = "has waypoints beside a group, a backup or a tunnel";
        faults.push(Fault::Path { demand: demand.name.clone(), number: 1, problem });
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
