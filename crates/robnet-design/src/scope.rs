//! A problem's failures and supply, and the problems that are derived from it.

use robnet_graph::{ArcId, DemandId, Demands, IdVec, Link, Network, ResourceId};

use crate::{Buying, DesignError, Failures, LoadCase, Objective, Plan, Problem, Purchase, State, Supply, Upgrade};

impl Problem {
    /// The same problem, in which every matrix must be carried in each state of `failures` too.
    ///
    /// A demand that a state leaves without a route is exempt in it.
    pub fn with_failures(mut self, mut failures: Failures) -> Result<Self, DesignError> {
        if !self.limits().is_empty() {
            return Err(DesignError::Mismatch { place: "the failures".into(), reason: "they come before the limits" });
        }
        self.check_failures(&failures)?;
        failures.drained = failures.drained.map(|drained| State::new(drained.name, self.network(), drained.links));
        self.statement.failures = failures;
        Ok(self)
    }

    /// The same problem once `change` has made fewer of its failures, and of each limit's.
    pub fn map_failures(&self, change: impl Fn(&Failures) -> Failures) -> Self {
        self.restated(self.statement.map_failures(change))
    }

    /// The same problem, without the cases in which a bundle stays up.
    pub fn without_thinning(&self) -> Self {
        self.restated(self.statement.without_thinning())
    }

    /// The intact network, with those of its limits that must also hold once a bundle has lost a member.
    pub fn before_thinning(&self) -> Self {
        self.restated(self.statement.before_thinning())
    }

    fn restated(&self, statement: crate::Statement) -> Self {
        let mut problem = self.clone();
        problem.statement = statement;
        problem
    }

    pub(crate) fn check_failures(&self, failures: &Failures) -> Result<(), DesignError> {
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
        Ok(())
    }

    /// The same problem, whose traffic must be carried in `cases` too. Only plain IGP routing is designed for those.
    pub fn with_cases(mut self, mut cases: Vec<LoadCase>) -> Result<Self, DesignError> {
        if self.has_split_nodes && !cases.is_empty() {
            return Err(DesignError::Unserved { what: "a design with cases", case: "nodes with a capacity or a cost" });
        }
        let is_share = |share: f64| share > 0.0 && share <= 1.0;
        for case in &mut cases {
            let mut links = case.state.links.iter().chain(case.thinned.iter().map(|entry| &entry.0));
            let reason = if links.any(|&id| self.network().links().get(id).is_none()) {
                Some("it names an unknown link")
            } else if case.counted.iter().flatten().any(|&id| self.demands().get(id).is_none()) {
                Some("it names an unknown demand")
            } else if !case.thinned.iter().map(|entry| entry.1).chain(case.max_utilization).all(is_share) {
                Some("a share of a capacity must be above 0 and at most 1")
            } else if case.limit.is_some() {
                Some("only a limit's own cases name it")
            } else if !(case.factor >= 0.0 && case.factor.is_finite()) {
                Some("its factor must be finite and not negative")
            } else if case.probability.is_some_and(|probability| !(0.0..=1.0).contains(&probability)) {
                Some("its probability must be from 0 to 1")
            } else {
                None
            };
            if let Some(reason) = reason {
                return Err(DesignError::Mismatch { place: format!("case {:?}", case.state.name), reason });
            }
            case.state = State::new(&case.state.name, self.network(), case.state.links.iter().copied());
            if let Some(counted) = &mut case.counted {
                counted.sort();
                counted.dedup();
            }
        }
        self.statement.further_cases = cases;
        Ok(self)
    }

    /// Refuses a problem with [further cases](Self::with_cases), on behalf of `what`.
    pub fn require_failures_alone(&self, what: &'static str) -> Result<(), DesignError> {
        if self.statement.further_cases.is_empty() {
            Ok(())
        } else {
            Err(DesignError::Unserved { what, case: "further cases" })
        }
    }

