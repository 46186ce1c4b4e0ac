//! The design problem, and what every routing policy asks of it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use robnet_graph::{
    ArcId, Demand, DemandId, Demands, IdVec, Network, NodeId, Path, PathTree, ResourceId, shortest_path_tree,
};
use robnet_lp::{Expr, Model, Var, sum};
use robnet_polytope::{Description, Polytope};
use robnet_robust::RobustModel;
use robnet_sets::metric::{Oracle, maximum_flows};
use robnet_sets::{Stated, TrafficSet, traffic_set};

use crate::supply::{CapacityVariable, Meaning, SupplyModel};
use crate::{DesignError, Objective, Region, Scenario, Statement, Supply, Total, Uncertainty};

/// A network, its demands, the set of their possible volumes, and an objective, known to fit together.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) statement: Statement,
    traffic: Arc<dyn TrafficSet>,
    /// Whether some node was split, so that the links are no longer the planner's.
    pub(crate) has_split_nodes: bool,
}

impl Stated for Problem {
    fn statement(&self) -> &Statement {
        &self.statement
    }

    fn traffic(&self) -> &dyn TrafficSet {
        self.traffic.as_ref()
    }
}

/// A demand from a node to itself takes no route, so nothing restricts it.
fn without_needless_restrictions(mut demand: Demand) -> Demand {
    if demand.from == demand.to {
        demand.paths = None;
        demand.links = None;
        demand.max_hops = None;
    }
    demand
}

impl Problem {
    /// The problem, unless a capacity that it needs is missing or its set is empty or unbounded.
    ///
    /// A node with a capacity or a cost is split in two, with a link `node:NAME` between the halves, which
    /// all traffic from, to or through the node crosses. The problem and its plans are stated on that network.
    /// A demand from a node to itself loads nothing, not even that node. A demand's `max_delay` binds in the intact network.
    pub fn new(
        network: Network,
        demands: Demands,
        uncertainty: Uncertainty,
        objective: Objective,
    ) -> Result<Self, DesignError> {
        // The demands may have been listed for another network.
        let demands = Demands::from_list(&network, demands.iter().cloned().map(without_needless_restrictions))?;
        let has_exits = demands.iter().any(|demand| demand.has_exits(&network));
        let has_tunnels = demands.iter().any(|demand| !demand.tunnels.is_empty());
        let (nodes, has_overloaded) = (network.nodes().len(), network.has_overloaded());
        let (network, demands, uncertainty) = crate::nodes::split(network, demands, uncertainty)?;
        let has_split_nodes = network.nodes().len() > nodes;
        if has_split_nodes && (has_exits || has_tunnels || has_overloaded) {
            let what = "a design with exits, tunnels or overloaded routers";
            return Err(DesignError::Unserved { what, case: "nodes with a capacity or a cost" });
        }
        let without_capacity = network.links().iter().find(|link| link.capacity.is_none());
        if let Some(link) = without_capacity.filter(|_| objective == Objective::Congestion) {
            return Err(DesignError::NoCapacity { link: link.name.clone(), needed_by: "the congestion objective" });
        }
        let statement = Statement::new(network, demands, uncertainty, objective);
        Ok(Self { traffic: traffic_set(&statement)?, statement, has_split_nodes })
    }

    /// The same problem over another set.
    pub fn with_uncertainty(&self, uncertainty: Uncertainty) -> Result<Self, DesignError> {
        let mut problem = self.clone();
        problem.statement.uncertainty = Arc::new(uncertainty);
        problem.traffic = traffic_set(&problem.statement)?;
        Ok(problem)
    }

    /// The same problem over a set of any kind. Solvers ask `traffic`, and the checker holds their plans to what it states.
    pub fn with_traffic(&self, traffic: Arc<dyn TrafficSet>) -> Result<Self, DesignError> {
        let stated = self.with_uncertainty(traffic.stated().clone())?;
        if traffic.polytope().dimension() != self.demands().len() {
            return Err(DesignError::Mismatch {
                place: "the traffic set".into(),
                reason: "it needs one coordinate per demand",
            });
        }
        Ok(Self { traffic, ..stated })
    }

    /// The same set on a `network` with the same nodes, arcs and capacities, and with `demands` between the same nodes.
    pub(crate) fn on(&self, network: Arc<Network>, demands: Arc<Demands>) -> Self {
        let mut problem = self.clone();
        problem.statement.network = network;
        problem.statement.demands = demands;
        problem
    }

    /// The problem as data.
    #[inline]
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// The network.
    #[inline]
    pub fn network(&self) -> &Network {
        &self.statement.network
    }

    /// The demands.
    #[inline]
    pub fn demands(&self) -> &Demands {
        &self.statement.demands
    }

    /// The set as it was stated. A solver asks [`Problem::traffic`] instead.
    pub fn uncertainty(&self) -> &Uncertainty {
        &self.statement.uncertainty
    }

