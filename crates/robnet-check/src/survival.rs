//! The loads in every case.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{Demand, DemandId, IdVec, Path, ResourceId};
use robnet_model::{Delay, Halfspace, Harm, LoadCase, Proof, Purchase, Routing, State, Statement, Survey};

use crate::brackets::Brackets;
use crate::carriage::{self, Reach};
use crate::error::CheckError;
use crate::fault::Fault;
use crate::intact::{Checked, Intact, Loads};
use crate::{dynamic, states, timely};

/// So many cases are examined at once, and then their lists of delays are dropped.
const CASES_PER_BATCH: usize = 256;

/// What one case does.
struct Found {
    /// Before the case's factor.
    loads: Loads,
    cut_off: Vec<DemandId>,
    late: Vec<DemandId>,
    /// The demands that are slower than in the intact network.
    slower: Vec<(DemandId, f64)>,
}

/// Every case, and the demands' delays.
pub(crate) struct Survived<'a> {
    problem: &'a Statement,
    found: Vec<(LoadCase, Found)>,
    delays: IdVec<DemandId, Delay>,
}

impl Survived<'_> {
    /// What each resource carries in `case`, as a load on its whole capacity.
    fn scaled(&self, case: &LoadCase, loads: &Loads) -> Loads {
        let mut scaled: Loads = loads.iter().map(|load| case.factor * load).collect();
        let network = self.problem.network();
        for &(link, share) in &case.thinned {
            for resource in BTreeSet::from_iter(network.arcs_of(link).iter().map(|&arc| network.arcs()[arc].resource)) {
                // A bundle of one module keeps nothing, which is enough if it carries nothing.
                if scaled[resource] > 0.0 {
                    scaled[resource] /= share;
                }
            }
        }
        scaled
    }

    /// What a scaled load of `case` counts for under the supply's headroom.
    fn headroom(&self, case: &LoadCase) -> f64 {
        case.max_utilization.map_or(1.0, |own| self.problem.supply.max_utilization / own)
    }

    /// Each resource's greatest need in any case.
    pub fn needs(&self) -> Loads {
        let mut needs = Loads::filled(self.problem.network().resources().len(), 0.0);
        for (case, found) in &self.found {
            for (most, load) in needs.iter_mut().zip(self.scaled(case, &found.loads)) {
                let need = load * self.headroom(case);
                if need > *most || need.is_nan() {
                    *most = need;
                }
            }
        }
        needs
    }

    /// What each case does to the `provided` capacities, and its loads.
    pub fn into_survey(mut self, needs: &Loads, provided: &Loads) -> (Survey, Vec<Loads>) {
        let (mut harms, mut all_loads) = (Vec::new(), Vec::new());
        let mut worst_cases = IdVec::<ResourceId, Option<usize>>::filled(needs.len(), None);
        for (position, (case, found)) in std::mem::take(&mut self.found).into_iter().enumerate() {
            let mut harm = Harm::new(case.state.clone(), 0.0, None, found.cut_off);
            harm.late = found.late;
            let scaled = self.scaled(&case, &found.loads);
            for (resource, &load) in scaled.entries() {
                if load * self.headroom(&case) >= needs[resource] * (1.0 - 1e-9) {
                    worst_cases[resource].get_or_insert(position);
                }
                if provided[resource] > 0.0 && load / provided[resource] > harm.utilization * (1.0 + 1e-12) {
                    harm.utilization = load / provided[resource];
                    harm.fullest = Some(resource);
                }
            }
            harm.thinned = case.thinned;
            harms.push(harm);
            all_loads.push(scaled);
        }
        let worst_cases = worst_cases.into_iter().map(Option::unwrap_or_default).collect();
        (Survey::new(harms, worst_cases, self.delays), all_loads)
    }
}

/// Whether `routing` is examined state by state.
pub(crate) fn applies(problem: &Statement, routing: &Routing) -> bool {
    let reports_delays = !problem.binds_delays && has_delay_limits(problem);
    !problem.failures.is_none()
        || !problem.further_cases.is_empty()
        || (reports_delays && matches!(routing, Routing::Static(_)))
        || matches!(proving(routing), Routing::Rerouted(_) | Routing::Protected(_) | Routing::Forwarded(_))
}

fn has_delay_limits(problem: &Statement) -> bool {
    problem.demands().iter().any(|demand| demand.max_delay.is_some())
}

