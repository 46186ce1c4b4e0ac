//! Links and their modes.

use crate::error::{GraphError, Item};
use crate::ids::NodeId;
use crate::node::Tags;

/// How the two directions of a link relate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkMode {
    /// Two arcs, each with the capacity and each paid for.
    #[default]
    Duplex,
    /// One arc.
    Directed,
    /// Two arcs, with one capacity for their sum.
    Shared,
}

/// The part of an OSPF or IS-IS network in which a link is advertised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Scope {
    /// An OSPF area. Area 0 is the backbone.
    Area(u32),
    /// Level 1 of IS-IS. The routers that such links join are one area.
    Level1,
    /// Level 2 of IS-IS, which is the backbone.
    Level2,
    /// Both levels of IS-IS.
    BothLevels,
}

/// A unit of capacity that can be bought whole, such as a pair of ports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// What it adds to each of a link's resources.
    pub capacity: f64,
    /// Its price, which is paid once even if it serves two directions.
    pub cost: f64,
}

impl Module {
    /// The module of `capacity` at the price `cost`.
    pub fn new(capacity: f64, cost: f64) -> Self {
        Self { capacity, cost }
    }
}

/// A connection between two nodes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Unique among the links of a network.
    pub name: String,
    /// The tail of the link's first arc.
    pub from: NodeId,
    /// The head of the link's first arc.
    pub to: NodeId,
    /// How the two directions relate.
    pub mode: LinkMode,
    /// The installed capacity of each of the link's resources.
    pub capacity: Option<f64>,
    /// Whether nothing is installed, and `capacity` only stands in for that, as SNDlib's first module does.
    pub stand_in: bool,
    /// The modules that can be added to it.
    pub modules: Vec<Module>,
    /// The price of opening it, if nothing is installed.
    pub setup_cost: f64,
    /// The names of the routers' interfaces at `from` and at `to`.
    pub interfaces: [Option<String>; 2],
    /// The name of the cable, such as a circuit id. Two opposite directed links with the same one are
    /// [twins](crate::Network::twins).
    pub cable: Option<String>,
    /// The price of one unit of capacity.
    pub cost: f64,
    /// The time that traffic takes to cross.
    pub delay: Option<f64>,
    /// The length of its route in kilometres, where that is known better than from the positions of its ends.
    pub length: Option<f64>,
    /// The names of the shared-risk groups that it belongs to, such as ducts. Links that share one can fail together.
    pub risks: Vec<String>,
    /// Today's routing weight from `from` to `to`.
    pub weight: Option<u32>,
    /// Today's weight in the other direction, if that differs.
    pub reverse_weight: Option<u32>,
    /// Today's weight and reverse weight where those fields cannot hold them, such as 0.1.
    /// [`Link::weights`] reads both kinds.
    pub real_weights: [Option<f64>; 2],
    /// Its area or level. By default it is in the backbone.
    pub scope: Option<Scope>,
    /// On a link of both levels, its weight and reverse weight in level 1, if they are not those of level 2.
    pub level_1_weights: Option<[u32; 2]>,
    /// How many members it bundles. It is one next hop, and `capacity` is their total.
    pub members: u32,
    /// It is down if fewer members are up.
    pub min_links: u32,
    /// The capacity of its largest member, if they are not equal.
    pub largest_member: Option<f64>,
    /// Its measured traffic from `from` to `to`, and in the other direction.
    pub loads: [Option<f64>; 2],
    /// The probability that it is up.
    pub availability: Option<f64>,
    /// The user's own columns, such as a tier.
    pub tags: Tags,
    /// The first period in which the link exists, from 1.
    pub since: u32,
    /// The last period in which the link exists.
    pub until: Option<u32>,
    /// The cost from each of these periods on, in place of `cost`.
    pub cost_from: std::collections::BTreeMap<u32, f64>,
    /// The price of starting to use the link.
    pub install: f64,
    /// The price of ceasing to use the link.
    pub uninstall: f64,
}

impl Link {
    /// The weights with which a router refuses transit: under OSPF, and under IS-IS with wide metrics.
    pub const MAX_METRICS: [f64; 3] = [65_535.0, 16_777_214.0, 16_777_215.0];

    /// A duplex link of cost 1 that always exists.
    pub fn new(name: impl Into<String>, from: NodeId, to: NodeId) -> Self {
        Self {
            name: name.into(),
            from,
            to,
            mode: LinkMode::Duplex,
            capacity: None,
            stand_in: false,
            modules: Vec::new(),
            setup_cost: 0.0,
            interfaces: [None, None],
            cable: None,
            cost: 1.0,
            delay: None,
            length: None,
            risks: Vec::new(),
            weight: None,
            reverse_weight: None,
            real_weights: [None; 2],
            scope: None,
            level_1_weights: None,
            members: 1,
            min_links: 1,
            largest_member: None,
            loads: [None; 2],
            availability: None,
            tags: Tags::new(),
            since: 1,
            until: None,
            cost_from: Default::default(),
            install: 0.0,
            uninstall: 0.0,
        }
    }

    /// The same link in `mode`.
    pub fn with_mode(self, mode: LinkMode) -> Self {
        Self { mode, ..self }
    }

