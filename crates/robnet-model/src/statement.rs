//! A design problem as data.

use std::sync::Arc;

use robnet_graph::{ArcId, Demand, DemandId, Demands, GraphError, IdVec, Link, LinkId, LinkMode, Network, ResourceId};

use crate::{Buying, Failures, Limit, LoadCase, Objective, Plan, State, Supply, Uncertainty};

/// A design problem as its user states it. Nothing here confirms that its parts fit together; `robnet-design` does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// The network.
    pub network: Arc<Network>,
    /// The demands.
    pub demands: Arc<Demands>,
    /// The traffic matrices to carry.
    pub uncertainty: Arc<Uncertainty>,
    /// What a plan minimises.
    pub objective: Objective,
    /// The states in which to carry them.
    pub failures: Failures,
    /// If there are any, they alone say how full the links may get, and `failures` are those of all of them.
    pub limits: Vec<Limit>,
    /// The cases in which to carry them besides.
    pub further_cases: Vec<LoadCase>,
    /// Where capacity comes from.
    pub supply: Supply,
    /// Whether a plan must keep each demand's `max_delay` in the intact network, or only tell where it does not.
    pub binds_delays: bool,
}

impl Statement {
    /// The problem without failures, which buys all its capacity anew.
    pub fn new(network: Network, demands: Demands, uncertainty: Uncertainty, objective: Objective) -> Self {
        Self {
            network: Arc::new(network),
            demands: Arc::new(demands),
            uncertainty: Arc::new(uncertainty),
            objective,
            failures: Failures::default(),
            limits: Vec::new(),
            further_cases: Vec::new(),
            supply: Supply::default(),
            binds_delays: true,
        }
    }

    /// The network.
    #[inline]
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The demands.
    #[inline]
    pub fn demands(&self) -> &Demands {
        &self.demands
    }

    /// The traffic matrices to carry.
    #[inline]
    pub fn uncertainty(&self) -> &Uncertainty {
        &self.uncertainty
    }

    /// A case for each state of the failures, the intact one first, then the [thinned cases](Self::thinned_cases) of
    /// what is installed, and the further ones.
    ///
    /// Under limits the first case holds no link, and tells what is normal. Each limit's own cases follow.
    pub fn cases(&self) -> Vec<LoadCase> {
        let of = |failures: &Failures| {
            let thinned = if failures.members { self.thinned_cases() } else { Vec::new() };
            failures.states(self.network()).into_iter().map(LoadCase::from).chain(thinned)
        };
        if self.limits.is_empty() {
            return of(&self.failures).chain(self.further_cases.iter().cloned()).collect();
        }
        let unlimited = |case| LoadCase { max_utilization: Some(f64::INFINITY), ..case };
        let mut cases: Vec<LoadCase> = of(&self.failures.only_drained()).map(unlimited).collect();
        for (position, limit) in self.limits.iter().enumerate() {
            let held = |case| LoadCase { limit: Some(position), max_utilization: Some(limit.max_utilization), ..case };
            cases.extend(of(&self.failures_of(limit)).map(held));
        }
        cases.extend(self.further_cases.iter().cloned());
        cases
    }

    /// The failures of `limit`, on top of what is drained.
    pub fn failures_of(&self, limit: &Limit) -> Failures {
        Failures { drained: self.failures.drained.clone(), ..limit.failures.clone() }
    }

    /// The same problem once `change` has seen its failures, and those of each limit.
    pub fn map_failures(&self, change: impl Fn(&Failures) -> Failures) -> Self {
        let mut changed = Self { failures: change(&self.failures), ..self.clone() };
        for limit in &mut changed.limits {
            limit.failures = change(&limit.failures);
        }
        changed
    }

    /// The same problem, without the cases in which a bundle stays up.
    pub fn without_thinning(&self) -> Self {
        self.map_failures(|failures| failures.without_thinning(self.network()))
    }

    /// The intact network, with those of its limits that must also hold once a bundle has lost a member.
    pub fn before_thinning(&self) -> Self {
        let mut members = Self { further_cases: Vec::new(), ..self.clone() };
        members.limits.retain(|limit| limit.failures.members || !self.failures.members);
        members.map_failures(Failures::only_drained)
    }

    /// The lowest utilisation that a limit allows, or else 1.
    pub fn strictest_limit(&self) -> f64 {
        self.limits.iter().map(|limit| limit.max_utilization).fold(1.0, f64::min)
    }

    /// A case for each bundle that loses its largest member and stays up.
    pub fn thinned_cases(&self) -> Vec<LoadCase> {
        let links = self.network.links();
        let case = |cable: [LinkId; 2]| {
            let mut case = LoadCase::from(State::exactly(format!("a member of {}", links[cable[0]].name), []));
            case.thinned = cable.map(|link| (link, 1.0 - links[link].member_share())).into();
            case.thinned.dedup();
            case
        };
        self.failures.thinned_bundles(self.network()).into_iter().map(case).collect()
    }

    /// For each resource, what a load of the intact network counts for, since it must also fit without a member.
    pub fn thinning_factors(&self) -> IdVec<ResourceId, f64> {
        let mut factors = IdVec::filled(self.network.resources().len(), 1.0);
        for (link, share) in self.thinned_cases().into_iter().flat_map(|case| case.thinned) {
            for &arc in self.network.arcs_of(link) {
                factors[self.network.arcs()[arc].resource] = share.recip();
            }
        }
        factors
    }

