//! The loads in every failure state.
//!
//! A state *moves* some demands. Only the resources on which their shares differ are maximised again.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{Demand, DemandId, IdVec, LinkId, Path, ResourceId};

use super::adversary::Adversary;
use super::carriage::{self, Carriage, Carried, Reach};
use super::fault::Fault;
use super::load::Load;
use super::{dynamic, states, timely};
use crate::{Delay, DesignError, Halfspace, Problem, Proof, Routing, State, Stop, Uncertainty};

/// A thread takes this many demands of the intact network at once.
const DEMANDS_PER_TASK: usize = 2_000;

type Loads = IdVec<ResourceId, f64>;
type Checked<T> = Result<Result<T, Vec<Fault>>, DesignError>;

/// What one state does.
pub(super) struct Found {
    pub state: State,
    pub loads: Loads,
    pub cut_off: Vec<DemandId>,
    pub late: Vec<DemandId>,
    /// The demands that are slower than in the intact network.
    slower: Vec<(DemandId, f64)>,
}

/// Every state, and the demands' delays.
pub(super) struct Survived {
    pub found: Vec<Found>,
    pub delays: IdVec<DemandId, Delay>,
}

/// Whether `routing` is examined state by state.
pub(super) fn applies(problem: &Problem, routing: &Routing) -> bool {
    let reports_delays = !problem.binds_delays && has_delay_limits(problem);
    !problem.failures().is_none()
        || (reports_delays && matches!(routing, Routing::Static(_)))
        || matches!(proving(routing), Routing::Rerouted(_) | Routing::Protected(_) | Routing::Forwarded(_))
}

fn has_delay_limits(problem: &Problem) -> bool {
    problem.demands().iter().any(|demand| demand.max_delay.is_some())
}

/// The routing that carries the traffic of a dynamic plan.
fn proving(routing: &Routing) -> &Routing {
    match routing {
        Routing::Dynamic(dynamic) => {
            if let Proof::Routing(inner) = &dynamic.proof {
                proving(inner)
            } else {
                routing
            }
        }
        _ => routing,
    }
}

/// The checker's own states. The problem's list only gives them their names and their order.
fn named_states(problem: &Problem) -> Vec<State> {
    let mut own = states::all(problem);
    let mut states: Vec<State> = problem.states().into_iter().filter(|state| own.remove(&state.links)).collect();
    states.extend(own.into_iter().map(|links| State::of(format!("links {links:?}"), links)));
    states
}

fn within(state: &State, faults: Vec<Fault>) -> Vec<Fault> {
    faults.into_iter().map(|fault| Fault::State { state: state.name.clone(), fault: Box::new(fault) }).collect()
}

/// The intact network under a carriage, from which each state differs.
pub(super) struct Intact<'a> {
    problem: &'a Problem,
    pub adversary: Adversary<'a>,
    carriage: Carriage<'a>,
    carried: IdVec<DemandId, Carried>,
    loads: IdVec<ResourceId, Load>,
    worst: Loads,
    drained_off: Vec<DemandId>,
}

impl<'a> Intact<'a> {
    /// `None` for a routing that reacts to the matrix.
    pub fn of(problem: &'a Problem, routing: &'a Routing) -> Checked<Option<Self>> {
        let adversary = Adversary::new(problem);
        let drained_off = carriage::drained_off(problem);
        let carriage = match Carriage::of(problem, proving(routing), &adversary, &drained_off)? {
            Ok(Some(carriage)) => carriage,
            other => return Ok(other.map(|_| None)),
        };
        let all: Vec<DemandId> = problem.demands().ids().collect();
        let parts = all.par_chunks(DEMANDS_PER_TASK).map(|some| carriage.moved(problem, &[], some));
        let carried: IdVec<DemandId, Carried> = match parts.collect::<Result<Vec<_>, _>>() {
            Ok(parts) => parts.into_iter().flatten().map(|entry| entry.1).collect(),
            Err(fault) => return Ok(Err(vec![fault])),
        };
        let mut loads = IdVec::<ResourceId, Load>::filled(problem.network().resources().len(), Load::default());
        for (id, carried) in carried.entries() {
            if let Some(fault) = timely::fault(problem, &problem.demands()[id], carried.delay) {
                return Ok(Err(vec![fault]));
            }
            let is_stranded = carried.is_cut_off && drained_off.binary_search(&id).is_err();
            if is_stranded && adversary.greatest(&Load::volume(id))? > 0.0 {
                return Ok(Err(vec![Fault::Shares { demand: problem.demands()[id].name.clone(), total: 0.0 }]));
            }
            carried.shares.iter().for_each(|&(resource, share)| loads[resource].weights.push((id, share)));
        }
        let worst =
            loads.as_slice().par_iter().map(|load| adversary.greatest(load)).collect::<Result<Vec<_>, _>>()?.into();
        Ok(Ok(Some(Self { problem, adversary, carriage, carried, loads, worst, drained_off })))
    }

