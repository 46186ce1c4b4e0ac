//! One network from a database and the matched records of an inventory, with a note wherever the two disagree.

use std::collections::{BTreeSet, HashMap};

use super::links::{Row, weights};
use super::routers::Routers;
use super::table::Inventory;
use crate::draft::{Draft, LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::survey::{Prefix, listed};

/// An advertised bandwidth is a rounded number of bytes, so it may differ from the inventory's by this share.
const ROUNDING: f64 = 1e-3;

fn note(notes: &mut Vec<String>, what: &str, items: Vec<String>) {
    if !items.is_empty() {
        notes.push(format!("{what}: {}", listed(items)));
    }
}

/// `rows` has the row of each link. The inventory's own traffic, if it `has_traffic`, goes by its names.
pub(super) fn merge(
    database: &mut Draft,
    inventory: Inventory,
    routers: &Routers,
    rows: &[Option<Row>],
    has_traffic: bool,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (mut inventory, matched) = (inventory.draft, rows.iter().flatten().count());
    if matched == 0 {
        return Err(FormatError::new(format_args!(
            "none of its links is one of the database; name its routers as the database does, or give the links' addresses \
             or the routers' loopbacks. The database has {}",
            listed(database.nodes.iter().map(|node| &node.id))
        )));
    }
    notes.push(format!("the inventory has {matched} of the database's {} links", rows.len()));
    merge_nodes(database, std::mem::take(&mut inventory.nodes), routers, has_traffic, notes);
    take_units(database, &inventory, notes);
    merge_links(database, &mut inventory.links, rows, notes);
    database.demands = inventory.demands;
    database.demand_units = inventory.demand_units.or(Some(inventory.units));
    database.uncertainty = inventory.uncertainty;
    database.periods = inventory.periods;
    database.limits = inventory.limits;
    Ok(())
}

fn merge_nodes(
    database: &mut Draft,
    listed: Vec<NodeRecord>,
    routers: &Routers,
    has_traffic: bool,
    notes: &mut Vec<String>,
) {
    let (mut names, mut renamed, mut absent) = (HashMap::new(), Vec::new(), Vec::new());
    let mut is_listed = vec![false; database.nodes.len()];
    for mut record in listed {
        let Some(&position) = routers.get(&record.id) else {
            absent.push(record.id);
            continue;
        };
        if std::mem::replace(&mut is_listed[position], true) {
            notes.push(format!("{:?} is the inventory's second name for {:?}", record.id, database.nodes[position].id));
            continue;
        }
        let node = &mut database.nodes[position];
        // An address is no better than the name that the router has.
        if Prefix::parse(&record.id).is_some() && !has_traffic {
            record.id.clone_from(&node.id);
        } else if record.id != node.id {
            renamed.push(format!("{} is {}", node.id, record.id));
            names.insert(node.id.clone(), record.id.clone());
        }
        *node =
            NodeRecord { lan: node.lan, overloaded: node.overloaded || record.overloaded, area: node.area, ..record };
    }
    for end in database.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
        if let Some(name) = names.get(end) {
            end.clone_from(name);
        }
    }
    let mut lacking = Vec::new();
    for (node, _) in database.nodes.iter_mut().zip(is_listed).filter(|entry| !entry.1) {
        node.line = None;
        lacking.push(node.id.clone());
    }
    note(notes, "nodes take the inventory's names", renamed);
    note(notes, "nodes of the inventory that are not in the database are left out", absent);
    note(notes, "nodes of the database that are not in the inventory", lacking);
}

