//! The cells that give a list of links a plan's capacities and weights.

use std::collections::{BTreeMap, HashSet};

use robnet_graph::{ArcId, Link, LinkMode};

use super::arcs::Arcs;
use super::bundles;
use super::edits::{Cells, Edit, Notation, copy_of};
use crate::Instance;
use crate::draft::LinkRecord;
use crate::layout::Layout;
use crate::read::amounts::is_multiple;
use crate::read::sheet::Content;
use crate::write::book::WorkbookCell;
use crate::write::lists::mode;

/// A row of the list, and what it stands for.
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Content>,
    pub read: &'a LinkRecord,
    pub arcs: Arcs,
}

pub(super) struct Editor<'a> {
    layout: &'a Layout,
    rows: &'a [Row<'a>],
    planned: &'a Instance,
    in_workbook: bool,
    /// The first row whose capacity is an amount, which shows how to write one where there is none.
    model: Option<&'a Row<'a>>,
    /// Whether some capacity is written as `4x100G`.
    counts_in_capacities: bool,
    pub cells: Cells,
    /// The columns that the list lacked, by their headings.
    pub new_columns: BTreeMap<String, usize>,
    pub new_capacities: usize,
    pub new_weights: usize,
    pub new_rows: usize,
}

impl<'a> Editor<'a> {
    pub fn new(layout: &'a Layout, rows: &'a [Row<'a>], planned: &'a Instance, in_workbook: bool) -> Self {
        let model = layout.capacity.and_then(|column| rows.iter().find(|row| row.cells[column].unit().is_some()));
        let (cells, new_columns, new_capacities, new_weights, new_rows) = Default::default();
        let counts_in_capacities =
            layout.capacity.is_some_and(|column| rows.iter().any(|row| is_multiple(&row.cells[column].text)));
        Self {
            layout,
            rows,
            planned,
            in_workbook,
            model,
            counts_in_capacities,
            cells,
            new_columns,
            new_capacities,
            new_weights,
            new_rows,
        }
    }

    fn link(&self, arc: ArcId) -> &'a Link {
        self.planned.network.link_of(arc)
    }

    fn weight(&self, arc: ArcId) -> Option<f64> {
        self.link(arc).weight_from(self.planned.network.arcs()[arc].from)
    }

    /// Whether the plan has made two links of one.
    pub fn has_split_links(&self) -> bool {
        let is_half = |row: &Row| {
            let link = self.link(row.arcs.there);
            row.arcs.split_off(&self.planned.network).is_some()
                || (link.mode == LinkMode::Directed && link.name != row.read.id)
        };
        self.rows.iter().any(is_half)
    }

    /// Writes 1 as each capacity that will be written. Reading those back tells each cell's unit, wherever it is stated.
    pub fn probe(&mut self) {
        for row in self.rows {
            if self.has_new_capacity(row) || row.arcs.split_off(&self.planned.network).is_some() {
                self.set_capacity(row, row.line, 1.0);
                if let Some(column) = self.layout.member_capacity {
                    self.set(row, row.line, column, WorkbookCell::Empty);
                }
            }
        }
    }

    /// Makes every change. `units` has for each row what the probe's 1 is in the plan's unit.
    pub fn edit(&mut self, units: &[f64]) {
        let is_split = self.has_split_links();
        let names_cables = is_split || self.could_pair_anew();
        let is_reweighted = self.rows.iter().any(|row| self.weight(row.arcs.there) != row.read.weight);
        for (row, unit) in self.rows.iter().zip(units) {
            let link = self.link(row.arcs.there);
            if self.has_new_capacity(row) {
                self.set_bundle(row, row.line, link, *unit);
                self.new_capacities += 1;
            }
            if let Some(column) = self.layout.stand_in.filter(|_| row.read.stand_in && !link.stand_in) {
                self.set(row, row.line, column, WorkbookCell::Empty);
            }
            // A new column takes the place of a TE metric in every row.
            self.set_weights(row, is_reweighted && self.layout.weights[0].is_none());
            if is_split {
                self.set_text(row, self.layout.mode, "mode", mode(row.arcs.mode(&self.planned.network)));
            }
            let is_merged = link.mode != row.arcs.mode(&self.planned.network);
            if let Some(cable) = link.cable.as_ref().or(is_merged.then_some(&link.name)).filter(|_| names_cables) {
                self.set_text(row, self.layout.cable, "cable", cable);
            }
        }
        for (row, unit) in self.rows.iter().zip(units) {
            if let Some(back) = row.arcs.split_off(&self.planned.network) {
                self.add_way_back(row, back, *unit);
            }
        }
    }