    /// The demands that differ from the intact network while the links `down` are, in order.
    pub fn moved(&self, down: &[LinkId]) -> Result<Vec<(DemandId, Carried)>, Fault> {
        let network = self.problem.network();
        let resources = down.iter().flat_map(|&link| network.arcs_of(link)).map(|&arc| network.arcs()[arc].resource);
        let mut hit: Vec<DemandId> = resources.flat_map(|id| &self.loads[id].weights).map(|entry| entry.0).collect();
        hit.sort();
        hit.dedup();
        self.carriage.moved(self.problem, down, &hit)
    }

    /// For each resource, the demands whose shares differ, each with its old share and its new one.
    pub fn differences(&self, moved: &[(DemandId, Carried)]) -> IdVec<ResourceId, Vec<(DemandId, f64, f64)>> {
        let mut differences = IdVec::<ResourceId, Vec<_>>::filled(self.loads.len(), Vec::new());
        let share = |shares: &[(ResourceId, f64)], resource| {
            shares.binary_search_by_key(&resource, |entry| entry.0).map_or(0.0, |position| shares[position].1)
        };
        for (id, Carried { shares: new, .. }) in moved {
            let old = &self.carried[*id].shares;
            let kept = new.iter().map(|&(resource, now)| (resource, share(old, resource), now));
            let left = old.iter().filter(|entry| new.binary_search_by_key(&entry.0, |entry| entry.0).is_err());
            for (resource, before, now) in kept.chain(left.map(|&(resource, before)| (resource, before, 0.0))) {
                differences[resource].extend((before != now).then_some((*id, before, now)));
            }
        }
        differences
    }

    /// The load of `resource` after these `differences`, which are in the order of the demands.
    pub fn load(&self, resource: ResourceId, differences: &[(DemandId, f64, f64)]) -> Load {
        let mut rest = differences.iter().peekable();
        let stays = |&&(id, _): &&(DemandId, f64)| {
            while rest.next_if(|next| next.0 < id).is_some() {}
            rest.peek().is_none_or(|next| next.0 != id)
        };
        let new = differences.iter().filter(|entry| entry.2 > 0.0).map(|&(id, _, share)| (id, share));
        Load { constant: 0.0, weights: self.loads[resource].weights.iter().filter(stays).copied().chain(new).collect() }
    }

    fn is_late(&self, id: DemandId, carried: &Carried) -> bool {
        timely::is_late(&self.problem.demands()[id], carried.delay)
    }

    fn examine(&self, state: State) -> Checked<Found> {
        if state.links.is_empty() {
            let late = self.carried.ids().filter(|&id| self.is_late(id, &self.carried[id])).collect();
            let (loads, cut_off) = (self.worst.clone(), self.drained_off.clone());
            return Ok(Ok(Found { state, loads, cut_off, late, slower: Vec::new() }));
        }
        let moved = match self.moved(&state.links) {
            Ok(moved) => moved,
            Err(fault) => return Ok(Err(within(&state, vec![fault]))),
        };
        let (mut loads, network) = (self.worst.clone(), self.problem.network());
        for (resource, differences) in self.differences(&moved).entries().filter(|entry| !entry.1.is_empty()) {
            loads[resource] = match self.problem.uncertainty() {
                _ if state.holds(network.arcs()[network.resources()[resource][0]].link) => 0.0,
                // Its rounding is a share of this resource's own intact load, which the plan must carry too.
                Uncertainty::Nominal => {
                    let change =
                        |&(id, before, now): &(DemandId, f64, f64)| (now - before) * self.adversary.resting[id];
                    (loads[resource] + differences.iter().map(change).sum::<f64>()).max(0.0)
                }
                _ => self.adversary.greatest(&self.load(resource, differences))?,
            };
        }
        let is_lost = |(id, carried): &&(DemandId, Carried)| carried.is_cut_off && !self.carried[*id].is_cut_off;
        let cut_off = moved.iter().filter(is_lost).map(|entry| entry.0).collect();
        let delays = moved.iter().map(|(id, carried)| (*id, carried.delay));
        let slower = delays.filter(|&(id, delay)| delay > self.carried[id].delay).collect();
        let turns_late =
            |(id, carried): &&(DemandId, Carried)| self.is_late(*id, carried) && !self.is_late(*id, &self.carried[*id]);
        let late = moved.iter().filter(turns_late).map(|entry| entry.0).collect();
        Ok(Ok(Found { state, loads, cut_off, late, slower }))
    }

