//! Traffic in a table: which layout it has, and the layouts that are lists.

use std::collections::HashMap;

use robnet_graph::{Demands, Network, NodeId};

use super::columns::Columns;
use super::{Decimal, Row, Sheet, grid, is_total};
use crate::error::{FormatError, Result};
use crate::names;
use crate::read::fields::{DEMAND_FIELDS, Field, LINK_FIELDS, field_of, whole};

pub(crate) const LAYOUTS: &str = "a list with the columns from, to and value, a square matrix with the nodes' names \
     on both sides, or a time series with a column such as A->B per pair";

/// What the names in a table can refer to.
pub(crate) struct Known<'a> {
    pub network: &'a Network,
    pub demands: &'a Demands,
    pub decimal: Option<Decimal>,
    /// The nodes by their folded names; `None` where that is ambiguous.
    folded: HashMap<String, Option<NodeId>>,
}

/// One matrix of a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// Empty if the file does not name it.
    pub name: String,
    pub sheet: String,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub line: Option<usize>,
    pub id: Box<str>,
    pub ends: (NodeId, NodeId),
    pub volume: f64,
    pub extras: Option<Box<Extras>>,
}

/// What a list can say about a demand beyond its volume.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Extras {
    pub deviation: Option<f64>,
    pub max_delay: Option<f64>,
    pub max_hops: Option<usize>,
}

/// `name` without its case, and with its accents composed.
fn fold(name: &str) -> String {
    unicode_normalization::UnicodeNormalization::nfc(name).flat_map(char::to_lowercase).collect()
}

impl<'a> Known<'a> {
    pub fn new(network: &'a Network, demands: &'a Demands, decimal: Option<Decimal>) -> Self {
        let mut folded = HashMap::new();
        for (id, node) in network.nodes().entries() {
            folded.entry(fold(&node.name)).and_modify(|other| *other = None).or_insert(Some(id));
        }
        Self { network, demands, decimal, folded }
    }

    pub(super) fn node(&self, name: &str) -> Option<NodeId> {
        self.network.node_named(name).or_else(|| *self.folded.get(&fold(name))?)
    }

    pub(super) fn required(&self, row: Row, name: &str) -> Result<NodeId> {
        self.node(name).map_or_else(|| names::node(self.network, name).map_err(|cause| row.error(cause)), Ok)
    }
}

impl Entry {
    pub(super) fn new(row: Row, id: &str, ends: (NodeId, NodeId), volume: f64) -> Self {
        Self { line: Some(row.line), id: id.into(), ends, volume, extras: None }
    }
}

/// The matrices in `sheets`.
pub(crate) fn read(sheets: &[Sheet], known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let mut all = Vec::new();
    for sheet in sheets {
        let tables = match Columns::find(sheet, DEMAND_FIELDS)? {
            Some(columns) if grid::is_square(columns.header, known) => grid::read(sheet, known, notes)?,
            Some(columns) if sheets.len() > 1 && lists_links(&columns) => None,
            Some(columns) => Some(list(columns, known, notes)?),
            None => grid::read(sheet, known, notes)?,
        };
        let Some(tables) = tables else {
            notes.push(format!("the sheet {:?} holds no traffic, and is left unused", sheet.name));
            continue;
        };
        for table in tables {
            let name = if table.name.is_empty() && sheets.len() > 1 { sheet.name.clone() } else { table.name };
            all.push(Table { name, sheet: sheet.name.clone(), entries: table.entries });
        }
    }
    if all.is_empty() {
        return Err(FormatError::new(format_args!(
            "it holds no traffic for this network's nodes; a table must be {LAYOUTS}"
        )));
    }
    Ok(all)
}

fn lists_links(columns: &Columns) -> bool {
    let is_of_links = |&column: &usize| field_of(columns.header.text(column), LINK_FIELDS).is_some();
    columns.of(Field::Value).is_none() && columns.others.iter().any(is_of_links)
}

/// One row per demand, per demand and time, or per demand with a column per time.
fn list(mut columns: Columns, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let header = columns.header;
    if columns.of(Field::Value).is_none() {
        let is_time = |&column: &usize| header.text(column).contains(|c: char| c.is_ascii_digit());
        match columns.others[..] {
            [_, ..] if columns.others.iter().all(|column| is_time(column) || is_total(header.text(*column))) => {
                return by_time(&columns, columns.others.iter().copied().filter(is_time).collect(), known, notes);
            }
            [only] if !lists_links(&columns) => {
                notes.push(format!("the column {:?} is read as the volume", header.text(only)));
                columns.adopt(only, Field::Value);
            }
            _ => return Err(header.error("no column holds the volumes; name it value")),
        }
    }
    let decimal = columns.decimal(known.decimal)?;
    let (mut tables, mut positions) = (Vec::<Table>::new(), HashMap::new());
    let mut pairs = std::collections::HashSet::new();
    for row in columns.rows() {
        let [from, to] = columns.ends(row)?;
        let ends = (known.required(row, from)?, known.required(row, to)?);
        let number = |field| decimal.read(columns.cell(row, field), field).map_err(|cause| row.error(cause));
        let volume = number(Field::Value)?.ok_or_else(|| row.error("the value is missing"))?;
        let hops = number(Field::MaxHops)?
            .map(|hops| whole(hops, Field::MaxHops))
            .transpose()
            .map_err(|cause| row.error(cause))?;
        let extras = Extras {
            deviation: number(Field::Deviation)?,
            max_delay: number(Field::MaxDelay)?,
            max_hops: hops.map(|hops| hops as usize),
        };
        let time = [Field::Date, Field::Time].map(|field| columns.cell(row, field).text);
        if time == ["", ""] && columns.of(Field::Date).or(columns.of(Field::Time)).is_some() {
            return Err(row.error("the time is missing"));
        }
        let position = *positions.entry(time).or_insert_with(|| {
            tables.push(Table { name: time.join(" ").trim().into(), ..Table::default() });
            tables.len() - 1
        });
        let id = columns.cell(row, Field::Id).text;
        if !columns.others.is_empty() && !pairs.insert((position, ends, id)) {
            let other = header.text(columns.others[0]);
            return Err(row.error(format_args!(
                "{from:?} to {to:?} is given twice; if a column such as {other:?} holds the time, name it time"
            )));
        }
        let extras = (extras != Extras::default()).then(|| Box::new(extras));
        tables[position].entries.push(Entry { extras, ..Entry::new(row, id, ends, volume) });
    }
    columns.note(notes);
    if tables.is_empty() { Err(header.error("no demands follow this header")) } else { Ok(tables) }
}

fn by_time(columns: &Columns, times: Vec<usize>, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let mut volumes = grid::Volumes::new(columns.rows(), &times, known)?;
    let mut tables: Vec<Table> =
        times.iter().map(|&column| Table { name: columns.header.text(column).into(), ..Table::default() }).collect();
    for row in columns.rows() {
        let [from, to] = columns.ends(row)?;
        let (ends, id) = ((known.required(row, from)?, known.required(row, to)?), columns.cell(row, Field::Id).text);
        for (table, &column) in tables.iter_mut().zip(&times) {
            table.entries.extend(volumes.entry(row, column, id, ends)?);
        }
    }
    volumes.note(notes);
    Ok(tables)
}
