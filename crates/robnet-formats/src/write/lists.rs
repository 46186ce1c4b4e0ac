//! An instance as lists of nodes, links, demands and matrices, for CSV and for a workbook.

use std::collections::BTreeSet;

use robnet_design::Uncertainty;
use robnet_graph::{Link, LinkMode, Node, NodeId, NodeKind, Position, Scope, Tags};

use super::book::WorkbookCell;
use crate::draft::DemandRecord;
use crate::instance::Instance;
use crate::read::spellings::tunnels_text;

/// A name, a GraphML type, and how to get the value.
pub(super) type Attribute<T> = (&'static str, &'static str, fn(&T) -> Option<String>);

pub(super) const LINK_ATTRIBUTES: [Attribute<Link>; 27] = [
    ("mode", "string", |link| Some(mode(link.mode).into())),
    ("capacity", "double", |link| text(link.capacity)),
    ("members", "long", |link| text((link.members > 1).then_some(link.members))),
    ("min_links", "long", |link| text((link.min_links > 1).then_some(link.min_links))),
    ("largest_member", "double", |link| text(link.largest_member)),
    ("stand_in", "boolean", |link| link.stand_in.then(|| "true".into())),
    ("cost", "double", |link| text(Some(link.cost))),
    ("modules", "string", |link| {
        let offers: Vec<String> =
            link.modules.iter().map(|module| format!("{} @ {}", module.capacity, module.cost)).collect();
        (!offers.is_empty()).then(|| offers.join("; "))
    }),
    ("setup_cost", "double", |link| text((link.setup_cost > 0.0).then_some(link.setup_cost))),
    ("delay", "double", |link| text(link.delay)),
    ("length", "double", |link| text(link.length)),
    ("from_interface", "string", |link| link.interfaces[0].clone()),
    ("to_interface", "string", |link| link.interfaces[1].clone()),
    ("cable", "string", |link| link.cable.clone()),
    ("risks", "string", |link| (!link.risks.is_empty()).then(|| crate::risks::join(&link.risks))),
    ("weight", "long", |link| text(link.weights()[0])),
    ("reverse_weight", "long", |link| text(link.weights()[1])),
    // These name their protocols, since a bare area or level could be a region or a tier.
    ("ospf_area", "long", |link| if let Some(Scope::Area(area)) = link.scope { text(Some(area)) } else { None }),
    ("isis_level", "string", |link| match link.scope? {
        Scope::Level1 => Some("L1".into()),
        Scope::Level2 => Some("L2".into()),
        Scope::BothLevels => Some("L1L2".into()),
        _ => None,
    }),
    ("level_1_weights", "string", |link| link.level_1_weights.map(|[there, back]| format!("{there}; {back}"))),
    ("load", "double", |link| text(link.loads[0])),
    ("reverse_load", "double", |link| text(link.loads[1])),
    ("availability", "double", |link| text(link.availability)),
    ("since", "long", |link| text((link.since > 1).then_some(link.since))),
    ("until", "long", |link| text(link.until)),
    ("install", "double", |link| text((link.install > 0.0).then_some(link.install))),
    ("uninstall", "double", |link| text((link.uninstall > 0.0).then_some(link.uninstall))),
];

pub(super) fn text(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

pub(super) fn mode(mode: LinkMode) -> &'static str {
    match mode {
        LinkMode::Directed => "directed",
        LinkMode::Shared => "shared",
        _ => "duplex",
    }
}

const NODE_ATTRIBUTES: [Attribute<Node>; 6] = [
    ("longitude", "double", |node| degrees(node).map(|place| place[0].to_string())),
    ("latitude", "double", |node| degrees(node).map(|place| place[1].to_string())),
    ("x", "double", |node| drawn(node).map(|place| place[0].to_string())),
    ("y", "double", |node| drawn(node).map(|place| place[1].to_string())),
    ("capacity", "double", |node| text(node.capacity)),
    ("cost", "double", |node| text(node.cost)),
];

