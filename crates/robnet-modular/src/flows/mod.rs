//! Whether one matrix fits into some capacities in each state, on any paths. Each answer starts from the last one's flows.
//!
//! If it does not, the prices that show it are a vertex. They have few values, and so round to far stronger cuts than
//! those of a first-order method. They hold under every routing. If it does, and traffic is certain and routes are
//! free, the flows are a plan.

mod flow;
mod linking;
mod paths;
mod relief;
mod router;

use robnet_columns::{Designer, Loads};
use robnet_design::{DesignError, Freedom, Problem, Routing, State, StaticRouting, Stop};
use robnet_graph::{DemandId, IdVec, NodeId, Path, ResourceId};

use self::flow::{Flow, Piece};
pub(crate) use self::linking::LinkedTree;
use self::paths::Paths;
pub(crate) use self::router::Router;
use crate::catalogue::ROUNDING;
use crate::states::joined;

/// The most states times demands.
const MOST_PIECES: usize = 1_000_000;

/// Before a flow is relieved, this share of its sources is straightened.
const STRAIGHTENED: f64 = 0.1;

pub(crate) enum Fit {
    /// With each resource's greatest load.
    Fits(Loads),
    /// At these prices, any capacities that serve the problem are worth the payment, and those that were asked about are not.
    Short {
        prices: Loads,
        payment: f64,
    },
    Unknown,
}

#[derive(Clone)]
pub(crate) struct Flows<'a> {
    problem: &'a Problem,
    /// Whether flows that fit are a plan.
    pub are_plans: bool,
    states: Vec<State>,
    /// For each state that has been asked.
    flows: Vec<Option<Flow>>,
    /// The positions of the states. The last that was short comes first.
    order: Vec<usize>,
    paths: Paths,
}

impl<'a> Flows<'a> {
    /// `None` unless every demand may take any path, and the worst matrix for some prices is quick to find.
    pub fn new(problem: &'a Problem, designer: &dyn Designer) -> Result<Option<Self>, DesignError> {
        let (network, traffic) = (problem.network(), problem.traffic());
        let is_small = problem.failures().count(network) * problem.demands().len() <= MOST_PIECES;
        if !(has_free_routes(problem) && is_small && (traffic.is_certain() || traffic.budget().is_some())) {
            return Ok(None);
        }
        let (states, mut paths) = (problem.states(), Paths::new(network));
        let is_up = resources_up(problem, &states[0]);
        let (mut pieces, mut hops) = (Vec::new(), vec![0.0; problem.demands().len()]);
        for (source, demands) in demands_by_source(problem) {
            paths.search(source, f64::INFINITY, |id| if is_up[id] { 1.0 } else { f64::INFINITY });
            let piece = |&demand: &DemandId| {
                let to = problem.demands()[demand].to;
                paths.has_reached(to).then(|| Piece { demand, to, volume: 0.0, route: paths.steps_to(to).collect() })
            };
            let own: Vec<Piece> = demands.iter().filter_map(piece).collect();
            own.iter().for_each(|piece| hops[piece.demand.index()] = piece.route.len() as f64);
            pieces.push((source, own));
        }
        let volumes = problem.heaviest(&hops)?;
        for piece in pieces.iter_mut().flat_map(|own| &mut own.1) {
            piece.volume = volumes[piece.demand.index()];
        }
        let mut intact = Flow { loads: Loads::filled(is_up.len(), 0.0), is_up, pieces, turn: 0 };
        intact.tidy();
        let mut flows = vec![None; states.len()];
        flows[0] = Some(intact);
        let are_plans = traffic.is_certain() && designer.freedom() == Some(Freedom::Paths);
        Ok(Some(Self { problem, are_plans, order: (0..states.len()).collect(), states, flows, paths }))
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.paths.work)
    }

    pub fn fit(&mut self, capacities: &Loads, stop: &Stop) -> Result<Fit, DesignError> {
        let mut needs = Loads::filled(capacities.len(), 0.0);
        for position in 0..self.order.len() {
            let state = self.order[position];
            let mut flow = self.flows[state].take().unwrap_or_else(|| self.first_flow(state, capacities));
            let prices = mend(&mut flow, &mut self.paths, capacities, stop);
            let fits = flow.loads.iter().zip(capacities).all(|(load, capacity)| *load <= capacity * (1.0 + ROUNDING));
            needs.iter_mut().zip(&flow.loads).for_each(|(need, load)| *need = need.max(*load));
            let short = prices.filter(|_| !fits).map(|prices| self.shortage(&flow, prices, capacities));
            self.flows[state] = Some(flow);
            if !fits {
                self.order[..=position].rotate_right(1);
                return short.unwrap_or(Ok(Fit::Unknown));
            }
        }
        Ok(Fit::Fits(needs))
    }

    /// The intact network's flow, without what the state at this position takes down or cuts off.
    fn first_flow(&mut self, state: usize, capacities: &Loads) -> Flow {
        let is_up = resources_up(self.problem, &self.states[state]);
        let mut flow = Flow { is_up: is_up.clone(), ..self.flows[0].clone().expect("the intact network has one") };
        while let Some(source) = flow.avoid(&mut self.paths, |id| is_up[id], |_| true, capacities) {
            flow.pieces[source].1.retain(|piece| self.paths.has_reached(piece.to));
        }
        flow.tidy();
        flow
    }

    /// Prices the resources without capacity as low as shortens no route, and finds what the worst matrix pays.
    fn shortage(&mut self, flow: &Flow, mut prices: Loads, capacities: &Loads) -> Result<Fit, DesignError> {
        let is_absent = |id: ResourceId| flow.is_up[id] && capacities[id] <= 0.0;
        if prices.ids().all(|id| prices[id] == 0.0 || !is_absent(id)) && prices.ids().any(is_absent) {
            for (source, pieces) in &flow.pieces {
                let is_open = |id: ResourceId| flow.is_up[id] && !is_absent(id);
                self.paths.search(*source, f64::INFINITY, |id| if is_open(id) { prices[id] } else { f64::INFINITY });
                let distances = &self.paths.distances;
                let furthest =
                    pieces.iter().map(|piece| distances[piece.to]).filter(|own| own.is_finite()).fold(0.0, f64::max);
                for step in self.paths.steps().filter(|step| is_absent(step.resource)) {
                    let rise = distances[step.to].min(furthest) - distances[step.from].min(furthest);
                    prices[step.resource] = prices[step.resource].max(if rise > 1e-9 { rise } else { 0.0 });
                }
            }
        }
        let mut lengths = Vec::new();
        for (source, pieces) in &flow.pieces {
            self.paths.search(*source, f64::INFINITY, |id| if flow.is_up[id] { prices[id] } else { f64::INFINITY });
            lengths.extend(pieces.iter().map(|piece| (piece.demand.index(), self.paths.distances[piece.to])));
        }
        lengths.sort_by_key(|entry| entry.0);
        lengths.dedup_by_key(|entry| entry.0);
        self.paths.work += 40 * lengths.len() as u64;
        let payment = self.problem.greatest(self.problem.set(), &lengths)?;
        let value: f64 = prices.iter().zip(capacities).map(|(price, capacity)| price * capacity).sum();
        Ok(if payment > value * (1.0 + 1.5 * ROUNDING) { Fit::Short { prices, payment } } else { Fit::Unknown })
    }

    /// That of the last fit.
    pub fn routing(&self) -> Routing {
        let shares = |flow: &Option<Flow>| {
            let mut shares = IdVec::<DemandId, Vec<(Path, f64)>>::filled(self.problem.demands().len(), Vec::new());
            let pieces = flow.iter().flat_map(|flow| &flow.pieces).map(|own| &own.1);
            for own in pieces.flat_map(|pieces| pieces.chunk_by(|a, b| a.demand == b.demand)) {
                let total: f64 = own.iter().map(|piece| piece.volume).sum();
                let path = |piece: &Piece| Path::new(piece.route.iter().rev().map(|step| step.arc).collect());
                let share = |piece: &Piece| if own.len() == 1 { 1.0 } else { piece.volume / total };
                shares[own[0].demand] = own.iter().map(|piece| (path(piece), share(piece))).collect();
            }
            shares
        };
        joined(
            self.states
                .iter()
                .zip(&self.flows)
                .map(|(state, flow)| (state.links.clone(), StaticRouting::new(shares(flow)))),
        )
    }
}

