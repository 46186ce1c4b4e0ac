//! An instance as a file states it: by names, and not yet checked.
//!
//! Every reader fills these records. They are also the JSON instance format, field for field.

use robnet_graph::{Demand, Link, LinkMode, Module, Network, Node, NodeKind, Position, Scope, Tags};
use serde::{Deserialize, Serialize};

use crate::read::distinct::Distinct;
use crate::set::SetRecord;
use crate::units::Units;
use crate::{FormatError, LimitRow, limits, names};

pub(crate) const FORMAT: &str = "robnet-instance/1";

#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default, expecting = "an instance")]
#[schemars(rename = "Instance")]
pub(crate) struct Draft {
    /// For editors.
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    pub format: Option<String>,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "Units::is_unknown")]
    pub units: Units,
    #[serde(deserialize_with = "limits::nodes")]
    pub nodes: Vec<NodeRecord>,
    #[serde(deserialize_with = "limits::links")]
    pub links: Vec<LinkRecord>,
    #[serde(deserialize_with = "limits::demands")]
    pub demands: Vec<DemandRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<SetRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub periods: Option<u32>,
    /// The planning policy.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<LimitRow>,
    /// The units of the demands, if a file states them apart from those of the links.
    #[serde(skip)]
    pub demand_units: Option<Units>,
    /// The unit of the counters, which they may state where the capacities do not.
    #[serde(skip)]
    pub counter_unit: Option<crate::units::RateUnit>,
    /// Whether the demands give their ends as positions in the list of nodes.
    #[serde(skip)]
    pub by_position: bool,
    /// The positions of the nodes that only join links, and have no traffic of their own.
    #[serde(skip)]
    pub junctions: Vec<usize>,
    /// Whether it is the instance of a saved plan, which stays as it was solved.
    #[serde(skip)]
    pub is_of_plan: bool,
    /// Where the links stand, if a table lists them.
    #[serde(skip)]
    pub layout: Option<crate::layout::Layout>,
    /// What else is known of the nodes and links, if they are those of a router's database.
    #[serde(skip)]
    pub survey: Option<crate::survey::Survey>,
}

impl Draft {
    /// Names each link without an id after its ends, and numbers the ids that repeat.
    pub fn name_links(&mut self, notes: &mut Vec<String>) {
        let mut given = Distinct::new("link", self.links.iter().map(|link| link.id.clone()));
        for link in self.links.iter_mut().filter(|link| !link.id.is_empty()) {
            link.circuit.get_or_insert_with(|| link.id.clone());
            link.id = given.name(&link.id);
        }
        let mut made = given.note(notes);
        self.links
            .iter_mut()
            .filter(|link| link.id.is_empty())
            .for_each(|link| link.id = made.unused(&format!("{}_{}", link.from, link.to)));
    }

    /// Names each demand without an id after its ends.
    pub fn name_demands(&mut self) {
        let mut made = Distinct::new("demand", self.demands.iter().map(|demand| demand.id.clone()));
        for demand in self.demands.iter_mut().filter(|demand| demand.id.is_empty()) {
            demand.id = made.unused(&format!("{}_{}", demand.from, demand.to));
        }
    }

    /// Gives demands that have positions for their ends the names of those nodes in `network`.
    pub fn name_ends(&mut self, network: &Network) -> Result<(), FormatError> {
        for (position, record) in self.demands.iter_mut().enumerate().filter(|_| self.by_position) {
            for end in [&mut record.from, &mut record.to] {
                let node = end.parse().ok().and_then(|index: usize| network.nodes().as_slice().get(index));
                let cause = || {
                    format!(
                        "demand {:?}: there is no node at position {end}; the network has {}, from 0",
                        record.id,
                        network.nodes().len()
                    )
                };
                *end =
                    node.ok_or_else(|| FormatError::at(place(record.line, "demands", position), cause()))?.name.clone();
            }
        }
        self.by_position = false;
        Ok(())
    }
}

/// A line of a text file, or a row of the workbook's sheet called `sheet`.
pub(crate) fn row_place(sheet: &str, line: usize) -> String {
    if sheet.is_empty() { format!("line {line}") } else { format!("sheet {sheet:?}, row {line}") }
}

