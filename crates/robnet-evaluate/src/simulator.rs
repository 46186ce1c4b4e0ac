//! Every case of a problem under one routing, again after each edit.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{ArcId, DemandId, IdVec, LinkId, NodeId, ResourceId};
use robnet_model::{Delay, Harm, Limit, LoadCase, Routing, Statement, Survey};
use robnet_sets::{DesignError, Stated};

use crate::fixed::{FixedPaths, proving};
use crate::layer::{AnyFollower, Effect, Layer, Slower};
use crate::loading::Loads;
use crate::routed::{Routed, batches};
use crate::routers::{Routers, weights_of};

/// Loads within this share of each other tie, and the first case counts as the worst.
const TIE: f64 = 1e-9;

/// A failure may relieve the fullest link, so those within this share of it are worked out too.
const NEARLY_FULLEST: f64 = 0.8;

/// What a routing does in every case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// Each resource's greatest load over the set and the cases.
    ///
    /// A case counts with its factor, over the share that the link keeps, and over its utilisation as a share of the
    /// supply's. So a capacity that carries this load within the supply's headroom meets every case.
    pub needs: Loads,
    /// What each case does to the capacities.
    pub survey: Survey,
    /// Whether listed paths have no answer to some case, so that demands took what was left.
    pub is_improvised: bool,
    /// The routers that have more equal-cost next hops for some demand than their `max_paths`, each with the position of
    /// the first case in which they do.
    pub limited: BTreeMap<NodeId, usize>,
    /// The sum of the probabilities of the cases in which a link is fuller than it may be.
    pub overload_probability: f64,
    /// How many cases were routed for this answer. The others were known from an earlier one.
    pub routed_cases: usize,
}

impl Simulation {
    /// The greatest ratio of load to capacity in any case.
    pub fn utilization(&self) -> f64 {
        self.survey.harms.iter().map(|harm| harm.utilization).fold(0.0, f64::max)
    }
}

/// What `routing` does on the installed capacities, as [`Simulator::run`] says.
pub fn simulate(problem: &dyn Stated, routing: &Routing, stop: &Stop) -> Result<Simulation, DesignError> {
    Simulator::new(problem, routing)?.run(stop)
}

pub(crate) struct Case {
    pub stated: LoadCase,
    /// The position of the layer of the demands that it counts.
    pub layer: usize,
    /// What a load counts for in the needs, beside its share of the capacity.
    headroom: f64,
}

/// A routing that is the same for every matrix, in every case of a problem.
///
/// A state moves only the demands that cross it, so only those are routed again, and only the loads that they touch are
/// maximised again. Where that takes an LP, a load is skipped if it can be neither its link's greatest nor its case's.
pub struct Simulator<'a> {
    pub(crate) problem: &'a Statement,
    pub(crate) layers: Vec<Layer<'a>>,
    pub(crate) cases: Vec<Case>,
    /// For each limit, whether it holds each resource.
    held: Vec<IdVec<ResourceId, bool>>,
    /// One per case, unless it must be routed.
    pub(crate) effects: Vec<Option<Effect>>,
    pub(crate) capacities: Loads,
    /// Under forwarding, each arc's whole weight, and how many of those make 1 of the links' own.
    pub(crate) weights: IdVec<ArcId, u64>,
    weight_unit: f64,
    pub(crate) is_up: IdVec<ArcId, bool>,
    /// Unless routes have changed since every case was routed.
    delays: Option<IdVec<DemandId, Delay>>,
    /// What the edits since the last commit have replaced. There is none before the first.
    pub(crate) journal: Option<Journal>,
    /// The cases, those first that have lately decided a need.
    pub(crate) order: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Journal {
    /// Each arc's weight, and whether it was up.
    pub arcs: Vec<(ArcId, u64, bool)>,
    pub effects: Vec<(usize, Option<Effect>)>,
}