    fn delays(&self, found: &[Found]) -> IdVec<DemandId, Delay> {
        let has_delays = self.problem.network().links().iter().all(|link| link.delay.is_some());
        let are_wanted = matches!(self.carriage, Carriage::Hops { .. }) || has_delay_limits(self.problem);
        if !(has_delays && are_wanted) {
            return IdVec::default();
        }
        let mut delays: IdVec<DemandId, Delay> =
            self.carried.iter().map(|own| Delay::new(own.delay, own.delay, 0)).collect();
        for (state, &(id, delay)) in
            found.iter().enumerate().flat_map(|(state, found)| found.slower.iter().map(move |own| (state, own)))
        {
            if delay > delays[id].worst {
                (delays[id].worst, delays[id].state) = (delay, state);
            }
        }
        delays
    }
}

/// Examines `routing` in every state. A dynamic one finds its flows within `capacities`.
pub(super) fn all(problem: &Problem, routing: &Routing, capacities: &Loads, stop: &Stop) -> Checked<Survived> {
    let intact = match Intact::of(problem, routing)? {
        Ok(intact) => intact,
        Err(faults) => return Ok(Err(faults)),
    };
    let proof = if let Routing::Dynamic(dynamic) = proving(routing) { Some(&dynamic.proof) } else { None };
    let drained_off = if intact.is_none() { carriage::drained_off(problem) } else { Vec::new() };
    let examine = |state: State| match (&intact, proof) {
        _ if stop.is_due() => Err(DesignError::Stopped),
        (Some(intact), _) => intact.examine(state),
        (_, Some(Proof::Vertices { paths, envelope })) => {
            by_vertices(problem, state, (paths, envelope), &drained_off, capacities)
        }
        _ => Ok(Err(vec![Fault::Shape { what: "routing for each failure state" }])),
    };
    let found = named_states(problem).into_par_iter().map(examine).collect::<Result<Vec<_>, _>>()?;
    Ok(found
        .into_iter()
        .collect::<Result<Vec<Found>, _>>()
        .map(|found| Survived { delays: intact.map_or_else(IdVec::default, |intact| intact.delays(&found)), found }))
}

fn by_vertices(
    problem: &Problem,
    state: State,
    (paths, envelope): (&IdVec<DemandId, Vec<Path>>, &[Halfspace]),
    drained_off: &[DemandId],
    capacities: &Loads,
) -> Checked<Found> {
    let network = problem.network();
    if paths.iter().flatten().flat_map(Path::arcs).any(|&arc| network.arcs().get(arc).is_none()) {
        return Ok(Err(vec![Fault::Shape { what: "link of the network per step of a path" }]));
    }
    let mut reach = Reach { problem, down: &state.links, trees: BTreeMap::new() };
    let open = |(demand, paths): (&Demand, &Vec<Path>)| {
        let is_barred = |path: &Path| {
            timely::binds(problem, &state.links, demand)
                && timely::is_late(demand, timely::delay_of(network, path.arcs()))
        };
        paths.iter().filter(|path| reach.is_whole(path) && !is_barred(path)).cloned().collect()
    };
    if paths.len() != problem.demands().len() {
        return Ok(Err(vec![Fault::Shape { what: "list of paths per demand" }]));
    }
    let whole: IdVec<DemandId, Vec<Path>> = problem.demands().iter().zip(paths).map(open).collect();
    let lost = problem
        .demands()
        .entries()
        .zip(paths.iter().zip(&whole))
        .filter(|(_, (all, whole))| !all.is_empty() && whole.is_empty());
    let cut_off: Vec<DemandId> = match state.links[..] {
        [] => drained_off.to_vec(),
        _ => lost.filter(|((_, demand), _)| !reach.has_route(demand)).map(|((id, _), _)| id).collect(),
    };
    let exempt = [&cut_off, drained_off].concat();
    Ok(match dynamic::worst(problem, &whole, envelope, &exempt, capacities, false)? {
        Ok(worst) => {
            let loads = worst.iter().map(|worst| worst.load).collect();
            Ok(Found { state, loads, cut_off, late: Vec::new(), slower: Vec::new() })
        }
        Err(faults) => Err(within(&state, faults)),
    })
}