/// Where a record stands: its line, or else its position in the JSON array `list`.
pub(crate) fn place(line: Option<usize>, list: &str, position: usize) -> String {
    line.map_or_else(|| format!("{list}[{position}]"), |line| format!("line {line}"))
}

#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a node")]
pub(crate) struct NodeRecord {
    #[serde(skip)]
    pub line: Option<usize>,
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lon: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lat: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// Whether it is a segment that routers share. Its links are their ports.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lan: bool,
    /// Whether it carries no transit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overloaded: bool,
    /// A demand may have one of these names at one end.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<String>,
    /// The OSPF area of its loopback.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<u32>,
    /// The most equal-cost next hops that it uses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_paths: Option<u32>,
    /// The measured traffic that enters the network here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sends: Option<f64>,
    /// The measured traffic that leaves the network here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub receives: Option<f64>,
    /// The probability that it is up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub availability: Option<f64>,
    /// The user's own columns.
    #[serde(default, skip_serializing_if = "Tags::is_empty")]
    pub tags: Tags,
}

impl NodeRecord {
    pub fn new(id: String, position: Option<Position>) -> Self {
        match position {
            Some(Position::Geographic { lon, lat }) => Self { id, lon: Some(lon), lat: Some(lat), ..Self::default() },
            Some(Position::Plane { x, y }) => Self { id, x: Some(x), y: Some(y), ..Self::default() },
            _ => Self { id, ..Self::default() },
        }
    }

    pub fn of(node: &Node) -> Self {
        Self {
            capacity: node.capacity,
            cost: node.cost,
            lan: node.kind == NodeKind::Lan,
            overloaded: node.overloaded,
            groups: node.groups.clone(),
            area: node.area,
            max_paths: node.max_paths,
            sends: node.sends,
            receives: node.receives,
            availability: node.availability,
            tags: node.tags.clone(),
            ..Self::new(node.name.clone(), node.position)
        }
    }

