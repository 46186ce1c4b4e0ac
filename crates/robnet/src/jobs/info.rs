//! What an instance holds.

use std::collections::{HashMap, HashSet};

use robnet_formats::Instance;
use robnet_graph::{Link, LinkMode, Network, NodeId, NodeKind, Scope};
use robnet_report::text::rate;
use robnet_report::text::{count_nodes, counted, number};
use serde_json::json;

use crate::summary::table::Table;
use crate::summary::{account, describe};

const LISTED_GROUPS: usize = 8;

/// The counts and ranges of an instance, the demands that no route serves, and how its tables were read.
#[derive(Clone, Debug)]
pub struct Description<'a> {
    instance: &'a Instance,
    unroutable: Vec<&'a str>,
}

impl<'a> Description<'a> {
    /// The description of `instance`.
    pub fn of(instance: &'a Instance) -> Self {
        Self { instance, unroutable: unroutable(instance) }
    }

    /// What the command prints.
    pub fn summary(&self) -> String {
        facts(self.instance, &self.unroutable).to_string() + &account::tables(&self.instance.account)
    }

    /// The counts and the account as one JSON object.
    pub fn to_json(&self) -> String {
        let Self { instance, unroutable } = self;
        let object = json!({
            "name": instance.name,
            "nodes": count_nodes(&instance.network, NodeKind::Router),
            "lans": count_nodes(&instance.network, NodeKind::Lan),
            "groups": count_nodes(&instance.network, NodeKind::Group),
            "overloaded": instance.network.nodes().iter().filter(|node| node.overloaded).count(),
            "areas": areas(&instance.network),
            "bundles": instance.network.links().iter().filter(|link| link.members > 1).count(),
            "tunnels": instance.demands.iter().map(|demand| demand.tunnels.len()).sum::<usize>(),
            "links": instance.network.links().len(),
            "arcs": instance.network.arcs().len(),
            "demands": instance.demands.len(),
            "total_demand": total_demand(instance),
            "counters": instance.counter_counts().iter().sum::<usize>(),
            "units": instance.units,
            "uncertainty": instance.uncertainty.as_ref().map(|set| set.kind()),
            "unroutable": unroutable,
            "tables": instance.account.tables,
            "doubts": instance.account.doubts,
        });
        format!("{object}\n")
    }
}

fn total_demand(instance: &Instance) -> f64 {
    instance.demands.iter().fold(0.0, |total, demand| total + demand.value)
}

/// How many areas OSPF has, or level 1 of IS-IS; 0 if no link says.
fn areas(network: &Network) -> usize {
    if network.links().iter().any(|link| matches!(link.scope, Some(Scope::Area(_)))) {
        return network.links().iter().map(|link| link.scope.unwrap_or(Scope::Area(0))).collect::<HashSet<_>>().len();
    }
    let is_of_level_1 = |link: &Link| matches!(link.scope, Some(Scope::Level1 | Scope::BothLevels));
    let mut neighbours = HashMap::<NodeId, Vec<NodeId>>::new();
    for link in network.links().iter().filter(|link| is_of_level_1(link)) {
        neighbours.entry(link.from).or_default().push(link.to);
        neighbours.entry(link.to).or_default().push(link.from);
    }
    let mut count = 0;
    for start in network.nodes().ids() {
        let Some(mut waiting) = neighbours.remove(&start) else { continue };
        count += 1;
        while let Some(node) = waiting.pop() {
            waiting.extend(neighbours.remove(&node).unwrap_or_default());
        }
    }
    count
}

/// The names of the demands that no route serves.
fn unroutable(instance: &Instance) -> Vec<&str> {
    let (network, demands) = (&instance.network, &instance.demands);
    let pairs: Vec<_> = demands.iter().map(|demand| (demand.from, demand.to)).collect();
    let stranded = demands.iter().zip(network.connects(&pairs)).filter(|&(demand, is_connected)| {
        let needs_search =
            demand.has_exits(network) || (is_connected && (demand.is_restricted() || network.has_overloaded()));
        if needs_search { demand.shortest_route(network, |_| Some(1.0)).is_none() } else { !is_connected }
    });
    stranded.map(|(demand, _)| demand.name.as_str()).collect()
}