/// Puts what the routers advertise in the inventory's units. It cannot stand beside numbers without a unit.
fn take_units(database: &mut Draft, inventory: &Draft, notes: &mut Vec<String>) {
    if let Some(own) = database.units.rate {
        let has_capacities = inventory.links.iter().any(|link| link.capacity.is_some());
        database.units.rate = inventory.units.rate.or((!has_capacities).then_some(own));
        for link in &mut database.links {
            link.capacity = link.capacity.zip(database.units.rate).map(|(value, unit)| own.convert(value, unit));
        }
        if database.units.rate.is_none() {
            notes.push("the inventory's capacities state no unit, so the advertised bandwidths are left unused".into());
        }
    }
    if let Some(own) = database.units.delay {
        let has_delays = inventory.links.iter().any(|link| link.delay.is_some());
        database.units.delay = inventory.units.delay.or((!has_delays).then_some(own));
        for link in &mut database.links {
            link.delay = link.delay.zip(database.units.delay).map(|(value, unit)| own.convert(value, unit));
        }
        if database.units.delay.is_none() {
            notes.push("the inventory's delays state no unit, so the advertised delays are left unused".into());
        }
    }
    database.units.rate = database.units.rate.or(inventory.units.rate);
    database.units.delay = database.units.delay.or(inventory.units.delay);
}

fn merge_links(database: &mut Draft, listed: &mut [LinkRecord], rows: &[Option<Row>], notes: &mut Vec<String>) {
    let (mut metrics, mut scopes, mut capacities) = (Vec::new(), Vec::new(), Vec::new());
    for (link, &row) in database.links.iter_mut().zip(rows) {
        let live = std::mem::take(link);
        let Some(row) = row else {
            *link = LinkRecord { id: String::new(), line: None, ..live };
            continue;
        };
        let stated = std::mem::take(&mut listed[row.position]);
        let (ours, theirs) = (row.turned(weights(&live)), [stated.weight, stated.reverse_weight]);
        if let Some((Some(ours), Some(theirs))) =
            ours.into_iter().zip(theirs).find(|pair| pair.1.is_some() && pair.0 != pair.1)
        {
            metrics.push(format!("{} has {ours}, not {theirs}", stated.id));
        }
        let has_other_area = stated.area.is_some_and(|area| area != live.area.unwrap_or(0));
        if has_other_area || stated.level.is_some_and(|level| Some(level) != live.level) {
            scopes.push(stated.id.clone());
        }
        if let Some((ours, theirs)) =
            live.capacity.zip(stated.capacity).filter(|pair| (pair.0 - pair.1).abs() > ROUNDING * pair.1)
        {
            capacities.push(format!("{} has {theirs}, and advertises {ours}", stated.id));
        }
        *link = joined(live, stated, row);
    }
    // Ids that the inventory gives stay, and the others follow the routers' new names.
    let given: BTreeSet<String> = database.links.iter().map(|link| link.id.clone()).collect();
    let mut made = crate::read::distinct::Distinct::new("link", given);
    let mut lacking = Vec::new();
    for link in database.links.iter_mut().filter(|link| link.id.is_empty()) {
        link.id = made.unused(&format!("{}_{}", link.from, link.to));
        lacking.push(link.id.clone());
    }
    let has_costs = database.links.iter().any(|link| link.cost.is_some());
    let remark = if has_costs { ", and so cost 1" } else { "" };
    note(notes, &format!("links of the database that are not in the inventory{remark}"), lacking);
    note(notes, "where the metrics differ, the database's counts", metrics);
    note(notes, "where the areas or levels differ, the database's counts", scopes);
    note(notes, "where the capacities differ, the inventory's counts", capacities);
}

/// The `stated` link, with the ends and the routing of the `live` one.
fn joined(live: LinkRecord, mut stated: LinkRecord, row: Row) -> LinkRecord {
    let [from_interface, to_interface] = row.turned([stated.from_interface.take(), stated.to_interface.take()]);
    for risk in live.risks {
        if !stated.risks.contains(&risk) {
            stated.risks.push(risk);
        }
    }
    LinkRecord {
        from: live.from,
        to: live.to,
        from_interface,
        to_interface,
        mode: Some(Mode::Duplex),
        weight: live.weight,
        reverse_weight: live.reverse_weight,
        area: live.area,
        level: live.level,
        level_1_weights: live.level_1_weights,
        capacity: stated.capacity.or(live.capacity),
        delay: stated.delay.or(live.delay),
        ..stated
    }
}