    pub fn resolve(&self) -> Result<Node, String> {
        let mut node = Node::new(&self.id);
        node.capacity = self.capacity;
        node.cost = self.cost;
        node.kind = if self.lan { NodeKind::Lan } else { NodeKind::Router };
        node.overloaded = self.overloaded;
        node.groups.clone_from(&self.groups);
        node.area = self.area;
        node.max_paths = self.max_paths;
        node.sends = self.sends;
        node.receives = self.receives;
        node.availability = self.availability;
        node.tags.clone_from(&self.tags);
        match (self.lon, self.lat, self.x, self.y) {
            (None, None, None, None) => Ok(node),
            (Some(lon), Some(lat), None, None) => Ok(node.at(Position::Geographic { lon, lat })),
            (None, None, Some(x), Some(y)) => Ok(node.at(Position::Plane { x, y })),
            _ => Err(format!("node {:?}: a position is both lon and lat, or else both x and y", self.id)),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    Duplex,
    Directed,
    Shared,
}

impl From<LinkMode> for Mode {
    fn from(mode: LinkMode) -> Self {
        match mode {
            LinkMode::Directed => Self::Directed,
            LinkMode::Shared => Self::Shared,
            _ => Self::Duplex,
        }
    }
}

/// The levels of IS-IS in which a link is advertised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, schemars::JsonSchema)]
pub(crate) enum Level {
    #[serde(rename = "1")]
    One,
    #[serde(rename = "2")]
    Two,
    #[serde(rename = "1-2")]
    Both,
}

#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a link")]
pub(crate) struct LinkRecord {
    #[serde(skip)]
    pub line: Option<usize>,
    pub id: String,
    pub from: String,
    pub to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<Mode>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<f64>,
    /// Whether nothing is installed, and the capacity only stands in for that.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stand_in: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modules: Vec<ModuleRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_interface: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to_interface: Option<String>,
    /// Two opposite directed links that name the same cable are its two directions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cable: Option<String>,
    /// An id that the link may share with its other direction.
    #[serde(skip)]
    pub circuit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<f64>,
    /// In kilometres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    /// The names of its shared-risk groups.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub risks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "plain_weight")]
    pub weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "plain_weight")]
    pub reverse_weight: Option<f64>,
    /// Its OSPF area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    /// On a link of both levels, its weight and reverse weight in level 1, if they differ from those in level 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level_1_weights: Option<[u32; 2]>,
    /// How many members it bundles. The capacity is their total.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<u32>,
    /// It is down if fewer members are up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_links: Option<u32>,
    /// The capacity of its largest member, if they are not equal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub largest_member: Option<f64>,
    /// Its measured traffic from `from` to `to`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<f64>,
    /// The same in the other direction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reverse_load: Option<f64>,
    /// The probability that it is up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub availability: Option<f64>,
    /// The user's own columns.
    #[serde(default, skip_serializing_if = "Tags::is_empty")]
    pub tags: Tags,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<u32>,
    #[serde(default, skip_serializing_if = "std::collections::BTreeMap::is_empty")]
    pub cost_from: std::collections::BTreeMap<u32, f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub install: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uninstall: Option<f64>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a module")]
pub(crate) struct ModuleRecord {
    pub capacity: f64,
    pub cost: f64,
}

/// Writes a whole weight without a fraction, so that a reader of integers takes it.
fn plain_weight<S: serde::Serializer>(weight: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match weight.filter(|&weight| f64::from(weight as u32) == weight) {
        Some(whole) => serializer.serialize_u32(whole as u32),
        None => weight.serialize(serializer),
    }
}

impl LinkRecord {
    pub fn of(network: &Network, link: &Link) -> Self {
        let unless = |default: f64, value: f64| (value != default).then_some(value);
        Self {
            line: None,
            id: link.name.clone(),
            from: network.nodes()[link.from].name.clone(),
            to: network.nodes()[link.to].name.clone(),
            mode: Some(link.mode.into()),
            capacity: link.capacity,
            stand_in: link.stand_in,
            cost: Some(link.cost),
            modules: link
                .modules
                .iter()
                .map(|&Module { capacity, cost, .. }| ModuleRecord { capacity, cost })
                .collect(),
            setup_cost: unless(0.0, link.setup_cost),
            from_interface: link.interfaces[0].clone(),
            to_interface: link.interfaces[1].clone(),
            cable: link.cable.clone(),
            circuit: None,
            delay: link.delay,
            length: link.length,
            risks: link.risks.clone(),
            weight: link.weights()[0],
            reverse_weight: link.weights()[1],
            area: if let Some(Scope::Area(area)) = link.scope { Some(area) } else { None },
            level: match link.scope {
                Some(Scope::Level1) => Some(Level::One),
                Some(Scope::Level2) => Some(Level::Two),
                Some(Scope::BothLevels) => Some(Level::Both),
                _ => None,
            },
            level_1_weights: link.level_1_weights,
            members: (link.members != 1).then_some(link.members),
            min_links: (link.min_links != 1).then_some(link.min_links),
            largest_member: link.largest_member,
            load: link.loads[0],
            reverse_load: link.loads[1],
            availability: link.availability,
            tags: link.tags.clone(),
            since: (link.since != 1).then_some(link.since),
            until: link.until,
            cost_from: link.cost_from.clone(),
            install: unless(0.0, link.install),
            uninstall: unless(0.0, link.uninstall),
        }
    }