    /// The traffic set.
    #[inline]
    pub fn traffic(&self) -> &dyn TrafficSet {
        self.traffic.as_ref()
    }

    /// The objective.
    #[inline]
    pub fn objective(&self) -> Objective {
        self.statement.objective
    }

    /// The set as a polytope, whose coordinates are the demands in order.
    pub fn set(&self) -> &Polytope {
        self.traffic.polytope()
    }

    /// The part of the set that lies in `region`.
    pub fn region(&self, region: &Region) -> Result<Polytope, DesignError> {
        if let Some(matrix) = &region.matrix {
            return Ok(Polytope::point(matrix.iter().copied().collect())?);
        }
        let named = region.halfspaces.iter().flat_map(|halfspace| &halfspace.weights).map(|entry| &entry.0);
        if named.chain(region.levels.keys()).any(|&id| self.demands().get(id).is_none()) {
            return Err(DesignError::Mismatch { place: "a region".into(), reason: "it names an unknown demand" });
        }
        let mut set =
            if region.levels.is_empty() { self.set().clone() } else { self.traffic.at_levels(&region.levels)? };
        for halfspace in &region.halfspaces {
            let mut weights = vec![0.0; self.demands().len()];
            for &(id, weight) in &halfspace.weights {
                weights[id.index()] += weight;
            }
            set = set.cut(&weights, halfspace.most)?;
        }
        Ok(set)
    }

    /// Adds to `model` the weights with which `poles` can mix into a matrix of the set. Returns them, and that matrix.
    pub fn mixes(&self, model: &mut Model, poles: &[Scenario]) -> (Vec<Var>, Vec<Expr>) {
        let weights: Vec<Var> = (0..poles.len()).map(|pole| model.variable(("pole", pole), 0.0..)).collect();
        for &weight in weights.iter() {
            model.set_unit(weight, 1.0);
        }
        model.row("mix", sum(weights.iter().copied()).equals(1.0));
        let mixed = |id| sum(poles.iter().zip(&weights).map(|(pole, &weight)| pole.traffic[id] * weight));
        let mixed: Vec<Expr> = self.demands().ids().map(mixed).collect();
        for ((demand, mixed), volume) in self.demands().iter().zip(&mixed).zip(self.set().embed(model, "", 1.0)) {
            model.row(("mixed", &demand.name), volume.equals(mixed));
        }
        (weights, mixed)
    }

    /// Whether `arc` can carry traffic: a drained one cannot, nor under congestion one of capacity zero.
    #[inline]
    pub fn is_usable(&self, arc: ArcId) -> bool {
        self.statement.is_usable(arc)
    }

    /// The objective's growth per unit of capacity on `resource`, were it the only one in use.
    #[inline]
    pub fn unit_price(&self, resource: ResourceId) -> f64 {
        self.statement.unit_price(resource)
    }

    /// The objective's value for `capacities`. Modules count as if any part of one could be bought at the link's cost.
    pub fn value_of(&self, capacities: &IdVec<ResourceId, f64>) -> f64 {
        let lack = |resource, load: f64| self.supply().lack(self.network().link_of_resource(resource), load);
        let priced = capacities.entries().map(|(id, &capacity)| lack(id, capacity) * self.unit_price(id));
        match self.objective().total() {
            Total::Sum => priced.fold(0.0, |total, part| total + part),
            Total::Greatest => priced.fold(0.0, f64::max),
        }
    }

    /// The most that `resource` can carry in a plan whose objective is at most `objective`; infinite if it is free.
    ///
    /// It is the unit in which an error on that resource matters to the objective.
    pub fn room(&self, resource: ResourceId, objective: f64) -> f64 {
        match self.unit_price(resource) {
            0.0 if self.objective() == Objective::Cost => f64::INFINITY,
            0.0 => 0.0,
            price => objective / price,
        }
    }

    /// The greatest sum of weight times volume over `set`, which is this problem's or a part of it. The weights are
    /// pairs of a distinct demand's index and its weight.
    pub fn greatest(&self, set: &Polytope, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        let is_whole = match (set.description(), self.set().description()) {
            (Description::System(part), Description::System(whole)) => std::ptr::eq(part, whole),
            _ => std::ptr::eq(set, self.set()),
        };
        if is_whole { self.traffic.greatest(weights) } else { Ok(set.max_value(weights)?) }
    }

    /// A matrix of the set with the greatest sum of weight times volume, for one weight per demand.
    pub fn heaviest(&self, weights: &[f64]) -> Result<Vec<f64>, DesignError> {
        self.traffic.heaviest(weights)
    }

    /// The most that each node sends and receives, if the set is a hose set.
    pub fn hoses(&self) -> Option<&IdVec<NodeId, [f64; 2]>> {
        self.traffic.hoses()
    }