    fn has_new_capacity(&self, row: &Row) -> bool {
        self.link(row.arcs.there).capacity.is_some_and(|capacity| row.read.capacity != Some(capacity))
    }

    /// Parallel directed links that name no cable pair by their capacities.
    fn could_pair_anew(&self) -> bool {
        let mut ends = HashSet::new();
        let mut directed = self.planned.network.links().iter().filter(|link| link.mode == LinkMode::Directed);
        directed.any(|link| !ends.insert((link.from, link.to)))
            && self.rows.iter().any(|row| self.link(row.arcs.there).cable != row.read.cable)
    }

    /// The `known` column, or else a new one.
    fn column(&mut self, known: Option<usize>, heading: &str) -> usize {
        if let Some(column) = known.or_else(|| self.new_columns.get(heading).copied()) {
            return column;
        }
        let (column, header) = (self.layout.width + self.new_columns.len(), self.layout.header);
        self.new_columns.insert(heading.into(), column);
        let styled_like = (header, self.layout.headings.len() - 1);
        self.cells.insert((header, column), Edit { value: WorkbookCell::Text(heading.into()), styled_like });
        column
    }

    /// Sets a cell of `row`, or of the `line` that is made from it.
    fn set(&mut self, row: &Row, line: usize, column: usize, value: WorkbookCell) {
        self.cells.insert((line, column), Edit { value, styled_like: (row.line, column) });
    }

    fn set_text(&mut self, row: &Row, known: Option<usize>, heading: &str, text: &str) {
        if known.is_none_or(|column| row.cells[column].text != text) {
            let column = self.column(known, heading);
            self.set(row, row.line, column, WorkbookCell::Text(text.into()));
        }
    }

    fn notation(&self, unit: &str) -> Notation {
        Notation { unit: unit.into(), decimal: self.layout.decimal, in_workbook: self.in_workbook }
    }

    fn set_capacity(&mut self, row: &Row, line: usize, number: f64) {
        let heading = self.planned.units.rate.map_or_else(|| "capacity".into(), |unit| format!("capacity ({unit})"));
        let column = self.column(self.layout.capacity, &heading);
        let unit_in = |row: &Row| Some((row.line, row.cells.get(column)?.unit()?.to_owned()));
        let (model, unit) = unit_in(row).or_else(|| unit_in(self.model?)).unwrap_or((row.line, String::new()));
        let value = self.notation(&unit).write(number);
        self.cells.insert((line, column), Edit { value, styled_like: (model, column) });
    }

    /// Writes the capacity of `link` and its members, as `6x100G` if the list writes them so.
    fn set_bundle(&mut self, row: &Row, line: usize, link: &Link, unit: f64) {
        let layout = self.layout;
        let keeps_speed = bundles::keeps_member_capacity(link, row.read);
        let speed = layout.member_capacity.filter(|&column| !row.cells[column].text.is_empty());
        if let Some(column) = speed.filter(|_| !keeps_speed) {
            self.set(row, line, column, WorkbookCell::Empty);
        }
        let cell = layout.capacity.map(|column| &row.cells[column]).filter(|cell| !cell.text.is_empty());
        if cell.is_some() || speed.is_none() || !keeps_speed {
            self.set_capacity(row, line, link.capacity.unwrap_or(0.0) / unit);
        }
        let terms = bundles::terms(link, row.read).filter(|_| link.members > 1);
        let spelt = terms.and_then(|terms| self.spelt(row, &terms, unit));
        let is_spelt = spelt.is_some();
        if let Some((column, text)) = layout.capacity.zip(spelt) {
            self.set(row, line, column, WorkbookCell::Text(text));
        }

        let has_new_count = row.read.members.unwrap_or(1) != link.members || line != row.line;
        let needs_column = link.members > 1 && !is_spelt;
        if needs_column || (has_new_count && layout.members.is_some()) {
            let column = self.column(layout.members, "members");
            self.set(row, line, column, self.notation("").write(link.members.into()));
        }
        if row.read.min_links.unwrap_or(1) != link.min_links || (line != row.line && link.min_links > 1) {
            let column = self.column(layout.min_links, "min_links");
            self.set(row, line, column, self.notation("").write(link.min_links.into()));
        }
        self.set_largest_member(row, line, link.largest_member.filter(|_| !is_spelt));
    }

