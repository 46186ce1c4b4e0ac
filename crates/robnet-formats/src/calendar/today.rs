//! The waypoints that demands have today, from a table or from the last slot of a saved schedule.

use std::path::Path;

use robnet_design::Waypoints;
use robnet_graph::{DemandId, Network, NodeId};

use super::sheet::sheet_of;
use crate::error::{FormatError, Noted, Result};
use crate::options::ReadOptions;
use crate::read::fields::plain;
use crate::read::headings::is_among;
use crate::read::sheet::{PREAMBLE, Row, Sheet};
use crate::{Answer, Instance, PlanFile, names};

/// The headings of the lists, of a demand's name, and of its two ends.
const HEADINGS: [&str; 4] =
    ["waypoints via", "demand id name", "from source src headend", "to target dst destination endpoint"];

/// The lists in the table at `path`, or those with which the schedule there ends. Other demands have none.
pub fn read_waypoints(
    path: &Path,
    instance: &Instance,
    options: &ReadOptions,
) -> Result<Noted<Waypoints>, FormatError> {
    let read = || {
        let mut notes = Vec::new();
        let value = if PlanFile::is_in(path) {
            of_plan(&PlanFile::read(path)?, instance)?
        } else {
            of_sheet(&sheet_of(path, "waypoints", options, &mut notes)?, instance, &mut notes)?
        };
        Ok(Noted { value, notes })
    };
    read().map_err(|error: FormatError| error.in_file(path))
}

fn of_plan(plan: &PlanFile, instance: &Instance) -> Result<Waypoints> {
    let last = if let Answer::Schedule(answer) = &plan.answer { answer.timetable.waypoints.last() } else { None };
    let last = last.ok_or_else(|| FormatError::new("it is a plan, but not one of robnet schedule"))?;
    let mut lists = Waypoints::filled(instance.demands.len(), Vec::new());
    let name = |node: NodeId| plan.instance.network.nodes()[node].name.as_str();
    for (demand, list) in plan.instance.demands.iter().zip(last).filter(|entry| !entry.1.is_empty()) {
        let id = demand_of(instance, Some(&demand.name), Some([demand.from, demand.to].map(name)))
            .map_err(FormatError::new)?;
        lists[id] = list.iter().map(|&node| names::node_named(&instance.network, name(node))).collect::<Result<_>>()?;
    }
    Ok(lists)
}

fn of_sheet(sheet: &Sheet, instance: &Instance, notes: &mut Vec<String>) -> Result<Waypoints> {
    let columns =
        |row: Row| HEADINGS.map(|names| row.filled().find(|cell| is_among(&plain(cell.1), names)).map(|cell| cell.0));
    let Some(header) = sheet.rows().take(PREAMBLE).find(|&row| columns(row)[0].is_some()) else {
        return Err(FormatError::new("today's lists are a table with a column headed waypoints"));
    };
    let columns = columns(header);
    for (_, heading) in header.filled().filter(|cell| !columns.contains(&Some(cell.0))) {
        notes.push(format!("the column {heading:?} of the waypoints is left unused"));
    }
    sheet.note_comments(header, notes);
    let mut lists = vec![None; instance.demands.len()];
    for row in sheet.below(header) {
        row.check_width(header.width)?;
        let [list, name, from, to] =
            columns.map(|column| column.map(|column| row.text(column)).filter(|text| !text.is_empty()));
        let id = demand_of(instance, name, from.zip(to).map(Into::into)).map_err(|cause| row.error(cause))?;
        let list = nodes_in(&instance.network, list.unwrap_or_default()).map_err(|cause| row.error(cause))?;
        if lists[id.index()].replace(list).is_some() {
            return Err(row.error(format_args!("demand {:?} has a list already", instance.demands[id].name)));
        }
    }
    Ok(lists.into_iter().map(Option::unwrap_or_default).collect())
}

/// The demand with this `name`, or else the only one with these `ends`. If both are given they must agree.
fn demand_of(
    Instance { network, demands, .. }: &Instance,
    name: Option<&str>,
    ends: Option<[&str; 2]>,
) -> Result<DemandId, String> {
    let Some([from, to]) = ends else {
        return names::demand(demands, name.ok_or("it names no demand; give its id, or its from and to")?);
    };
    let ends = (names::node(network, from)?, names::node(network, to)?);
    let has_ends = |&id: &DemandId| (demands[id].from, demands[id].to) == ends;
    if let Some(id) = name.and_then(|name| demands.named(name)) {
        return Some(id)
            .filter(has_ends)
            .ok_or_else(|| format!("demand {:?} does not lead from {from:?} to {to:?}", demands[id].name));
    }
    match demands.ids().filter(has_ends).collect::<Vec<_>>()[..] {
        [id] => Ok(id),
        [] => Err(format!("no demand leads from {from:?} to {to:?}")),
        _ => Err(format!("several demands lead from {from:?} to {to:?}, so it needs the id of one")),
    }
}

/// The nodes in a cell. A name may hold a space, or even a separator.
fn nodes_in(network: &Network, text: &str) -> Result<Vec<NodeId>, String> {
    if let Ok(node) = names::node(network, text) {
        return Ok(vec![node]);
    }
    let separators: &[char] = if text.contains('>') { &['>'] } else { &[',', ';', '|', '\n'] };
    let mut nodes = Vec::new();
    for part in text.split(separators).map(str::trim).filter(|part| !part.is_empty()) {
        match names::node(network, part) {
            Ok(node) => nodes.push(node),
            Err(cause) => {
                let words = part.split_whitespace().map(|word| names::node(network, word));
                nodes.extend(words.collect::<Result<Vec<_>, _>>().or(Err(cause))?);
            }
        }
    }
    Ok(nodes)
}
