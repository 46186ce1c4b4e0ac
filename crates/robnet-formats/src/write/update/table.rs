//! The steps of an update, and its notes.

use std::path::Path;
use std::sync::Arc;

use robnet_design::Uncertainty;
use robnet_graph::{LinkMode, Network};

use super::edits::{Edit, Edits, Notation};
use super::links::{Editor, Row};
use super::{arcs, compare, csv};
use crate::draft::Draft;
use crate::error::{FormatError, Noted, Result};
use crate::instance::network_of;
use crate::layout::Layout;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet::{self, Sheet};
use crate::twins::name_cables;
use crate::write::lists::Lists;
use crate::{Instance, ReadOptions, file};

/// A workbook or a list of links in CSV, kept so that a plan can be written into a copy of it.
#[derive(Clone, Debug)]
pub struct SourceTable {
    bytes: Arc<[u8]>,
    /// Without those that add to the file, so that it reads as what it holds itself.
    options: ReadOptions,
}

/// What the file lists, before any option changes it.
struct Listed {
    draft: Draft,
    layout: Layout,
    traffic: Vec<Sheet>,
}

impl SourceTable {
    /// The file at `path`, whose network is read with `options`.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, FormatError> {
        let (demands, gravity, default_capacity) = Default::default();
        let options = ReadOptions { demands, gravity, default_capacity, ignore_costs: true, ..options.clone() };
        Ok(Self { bytes: file::load(path)?.into(), options })
    }

    /// Whether it is XLSX.
    pub fn is_workbook(&self) -> bool {
        self.bytes.starts_with(b"PK\x03\x04")
    }

    /// The file with the capacities and the weights of `planned`, in its own columns and units.
    ///
    /// `planned` must have been made from this file, with its traffic multiplied by `growth`. The notes say what changed,
    /// and what of `planned` the file does not hold, but for the links' modules. It is an error if the file cannot be
    /// changed so that it reads as the planned network.
    pub fn updated(&self, planned: &Instance, growth: f64) -> Result<Noted<Vec<u8>>, FormatError> {
        let listed = self.listed(&self.bytes)?;
        let (layout, network) = (&listed.layout, network_of(&listed.draft)?);
        if layout.header == 0 {
            return Err(FormatError::new("its links have no header"));
        }
        let rows = self.rows(&listed, &network, planned)?;
        let mut editor = Editor::new(layout, &rows, planned, self.is_workbook());
        editor.edit(&self.units(layout, &rows, planned)?);
        let (mut notes, mut options) = (changes(&editor), self.options.clone());
        if editor.has_split_links() && options.links.take().is_some() {
            notes.push("read it without --links, since each row now states its mode".into());
        }
        let of_links = Edits { cells: [(layout.sheet.clone(), editor.cells)].into(), ..Edits::default() };
        let write = |edits: &Edits| {
            let mut notes = notes.clone();
            let value = self.patched(layout, edits, &mut notes)?;
            let read = Instance::parse(&value, &options)?.value;
            if compare::links(&planned.network, &read.network).map_err(FormatError::new)? {
                notes.push("its links have other costs than the plan's (see --cost)".into());
            }
            Ok((Noted { value, notes }, read))
        };
        // The links are worth keeping even where the traffic cannot be written.
        let with_traffic = self.with_traffic(&of_links, &listed, &network, planned, growth).and_then(|edits| {
            let (mut written, read) =
                write(&edits).ok().filter(|(_, read)| compare::has_demands(planned, read, 1.0))?;
            written.notes.extend(edits.new_sheets.iter().map(|sheet| format!("the sheet {:?} is new", sheet.0)));
            Some((written, read))
        });
        let (mut written, read) = with_traffic.map_or_else(|| write(&of_links), Result::Ok)?;
        written.notes.extend(traffic_notes(planned, &read, growth));
        if !compare::has_counters(planned, &read) {
            let why = "it holds no file of --counters, and a percentage is now one of the new capacity";
            written.notes.push(format!("its counters are not the plan's: {why}"));
        }
        Ok(written)
    }

    fn listed(&self, bytes: &[u8]) -> Result<Listed> {
        let (mut draft, traffic) = content::network(bytes, &Context::new(&self.options)?, &mut Vec::new())?;
        name_cables(&mut draft.links, self.options.links == Some(LinkMode::Directed), &mut Vec::new());
        let layout = draft.layout.take().ok_or_else(|| FormatError::new("it is no table of links"))?;
        Ok(Listed { draft, layout, traffic })
    }

    fn rows<'a>(&self, listed: &'a Listed, network: &Network, planned: &Instance) -> Result<Vec<Row<'a>>> {
        let cells = match content::of(&self.bytes, Purpose::Network, &Context::new(&self.options)?, &mut Vec::new())? {
            Content::Sheets(sheets) => sheet::link_rows(&listed.layout, &sheets, &listed.draft),
            Content::Records(_) => None,
        };
        let (cells, arcs) = cells
            .zip(arcs::of_rows(network, &planned.network))
            .ok_or_else(|| FormatError::new("its rows are not the links of the plan"))?;
        let row = |(((line, cells), arcs), read)| Row { line, cells, read, arcs };
        Ok(cells.into_iter().zip(arcs).zip(&listed.draft.links).map(row).collect())
    }

    /// For each row, what a capacity of 1 in it is in the unit of `planned`.
    fn units(&self, layout: &Layout, rows: &[Row], planned: &Instance) -> Result<Vec<f64>> {
        let mut editor = Editor::new(layout, rows, planned, self.is_workbook());
        editor.probe();
        if editor.cells.is_empty() {
            return Ok(vec![1.0; rows.len()]);
        }
        let edits = Edits { cells: [(layout.sheet.clone(), editor.cells)].into(), ..Edits::default() };
        let draft = self.listed(&self.patched(layout, &edits, &mut Vec::new())?)?.draft;
        let convert = |one: f64| draft.units.rate.zip(planned.units.rate).map_or(one, |(own, to)| own.convert(one, to));
        Ok(draft.links.iter().map(|link| convert(link.capacity.unwrap_or(1.0))).collect())
    }

    /// `edits` and those that give a workbook the planned traffic, if it needs any and can take them.
    fn with_traffic(
        &self,
        edits: &Edits,
        listed: &Listed,
        network: &Network,
        planned: &Instance,
        growth: f64,
    ) -> Option<Edits> {
        let own = self.is_workbook().then(|| Instance::parse(&self.bytes, &self.options))?.ok()?.value;
        let mut edits = edits.clone();
        if own.demands.is_empty() {
            let lists = Lists { instance: planned, offered: &[] };
            edits.new_sheets.push(("Demands", lists.demands()));
            edits.new_sheets.extend(lists.matrices().map(|rows| ("Traffic", rows)));
            return Some(edits);
        } else if growth == 1.0 || !compare::has_demands(planned, &own, growth) {
            return None;
        }
        for volume in sheet::volumes(&listed.traffic, network, &own.account, &Context::new(&self.options).ok()?).ok()? {
            let notation = Notation { unit: volume.content.unit()?.into(), decimal: volume.decimal, in_workbook: true };
            let place = (volume.line, volume.column);
            let edit = Edit { value: notation.write(growth * volume.number), styled_like: place };
            edits.cells.entry(volume.sheet).or_default().insert(place, edit);
        }
        Some(edits)
    }

    fn patched(&self, layout: &Layout, edits: &Edits, notes: &mut Vec<String>) -> Result<Vec<u8>> {
        #[cfg(feature = "xlsx")]
        if self.is_workbook() {
            return super::xlsx::patch(&self.bytes, layout, edits, notes);
        }
        csv::patch(&self.bytes, layout, &edits.cells[&layout.sheet], notes)
    }
}