impl<'a> Simulator<'a> {
    /// Routes the intact network. It refuses a routing that reacts to the matrix.
    ///
    /// # Panics
    ///
    /// If `routing` names demands, nodes or arcs that the problem does not have.
    pub fn new(stated: &'a dyn Stated, routing: &'a Routing) -> Result<Self, DesignError> {
        let (problem, network) = (stated.statement(), stated.statement().network());
        let (follower, weights) = match (proving(routing), FixedPaths::of(problem, proving(routing))) {
            (_, Some(paths)) => (AnyFollower::Fixed(paths), IdVec::filled(network.arcs().len(), 1)),
            (Routing::Forwarded(routing), _) => {
                (AnyFollower::Routers(Routers::of(problem, routing)?), weights_of(problem)?)
            }
            _ => {
                return Err(DesignError::Unserved { what: "the simulator", case: "routings that react to the matrix" });
            }
        };
        let (mut layers, mut sets, mut cases) = (Vec::new(), Vec::new(), Vec::<Case>::new());
        let mut layer_of = |counted: Option<Vec<DemandId>>| {
            if let Some(known) = sets.iter().position(|set| *set == counted) {
                return Ok(known);
            }
            layers.push(Layer::new(problem, Routed::new(stated, follower.clone(), counted.as_deref())?));
            sets.push(counted);
            Ok::<_, DesignError>(sets.len() - 1)
        };
        layer_of(None)?;
        let counted = |limit: &Limit| {
            let own = problem.demands().ids().filter(|&id| limit.counts(&problem.demands()[id]));
            (!limit.classes.is_empty()).then(|| own.collect())
        };
        let of_limits = problem.limits.iter().map(|limit| layer_of(counted(limit))).collect::<Result<Vec<_>, _>>()?;
        let held =
            |limit: &Limit| network.resources().iter().map(|arcs| limit.holds(network.arcs()[arcs[0]].link)).collect();
        for case in problem.cases() {
            let layer = case.limit.map_or_else(|| layer_of(case.counted.clone()), |row| Ok(of_limits[row]))?;
            let headroom = case.max_utilization.map_or(1.0, |own| problem.supply.max_utilization / own);
            cases.push(Case { stated: case, layer, headroom });
        }
        let unit = |arc| Some(weights[arc] as f64 / network.link_of(arc).weight_from(network.arcs()[arc].from)?);
        Ok(Self {
            problem,
            layers,
            effects: cases.iter().map(|_| None).collect(),
            journal: None,
            order: (0..cases.len()).collect(),
            cases,
            held: problem.limits.iter().map(held).collect(),
            capacities: network
                .resources()
                .ids()
                .map(|id| network.link_of_resource(id).capacity.unwrap_or(0.0))
                .collect(),
            weight_unit: network.arcs().ids().filter(|&arc| !network.leaves_lan(arc)).find_map(unit).unwrap_or(1.0),
            weights,
            is_up: network.arcs().ids().map(|arc| problem.is_usable(arc)).collect(),
            delays: None,
        })
    }

    /// The demands that have no route in the intact network.
    pub fn cut_off(&self) -> Vec<DemandId> {
        let trips = &self.layers[0].routed.trips;
        trips.ids().filter(|&id| trips[id].is_cut_off).collect()
    }

    /// The demands that have a path above their `max_delay` in the intact network.
    pub fn late(&self) -> Vec<DemandId> {
        self.problem.demands().ids().filter(|&id| self.layers[0].is_late(id)).collect()
    }

    /// Gives `arc` another weight, in the unit of the links' own and with no more decimals than those have.
    pub fn set_weight(&mut self, arc: ArcId, weight: f64) -> Result<(), DesignError> {
        let (whole, most) =
            (weight * self.weight_unit, u64::MAX / 2 / (self.problem.network().nodes().len() as u64 + 1));
        if !(whole.round() >= 1.0 && whole < most as f64 && (whole - whole.round()).abs() <= 1e-11 * whole) {
            let reason = "it must be above 0, and be summed exactly with the network's own".into();
            return Err(DesignError::Refused { place: format!("the weight {weight}"), reason });
        }
        self.edit(arc, whole.round() as u64, self.is_up[arc])
    }