    pub fn resolve(&self, network: &Network) -> Result<Link, String> {
        let end = |name| names::node(network, name).map_err(|cause| format!("link {:?}: {cause}", self.id));
        let mut link = Link::new(&self.id, end(&self.from)?, end(&self.to)?);
        link.mode = match self.mode {
            None | Some(Mode::Duplex) => LinkMode::Duplex,
            Some(Mode::Directed) => LinkMode::Directed,
            Some(Mode::Shared) => LinkMode::Shared,
        };
        link.capacity = self.capacity;
        link.cost = self.cost.unwrap_or(link.cost);
        link.stand_in = self.stand_in;
        link.modules = self.modules.iter().map(|module| Module::new(module.capacity, module.cost)).collect();
        link.setup_cost = self.setup_cost.unwrap_or(link.setup_cost);
        link.interfaces = [self.from_interface.clone(), self.to_interface.clone()];
        link.cable.clone_from(&self.cable);
        link.delay = self.delay;
        link.length = self.length;
        link.risks.clone_from(&self.risks);
        link.set_weights([self.weight, self.reverse_weight]);
        link.scope = match (self.area, self.level) {
            (Some(_), Some(_)) => {
                return Err(format!("link {:?}: it has an area of OSPF and a level of IS-IS", self.id));
            }
            (area, None) => area.map(Scope::Area),
            (None, Some(Level::One)) => Some(Scope::Level1),
            (None, Some(Level::Two)) => Some(Scope::Level2),
            (None, Some(Level::Both)) => Some(Scope::BothLevels),
        };
        link.level_1_weights = self.level_1_weights;
        link.members = self.members.unwrap_or(link.members);
        link.min_links = self.min_links.unwrap_or(link.min_links);
        link.largest_member = self.largest_member;
        link.loads = [self.load, self.reverse_load];
        link.availability = self.availability;
        link.tags.clone_from(&self.tags);
        link.since = self.since.unwrap_or(link.since);
        link.until = self.until;
        link.cost_from.clone_from(&self.cost_from);
        link.install = self.install.unwrap_or(link.install);
        link.uninstall = self.uninstall.unwrap_or(link.uninstall);
        Ok(link)
    }
}

#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a demand")]
pub(crate) struct DemandRecord {
    #[serde(skip)]
    pub line: Option<usize>,
    /// A traffic matrix may leave it out.
    #[serde(default)]
    pub id: String,
    pub from: String,
    pub to: String,
    pub value: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deviation: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_delay: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_hops: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<Vec<Vec<String>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<String>>,
    /// The node or group that takes the source's place in a state in which the demand has no route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backup_from: Option<String>,
    /// The same for the sink.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backup_to: Option<String>,
    /// Explicit paths, as lists of links. Routers take the first that is whole.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tunnels: Vec<Vec<String>>,
    /// Its class of traffic, such as `voice`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// The share by which it grows each year, such as 0.3.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth: Option<f64>,
}

impl DemandRecord {
    pub fn of(network: &Network, demand: &Demand) -> Self {
        Self {
            line: None,
            id: demand.name.clone(),
            from: network.nodes()[demand.from].name.clone(),
            to: network.nodes()[demand.to].name.clone(),
            value: demand.value,
            deviation: demand.deviation,
            max_delay: demand.max_delay,
            max_hops: demand.max_hops,
            paths: demand.paths.as_ref().map(|paths| paths.iter().map(|path| names::of_path(network, path)).collect()),
            links: demand
                .links
                .as_ref()
                .map(|links| links.iter().map(|&id| network.links()[id].name.clone()).collect()),
            backup_from: demand.backup_from.map(|node| network.nodes()[node].name.clone()),
            backup_to: demand.backup_to.map(|node| network.nodes()[node].name.clone()),
            tunnels: demand.tunnels.iter().map(|path| names::of_path(network, path)).collect(),
            class: demand.class.clone(),
            growth: demand.growth,
        }
    }

    pub fn resolve(&self, network: &Network) -> Result<Demand, String> {
        let named = |cause: String| format!("demand {:?}: {cause}", self.id);
        let end = |name: &str| names::node(network, name).map_err(named);
        let mut demand = Demand::new(&self.id, end(&self.from)?, end(&self.to)?, self.value);
        demand.deviation = self.deviation;
        demand.max_delay = self.max_delay;
        demand.max_hops = self.max_hops;
        demand.class.clone_from(&self.class);
        demand.growth = self.growth;
        let from = demand.from;
        let paths = |kind: &str, paths: &[Vec<String>]| {
            let path = |(number, links): (usize, &Vec<String>)| {
                names::path(network, from, links).map_err(|cause| named(format!("{kind} {number}: {cause}")))
            };
            (1..).zip(paths).map(path).collect::<Result<Vec<_>, _>>()
        };
        demand.paths = self.paths.as_ref().map(|given| paths("path", given)).transpose()?;
        if !self.tunnels.is_empty() && (network.is_group(demand.from) || network.is_group(demand.to)) {
            return Err(named("a tunnel needs a router at both ends, and not a group".into()));
        }
        demand.tunnels = paths("tunnel", &self.tunnels)?;
        demand.backup_from = self.backup_from.as_deref().map(end).transpose()?;
        demand.backup_to = self.backup_to.as_deref().map(end).transpose()?;
        demand.links = self.links.as_ref().map(|links| names::links(network, links).map_err(named)).transpose()?;
        Ok(demand)
    }
}