/// What a node is to routers, and what they count there.
pub(super) const ROUTER_ATTRIBUTES: [Attribute<Node>; 8] = [
    ("lan", "boolean", |node| (node.kind == NodeKind::Lan).then(|| "true".into())),
    ("overloaded", "boolean", |node| node.overloaded.then(|| "true".into())),
    ("groups", "string", |node| (!node.groups.is_empty()).then(|| crate::risks::join(&node.groups))),
    ("ospf_area", "long", |node| text(node.area)),
    ("max_paths", "long", |node| text(node.max_paths)),
    ("sends", "double", |node| text(node.sends)),
    ("receives", "double", |node| text(node.receives)),
    ("availability", "double", |node| text(node.availability)),
];

const DEMAND_ATTRIBUTES: [Attribute<DemandRecord>; 9] = [
    ("value", "double", |demand| text(Some(demand.value))),
    ("deviation", "double", |demand| text(demand.deviation)),
    ("max_delay", "double", |demand| text(demand.max_delay)),
    ("max_hops", "long", |demand| text(demand.max_hops)),
    ("backup_from", "string", |demand| demand.backup_from.clone()),
    ("backup_to", "string", |demand| demand.backup_to.clone()),
    ("tunnels", "string", |demand| (!demand.tunnels.is_empty()).then(|| tunnels_text(&demand.tunnels))),
    ("class", "string", |demand| demand.class.clone()),
    ("growth", "double", |demand| text(demand.growth)),
];

fn degrees(node: &Node) -> Option<[f64; 2]> {
    if let Some(Position::Geographic { lon, lat }) = node.position { Some([lon, lat]) } else { None }
}

fn drawn(node: &Node) -> Option<[f64; 2]> {
    if let Some(Position::Plane { x, y }) = node.position { Some([x, y]) } else { None }
}

pub(super) type Rows = Vec<Vec<WorkbookCell>>;

/// `rows` with a column for each of their `tags` whose heading is free.
fn with_tags<'a>(mut rows: Rows, tags: impl Iterator<Item = &'a Tags> + Clone) -> Rows {
    for heading in BTreeSet::from_iter(tags.clone().flat_map(Tags::keys)) {
        if rows[0].iter().any(|cell| matches!(cell, WorkbookCell::Text(taken) if taken.eq_ignore_ascii_case(heading))) {
            continue;
        }
        rows[0].push(WorkbookCell::Text(heading.clone()));
        for (row, own) in rows[1..].iter_mut().zip(tags.clone()) {
            row.push(own.get(heading).cloned().map_or(WorkbookCell::Empty, WorkbookCell::Text));
        }
    }
    rows
}

/// Makes the lists of one instance.
pub(super) struct Lists<'a> {
    pub instance: &'a Instance,
    /// The columns that a list has even if they are empty, for a user to fill in.
    pub offered: &'a [&'a str],
}

