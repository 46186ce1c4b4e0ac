//! The design problem, and what every routing policy asks of it.

use std::borrow::Cow;
use std::sync::OnceLock;

use rayon::prelude::*;
use robnet_graph::{
    ArcId, Demand, DemandId, Demands, IdVec, Network, NodeId, Path, PathTree, ResourceId, shortest_path_tree,
};
use robnet_lp::{Expr, Model, Var, sum};
use robnet_polytope::{Description, Polytope};
use robnet_robust::RobustModel;

use crate::metric::{Oracle, maximum_flows};
use crate::sets::Limits;
use crate::{Buying, DesignError, Failures, Region, Scenario, Supply, Uncertainty, sets, transport};

/// What a plan minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The price of the capacity that is bought. By default that is each resource's capacity times its link's cost.
    #[default]
    Cost,
    /// The greatest ratio of a resource's worst-case load to its installed capacity.
    Congestion,
}

/// How an objective joins the resources' loads, each times its [unit price](Problem::unit_price).
///
/// It is all that a policy needs to know of an objective, and it will not grow, so a `match` on it needs no `_` arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    /// Their sum.
    Sum,
    /// The greatest.
    Greatest,
}

impl Objective {
    /// How it joins the priced loads.
    pub fn total(self) -> Total {
        match self {
            Self::Cost => Total::Sum,
            Self::Congestion => Total::Greatest,
        }
    }

    /// As files and the command line spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cost => "cost",
            Self::Congestion => "congestion",
        }
    }
}

/// A network, its demands, the set of their possible volumes, and an objective, known to fit together.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Network,
    demands: Demands,
    uncertainty: Uncertainty,
    objective: Objective,
    set: Polytope,
    limits: Limits,
    pub(crate) failures: Failures,
    pub(crate) supply: Supply,
    /// Whether some node was split, so that the links are no longer the planner's.
    pub(crate) has_split_nodes: bool,
    /// Whether a plan must keep each demand's `max_delay`, or only tell where it does not.
    pub(crate) binds_delays: bool,
}