fn facts(instance: &Instance, unroutable: &[&str]) -> Table {
    let (network, demands) = (&instance.network, &instance.demands);
    let links = |test: &dyn Fn(&Link) -> bool| network.links().iter().filter(|link| test(link)).count();
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(instance));
    for (label, text) in [("about", &instance.description), ("source", &instance.source)] {
        for text in text.iter() {
            facts.fact(label, text);
        }
    }
    let touched: HashSet<NodeId> = network.links().iter().flat_map(|link| [link.from, link.to]).collect();
    let routers = || network.nodes().entries().filter(|(_, node)| node.kind == NodeKind::Router);
    let node_counts = [
        (routers().filter(|(_, node)| node.position.is_some()).count(), "with coordinates"),
        (routers().filter(|(id, _)| !touched.contains(id)).count(), "isolated"),
        (routers().filter(|(_, node)| node.overloaded).count(), "overloaded"),
        (routers().filter(|(_, node)| node.max_paths.is_some()).count(), "with a limit on next hops"),
    ];
    tally(&mut facts, "nodes", &node_counts);
    groups(&mut facts, network);
    let ends = |link: &Link| match link.mode {
        LinkMode::Directed => (link.from, link.to),
        _ => (link.from.min(link.to), link.from.max(link.to)),
    };
    let link_counts = [
        (links(&|link| link.mode == LinkMode::Duplex), "duplex"),
        (links(&|link| link.mode == LinkMode::Directed), "directed"),
        (network.twins().iter().flatten().count(), "with a twin in the other direction"),
        (links(&|link| link.mode == LinkMode::Shared), "shared"),
        (network.links().len() - network.links().iter().map(ends).collect::<HashSet<_>>().len(), "parallel to another"),
        (links(&|link| link.from == link.to), "from a node to itself"),
        (links(&|link| link.capacity.is_none()), "without capacity"),
        (links(&|link| !link.risks.is_empty()), "in a shared-risk group"),
        (links(&|link| !link.modules.is_empty()), "with modules"),
    ];
    tally(&mut facts, "links", &link_counts);
    bundles_and_areas(&mut facts, network);
    let show = |value| rate(value, instance.units.rate);
    let delay = |value| instance.units.delay.map_or_else(|| number(value), |unit| format!("{} {unit}", number(value)));
    range(&mut facts, "capacity", network.links().iter().filter_map(|link| link.capacity), show);
    range(&mut facts, "cost", network.links().iter().map(|link| link.cost), number);
    range(&mut facts, "delay", network.links().iter().filter_map(|link| link.delay), delay);
    let [of_links, of_nodes] = instance.counter_counts();
    let directions = format!("of the links' {} directions", network.arcs().len());
    tally(&mut facts, "counters", &[(of_links, &directions), (of_nodes, "of what nodes send and receive")]);
    let pairs: HashSet<_> = demands.iter().map(|demand| (demand.from, demand.to)).collect();
    let demand_counts = [
        (demands.len() - pairs.len(), "on the pair of another"),
        (demands.iter().filter(|demand| demand.value == 0.0).count(), "of value zero"),
        (demands.iter().filter(|demand| demand.from == demand.to).count(), "from a node to itself"),
        (demands.iter().filter(|demand| demand.deviation.is_some()).count(), "with a deviation"),
        (demands.iter().filter(|demand| demand.is_restricted()).count(), "restricted"),
        (demands.iter().filter(|demand| network.is_group(demand.from)).count(), "from a group"),
        (demands.iter().filter(|demand| network.is_group(demand.to)).count(), "to a group"),
        (demands.iter().filter(|demand| demand.backup_from.or(demand.backup_to).is_some()).count(), "with a backup"),
        (demands.iter().filter(|demand| !demand.tunnels.is_empty()).count(), "with tunnels"),
    ];
    tally(&mut facts, "demands", &demand_counts);
    range(&mut facts, "value", demands.iter().map(|demand| demand.value), show);
    facts.fact("total demand", show(total_demand(instance)));
    if let Some(set) = &instance.uncertainty {
        facts.fact("traffic", describe::set(set));
    }
    if let Some(first) = unroutable.first() {
        facts.fact("no route", format_args!("{}, such as {first:?}", counted(unroutable.len(), "demand")));
    }
    facts
}

fn groups(facts: &mut Table, network: &Network) {
    let groups: Vec<NodeId> = network.nodes().ids().filter(|&id| network.is_group(id)).collect();
    let sized =
        |&id: &NodeId| format!("{} ({})", network.nodes()[id].name, counted(network.members(id).count(), "node"));
    let mut names: Vec<String> = groups.iter().take(LISTED_GROUPS).map(sized).collect();
    if groups.len() > LISTED_GROUPS {
        names.push(format!("and {} more", groups.len() - LISTED_GROUPS));
    }
    if !names.is_empty() {
        facts.fact("groups", names.join(", "));
    }
}

fn bundles_and_areas(facts: &mut Table, network: &Network) {
    let bundles: Vec<&Link> = network.links().iter().filter(|link| link.members > 1).collect();
    if !bundles.is_empty() {
        let members = counted(bundles.iter().map(|link| link.members as usize).sum(), "member");
        let spare = bundles.iter().filter(|link| link.has_spare_member()).count();
        facts.fact("bundles", format_args!("{}, of {members}; {spare} can lose one", bundles.len()));
    }
    let of = |scope| network.links().iter().filter(|link| link.scope == Some(scope)).count();
    let levels =
        [(of(Scope::Level1), "in level 1"), (of(Scope::Level2), "in level 2"), (of(Scope::BothLevels), "in both")];
    tally(facts, "IS-IS links", &levels);
    if let count @ 1.. = areas(network) {
        facts.fact("areas", count);
    }
}

fn tally(facts: &mut Table, label: &str, counts: &[(usize, &str)]) {
    let parts: Vec<String> =
        counts.iter().filter(|entry| entry.0 > 0).map(|(count, what)| format!("{count} {what}")).collect();
    if !parts.is_empty() {
        facts.fact(label, parts.join(", "));
    }
}

fn range(facts: &mut Table, label: &str, values: impl Iterator<Item = f64> + Clone, show: impl Fn(f64) -> String) {
    match values.clone().reduce(f64::min).zip(values.reduce(f64::max)) {
        Some((least, most)) if least == most => facts.fact(label, show(least)),
        Some((least, most)) => facts.fact(label, format_args!("{} to {}", show(least), show(most))),
        None => {}
    }
}