    /// The judge of what the installed capacities can carry.
    pub(crate) fn oracle(&self) -> Oracle<'_> {
        let (network, demands) = (self.network(), self.demands());
        let peaks =
            self.traffic.maximum_flows().map_or_else(|| Cow::Owned(maximum_flows(network, demands)), Cow::Borrowed);
        Oracle::new(network, demands, peaks)
    }

    /// The cheapest route of `demand` by [`Problem::unit_price`], if it has a route.
    pub fn cheapest_route(&self, demand: DemandId) -> Option<Path> {
        let length = |arc| self.is_usable(arc).then(|| self.unit_price(self.network().arcs()[arc].resource));
        self.shortest_route(demand, length).map(|route| route.1)
    }

    /// Each demand's cheapest route by [`Problem::unit_price`], or else the demands that need a
    /// route and have none. A demand that is zero in the whole set needs none, nor does one that is
    /// [drained off](Self::is_drained_off).
    #[allow(clippy::type_complexity, reason = "the inner result is the answer, the outer one a failure")]
    pub fn cheapest_routes(&self) -> Result<Result<IdVec<DemandId, Option<Path>>, Vec<DemandId>>, DesignError> {
        self.require_delays()?;
        let length = |arc| self.is_usable(arc).then(|| self.unit_price(self.network().arcs()[arc].resource));
        let trees: Vec<OnceLock<PathTree>> = self.network().nodes().iter().map(|_| OnceLock::new()).collect();
        let routes = self.demands().as_slice().par_iter().enumerate().map(|(index, demand)| {
            if self.is_restricted(DemandId::new(index)) {
                return self.cheapest_route(DemandId::new(index));
            }
            trees[demand.from.index()]
                .get_or_init(|| {
                    let is_open = |arc| !self.network().is_barred_transit(arc, demand.from);
                    shortest_path_tree(self.network(), demand.from, |arc| length(arc).filter(|_| is_open(arc)))
                })
                .path(demand.to)
        });
        let routes: IdVec<DemandId, Option<Path>> = routes.collect::<Vec<_>>().into();
        let mut stranded = Vec::new();
        for id in routes.ids().filter(|&id| routes[id].is_none() && !self.is_drained_off(id)) {
            if self.greatest(self.set(), &[(id.index(), 1.0)])? > 0.0 {
                stranded.push(id);
            }
        }
        Ok(if stranded.is_empty() { Ok(routes) } else { Err(stranded) })
    }

    /// Gives `model` this problem's objective, and returns the capacity that each resource then has.
    pub fn reserve(&self, model: &mut RobustModel) -> IdVec<ResourceId, Expr> {
        self.reserve_near(model, f64::INFINITY)
    }

    /// The same with units for the variables, from the `objective` of some valid plan.
    pub fn reserve_near(&self, model: &mut RobustModel, objective: f64) -> IdVec<ResourceId, Expr> {
        let (network, supply) = (self.network(), SupplyModel::in_full(self));
        let traffic: f64 = (0..self.demands().len()).map(|h| self.set().reach(h)).sum();
        let mut add = |variable: &CapacityVariable| match (variable.meaning, self.objective().total()) {
            (Meaning::Opening(link), _) => model.integer(("opened", &network.links()[link].name), 0.0..=1.0),
            (Meaning::Module(link, number), _) => {
                model.integer(("modules", &network.links()[link].name, number), 0.0..)
            }
            (Meaning::Amount, Total::Greatest) => {
                let congestion = model.variable("congestion", 0.0..);
                model.set_unit(congestion, objective);
                congestion
            }
            (Meaning::Amount, Total::Sum) => {
                let (resource, is_anew) = (variable.gives[0].0, self.supply() == Supply::default());
                let label = network.arc_label(network.resources()[resource][0]);
                let amount = model.variable((if is_anew { "reserved" } else { "added" }, label), 0.0..);
                if is_anew && objective.is_finite() {
                    // An even part of the objective is nearer to most capacities than the whole, and saves iterations.
                    model.set_unit(amount, (self.room(resource, objective) / supply.free.len() as f64).min(traffic));
                }
                amount
            }
        };
        let amounts: Vec<Var> = supply.offers.iter().map(&mut add).collect();
        for (number, row) in supply.rules.iter().enumerate() {
            model.row(
                ("open", number),
                sum(row.terms.iter().map(|&(position, weight)| weight * amounts[position])).ge(row.least),
            );
        }
        model.minimize(sum(supply.offers.iter().zip(&amounts).map(|(variable, &amount)| variable.cost * amount)));
        let mut capacities: IdVec<ResourceId, Expr> = supply.free.iter().map(|&free| free.into()).collect();
        for (variable, &amount) in supply.offers.iter().zip(&amounts) {
            for &(resource, gives) in &variable.gives {
                capacities[resource].add_term(amount, gives);
            }
        }
        capacities
    }
}