    /// Takes `link` out of service in every case, with its twin, or puts it back.
    pub fn set_link_up(&mut self, link: LinkId, is_up: bool) -> Result<(), DesignError> {
        let network = self.problem.network();
        for &arc in [Some(link), network.twins()[link]].iter().flatten().flat_map(|&link| network.arcs_of(link)) {
            self.edit(arc, self.weights[arc], is_up)?;
        }
        Ok(())
    }

    fn edit(&mut self, arc: ArcId, weight: u64, is_up: bool) -> Result<(), DesignError> {
        if let Some(journal) = &mut self.journal {
            journal.arcs.push((arc, self.weights[arc], self.is_up[arc]));
        }
        self.weights[arc] = weight;
        self.is_up[arc] = is_up;
        for (position, layer) in self.layers.iter_mut().enumerate() {
            let is_true = layer.set_weight(arc, is_up.then_some(weight))?;
            let own =
                self.effects.par_iter_mut().zip(&self.cases).enumerate().filter(|entry| entry.1.1.layer == position);
            let outdated = own.filter_map(|(number, (known, case))| {
                Some((number, Some(known.take_if(|effect| !is_true(&case.stated.state, effect))?)))
            });
            let outdated: Vec<_> = outdated.collect();
            if let Some(journal) = &mut self.journal {
                journal.effects.extend(outdated);
            }
        }
        self.delays = None;
        Ok(())
    }

    pub(crate) fn learn(&mut self, case: usize, effect: Effect) {
        let old = self.effects[case].replace(effect);
        if let Some(journal) = &mut self.journal {
            journal.effects.push((case, old));
        }
    }

    /// Gives `resource` another capacity. Routes and the traffic set stay as they are.
    pub fn set_capacity(&mut self, resource: ResourceId, capacity: f64) -> Result<(), DesignError> {
        self.capacities[resource] = amount("the capacity", capacity)?;
        Ok(())
    }

    /// Gives `demand` another least volume, and another rise above it. That needs a nominal, box or budget set.
    ///
    /// Only under a budget does a demand rise. In a box, its least volume is its peak.
    pub fn set_volume(&mut self, demand: DemandId, least: f64, rise: f64) -> Result<(), DesignError> {
        let volumes = [amount("the volume", least)?, amount("the rise", rise)?];
        for (position, layer) in self.layers.iter_mut().enumerate() {
            let own = self.cases.iter().zip(&mut self.effects).filter(|(case, _)| case.layer == position);
            layer.set_volume(demand, volumes, own.map(|(case, effect)| (&case.stated.state, effect)))?;
        }
        Ok(())
    }

    /// Routes the cases that are not known, unless the `stop` comes first, which is [`DesignError::Stopped`].
    ///
    /// The survey has delays if every link has one, and routers forward or some demand has a limit. After a change of
    /// routes it has none until [`Self::forget`].
    pub fn run(&mut self, stop: &Stop) -> Result<Simulation, DesignError> {
        let unknown: Vec<usize> = (0..self.cases.len()).filter(|&case| self.effects[case].is_none()).collect();
        let mut delays = (unknown.len() == self.cases.len()).then(|| self.intact_delays());
        let mut needs = self.known_needs();
        for batch in batches(&unknown) {
            for (&case, (effect, slower)) in batch.iter().zip(self.route_all(batch, Some(&needs), stop)?) {
                self.learn(case, effect);
                self.raise(&mut needs, case);
                raise_delays(delays.as_mut(), case, slower);
            }
        }
        // A ceiling can matter after all, if an edit or a failure has lowered the load that it was under.
        let doubtful: Vec<usize> =
            (0..self.cases.len()).into_par_iter().filter(|&case| self.has_doubt(case, &needs)).collect();
        for (&case, (effect, _)) in doubtful.iter().zip(self.route_all(&doubtful, None, stop)?) {
            self.learn(case, effect);
            self.raise(&mut needs, case);
        }
        let routed_cases = unknown.len() + doubtful.iter().filter(|case| unknown.binary_search(case).is_err()).count();
        self.delays = delays.or(self.delays.take());
        Ok(self.simulation(needs, routed_cases))
    }

    /// Makes the next run route every case, and so find the delays again.
    pub fn forget(&mut self) {
        self.effects.fill_with(|| None);
    }