    /// The same problem with each demand at its value.
    pub fn nominal(&self) -> Self {
        Self { uncertainty: Arc::new(Uncertainty::Nominal), ..self.clone() }
    }

    /// Whether some demand has a group at one end, or a backup.
    pub fn has_exits(&self) -> bool {
        self.demands.iter().any(|demand| demand.has_exits(&self.network))
    }

    /// The same problem with the intact network as its only case, and with the default supply.
    pub fn plain(&self) -> Self {
        let (failures, limits, further_cases, supply) = Default::default();
        Self { failures, limits, further_cases, supply, ..self.clone() }
    }

    /// Whether `arc` can carry traffic in `state`.
    #[inline]
    pub fn is_up(&self, state: &State, arc: ArcId) -> bool {
        self.is_usable(arc) && !state.holds(self.network.arcs()[arc].link)
    }

    /// Whether `arc` could carry traffic: under congestion, one of capacity zero cannot, unless modules are bought.
    #[inline]
    pub fn has_capacity(&self, arc: ArcId) -> bool {
        self.objective == Objective::Cost
            || self.supply.buying == Buying::Modules
            || self.network.link_of(arc).capacity != Some(0.0)
    }

    /// Whether `arc` has capacity, and is not drained.
    #[inline]
    pub fn is_usable(&self, arc: ArcId) -> bool {
        self.has_capacity(arc) && !self.failures.drains(self.network.arcs()[arc].link)
    }

    /// The objective's growth per unit of capacity on `resource`, were it the only one in use.
    #[inline]
    pub fn unit_price(&self, resource: ResourceId) -> f64 {
        let link = self.network.link_of_resource(resource);
        match self.objective {
            Objective::Cost => link.cost,
            Objective::Congestion => link.capacity.filter(|&capacity| capacity > 0.0).map_or(0.0, f64::recip),
        }
    }

    /// The most delay that a route of `demand` may have in the intact network, with room for the rounding of its sum.
    #[inline]
    pub fn delay_limit(&self, demand: DemandId) -> Option<f64> {
        let Demand { from, to, max_delay, .. } = self.demands[demand];
        if self.binds_delays && from != to { max_delay.map(|limit| limit * (1.0 + 1e-9)) } else { None }
    }

    /// The capacity that each resource has once `plan` is carried out.
    pub fn provided(&self, plan: &Plan) -> IdVec<ResourceId, f64> {
        let (network, supply) = (self.network(), self.supply);
        let mut added = IdVec::<LinkId, f64>::filled(network.links().len(), 0.0);
        for bought in plan.modules.iter() {
            added[bought.link] += bought.capacity * bought.count as f64;
        }
        let provided = |(arcs, &need): (&Vec<ArcId>, &f64)| {
            let link = network.link_of(arcs[0]);
            match (self.objective, supply.buying) {
                (_, Buying::Modules) => supply.free(link) + added[network.arcs()[arcs[0]].link],
                (Objective::Congestion, _) => link.capacity.unwrap_or(0.0),
                _ => supply.free(link) + supply.lack(link, need),
            }
        };
        network.resources().iter().zip(&plan.capacities).map(provided).collect()
    }

    /// The price of the modules of `plan`, and of opening their links.
    pub fn spend(&self, plan: &Plan) -> f64 {
        let bought = || plan.modules.iter().filter(|bought| bought.count > 0);
        let opened = std::collections::BTreeSet::from_iter(bought().map(|bought| bought.link));
        let setups = opened.into_iter().map(|link| self.supply.setup_cost(&self.network.links()[link]));
        bought().map(|bought| bought.cost * bought.count as f64).chain(setups).fold(0.0, |sum, price| sum + price)
    }

    /// The problem without failures, and with the default supply, in which each resource costs its entry of `prices`.
    pub fn repriced(&self, prices: &IdVec<ResourceId, f64>) -> Result<Self, GraphError> {
        let (network, demands) = self.by_resource(|resource, link| link.cost = prices[resource])?;
        let (network, demands) = (Arc::new(network), Arc::new(demands));
        Ok(Self { network, demands, ..self.plain() })
    }

    /// The network and the demands after `change` has seen each resource with its link. Arcs and resources keep their ids.
    ///
    /// A duplex link whose directions then differ becomes two directed links, the second named with a `'`. Directed twins
    /// name their [`cable`](Link::cable), so that they stay twins whatever their capacities become.
    pub fn by_resource(&self, change: impl Fn(ResourceId, &mut Link)) -> Result<(Network, Demands), GraphError> {
        let (old, mut network, mut parts) = (self.network(), Network::new(), IdVec::<LinkId, Vec<LinkId>>::default());
        for node in old.nodes() {
            network.add_node(node.clone())?;
        }
        let twins = old.twins();
        for (id, link) in old.links().entries() {
            let cable =
                || link.cable.clone().unwrap_or_else(|| old.links()[id.min(twins[id].unwrap_or(id))].name.clone());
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
                    there.loads = [link.loads[0], None];
                    back.loads = [link.loads[1], None];
                    back.interfaces.reverse();
                    back.level_1_weights = link.level_1_weights.map(|[there, back]| [back, there]);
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
        let demands = Demands::from_list(&network, self.demands().iter().map(moved))?;
        Ok((network, demands))
    }
}