/// A demand from a node to itself takes no route, so nothing restricts it.
fn without_needless_restrictions(mut demand: Demand) -> Demand {
    if demand.from == demand.to {
        (demand.paths, demand.links, demand.max_hops) = (None, None, None);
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
        let nodes = network.nodes().len();
        let (network, demands, uncertainty) = crate::nodes::split(network, demands, uncertainty)?;
        let has_split_nodes = network.nodes().len() > nodes;
        let without_capacity = network.links().iter().find(|link| link.capacity.is_none());
        if let Some(link) = without_capacity.filter(|_| objective == Objective::Congestion) {
            return Err(DesignError::NoCapacity { link: link.name.clone(), needed_by: "the congestion objective" });
        }
        let (set, limits) = sets::polytope(&network, &demands, &uncertainty)?;
        let (failures, supply) = Default::default();
        Ok(Self {
            network,
            demands,
            uncertainty,
            objective,
            set,
            limits,
            failures,
            supply,
            has_split_nodes,
            binds_delays: true,
        })
    }

    /// The same problem over another set.
    pub fn with_uncertainty(&self, uncertainty: Uncertainty) -> Result<Self, DesignError> {
        let (set, limits) = sets::polytope(&self.network, &self.demands, &uncertainty)?;
        Ok(Self { uncertainty, set, limits, ..self.clone() })
    }

    /// The same set and demands on a `network` with the same nodes, arcs and capacities.
    pub(crate) fn on(&self, network: Network, demands: Demands) -> Self {
        Self { network, demands, ..self.clone() }
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The demands.
    pub fn demands(&self) -> &Demands {
        &self.demands
    }

    /// The set as it was stated.
    pub fn uncertainty(&self) -> &Uncertainty {
        &self.uncertainty
    }

    /// The objective.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The set as a polytope, whose coordinates are the demands in order.
    pub fn set(&self) -> &Polytope {
        &self.set
    }

    /// The part of the set that lies in `region`.
    pub fn region(&self, region: &Region) -> Result<Polytope, DesignError> {
        if let Some(matrix) = &region.matrix {
            return Ok(Polytope::point(matrix.iter().copied().collect())?);
        }
        sets::region(&self.network, &self.demands, &self.uncertainty, &self.set, region)
    }

    /// Adds to `model` the weights with which `poles` can mix into a matrix of the set. Returns them, and that matrix.
    pub fn mixes(&self, model: &mut Model, poles: &[Scenario]) -> (Vec<Var>, Vec<Expr>) {
        let weights: Vec<Var> = (0..poles.len()).map(|pole| model.variable(("pole", pole), 0.0..)).collect();
        weights.iter().for_each(|&weight| model.set_unit(weight, 1.0));
        model.row("mix", sum(weights.iter().copied()).equals(1.0));
        let mixed = |id| sum(poles.iter().zip(&weights).map(|(pole, &weight)| pole.traffic[id] * weight));
        let mixed: Vec<Expr> = self.demands.ids().map(mixed).collect();
        for ((demand, mixed), volume) in self.demands.iter().zip(&mixed).zip(self.set.embed(model, "", 1.0)) {
            model.row(("mixed", &demand.name), volume.equals(mixed));
        }
        (weights, mixed)
    }

    /// Whether `arc` can carry traffic: a drained one cannot, nor under congestion one of capacity zero.
    #[inline]
    pub fn is_usable(&self, arc: ArcId) -> bool {
        self.has_capacity(arc) && !self.failures.drains(self.network.arcs()[arc].link)
    }

    #[inline]
    pub(crate) fn has_capacity(&self, arc: ArcId) -> bool {
        self.objective == Objective::Cost || self.network.link_of(arc).capacity != Some(0.0)
    }

    /// The objective's growth per unit of capacity on `resource`, were it the only one in use.
    pub fn unit_price(&self, resource: ResourceId) -> f64 {
        let link = self.network.link_of_resource(resource);
        match self.objective {
            Objective::Cost => link.cost,
            Objective::Congestion => link.capacity.filter(|&capacity| capacity > 0.0).map_or(0.0, f64::recip),
        }
    }

    /// The objective's value for `capacities`. Modules count as if any part of one could be bought at the link's cost.
    pub fn value_of(&self, capacities: &IdVec<ResourceId, f64>) -> f64 {
        let lack = |resource, load: f64| self.supply.lack(self.network.link_of_resource(resource), load);
        let priced = capacities.entries().map(|(id, &capacity)| lack(id, capacity) * self.unit_price(id));
        match self.objective {
            Objective::Cost => priced.fold(0.0, |total, part| total + part),
            Objective::Congestion => priced.fold(0.0, f64::max),
        }
    }

    /// The most that `resource` can carry in a plan whose objective is at most `objective`; infinite if it is free.
    ///
    /// It is the unit in which an error on that resource matters to the objective.
    pub fn room(&self, resource: ResourceId, objective: f64) -> f64 {
        match self.unit_price(resource) {
            0.0 if self.objective == Objective::Cost => f64::INFINITY,
            0.0 => 0.0,
            price => objective / price,
        }
    }

    /// The greatest sum of weight times volume over `set`, which is this problem's or a part of it. The weights are
    /// pairs of a distinct demand's index and its weight.
    ///
    /// Over the whole routable set it comes from link lengths, and over the whole hose set from a transportation
    /// problem. Both are far faster than the polytope's LP, and err only upwards.
    pub fn greatest(&self, set: &Polytope, weights: &[(usize, f64)]) -> Result<f64, DesignError> {
        let is_whole = matches!((set.description(), self.set.description()),
            (Description::System(part), Description::System(whole)) if std::ptr::eq(part, whole));
        let by_lp = || Ok(set.max_value(weights)?);
        match &self.limits {
            Limits::Peaks(_) if is_whole => self.oracle().greatest(weights),
            Limits::Hoses(hoses) if is_whole => {
                transport::worst(&self.demands, hoses, weights).map_or_else(by_lp, |worst| Ok(worst.0))
            }
            _ => by_lp(),
        }
    }

    /// A matrix of the set with the greatest sum of weight times volume, for one weight per demand.
    pub fn heaviest(&self, weights: &[f64]) -> Result<Vec<f64>, DesignError> {
        let listed = || weights.iter().copied().enumerate().collect::<Vec<_>>();
        let Some((_, volumes)) = self.hoses().and_then(|hoses| transport::worst(&self.demands, hoses, &listed()))
        else {
            return Ok(self.set.maximize(weights)?.point);
        };
        let mut matrix = vec![0.0; self.demands.len()];
        volumes.into_iter().for_each(|(demand, volume)| matrix[demand.index()] = volume);
        Ok(matrix)
    }

    /// The most that each node sends and receives, if the set is a hose set.
    pub fn hoses(&self) -> Option<&IdVec<NodeId, [f64; 2]>> {
        if let Limits::Hoses(hoses) = &self.limits { Some(hoses) } else { None }
    }

    /// The judge of what the installed capacities can carry.
    pub(crate) fn oracle(&self) -> Oracle<'_> {
        let peaks = match &self.limits {
            Limits::Peaks(peaks) => Cow::Borrowed(peaks),
            _ => Cow::Owned(maximum_flows(&self.network, &self.demands)),
        };
        Oracle::new(&self.network, &self.demands, peaks)
    }

    /// The cheapest route of `demand` by [`Problem::unit_price`], if it has a route.
    pub fn cheapest_route(&self, demand: DemandId) -> Option<Path> {
        let length = |arc| self.is_usable(arc).then(|| self.unit_price(self.network.arcs()[arc].resource));
        self.shortest_route(demand, length).map(|route| route.1)
    }

    /// Each demand's cheapest route by [`Problem::unit_price`], or else the demands that need a
    /// route and have none. A demand that is zero in the whole set needs none, nor does one that is
    /// [drained off](Self::is_drained_off).
    #[allow(clippy::type_complexity, reason = "the inner result is the answer, the outer one a failure")]
    pub fn cheapest_routes(&self) -> Result<Result<IdVec<DemandId, Option<Path>>, Vec<DemandId>>, DesignError> {
        self.require_delays()?;
        let length = |arc| self.is_usable(arc).then(|| self.unit_price(self.network.arcs()[arc].resource));
        let trees: Vec<OnceLock<PathTree>> = self.network.nodes().iter().map(|_| OnceLock::new()).collect();
        let routes = self.demands.as_slice().par_iter().enumerate().map(|(index, demand)| {
            if self.is_restricted(DemandId::new(index)) {
                return self.cheapest_route(DemandId::new(index));
            }
            trees[demand.from.index()]
                .get_or_init(|| shortest_path_tree(&self.network, demand.from, length))
                .path(demand.to)
        });
        let routes: IdVec<DemandId, Option<Path>> = routes.collect::<Vec<_>>().into();
        let mut stranded = Vec::new();
        for id in routes.ids().filter(|&id| routes[id].is_none() && !self.is_drained_off(id)) {
            if self.greatest(&self.set, &[(id.index(), 1.0)])? > 0.0 {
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
        let resources = self.network.resources();
        match self.objective {
            Objective::Cost if self.supply != Supply::default() => self.reserve_on_top(model),
            Objective::Cost => {
                let traffic: f64 = (0..self.demands.len()).map(|h| self.set.reach(h)).sum();
                let bought = |(id, arcs): (ResourceId, &Vec<ArcId>)| {
                    let reserved = model.variable(("reserved", self.network.arc_label(arcs[0])), 0.0..);
                    if objective.is_finite() {
                        // An even part of the objective is nearer to most capacities than the whole, and saves iterations.
                        model.set_unit(reserved, (self.room(id, objective) / resources.len() as f64).min(traffic));
                    }
                    reserved.into()
                };
                let reserved: IdVec<ResourceId, Expr> = resources.entries().map(bought).collect();
                model.minimize(sum(reserved.entries().map(|(id, capacity)| self.unit_price(id) * capacity.clone())));
                reserved
            }
            Objective::Congestion => {
                let congestion = model.variable("congestion", 0.0..);
                model.set_unit(congestion, objective);
                model.minimize(congestion);
                resources
                    .ids()
                    .map(|id| self.network.link_of_resource(id).capacity.unwrap_or(0.0) * congestion)
                    .collect()
            }
        }
    }
}

impl Problem {
    /// The capacities when some are installed, come in modules, or must keep headroom.
    fn reserve_on_top(&self, model: &mut RobustModel) -> IdVec<ResourceId, Expr> {
        let (network, supply) = (&self.network, self.supply);
        let mut capacities: IdVec<ResourceId, Expr> =
            network.resources().ids().map(|id| supply.free(network.link_of_resource(id)).into()).collect();
        let mut price = Expr::default();
        let traffic: f64 = (0..self.demands.len()).map(|h| self.set.reach(h)).sum::<f64>() / supply.max_utilization;
        for (id, link) in network.links().entries() {
            let mut resources: Vec<ResourceId> =
                network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource).collect();
            resources.dedup();
            if supply.buying != Buying::Modules {
                for resource in resources {
                    let added = model.variable(("added", network.arc_label(network.resources()[resource][0])), 0.0..);
                    capacities[resource] += added;
                    price += link.cost * added;
                }
                continue;
            }
            let opened = (supply.setup_cost(link) > 0.0).then(|| model.integer(("opened", &link.name), 0.0..=1.0));
            opened.into_iter().for_each(|opened| price += link.setup_cost * opened);
            for (number, module) in link.modules.iter().enumerate() {
                let count = model.integer(("modules", &link.name, number), 0.0..);
                resources.iter().for_each(|&resource| capacities[resource] += module.capacity * count);
                price += module.cost * count;
                if let Some(opened) = opened {
                    model.row(("open", &link.name, number), count.le((traffic / module.capacity).ceil() * opened));
                }
            }
        }
        model.minimize(price);
        capacities.into_iter().map(|capacity| supply.max_utilization * capacity).collect()
    }
}
