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
use crate::{dynamic, limits, timely};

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
    /// For each limit, 1 on the resources that it holds.
    held: Vec<Loads>,
    /// Whether the routing leaves no choice, so that the loads are the only ones.
    is_fixed: bool,
}

impl Survived<'_> {
    /// What each resource carries in `case`, as a load on its whole capacity.
    fn scaled(&self, case: &LoadCase, loads: &Loads) -> Loads {
        let mut scaled: Loads = loads.iter().map(|load| case.factor * load).collect();
        if let Some(position) = case.limit {
            for (load, held) in scaled.iter_mut().zip(&self.held[position]) {
                *load *= held;
            }
        }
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
            harm.limit = case.limit;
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
        let mut survey = Survey::new(harms, worst_cases, self.delays);
        if self.is_fixed && all_loads.len() > 1 {
            survey.normal.clone_from(&all_loads[0]);
        }
        (survey, all_loads)
    }
}

/// Whether `routing` is examined state by state.
pub(crate) fn applies(problem: &Statement, routing: &Routing) -> bool {
    let reports_delays = !problem.binds_delays && has_delay_limits(problem);
    !problem.failures.is_none()
        || !problem.limits.is_empty()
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

fn within(state: &State, faults: Vec<Fault>) -> Vec<Fault> {
    faults.into_iter().map(|fault| Fault::State { state: state.name.clone(), fault: Box::new(fault) }).collect()
}

/// What `state` does in each year, to the demands of the layer at position `layer`.
///
/// The demands that have no route or are late while nothing has failed are listed in the `first` case alone.
fn by_carriage(years: &[Layers], layer: usize, state: &State, is_first: bool) -> Checked<Vec<Found>> {
    let intacts: Vec<&Intact> = years.iter().map(|year| &year.intacts[layer]).collect();
    if is_first {
        let found = |intact: &&Intact| Found {
            loads: intact.worst.clone(),
            cut_off: intact.drained_off.clone(),
            late: intact.late(),
            slower: Vec::new(),
        };
        return Ok(Ok(intacts.iter().map(found).collect()));
    }
    let mut moves = match intacts[0].moves_beside(&state.links, &intacts[1..]) {
        Ok(moves) => moves,
        Err(fault) => return Ok(Err(within(state, vec![fault]))),
    };
    let mut all = Vec::new();
    for (number, (year, intact)) in years.iter().zip(intacts).enumerate() {
        let loads = match &year.brackets {
            Some(brackets) => brackets.after(intact, &state.links, &moves),
            None => intact.worst_after(&moves, number)?,
        };
        // Delays are the same in every year.
        let slower = std::mem::take(&mut moves.slower);
        all.push(Found { loads, cut_off: moves.cut_off.clone(), late: moves.late.clone(), slower });
    }
    Ok(Ok(all))
}

/// Each demand's, if every link has one and they are of interest.
fn intact_delays(problem: &Statement, intact: &Intact) -> IdVec<DemandId, Delay> {
    let has_delays = problem.network().links().iter().all(|link| link.delay.is_some());
    if !(has_delays && (intact.is_forwarded() || has_delay_limits(problem))) {
        return IdVec::default();
    }
    problem.demands().ids().map(|id| Delay::new(intact.delay(id), intact.delay(id), 0)).collect()
}

/// One year's traffic under its routing.
pub(crate) struct Year<'a> {
    pub problem: &'a Statement,
    pub routing: &'a Routing,
    /// It joins the bundles.
    pub bought: &'a [Purchase],
}

/// The intact network of one year, once for each set of demands that some case counts.
struct Layers<'a> {
    /// Empty for a routing that reacts to the matrix.
    intacts: Vec<Intact<'a>>,
    brackets: Option<Brackets<'a>>,
}

impl<'a> Layers<'a> {
    fn of(year: &Year<'a>, nominal: &'a Statement, counted: &'a [Option<Vec<DemandId>>]) -> Checked<Self> {
        let (problem, routing) = (year.problem, proving(year.routing));
        let (mut intacts, brackets) = (Vec::<Intact>::new(), Brackets::of(problem, routing)?);
        for counted in counted {
            match Intact::of(if brackets.is_some() { nominal } else { problem }, routing, counted.as_deref())? {
                Ok(intact) => intacts.extend(intact),
                Err(faults) => return Ok(Err(faults)),
            }
        }
        for intact in &mut intacts {
            let Some(brackets) = &brackets else { break };
            if let Some(id) = intact.stranded().find(|&id| brackets.rows.bounds[id][1] > 0.0) {
                return Ok(Err(vec![Fault::Shares { demand: problem.demands()[id].name.clone(), total: 0.0 }]));
            }
            intact.worst = brackets.intact(intact);
        }
        Ok(Ok(Self { intacts, brackets }))
    }
}

