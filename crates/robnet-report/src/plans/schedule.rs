//! A calendar of works, slot by slot.

use robnet_design::Slot;
use robnet_formats::{Instance, ScheduleAnswer};
use robnet_graph::{IdVec, Network, NodeId, ResourceId};

use crate::scene::{Scene, View, demand_cells, resource_cells};
use crate::table::Subject;
use crate::text::{counted, percent, rate};
use crate::{Cell, Chart, Report, Table};

/// The table of links lists this many, the fullest of all slots.
const LISTED_LINKS: usize = 1000;

type Utilizations = IdVec<ResourceId, f64>;

pub(crate) fn fill(report: &mut Report, instance: &Instance, answer: &ScheduleAnswer) {
    let ScheduleAnswer { calendar, timetable, unchanged, .. } = answer;
    let (network, count) = (&instance.network, calendar.slots.len());
    let (utilizations, peaks) = (timetable.utilizations(network), timetable.peaks(network));
    report.sentence = format!(
        "Over {} and with {}, the fullest link reaches {} of its capacity. Without any change the peak is {}.",
        counted(count, "slot"),
        counted(timetable.changes.iter().sum(), "change"),
        percent(timetable.peak),
        percent(unchanged.iter().copied().fold(0.0, f64::max))
    );
    let bars = calendar.slots.iter().zip(&peaks).map(|(slot, peak)| (slot.name.clone(), 100.0 * peak));
    report.chart = Some(Chart::bars("The fullest link of each slot, in percent of its capacity", bars.collect()));
    let views = (0..count).map(|position| view(instance, answer, position, &utilizations[position])).collect();
    let first = peaks.iter().position(|&peak| peak == timetable.peak).unwrap_or(0);
    report.scene = Some(Scene { first, ..Scene::new(network, &instance.demands, views) });
    report.tables = vec![
        Table::slots_of(instance, answer),
        Table::changes_of(instance, answer),
        links(network, answer, &utilizations),
    ];
}

fn view(instance: &Instance, answer: &ScheduleAnswer, position: usize, utilizations: &Utilizations) -> View {
    let (network, slot, loads) =
        (&instance.network, &answer.calendar.slots[position], &answer.timetable.loads[position]);
    let show = |amount| rate(amount, instance.units.rate);
    let note = |id: ResourceId| {
        let capacity = network.link_of_resource(id).capacity.unwrap_or(0.0);
        format!("It carries up to {} of {} ({}).", show(loads[id]), show(capacity), percent(utilizations[id]))
    };
    let works = if slot.works.is_empty() { "no works".into() } else { slot.works.join("; ") };
    let mut view = View {
        name: slot.name.clone(),
        caption: format!("Slot {}, with {works}: each link's worst load, as a share of its capacity.", slot.name),
        notes: loads.ids().map(note).collect(),
        ..View::default()
    };
    view.shade_by_load(utilizations, 1.0);
    for &arc in &slot.down {
        let resource = network.arcs()[arc].resource.index();
        view.classes[resource] = "cut".into();
        view.notes[resource] = "It is down.".into();
    }
    view
}

fn list_cell(network: &Network, list: &[NodeId]) -> Cell {
    let names: Vec<&str> = list.iter().map(|&node| network.nodes()[node].name.as_str()).collect();
    if names.is_empty() { Cell::Empty } else { names.join(" > ").into() }
}

impl Table {
    /// A row for each slot of a schedule: its changes, and its fullest link with and without them.
    pub fn slots_of(Instance { network, .. }: &Instance, answer: &ScheduleAnswer) -> Self {
        let ScheduleAnswer { calendar, timetable, unchanged, .. } = answer;
        let headings = [
            "slot",
            "changes",
            "budget",
            "steered",
            "peak %",
            "unchanged %",
            "fullest link",
            "from",
            "to",
            "demands cut off",
            "works",
        ];
        let mut table = Self::new("Slots", headings);
        for (position, utilizations) in timetable.utilizations(network).iter().enumerate() {
            let Slot { name, budget, works, .. } = &calendar.slots[position];
            let fullest = utilizations.entries().filter(|entry| *entry.1 > 0.0).min_by(|a, b| b.1.total_cmp(a.1));
            let steered = timetable.waypoints[position].iter().filter(|list| !list.is_empty()).count();
            let mut cells: Vec<Cell> =
                vec![name.as_str().into(), timetable.changes[position].into(), (*budget).into(), steered.into()];
            cells.extend([fullest.map_or(0.0, |entry| *entry.1), unchanged[position]].map(Cell::from));
            cells.extend(
                fullest.map_or([Cell::Empty, Cell::Empty, Cell::Empty], |entry| resource_cells(network, entry.0)),
            );
            cells.push(Some(timetable.cut_off[position].len()).filter(|&count| count > 0).into());
            cells.push((!works.is_empty()).then(|| works.join("; ")).into());
            table.push_about(Subject::View, position, cells);
        }
        table.trimmed()
    }

    /// A row for each list of a schedule that changes: the slot before which that is done, and the old and new waypoints.
    pub fn changes_of(Instance { network, demands, .. }: &Instance, answer: &ScheduleAnswer) -> Self {
        let ScheduleAnswer { calendar, timetable, .. } = answer;
        let mut table = Self::new("Changes", ["slot", "demand", "from", "to", "before", "waypoints"]);
        for (position, (slot, lists)) in calendar.slots.iter().zip(&timetable.waypoints).enumerate() {
            let before = calendar.before(&timetable.waypoints, position);
            for (id, demand) in demands.entries().filter(|&(id, _)| before[id] != lists[id]) {
                let cells = [slot.name.as_str().into()].into_iter().chain(demand_cells(network, demand));
                table.push_about(
                    Subject::View,
                    position,
                    cells.chain([&before[id], &lists[id]].map(|list| list_cell(network, list))),
                );
            }
        }
        table
    }
}

/// The fullest links of all slots, in the order in which they count.
fn links(network: &Network, answer: &ScheduleAnswer, utilizations: &[Utilizations]) -> Table {
    let of_slot = |position: usize| utilizations[position].entries().map(move |(id, &own)| (own, position, id));
    let mut ranked: Vec<_> = (0..utilizations.len()).flat_map(of_slot).filter(|entry| entry.0 > 0.0).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut table = Table::new("Fullest links", ["slot", "link", "from", "to", "load", "capacity", "full %"]);
    for &(utilization, position, id) in ranked.iter().take(LISTED_LINKS) {
        let amounts =
            [answer.timetable.loads[position][id], network.link_of_resource(id).capacity.unwrap_or(0.0), utilization];
        let cells =
            [answer.calendar.slots[position].name.as_str().into()].into_iter().chain(resource_cells(network, id));
        table.push_about(Subject::View, position, cells.chain(amounts.map(Cell::from)));
    }
    table
}