    /// Each resource's greatest load over the set in the case at `position`, times the case's factor.
    pub fn loads_in(&self, position: usize) -> Result<Loads, DesignError> {
        let Case { stated, layer, .. } = &self.cases[position];
        let mut loads = self.layers[*layer].routed.loading.loads().clone();
        for peak in self.layers[*layer].effect(&stated.state, |_, _| true)?.0.peaks {
            loads[peak.resource] = peak.load;
        }
        Ok(loads.into_iter().map(|load| stated.factor * load).collect())
    }

    fn intact_delays(&self) -> IdVec<DemandId, Delay> {
        let (problem, intact) = (self.problem, &self.layers[0].routed);
        let are_wanted = matches!(intact.follower(), AnyFollower::Routers(_))
            || problem.demands().iter().any(|demand| demand.max_delay.is_some());
        if !are_wanted || problem.network().links().iter().any(|link| link.delay.is_none()) {
            return IdVec::default();
        }
        intact.trips.iter().map(|trip| Delay::new(trip.delay, trip.delay, 0)).collect()
    }

    /// What `load` on `resource` is in `case`, as a load on the whole capacity.
    fn scaled(&self, case: usize, resource: ResourceId, load: f64) -> f64 {
        let (stated, network) = (&self.cases[case].stated, self.problem.network());
        if stated.limit.is_some_and(|row| !self.held[row][resource]) {
            return 0.0;
        } else if stated.thinned.is_empty() {
            return stated.factor * load;
        }
        stated.factor * load / stated.share_kept(network.arcs()[network.resources()[resource][0]].link)
    }

    pub(crate) fn need(&self, case: usize, resource: ResourceId, load: f64) -> f64 {
        self.scaled(case, resource, load) * self.cases[case].headroom
    }

    fn utilization(&self, case: usize, resource: ResourceId, load: f64) -> f64 {
        if self.capacities[resource] > 0.0 {
            self.scaled(case, resource, load) / self.capacities[resource]
        } else {
            0.0
        }
    }

    /// Routes `cases`. Beside `needs`, a load is found only if it may be above its link's, or make a link nearly as
    /// full as any is while nothing is down. Without them, all are.
    fn route_all(
        &self,
        cases: &[usize],
        needs: Option<&Loads>,
        stop: &Stop,
    ) -> Result<Vec<(Effect, Slower)>, DesignError> {
        let route = |&case: &usize| {
            if stop.is_due() {
                return Err(DesignError::Stopped);
            }
            let layer = &self.layers[self.cases[case].layer];
            let intact = layer.routed.loading.loads().entries();
            let fullest =
                LazyCell::new(|| intact.map(|(id, &load)| self.utilization(case, id, load)).fold(0.0, f64::max));
            layer.effect(&self.cases[case].stated.state, |resource, ceiling| {
                needs.is_none_or(|needs| self.need(case, resource, ceiling) > needs[resource])
                    || self.utilization(case, resource, ceiling) > *fullest * NEARLY_FULLEST
            })
        };
        cases.par_iter().map(route).collect()
    }

    /// Each resource's load in a known `case`, and whether that is exact or a ceiling.
    pub(crate) fn known_loads(&self, case: usize) -> impl Iterator<Item = (ResourceId, f64, bool)> {
        let mut peaks = self.effects[case].iter().flat_map(|effect| &effect.peaks).peekable();
        self.layers[self.cases[case].layer].routed.loading.loads().entries().map(move |(resource, &intact)| {
            let own = peaks.next_if(|peak| peak.resource == resource);
            own.map_or((resource, intact, true), |peak| (resource, peak.load, peak.is_exact))
        })
    }

    fn known_needs(&self) -> Loads {
        let intact = self.layers[0].routed.loading.loads().entries();
        let mut needs: Loads = intact.map(|(resource, &load)| self.need(0, resource, load)).collect();
        for case in (0..self.cases.len()).filter(|&case| self.effects[case].is_some()) {
            self.raise(&mut needs, case);
        }
        needs
    }

    fn raise(&self, needs: &mut Loads, case: usize) {
        for (resource, load, _) in self.known_loads(case).filter(|entry| entry.2) {
            needs[resource] = needs[resource].max(self.need(case, resource, load));
        }
    }