/// Whether every demand may take any path, and counts alike in every state.
pub(crate) fn has_free_routes(problem: &Problem) -> bool {
    problem.limit_on_routes().is_none()
        && problem.limits().is_empty()
        && problem.delay_limited().next().is_none()
        && !problem.demands().iter().any(|demand| demand.is_restricted())
}

fn demands_by_source(problem: &Problem) -> Vec<(NodeId, Vec<DemandId>)> {
    let mut by_source = IdVec::<NodeId, Vec<DemandId>>::filled(problem.network().nodes().len(), Vec::new());
    problem.demands().entries().for_each(|(id, demand)| by_source[demand.from].push(id));
    by_source.ids().zip(by_source).filter(|entry| !entry.1.is_empty()).collect()
}

fn resources_up(problem: &Problem, state: &State) -> IdVec<ResourceId, bool> {
    problem.network().resources().iter().map(|arcs| problem.is_up(state, arcs[0])).collect()
}

/// Makes `flow` fit, or else returns the prices that show why it cannot.
fn mend(flow: &mut Flow, paths: &mut Paths, capacities: &Loads, stop: &Stop) -> Option<Loads> {
    let is_overloaded = |flow: &Flow, id: ResourceId| flow.loads[id] > capacities[id] * (1.0 + ROUNDING);
    paths.work += 2 * capacities.len() as u64;
    if !capacities.ids().any(|id| is_overloaded(flow, id)) {
        return None;
    }
    paths.work += 60 * flow.pieces.iter().map(|own| own.1.len() as u64).sum::<u64>();
    let is_open: IdVec<ResourceId, bool> = capacities.entries().map(|(id, &own)| flow.is_up[id] && own > 0.0).collect();
    if flow.avoid(paths, |id| is_open[id], |piece| piece.volume > 0.0, capacities).is_some() {
        let mut prices = Loads::filled(capacities.len(), 0.0);
        for step in paths.steps().filter(|step| paths.distances[step.from] < paths.distances[step.to]) {
            if paths.distances[step.to].is_infinite() && flow.is_up[step.resource] {
                prices[step.resource] = 1.0;
            }
        }
        return Some(prices);
    }
    for _ in 0..(STRAIGHTENED * flow.pieces.len() as f64).ceil() as usize {
        flow.straighten(paths, capacities);
    }
    // What rounding has left on a resource without capacity is no overload.
    let overloaded: IdVec<ResourceId, bool> =
        capacities.ids().map(|id| is_open[id] && is_overloaded(flow, id)).collect();
    relief::relieve(flow, paths, capacities, overloaded, stop)
}