fn changes(editor: &Editor) -> Vec<String> {
    let mut notes = vec![format!(
        "it is a copy of the input, in which {} of the capacities and {} of the weights are new",
        editor.new_capacities, editor.new_weights
    )];
    if editor.new_rows > 0 {
        notes.push(format!(
            "each link whose directions now differ has a second row at the end, for its way back: {}",
            editor.new_rows
        ));
    }
    if !editor.new_columns.is_empty() {
        let headings: Vec<String> = editor.new_columns.keys().map(|heading| format!("{heading:?}")).collect();
        notes.push(format!("these columns are new: {}", headings.join(", ")));
    }
    notes
}

/// What the traffic that is `read` from the file is, beside the planned one.
fn traffic_notes(planned: &Instance, read: &Instance, growth: f64) -> Vec<String> {
    if !compare::has_demands(planned, read, 1.0) {
        let held = if read.demands.is_empty() { "it holds no demands" } else { "its demands are not the plan's" };
        let grown = if growth == 1.0 { String::new() } else { format!(", and the plan is for {growth} times that") };
        return vec![format!("{held}; give the traffic as you did for the plan{grown}")];
    }
    let mut notes = Vec::new();
    if growth != 1.0 {
        notes.push(format!("its demands are grown to {growth} times those of the input"));
    }
    if !compare::has_deviations(planned, read) {
        notes.push("its demands have other deviations than the plan's (see --deviation)".into());
    }
    let is_nominal = read.uncertainty.is_none() && planned.uncertainty == Some(Uncertainty::Nominal);
    if !is_nominal && !compare::has_set(planned, read) {
        notes.push("it does not hold the plan's traffic set; give that with the same flags".into());
    }
    notes
}
