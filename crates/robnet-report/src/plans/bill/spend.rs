//! What each year of a plan buys.

use robnet_design::{Buying, DesignError, Plan, Problem, Purchase};
use robnet_formats::{Answer, DesignAnswer, PlanFile};
use robnet_graph::{IdVec, LinkId, ResourceId};

use crate::text::rate;

/// One year of a plan that adds to an installed network.
pub(super) struct Year<'a> {
    /// From 1.
    pub number: usize,
    pub file: &'a PlanFile,
    pub answer: &'a DesignAnswer,
    pub plan: &'a Plan,
    pub problem: Problem,
    /// The plan of the year before, if this year's has all that it has.
    before: Option<&'a Plan>,
}

/// One thing that is bought for a link.
pub(super) struct Item {
    /// In modules, the fullest of the link's.
    pub resource: ResourceId,
    pub kind: Kind,
    pub price: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Modules { capacity: f64, count: u64 },
    Setup,
    Amount,
}

/// `None` unless each year adds to an installed network, and has no fault.
pub(super) fn years(last: &PlanFile) -> Result<Option<Vec<Year<'_>>>, DesignError> {
    let mut years = Vec::<Year>::new();
    for (number, file) in (1..).zip(last.earlier.iter().chain([last])) {
        let Answer::Design(answer @ DesignAnswer { plan: Some(plan), .. }) = &file.answer else { return Ok(None) };
        if answer.supply.buying == Buying::Anew || !file.reasons.is_empty() {
            return Ok(None);
        }
        let before = years.last().map(|year| year.plan).filter(|_| last.discount().is_some());
        years.push(Year { number, file, answer, plan, problem: answer.problem(&file.instance)?, before });
    }
    Ok(Some(years))
}

impl Year<'_> {
    /// The plan that leads to the start of this year, on its own network.
    pub fn before(&self) -> Option<&Plan> {
        self.before
    }

    /// What each resource has at its start.
    pub fn installed(&self) -> IdVec<ResourceId, f64> {
        let network = self.problem.network();
        match self.before {
            Some(before) => self.problem.provided(before),
            None => network.resources().ids().map(|id| network.link_of_resource(id).installed()).collect(),
        }
    }

    /// What it buys, link by link.
    pub fn items(&self) -> Vec<Item> {
        let network = self.problem.network();
        if self.answer.supply.buying == Buying::Modules {
            return network.links().ids().flat_map(|link| self.modules_for(link)).collect();
        }
        let lack = |plan: &Plan, id| self.answer.supply.lack(network.link_of_resource(id), plan.capacities[id]);
        let item = |resource| {
            let added = lack(self.plan, resource) - self.before.map_or(0.0, |before| lack(before, resource));
            let price = added * network.link_of_resource(resource).cost;
            (added > 0.0).then_some(Item { resource, kind: Kind::Amount, price })
        };
        network.resources().ids().filter_map(item).collect()
    }

    fn modules_for(&self, link: LinkId) -> Vec<Item> {
        let (network, needs) = (self.problem.network(), &self.plan.capacities);
        let resources = network.arcs_of(link).iter().rev().map(|&arc| network.arcs()[arc].resource);
        let resource = resources.max_by(|&a, &b| needs[a].total_cmp(&needs[b])).expect("a link has an arc");
        let is_its = |bought: &&Purchase| bought.link == link && bought.count > 0;
        let mut earlier = Vec::from_iter(self.before.iter().flat_map(|plan| &plan.modules).filter(is_its).cloned());
        let mut items = Vec::new();
        for bought in self.plan.modules.iter().filter(is_its) {
            let mut count = bought.count;
            for old in earlier.iter_mut().filter(|old| (old.capacity, old.cost) == (bought.capacity, bought.cost)) {
                let kept = old.count.min(count);
                old.count -= kept;
                count -= kept;
            }
            if count > 0 {
                let kind = Kind::Modules { capacity: bought.capacity, count };
                items.push(Item { resource, kind, price: bought.cost * count as f64 });
            }
        }
        let setup = self.answer.supply.setup_cost(&network.links()[link]);
        if setup > 0.0 && earlier.is_empty() && !items.is_empty() {
            items.push(Item { resource, kind: Kind::Setup, price: setup });
        }
        items
    }

    /// What a `kind` is called, without its count.
    pub fn name(&self, kind: Kind) -> String {
        match kind {
            Kind::Modules { capacity, .. } => rate(capacity, self.file.instance.units.rate),
            Kind::Setup => "setup".into(),
            Kind::Amount => "capacity in any amount".into(),
        }
    }
}