/// The routing that carries the traffic of a dynamic plan.
pub(crate) fn proving(routing: &Routing) -> &Routing {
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

/// The checker's own states, and the further cases. The problem's list only gives the states their names and their order.
fn cases(problem: &Statement, bought: &[Purchase]) -> Vec<LoadCase> {
    let mut own = states::all(problem);
    let mut states = problem.failures.states(problem.network());
    states.retain(|state| own.remove(&state.links));
    states.extend(own.into_iter().map(|links| State::exactly(format!("links {links:?}"), links)));
    let thinned = states::thinned(problem, bought).into_iter().map(|thinned| {
        let name = format!("a member of {}", problem.network().links()[thinned[0].0].name);
        let mut case = LoadCase::from(State::exactly(name, []));
        case.thinned = thinned;
        case
    });
    states.into_iter().map(LoadCase::from).chain(thinned).chain(problem.further_cases.iter().cloned()).collect()
}

fn within(state: &State, faults: Vec<Fault>) -> Vec<Fault> {
    faults.into_iter().map(|fault| Fault::State { state: state.name.clone(), fault: Box::new(fault) }).collect()
}

/// The demands that have no route or are late while nothing has failed are listed in the `first` case alone.
fn by_carriage(
    problem: &Statement,
    intact: &Intact,
    brackets: Option<&Brackets>,
    state: &State,
    is_first: bool,
) -> Checked<Found> {
    if is_first {
        let late = problem.demands().entries().filter(|(id, demand)| timely::is_late(demand, intact.delay(*id)));
        let (late, cut_off) = (late.map(|entry| entry.0).collect(), intact.drained_off.clone());
        return Ok(Ok(Found { loads: intact.worst.clone(), cut_off, late, slower: Vec::new() }));
    }
    let moves = match intact.moves(&state.links) {
        Ok(moves) => moves,
        Err(fault) => return Ok(Err(within(state, vec![fault]))),
    };
    let loads = match brackets {
        Some(brackets) => brackets.after(intact, &state.links, &moves),
        None => intact.worst_after(&moves)?,
    };
    Ok(Ok(Found { loads, cut_off: moves.cut_off, late: moves.late, slower: moves.slower }))
}

/// Each demand's, if every link has one and they are of interest.
fn intact_delays(problem: &Statement, intact: &Intact) -> IdVec<DemandId, Delay> {
    let has_delays = problem.network().links().iter().all(|link| link.delay.is_some());
    if !(has_delays && (intact.is_forwarded() || has_delay_limits(problem))) {
        return IdVec::default();
    }
    problem.demands().ids().map(|id| Delay::new(intact.delay(id), intact.delay(id), 0)).collect()
}

/// Examines `routing` in every case. A dynamic one finds its flows within `capacities`. What is `bought` joins the bundles.
pub(crate) fn all<'a>(
    problem: &'a Statement,
    routing: &Routing,
    capacities: &Loads,
    bought: &[Purchase],
    stop: &Stop,
) -> Checked<Survived<'a>> {
    let (routing, nominal) = (proving(routing), problem.nominal());
    let mut intacts = Vec::<Intact>::new();
    let brackets = Brackets::of(problem, routing)?;
    for counted in std::iter::once(None).chain(problem.further_cases.iter().map(|case| case.counted.as_deref())) {
        if intacts.iter().all(|intact| intact.counted != counted) {
            match Intact::of(if brackets.is_some() { &nominal } else { problem }, routing, counted)? {
                Ok(intact) => intacts.extend(intact),
                Err(faults) => return Ok(Err(faults)),
            }
        }
    }
    for intact in &mut intacts {
        let Some(brackets) = &brackets else { break };
        if let Some(id) = intact.stranded().find(|&id| brackets.rows.bounds[id][1] > 0.0) {
            return Ok(Err(vec![Fault::Shares { demand: problem.demands()[id].name.clone(), total: 0.0 }]));
        }
        intact.worst = brackets.intact(intact);
    }
    let proof = if let Routing::Dynamic(dynamic) = routing { Some(&dynamic.proof) } else { None };
    let drained_off = if intacts.is_empty() { carriage::drained_off(problem) } else { Vec::new() };
    let examine = |(position, case): &(usize, LoadCase)| match (
        intacts.iter().find(|intact| intact.counted == case.counted.as_deref()),
        proof,
    ) {
        _ if stop.is_due() => Err(CheckError::Stopped),
        (Some(intact), _) => by_carriage(problem, intact, brackets.as_ref(), &case.state, *position == 0),
        (_, Some(Proof::Vertices { paths, envelope, .. })) if problem.further_cases.is_empty() => {
            by_vertices(problem, &case.state, (paths, envelope), &drained_off, capacities)
        }
        _ => Ok(Err(vec![Fault::Shape { what: "routing for each failure state" }])),
    };
    let delays = intacts.first().map(|intact| intact_delays(problem, intact)).unwrap_or_default();
    let mut survived = Survived { problem, found: Vec::new(), delays };
    for batch in Vec::from_iter(cases(problem, bought).into_iter().enumerate()).chunks(CASES_PER_BATCH) {
        let examined = batch.par_iter().with_max_len(1).map(examine).collect::<Result<Vec<_>, _>>()?;
        for ((position, case), found) in batch.iter().zip(examined) {
            let mut found = match found {
                Ok(found) => found,
                Err(faults) => return Ok(Err(faults)),
            };
            for (id, delay) in std::mem::take(&mut found.slower) {
                if survived.delays.get(id).is_some_and(|known| delay > known.worst * (1.0 + 1e-12)) {
                    survived.delays[id].worst = delay;
                    survived.delays[id].state = *position;
                }
            }
            survived.found.push((case.clone(), found));
        }
    }
    Ok(Ok(survived))
}

fn by_vertices(
    problem: &Statement,
    state: &State,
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
            Ok(Found { loads, cut_off, late: Vec::new(), slower: Vec::new() })
        }
        Err(faults) => Err(within(state, faults)),
    })
}