    /// The members as in `4x100G + 1x400G`, if the row, or else the list, counts them in its capacities.
    fn spelt(&self, row: &Row, terms: &[(u32, f64)], unit: f64) -> Option<String> {
        let column = self.layout.capacity?;
        let suffix = row.cells[column].unit().filter(|_| !row.cells[column].is_number)?;
        if !is_multiple(&row.cells[column].text) && !self.counts_in_capacities {
            return None;
        }
        let notation = Notation { in_workbook: false, ..self.notation(suffix) };
        let term = |&(count, capacity): &(u32, f64)| match notation.write(capacity / unit) {
            WorkbookCell::Text(text) => Some(format!("{count}x{text}")),
            _ => None,
        };
        Some(terms.iter().map(term).collect::<Option<Vec<_>>>()?.join(" + "))
    }

    fn set_largest_member(&mut self, row: &Row, line: usize, largest: Option<f64>) {
        let (known, unit) = (self.layout.largest_member, self.planned.units.rate);
        let heading = unit.map_or_else(|| "largest_member".into(), |unit| format!("largest_member ({unit})"));
        let Some(largest) = largest else {
            if let Some(column) = known.or_else(|| self.new_columns.get(&heading).copied()) {
                self.set(row, line, column, WorkbookCell::Empty);
            }
            return;
        };
        // A cell's own unit counts, whatever its heading says.
        let has_other_heading = known.is_some_and(|column| self.layout.headings[column] != heading);
        let suffix = unit.filter(|_| has_other_heading).map_or_else(String::new, |unit| format!(" {unit}"));
        let column = self.column(known, &heading);
        self.set(row, line, column, self.notation(&suffix).write(largest));
    }

    fn set_weight(&mut self, row: &Row, line: usize, side: usize, weight: Option<f64>) {
        let column = self.column(self.layout.weights[side], ["metric", "reverse_weight"][side]);
        self.set(row, line, column, weight.map_or(WorkbookCell::Empty, |weight| self.notation("").write(weight)));
    }

    fn set_weights(&mut self, row: &Row, is_new_column: bool) {
        let there = self.weight(row.arcs.there);
        if there != row.read.weight || is_new_column {
            self.set_weight(row, row.line, 0, there);
        }
        self.new_weights += usize::from(there != row.read.weight);
        let Some(back) = row.arcs.back.map(|back| self.weight(back)) else { return };
        self.new_weights += usize::from(back != row.read.reverse_weight.or(row.read.weight));
        if row.arcs.split_off(&self.planned.network).is_some() {
            if row.read.reverse_weight.is_some() {
                self.set_weight(row, row.line, 1, None);
            }
        } else if back != row.read.reverse_weight.or(there) {
            self.set_weight(row, row.line, 1, back);
        }
    }

    /// A row below the others, since moving any would break the formulas that refer to it.
    ///
    /// It repeats the columns that were read. The others may belong to one end, or be summed.
    fn add_way_back(&mut self, row: &Row, back: ArcId, unit: f64) {
        self.new_rows += 1;
        let (layout, link, line) = (self.layout, self.link(back), self.layout.last_line + self.new_rows);
        for column in (0..layout.width + self.new_columns.len()).filter(|column| !layout.unused.contains(column)) {
            let edited = self.cells.get(&(row.line, column)).map(|edit| edit.value.clone());
            let value = edited.or_else(|| row.cells.get(column).map(copy_of));
            self.set(row, line, column, value.unwrap_or(WorkbookCell::Empty));
        }
        if let [Some(from), Some(to)] = layout.ends {
            self.set(row, line, from, copy_of(&row.cells[to]));
            self.set(row, line, to, copy_of(&row.cells[from]));
        }
        for (side, heading) in ["from_interface", "to_interface"].into_iter().enumerate() {
            if layout.interfaces[side].is_some() || link.interfaces[side].is_some() {
                let column = self.column(layout.interfaces[side], heading);
                self.set(
                    row,
                    line,
                    column,
                    link.interfaces[side].clone().map_or(WorkbookCell::Empty, WorkbookCell::Text),
                );
            }
        }
        if let Some(column) = layout.id.filter(|&column| Some(column) != layout.cable) {
            self.set(row, line, column, WorkbookCell::Text(link.name.clone()));
        }
        if let Some(capacity) = link.capacity {
            self.set_bundle(row, line, link, unit);
            self.new_capacities += usize::from(row.read.capacity != Some(capacity));
        }
        if self.weight(back) != self.weight(row.arcs.there) {
            self.set_weight(row, line, 0, self.weight(back));
        }
    }
}