/// The sets of demands that `cases` count, the whole one first, and each case's position among those.
fn layers_of(problem: &Statement, cases: &[LoadCase]) -> (Vec<Option<Vec<DemandId>>>, Vec<usize>) {
    let mut sets = vec![None];
    let mut position = |counted: Option<Vec<DemandId>>| {
        sets.iter().position(|known| *known == counted).unwrap_or_else(|| {
            sets.push(counted);
            sets.len() - 1
        })
    };
    let of_limits: Vec<usize> =
        problem.limits.iter().map(|limit| position(limits::counted(problem, &limit.classes))).collect();
    let of_case = |case: &LoadCase| case.limit.map_or_else(|| position(case.counted.clone()), |row| of_limits[row]);
    let positions = cases.iter().map(of_case).collect();
    (sets, positions)
}

/// Examines `routing` in every case. A dynamic one finds its flows within `capacities`. What is `bought` joins the bundles.
pub(crate) fn all<'a>(
    problem: &'a Statement,
    routing: &'a Routing,
    capacities: &Loads,
    bought: &'a [Purchase],
    stop: &Stop,
) -> Checked<Survived<'a>> {
    Ok(in_years(&[Year { problem, routing, bought }], capacities, stop)?.map(|mut years| years.remove(0)))
}

/// The same for `years` that differ only in their volumes and in what is bought, so that each state is routed once.
pub(crate) fn in_years<'a>(years: &[Year<'a>], capacities: &Loads, stop: &Stop) -> Checked<Vec<Survived<'a>>> {
    let (problem, routing) = (years[0].problem, proving(years[0].routing));
    let cases: Vec<Vec<LoadCase>> = years.iter().map(|year| limits::cases(year.problem, year.bought)).collect();
    let (counted, layer_of) = layers_of(problem, &cases[0]);
    let nominals: Vec<Statement> = years.iter().map(|year| year.problem.nominal()).collect();
    let mut layers = Vec::new();
    for (year, nominal) in years.iter().zip(&nominals) {
        match Layers::of(year, nominal, &counted)? {
            Ok(own) => layers.push(own),
            Err(faults) => return Ok(Err(faults)),
        }
    }
    let first = layers[0].intacts.first();
    let proof = if let Routing::Dynamic(dynamic) = routing { Some(&dynamic.proof) } else { None };
    let drained_off = if first.is_none() { carriage::drained_off(problem) } else { Vec::new() };
    let has_states_alone = problem.further_cases.is_empty() && problem.limits.is_empty() && years.len() == 1;
    let examine = |&position: &usize| match (first, proof, &cases[0][position].state) {
        _ if stop.is_due() => Err(CheckError::Stopped),
        (Some(_), _, state) => by_carriage(&layers, layer_of[position], state, position == 0),
        (_, Some(Proof::Vertices { paths, envelope, .. }), state) if has_states_alone => {
            Ok(by_vertices(problem, state, (paths, envelope), &drained_off, capacities)?.map(|found| vec![found]))
        }
        _ => Ok(Err(vec![Fault::Shape { what: "routing for each failure state" }])),
    };
    let mut delays = first.map(|intact| intact_delays(problem, intact)).unwrap_or_default();
    let mut found: Vec<Vec<Found>> = years.iter().map(|_| Vec::new()).collect();
    for batch in Vec::from_iter(0..cases[0].len()).chunks(CASES_PER_BATCH) {
        let examined = batch.par_iter().with_max_len(1).map(examine).collect::<Result<Vec<_>, _>>()?;
        for (&position, by_year) in batch.iter().zip(examined) {
            let mut by_year = match by_year {
                Ok(by_year) => by_year,
                Err(faults) => return Ok(Err(faults)),
            };
            for (id, delay) in std::mem::take(&mut by_year[0].slower) {
                if delays.get(id).is_some_and(|known| delay > known.worst * (1.0 + 1e-12)) {
                    delays[id].worst = delay;
                    delays[id].state = position;
                }
            }
            for (all, own) in found.iter_mut().zip(by_year) {
                all.push(own);
            }
        }
    }
    let survived = |((year, cases), found): ((&Year<'a>, Vec<LoadCase>), Vec<Found>)| Survived {
        problem: year.problem,
        found: cases.into_iter().zip(found).collect(),
        delays: delays.clone(),
        held: (0..problem.limits.len()).map(|position| limits::held(problem, position)).collect(),
        is_fixed: first.is_some(),
    };
    Ok(Ok(years.iter().zip(cases.clone()).zip(found).map(survived).collect()))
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
