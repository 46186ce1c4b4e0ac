//! A problem's failures and supply, and the problems that are derived from it.

use robnet_graph::{ArcId, Demand, DemandId, Demands, IdVec, Link, LinkId, LinkMode, Network, ResourceId};

use crate::{Buying, DesignError, Failures, Objective, Plan, Problem, State, Supply};

impl Problem {
    /// The same problem, in which every matrix must be carried in each state of `failures` too.
    ///
    /// A demand that a state leaves without a route is exempt in it.
    pub fn with_failures(mut self, mut failures: Failures) -> Result<Self, DesignError> {
        let links = self.network().links();
        if self.has_split_nodes && !failures.is_none() {
            return Err(DesignError::Unserved {
                what: "a design with failures",
                case: "nodes with a capacity or a cost",
            });
        } else if failures.risks && links.iter().all(|link| link.risks.is_empty()) {
            return Err(DesignError::Mismatch {
                place: "the failure of risks".into(),
                reason: "no link has any `risks`",
            });
        } else if let Some(state) = failures
            .listed
            .iter()
            .chain(&failures.drained)
            .find(|state| state.links.iter().any(|&id| links.get(id).is_none()))
        {
            return Err(DesignError::Mismatch {
                place: format!("failure {:?}", state.name),
                reason: "it names an unknown link",
            });
        }
        failures.drained = failures.drained.map(|drained| State::new(drained.name, self.network(), drained.links));
        self.failures = failures;
        Ok(self)
    }

    /// The same problem, with its capacity from `supply`. That needs the cost objective.
    pub fn with_supply(mut self, supply: Supply) -> Result<Self, DesignError> {
        let refusal =
            |place: &str, reason: &str| Err(DesignError::Refused { place: place.into(), reason: reason.into() });
        let by_modules = supply.buying == Buying::Modules;
        if !(supply.max_utilization > 0.0 && supply.max_utilization <= 1.0) {
            return refusal(&format!("the utilisation {}", supply.max_utilization), "it must be above 0 and at most 1");
        } else if supply != Supply::default() && self.objective() != Objective::Cost {
            return refusal(
                "the congestion objective",
                "it buys nothing, so it takes no expansion, modules or headroom",
            );
        } else if supply.setup_costs && !by_modules {
            return refusal("setup costs", "they are paid only for modules");
        } else if by_modules && self.has_split_nodes {
            return Err(DesignError::Unserved { what: "a design in modules", case: "nodes with a capacity or a cost" });
        } else if by_modules && self.network().links().iter().all(|link| link.modules.is_empty()) {
            return refusal("a design in modules", "no link offers any");
        }
        self.supply = supply;
        Ok(self)
    }

    /// Whether some node has a capacity or a cost, and so is two nodes and a link of the problem's network.
    pub fn has_split_nodes(&self) -> bool {
        self.has_split_nodes
    }

    /// The failures.
    pub fn failures(&self) -> &Failures {
        &self.failures
    }

    /// The supply.
    pub fn supply(&self) -> Supply {
        self.supply
    }

    /// The states, the intact one first.
    pub fn states(&self) -> Vec<State> {
        self.failures.states(self.network())
    }

    /// Whether `arc` can carry traffic in `state`.
    pub fn is_up(&self, state: &State, arc: ArcId) -> bool {
        self.is_usable(arc) && !state.holds(self.network().arcs()[arc].link)
    }

    /// Whether the drained links take every route from `demand`, which has one with them.
    pub fn is_drained_off(&self, demand: DemandId) -> bool {
        let has_route = |is_open: &dyn Fn(ArcId) -> bool| {
            self.demands()[demand].shortest_route(self.network(), |arc| is_open(arc).then_some(1.0)).is_some()
        };
        self.failures.drained.is_some()
            && !has_route(&|arc| self.is_usable(arc))
            && has_route(&|arc| self.has_capacity(arc))
    }

    /// Whether it has no failures, and buys all its capacity anew and to the brim.
    pub fn is_plain(&self) -> bool {
        self.failures.is_none() && self.supply == Supply::default()
    }

    /// The same problem without failures, and with the default supply.
    pub fn plain(&self) -> Self {
        let mut plain = self.clone();
        (plain.failures, plain.supply) = Default::default();
        plain
    }

    /// Refuses a problem that is not [plain](Self::is_plain), on behalf of `what`.
    pub fn require_plain(&self, what: &'static str) -> Result<(), DesignError> {
        let case = if self.failures.is_none() { "installed capacity, modules or headroom" } else { "failures" };
        if self.is_plain() { Ok(()) } else { Err(DesignError::Unserved { what, case }) }
    }