    /// The first of the fullest resources among the exact loads of `case`, with its utilisation.
    fn fullest(&self, case: usize) -> (Option<ResourceId>, f64) {
        let mut fullest = (None, 0.0);
        for (resource, load, _) in self.known_loads(case).filter(|entry| entry.2) {
            let utilization = self.utilization(case, resource, load);
            if utilization > fullest.1 * (1.0 + 1e-12) {
                fullest = (Some(resource), utilization);
            }
        }
        fullest
    }

    /// Whether a ceiling of `case` may hide its fullest link, or a link's greatest load.
    fn has_doubt(&self, case: usize, needs: &Loads) -> bool {
        let peaks = self.effects[case].iter().flat_map(|effect| &effect.peaks);
        let mut ceilings = peaks.filter(|peak| !peak.is_exact).peekable();
        let fullest = if ceilings.peek().is_some() { self.fullest(case).1 } else { 0.0 };
        ceilings.any(|peak| {
            self.need(case, peak.resource, peak.load) > needs[peak.resource]
                || self.utilization(case, peak.resource, peak.load) > fullest
        })
    }

    fn harm(&self, case: usize) -> Harm {
        let (fullest, utilization) = self.fullest(case);
        let effect = self.effects[case].as_ref().expect("every case is routed");
        let (cut_off, late) =
            if case == 0 { (self.cut_off(), self.late()) } else { (effect.cut_off.clone(), effect.late.clone()) };
        let mut harm = Harm::new(self.cases[case].stated.state.clone(), utilization, fullest, cut_off);
        harm.late = late;
        harm.limit = self.cases[case].stated.limit;
        harm.thinned.clone_from(&self.cases[case].stated.thinned);
        harm
    }

    fn simulation(&self, needs: Loads, routed_cases: usize) -> Simulation {
        let harms: Vec<Harm> = (0..self.cases.len()).into_par_iter().map(|case| self.harm(case)).collect();
        let mut worst_cases = IdVec::filled(needs.len(), 0);
        for case in (0..self.cases.len()).rev() {
            for (resource, load, is_exact) in self.known_loads(case) {
                if is_exact && self.need(case, resource, load) >= needs[resource] * (1.0 - TIE) {
                    worst_cases[resource] = case;
                }
            }
        }
        let mut overload_probability = 0.0;
        for (case, harm) in self.cases.iter().zip(&harms) {
            if harm.utilization * case.headroom > self.problem.supply.max_utilization * (1.0 + TIE) {
                overload_probability += case.stated.probability.unwrap_or(0.0);
            }
        }
        let is_improvised = self.layers[0].routed.trips.iter().any(|trip| trip.is_improvised)
            || self.effects.iter().flatten().any(|effect| effect.is_improvised);
        let mut survey = Survey::new(harms, worst_cases, self.delays.clone().unwrap_or_default());
        if self.cases.len() > 1 {
            survey.normal.clone_from(self.layers[0].routed.loading.loads());
        }
        let mut limited: BTreeMap<NodeId, usize> =
            self.layers[0].routed.trips.iter().filter_map(|trip| Some((trip.limited_at?, 0))).collect();
        for (case, effect) in self.effects.iter().enumerate() {
            for &router in effect.iter().flat_map(|effect| &effect.limited) {
                limited.entry(router).or_insert(case);
            }
        }
        Simulation { needs, survey, is_improvised, limited, overload_probability, routed_cases }
    }
}

fn raise_delays(delays: Option<&mut IdVec<DemandId, Delay>>, case: usize, slower: Slower) {
    let Some(delays) = delays.filter(|delays| !delays.is_empty()) else { return };
    for (id, delay) in slower {
        if delay > delays[id].worst * (1.0 + 1e-12) {
            delays[id].worst = delay;
            delays[id].state = case;
        }
    }
}

fn amount(place: &str, value: f64) -> Result<f64, DesignError> {
    if value.is_finite() && value >= 0.0 { Ok(value) } else { Err(DesignError::Number { place: place.into(), value }) }
}