    /// What it has that only static routing on generated paths, and plain forwarding, serve.
    pub fn limit_on_routes(&self) -> Option<&'static str> {
        if self.network().has_overloaded() {
            Some("overloaded routers")
        } else if self.statement.has_exits() {
            Some("demands with a group or a backup")
        } else {
            self.failures().members.then_some("the failure of members")
        }
    }

    /// Refuses a problem that has a [limit on its routes](Self::limit_on_routes), on behalf of `what`.
    pub fn require_any_routes(&self, what: &'static str) -> Result<(), DesignError> {
        self.limit_on_routes().map_or(Ok(()), |case| Err(DesignError::Unserved { what, case }))
    }

    /// The same problem, with its capacity from `supply`. Under congestion, that is only modules for a given sum.
    pub fn with_supply(mut self, supply: Supply) -> Result<Self, DesignError> {
        let refusal =
            |place: &str, reason: &str| Err(DesignError::Refused { place: place.into(), reason: reason.into() });
        let by_modules = supply.buying == Buying::Modules;
        if !(supply.max_utilization > 0.0 && supply.max_utilization <= 1.0) {
            return refusal(&format!("the utilisation {}", supply.max_utilization), "it must be above 0 and at most 1");
        } else if let Some(most) = supply.max_spend {
            if !(most >= 0.0
                && by_modules
                && self.objective() == Objective::Congestion
                && supply.max_utilization == 1.0)
            {
                return refusal(
                    &format!("the sum {most}"),
                    "it buys modules for the least congestion, without headroom",
                );
            }
        } else if supply != Supply::default() && self.objective() != Objective::Cost {
            return refusal(
                "the congestion objective",
                "it buys nothing, so it takes no expansion, modules or headroom",
            );
        }
        if supply.max_utilization < 1.0 && !self.limits().is_empty() {
            return refusal("the headroom", "beside limits it must be one of them");
        } else if supply.setup_costs && !by_modules {
            return refusal("setup costs", "they are paid only for modules");
        } else if by_modules && self.has_split_nodes {
            return Err(DesignError::Unserved { what: "a design in modules", case: "nodes with a capacity or a cost" });
        } else if by_modules && self.network().links().iter().all(|link| link.modules.is_empty()) {
            return refusal("a design in modules", "no link offers any");
        }
        self.statement.supply = supply;
        Ok(self)
    }

    /// Whether some node has a capacity or a cost, and so is two nodes and a link of the problem's network.
    pub fn has_split_nodes(&self) -> bool {
        self.has_split_nodes
    }

    /// The failures.
    pub fn failures(&self) -> &Failures {
        &self.statement.failures
    }

    /// The supply.
    pub fn supply(&self) -> Supply {
        self.statement.supply
    }

    /// The states, the intact one first.
    pub fn states(&self) -> Vec<State> {
        self.statement.failures.states(self.network())
    }

    /// Whether `arc` can carry traffic in `state`.
    pub fn is_up(&self, state: &State, arc: ArcId) -> bool {
        self.statement.is_up(state, arc)
    }

    /// Whether the drained links take every route from `demand`, which has one with them.
    pub fn is_drained_off(&self, demand: DemandId) -> bool {
        let has_route = |is_open: &dyn Fn(ArcId) -> bool| {
            self.demands()[demand].shortest_route(self.network(), |arc| is_open(arc).then_some(1.0)).is_some()
        };
        self.statement.failures.drained.is_some()
            && !has_route(&|arc| self.is_usable(arc))
            && has_route(&|arc| self.statement.has_capacity(arc))
    }

    /// Whether it has no failures and no [limit on its routes](Self::limit_on_routes), and buys all its capacity anew and to the brim.
    pub fn is_plain(&self) -> bool {
        self.statement.failures.is_none()
            && self.limits().is_empty()
            && self.statement.further_cases.is_empty()
            && self.statement.supply == Supply::default()
            && self.limit_on_routes().is_none()
    }

    /// The same problem without failures, and with the default supply.
    pub fn plain(&self) -> Self {
        let mut plain = self.clone();
        plain.statement = self.statement.plain();
        plain
    }

    /// Refuses a problem that is not [plain](Self::is_plain), on behalf of `what`.
    pub fn require_plain(&self, what: &'static str) -> Result<(), DesignError> {
        self.require_failures_alone(what)?;
        self.require_no_limits(what)?;
        self.require_any_routes(what)?;
        let case =
            if self.statement.failures.is_none() { "installed capacity, modules or headroom" } else { "failures" };
        if self.is_plain() { Ok(()) } else { Err(DesignError::Unserved { what, case }) }
    }

    /// The plain problem in which each resource costs its entry of `prices`. Arcs and resources keep their ids.
    pub fn repriced(&self, prices: &IdVec<ResourceId, f64>) -> Result<Self, DesignError> {
        let mut problem = self.clone();
        problem.statement = self.statement.repriced(prices)?;
        Ok(problem)
    }

    /// The plain problem of the least congestion of `capacities`. Arcs and resources keep their ids.
    pub fn congested(&self, capacities: &IdVec<ResourceId, f64>) -> Result<Self, DesignError> {
        let (network, demands) =
            self.statement.by_resource(|resource, link| link.capacity = Some(capacities[resource]))?;
        let mut congested = Problem::new(network, demands, self.uncertainty().clone(), Objective::Congestion)?;
        congested.statement.binds_delays = self.statement.binds_delays;
        Ok(congested)
    }

    /// The same problem with the least cost as its objective, and no limit on that.
    pub fn at_least_cost(&self) -> Self {
        let mut problem = self.clone();
        problem.statement.objective = Objective::Cost;
        problem.statement.supply.max_spend = None;
        problem
    }

    /// The same problem once the weights of `upgrade` are set, and the candidates that it leaves out are drained.
    ///
    /// If nothing else is drained, that state has no name.
    pub fn upgraded(&self, upgrade: &Upgrade) -> Result<Self, DesignError> {
        let mut named = upgrade.weights.iter().map(|entry| &entry.0).chain(&upgrade.unbuilt);
        if self.has_split_nodes {
            return Err(DesignError::Unserved { what: "an upgrade", case: "nodes with a capacity or a cost" });
        } else if named.any(|&link| self.network().links().get(link).is_none()) {
            return Err(DesignError::Mismatch { place: "the upgrade".into(), reason: "it names an unknown link" });
        }
        let old = self.network();
        let network = old.map_links(|id, mut link| {
            if let Some(&(_, weight)) = upgrade.weights.iter().find(|entry| entry.0 == id) {
                link.set_weights([Some(weight), None]);
            }
            link
        })?;
        let problem = self.on(network.into(), self.statement.demands.clone());
        if upgrade.unbuilt.is_empty() {
            return Ok(problem);
        }
        let State { name, links, .. } = self.failures().drained.clone().unwrap_or(State::exactly("", []));
        Ok(problem.with_drained(State::new(name, old, [links, upgrade.unbuilt.clone()].concat())))
    }

    /// The same problem, in which the links of `drained`, and no others, are out of service in every state.
    pub fn with_drained(&self, drained: State) -> Self {
        let mut problem = self.clone();
        problem.statement.failures.drained = Some(drained);
        problem
    }

    /// The same problem under other routing `weights`, one per arc.
    pub fn reweighted(&self, weights: &IdVec<ArcId, u32>) -> Result<Self, DesignError> {
        let network = self.network().reweighted(weights)?;
        Ok(self.on(network.into(), self.statement.demands.clone()))
    }

    /// The capacity that each resource has once `plan` is carried out.
    pub fn provided(&self, plan: &Plan) -> IdVec<ResourceId, f64> {
        self.statement.provided(plan)
    }

    /// The network and the demands once `plan` is carried out. Arcs and resources keep their ids.
    ///
    /// A duplex link whose directions get different capacities becomes two directed links, the second named with a `'`.
    /// Directed twins name their [`cable`](Link::cable), so that they stay twins whatever their capacities become.
    ///
    /// Modules join a bundle as members. If the plan takes a link down when a member fails, its `min_links` rises with them.
    pub fn applied(&self, plan: &Plan) -> Result<(Network, Demands), DesignError> {
        let provided = self.provided(plan);
        let (network, twins) = (self.network(), self.network().twins());
        let install = |resource: ResourceId, link: &mut Link| {
            let id = network.arcs()[network.resources()[resource][0]].link;
            let bought = plan.modules.iter().filter(|bought| bought.link == id && bought.count > 0);
            let goes_down = [id, twins[id].unwrap_or(id)].iter().any(|&half| !network.links()[half].has_spare_member());
            let keeps_going_down = self.failures().members && goes_down;
            if link.members > 1 || self.failures().members {
                join_bundle(link, bought, provided[resource], keeps_going_down);
            }
            link.capacity = Some(provided[resource]);
            link.stand_in = false;
        };
        Ok(self.statement.by_resource(install)?)
    }
}

/// Makes the modules that are `bought` members of `link`, whose capacity becomes `total`. Otherwise its members grow alike.
fn join_bundle<'a>(link: &mut Link, bought: impl Iterator<Item = &'a Purchase>, total: f64, keeps_going_down: bool) {
    let (mut largest, mut added) = (link.member_share() * link.installed(), 0u32);
    for purchase in bought {
        largest = largest.max(purchase.capacity);
        added = added.saturating_add(u32::try_from(purchase.count).unwrap_or(u32::MAX));
    }
    if added == 0 {
        largest = link.member_share() * total;
    } else {
        link.members = if link.installed() > 0.0 { link.members.saturating_add(added) } else { added };
        link.min_links = if keeps_going_down { link.members } else { link.min_links.min(link.members) };
    }
    let are_equal = largest * f64::from(link.members) <= total * (1.0 + 1e-9);
    link.largest_member = (!are_equal).then_some(largest);
}