impl Lists<'_> {
    pub fn nodes(&self) -> Rows {
        let nodes = self.instance.network.nodes().iter().filter(|node| node.kind != NodeKind::Group);
        let attributes = [&NODE_ATTRIBUTES[..], &ROUTER_ATTRIBUTES].concat();
        let rows =
            self.list(&Vec::from_iter(nodes.clone().cloned()), ["name"], |node| [node.name.clone()], &attributes);
        with_tags(rows, nodes.map(|node| &node.tags))
    }

    pub fn links(&self) -> Rows {
        let names = |link: &Link| [link.name.clone(), self.name(link.from), self.name(link.to)];
        let links = self.instance.network.links();
        let rows = self.list(links.as_slice(), ["id", "from", "to"], names, &LINK_ATTRIBUTES);
        with_tags(rows, links.iter().map(|link| &link.tags))
    }

    pub fn demands(&self) -> Rows {
        let records = self.instance.demands.iter().map(|demand| DemandRecord::of(&self.instance.network, demand));
        let names = |demand: &DemandRecord| [demand.id.clone(), demand.from.clone(), demand.to.clone()];
        self.list(&Vec::from_iter(records), ["id", "from", "to"], names, &DEMAND_ATTRIBUTES)
    }

    /// The matrices of the set, if it is made of some: a row for each matrix and demand.
    pub fn matrices(&self) -> Option<Rows> {
        let Some(Uncertainty::Scenarios { matrices, .. }) = &self.instance.uncertainty else { return None };
        let mut rows =
            vec![["time", "id", "from", "to", "value"].map(|name| WorkbookCell::Text(self.heading(name))).into()];
        for matrix in matrices {
            rows.extend(self.instance.demands.iter().zip(&matrix.traffic).map(|(demand, &volume)| {
                let names = [matrix.name.clone(), demand.name.clone(), self.name(demand.from), self.name(demand.to)];
                names.map(WorkbookCell::Text).into_iter().chain([WorkbookCell::Number(volume)]).collect()
            }));
        }
        Some(rows)
    }

    /// The rows of the planning policy, if there are any.
    pub fn limits(&self) -> Option<Rows> {
        let limits = &self.instance.limits;
        let columns = BTreeSet::from_iter(limits.iter().flat_map(|row| row.links.keys()).map(String::as_str));
        let header = ["name", "classes", "failures", "max utilization"].into_iter().chain(columns.iter().copied());
        let mut rows = vec![header.map(|heading| WorkbookCell::Text(heading.into())).collect()];
        let listed = |items: &[String], otherwise: &str| {
            WorkbookCell::Text(if items.is_empty() { otherwise.into() } else { items.join(", ") })
        };
        for row in limits {
            let own = [
                row.name.clone().map_or(WorkbookCell::Empty, WorkbookCell::Text),
                listed(&row.classes, "all"),
                listed(&row.failures, "none"),
                WorkbookCell::Number(row.max_utilization),
            ];
            let narrowing =
                columns.iter().map(|&column| listed(row.links.get(column).map_or(&[], Vec::as_slice), "all"));
            rows.push(own.into_iter().chain(narrowing).collect());
        }
        (!limits.is_empty()).then_some(rows)
    }

    fn name(&self, node: NodeId) -> String {
        self.instance.network.nodes()[node].name.clone()
    }

    fn heading(&self, name: &str) -> String {
        let unit = match name {
            "capacity" | "largest_member" | "modules" | "value" | "deviation" => text(self.instance.units.rate),
            "load" | "reverse_load" | "sends" | "receives" => text(self.instance.units.rate),
            "delay" | "max_delay" => text(self.instance.units.delay),
            "length" => Some("km".into()),
            _ => None,
        };
        unit.map_or_else(|| name.into(), |unit| format!("{name} ({unit})"))
    }

    /// A list of the `items`, each with its names, and those attributes that any has.
    fn list<T, const N: usize>(
        &self,
        items: &[T],
        headings: [&str; N],
        names: impl Fn(&T) -> [String; N],
        attributes: &[Attribute<T>],
    ) -> Rows {
        let is_used = |attribute: &&Attribute<T>| {
            self.offered.contains(&attribute.0) || items.iter().any(|item| attribute.2(item).is_some())
        };
        let used: Vec<_> = attributes.iter().filter(is_used).collect();
        let header = headings.into_iter().chain(used.iter().map(|attribute| attribute.0));
        let cell = |item: &T, &(_, kind, value): &Attribute<T>| match value(item) {
            None => WorkbookCell::Empty,
            Some(text) => {
                text.parse().ok().filter(|_| kind != "string").map_or(WorkbookCell::Text(text), WorkbookCell::Number)
            }
        };
        let row = |item| {
            names(item)
                .map(WorkbookCell::Text)
                .into_iter()
                .chain(used.iter().map(|attribute| cell(item, attribute)))
                .collect()
        };
        std::iter::once(header.map(|name| WorkbookCell::Text(self.heading(name))).collect())
            .chain(items.iter().map(row))
            .collect()
    }
}