    /// The same link with `capacity` installed.
    pub fn with_capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// The same link with this routing weight in both directions.
    pub fn with_weight(mut self, weight: f64) -> Self {
        self.set_weights([Some(weight), None]);
        self
    }

    /// The same link at `cost`.
    pub fn with_cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// The same link in the shared-risk groups called `risks`.
    pub fn with_risks<T: Into<String>>(self, risks: impl IntoIterator<Item = T>) -> Self {
        Self { risks: risks.into_iter().map(Into::into).collect(), ..self }
    }

    /// The capacity that is really there: zero if none is stated, or if it is a stand-in.
    pub fn installed(&self) -> f64 {
        self.capacity.filter(|_| !self.stand_in).unwrap_or(0.0)
    }

    /// Whether it stays up when it loses a member.
    pub fn has_spare_member(&self) -> bool {
        self.members > self.min_links
    }

    /// The share of its capacity that its largest member has.
    pub fn member_share(&self) -> f64 {
        let stated = self.largest_member.zip(self.capacity).map(|(largest, total)| largest / total);
        stated.unwrap_or(f64::from(self.members).recip())
    }

    /// Today's weight and reverse weight, whether whole or not.
    pub fn weights(&self) -> [Option<f64>; 2] {
        let [real, real_reverse] = self.real_weights;
        [self.weight.map(f64::from).or(real), self.reverse_weight.map(f64::from).or(real_reverse)]
    }

    /// Sets today's weight and reverse weight, each in the field that can hold it.
    pub fn set_weights(&mut self, weights: [Option<f64>; 2]) {
        let is_whole = |weight: &f64| f64::from(*weight as u32) == *weight;
        [self.weight, self.reverse_weight] = weights.map(|weight| weight.filter(is_whole).map(|weight| weight as u32));
        self.real_weights = weights.map(|weight| weight.filter(|weight| !is_whole(weight)));
    }

    /// Today's weight for traffic that enters the link at `node`.
    pub fn weight_from(&self, node: NodeId) -> Option<f64> {
        let [weight, reverse] = self.weights();
        reverse.filter(|_| self.mode != LinkMode::Directed && node != self.from).or(weight)
    }

    /// The cost in `period`, if the link exists then.
    pub fn cost_in(&self, period: u32) -> Option<f64> {
        let exists = (self.since..=self.until.unwrap_or(u32::MAX)).contains(&period);
        exists.then(|| self.cost_from.range(..=period).next_back().map_or(self.cost, |change| *change.1))
    }

    pub(crate) fn check(&self, name_taken: bool, node_count: usize) -> Result<(), GraphError> {
        let item = Item { kind: "link", name: &self.name };
        item.check_name(name_taken)?;
        item.check_known("node", self.from.max(self.to).index() < node_count)?;
        item.check_amount("capacity", self.capacity)?;
        item.check_amount("cost", self.cost)?;
        self.cost_from.values().try_for_each(|&cost| item.check_amount("cost_from", cost))?;
        item.check_amount("setup_cost", self.setup_cost)?;
        for module in &self.modules {
            item.check_amount("a module's capacity", module.capacity)?;
            item.check("a module's capacity", module.capacity, module.capacity > 0.0, "above 0")?;
            item.check_amount("a module's cost", module.cost)?;
        }
        item.check_amount("delay", self.delay)?;
        item.check_amount("length", self.length)?;
        if self.risks.iter().any(String::is_empty) {
            return Err(GraphError::Unnamed { kind: "risk" });
        }
        item.check_amount("weight", self.real_weights[0])?;
        item.check_amount("reverse_weight", self.real_weights[1])?;
        item.check_amount("load", self.loads[0])?;
        item.check_amount("reverse_load", self.loads[1])?;
        item.require(
            self.mode != LinkMode::Directed || self.loads[1].is_none(),
            "a directed link has no reverse_load",
        )?;
        self.check_bundle(&item)?;
        item.check_probability("availability", self.availability)?;
        if let Some(weights) = self.level_1_weights {
            item.require(self.scope == Some(Scope::BothLevels), "only a link of both levels has level_1_weights")?;
            item.check("a weight of level 1", 0.0, !weights.contains(&0), "above 0")?;
        }
        item.check_amount("install", self.install)?;
        item.check_amount("uninstall", self.uninstall)?;
        item.check("since", self.since.into(), self.since >= 1, "at least 1")?;
        let until = self.until.unwrap_or(self.since);
        item.check("until", until.into(), until >= self.since, "no less than since")
    }

    fn check_bundle(&self, item: &Item) -> Result<(), GraphError> {
        let Self { members, min_links, .. } = *self;
        item.check("members", members.into(), members >= 1, "at least 1")?;
        item.check("min_links", min_links.into(), min_links >= 1, "at least 1")?;
        item.require(min_links <= members, format_args!("min_links is {min_links}, but members is only {members}"))?;
        let Some(largest) = self.largest_member else { return Ok(()) };
        let total = self.capacity.unwrap_or(0.0);
        let fits = largest < total && largest * f64::from(members) >= total * (1.0 - 1e-9);
        item.check("largest_member", largest, fits, "below the capacity, and at least an equal member's")
    }
}