    /// The plain problem in which each resource costs its entry of `prices`. Arcs and resources keep their ids.
    pub fn repriced(&self, prices: &IdVec<ResourceId, f64>) -> Result<Self, DesignError> {
        let (network, demands) = by_resource(self, |resource, link| link.cost = prices[resource])?;
        Ok(self.plain().on(network, demands))
    }

    /// The plain problem of the least congestion of `capacities`. Arcs and resources keep their ids.
    pub fn congested(&self, capacities: &IdVec<ResourceId, f64>) -> Result<Self, DesignError> {
        let (network, demands) = by_resource(self, |resource, link| link.capacity = Some(capacities[resource]))?;
        let mut congested = Problem::new(network, demands, self.uncertainty().clone(), Objective::Congestion)?;
        congested.binds_delays = self.binds_delays;
        Ok(congested)
    }

    /// The same problem under other routing `weights`, one per arc.
    pub fn reweighted(&self, weights: &IdVec<ArcId, u32>) -> Result<Self, DesignError> {
        let network = self.network().reweighted(weights)?;
        Ok(self.on(network, self.demands().clone()))
    }

    /// The capacity that each resource has once `plan` is carried out.
    pub fn provided(&self, plan: &Plan) -> IdVec<ResourceId, f64> {
        let (network, supply) = (self.network(), self.supply);
        let mut added = IdVec::<LinkId, f64>::filled(network.links().len(), 0.0);
        plan.modules.iter().for_each(|bought| added[bought.link] += bought.capacity * bought.count as f64);
        let provided = |(arcs, &need): (&Vec<ArcId>, &f64)| {
            let link = network.link_of(arcs[0]);
            match (self.objective(), supply.buying) {
                (Objective::Congestion, _) => link.capacity.unwrap_or(0.0),
                (_, Buying::Modules) => supply.free(link) + added[network.arcs()[arcs[0]].link],
                _ => supply.free(link) + supply.lack(link, need),
            }
        };
        network.resources().iter().zip(&plan.capacities).map(provided).collect()
    }

    /// The network and the demands once `plan` is carried out. Arcs and resources keep their ids.
    ///
    /// A duplex link whose directions get different capacities becomes two directed links, the second named with a `'`.
    /// Directed twins name their [`cable`](Link::cable), so that they stay twins whatever their capacities become.
    pub fn applied(&self, plan: &Plan) -> Result<(Network, Demands), DesignError> {
        let provided = self.provided(plan);
        by_resource(self, |resource, link| (link.capacity, link.stand_in) = (Some(provided[resource]), false))
    }
}

/// The network and the demands after `change` has seen each resource with its link.
fn by_resource(problem: &Problem, change: impl Fn(ResourceId, &mut Link)) -> Result<(Network, Demands), DesignError> {
    let (old, mut network, mut parts) = (problem.network(), Network::new(), IdVec::<LinkId, Vec<LinkId>>::default());
    for node in old.nodes() {
        network.add_node(node.clone())?;
    }
    let twins = old.twins();
    for (id, link) in old.links().entries() {
        let cable = || link.cable.clone().unwrap_or_else(|| old.links()[id.min(twins[id].unwrap_or(id))].name.clone());
        let changed = |&arc: &ArcId| {
            let mut link = link.clone();
            if twins[id].is_some() {
                link.cable = Some(cable());
            }
            change(old.arcs()[arc].resource, &mut link);
            link
        };
        let mut sides: Vec<Link> = old.arcs_of(id).iter().map(changed).collect();
        match &mut sides[..] {
            [there, back] if link.mode == LinkMode::Duplex && there != back => {
                (there.mode, back.mode, back.from, back.to) =
                    (LinkMode::Directed, LinkMode::Directed, link.to, link.from);
                there.set_weights([link.weight_from(link.from), None]);
                back.set_weights([link.weight_from(link.to), None]);
                back.interfaces.reverse();
                (there.cable, back.cable) = (Some(cable()), Some(cable()));
                while old.link_named(&back.name).or(network.link_named(&back.name)).is_some() {
                    back.name.push('\'');
                }
            }
            _ => sides.truncate(1),
        }
        parts.push(sides.into_iter().map(|side| network.add_link(side)).collect::<Result<Vec<_>, _>>()?);
    }
    let moved = |demand: &Demand| {
        let mut demand = demand.clone();
        demand.links = demand.links.map(|links| links.iter().flat_map(|&link| parts[link].clone()).collect());
        demand
    };
    let demands = Demands::from_list(&network, problem.demands().iter().map(moved))?;
    Ok((network, demands))
}
