//! Traffic in a table that has no columns for the ends: a square matrix, a column per pair, or a bare list.

use robnet_graph::NodeId;

use super::numbers::is_number;
use super::traffic::{Entry, Known, Table};
use super::{Decimal, PREAMBLE, Row, Sheet, is_total};
use crate::error::Result;
use crate::read::fields::{Field, field_of};

/// What may stand between the two nodes of a heading.
const JOINERS: [&str; 15] = ["->", "-->", "=>", "→", ">", "_to_", " to ", "__", "_", "-", "–", ":", "|", "/", " "];

/// No pair of names is longer.
const LONGEST_HEADING: usize = 500;

type Ends = (NodeId, NodeId);

/// Reads the cells of a grid, in which an empty cell is no traffic.
pub(super) struct Volumes {
    decimal: Decimal,
    empty: usize,
}

impl Volumes {
    pub fn new<'a>(rows: impl Iterator<Item = Row<'a>> + Clone, columns: &[usize], known: &Known) -> Result<Self> {
        crate::limits::CELLS.check(rows.clone().count().saturating_mul(columns.len()))?;
        let cells = rows.flat_map(|row| columns.iter().map(move |&column| (row, column)));
        Ok(Self { decimal: Decimal::of(known.decimal, cells)?, empty: 0 })
    }

    pub fn entry(&mut self, row: Row, column: usize, id: &str, ends: Ends) -> Result<Option<Entry>> {
        let cell = row.cell(column);
        let is_diagonal = ends.0 == ends.1;
        if matches!(cell.text, "" | "-" | "–" | "—")
            || (is_diagonal && matches!(cell.text, "x" | "X" | "NA" | "N/A" | "n/a" | "NaN"))
        {
            self.empty += usize::from(!is_diagonal);
            return Ok(None);
        }
        let volume = self
            .decimal
            .read(cell, format_args!("the volume in column {}", column + 1))
            .map_err(|cause| row.error(cause))?;
        Ok(volume.filter(|&volume| !is_diagonal || volume != 0.0).map(|volume| Entry::new(row, id, ends, volume)))
    }

    pub fn note(self, notes: &mut Vec<String>) {
        if self.empty > 0 {
            notes.push(format!("empty cells are read as no traffic; there are {}", self.empty));
        }
    }
}

/// The matrices of `sheet`, or `None` if no row looks like the start of any.
pub(super) fn read(sheet: &Sheet, known: &Known, notes: &mut Vec<String>) -> Result<Option<Vec<Table>>> {
    let mut only_titles = true;
    for row in sheet.rows().take(PREAMBLE) {
        let is_pair =
            |&(_, heading): &(usize, &str)| known.node(heading).is_none() && !pairs(heading, known).is_empty();
        if is_square(row, known) {
            return Ok(Some(vec![square(row, known, notes)?]));
        } else if row.filled().count() > 1 && 2 * row.filled().filter(is_pair).count() >= row.filled().count() {
            return wide(row, known, notes).map(Some);
        } else if only_titles
            && row.width == 3
            && known.node(row.text(0)).and(known.node(row.text(1))).is_some()
            && is_number(row.text(2))
        {
            notes.push("it has no header, so its columns are read as from, to and value".into());
            return Ok(Some(vec![bare(row, known)?]));
        }
        only_titles &= row.filled().count() == 1;
    }
    Ok(None)
}

/// The column of the rows' labels below `header`, and by how many columns the headings stand too far left.
fn alignment(header: Row, known: &Known) -> Option<(usize, usize)> {
    let first = header.sheet.below(header).next()?;
    let labels = first.filled().next()?.0;
    // Without a corner cell, each heading stands one column to the left of its values.
    let lacks_corner = known.node(header.text(labels)).is_some();
    let widest = header.sheet.below(header).take(PREAMBLE).map(|row| row.width).max()?;
    (!lacks_corner || widest == header.width + 1).then_some((labels, usize::from(lacks_corner)))
}

pub(super) fn is_square(header: Row, known: &Known) -> bool {
    let nodes = header.texts().filter(|text| known.node(text).is_some()).count();
    if nodes == 0 || 2 * nodes < header.filled().count() {
        return false;
    }
    let Some((first, (labels, _))) = header.sheet.below(header).next().zip(alignment(header, known)) else {
        return false;
    };
    let has_volumes = first.filled().skip(1).all(|(_, text)| is_number(text) || known.node(text).is_none());
    has_volumes && (nodes > 1 || known.node(first.text(labels)).is_some())
}

fn square(header: Row, known: &Known, notes: &mut Vec<String>) -> Result<Table> {
    let (labels, shift) = alignment(header, known).unwrap_or_default();
    let is_sum = |text: &str| is_total(text) && known.node(text).is_none();
    let mut targets = Vec::new();
    for (column, heading) in header.filled().filter(|entry| entry.0 + shift > labels && !is_sum(entry.1)) {
        if known.node(heading).is_none() && is_remarks(header, column + shift, heading, notes) {
            continue;
        }
        targets.push((column + shift, known.required(header, heading)?));
    }
    let corner: Vec<_> =
        header.text(labels).split(['\\', '/']).map(|word| field_of(word, &[Field::From, Field::To])).collect();
    let transposed = shift == 0 && corner[0] == Some(Field::To);
    if transposed {
        notes.push(format!("its corner is {:?}, so the rows are the destinations", header.text(labels)));
    }
    let rows = header.sheet.below(header).filter(|row| !is_sum(row.text(labels)));
    let mut volumes = Volumes::new(rows.clone(), &targets.iter().map(|target| target.0).collect::<Vec<_>>(), known)?;
    let (mut table, mut seen) = (Table::default(), std::collections::HashSet::new());
    for row in rows {
        check_headed(row, header, shift, labels)?;
        let own = known.required(row, row.text(labels))?;
        for &(column, other) in &targets {
            if !seen.insert((own, other)) {
                return Err(row.error(format_args!(
                    "{:?} to {:?} is given twice",
                    row.text(labels),
                    header.text(column - shift)
                )));
            }
            table.entries.extend(volumes.entry(
                row,
                column,
                "",
                if transposed { (other, own) } else { (own, other) },
            )?);
        }
    }
    volumes.note(notes);
    Ok(table)
}

/// Whether `column` holds no number, so that it can be left out. That is noted.
fn is_remarks(header: Row, column: usize, heading: &str, notes: &mut Vec<String>) -> bool {
    let is_remarks = header.sheet.below(header).all(|row| !is_number(row.text(column)));
    notes.extend(is_remarks.then(|| format!("the column {heading:?} is left unused")));
    is_remarks
}

/// Refuses a cell without a heading, unless it is in the column of the `labels`.
fn check_headed(row: Row, header: Row, shift: usize, labels: usize) -> Result<()> {
    let is_stray =
        |&(column, _): &(usize, &str)| column != labels && (column < shift || header.text(column - shift).is_empty());
    row.filled().find(is_stray).map_or(Ok(()), |(column, _)| row.check_width(column))
}

/// Each pair that `heading` can stand for, with the demand's id if it is one.
fn pairs<'a>(heading: &'a str, known: &Known) -> Vec<(&'a str, Ends)> {
    if let Some(demand) = known.demands.named(heading).map(|id| &known.demands[id]).filter(|_| !is_number(heading)) {
        return vec![(heading, (demand.from, demand.to))];
    } else if heading.len() > LONGEST_HEADING {
        return Vec::new();
    }
    let lower = heading.to_ascii_lowercase();
    let splits = JOINERS.iter().flat_map(|joiner| lower.match_indices(joiner));
    let pair = |(at, joiner): (usize, &str)| {
        known.node(heading[..at].trim()).zip(known.node(heading[at + joiner.len()..].trim()))
    };
    let mut pairs: Vec<_> = splits.filter_map(pair).map(|ends| ("", ends)).collect();
    pairs.sort();
    pairs.dedup();
    pairs
}

/// One row per time, and one column per pair.
fn wide(header: Row, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let (mut times, mut series) = (Vec::new(), Vec::new());
    let first = header.sheet.below(header).next().ok_or_else(|| header.error("no matrices follow this header"))?;
    let labels = first.filled().next().map_or(0, |cell| cell.0);
    for (column, heading) in header.texts().enumerate() {
        match pairs(heading, known)[..] {
            [(id, ends)] => series.push((column, id, ends)),
            [_, _, ..] => {
                return Err(header.error(format_args!("{heading:?} fits several pairs of nodes; write it as A->B")));
            }
            [] if is_total(heading) => {}
            [] if field_of(heading, &[Field::Date, Field::Time]).is_some() => times.push(column),
            [] if column == labels && !heading.contains(['>', '→']) => times.push(column),
            [] if heading.is_empty() || is_remarks(header, column, heading, notes) => {}
            [] => {
                return Err(
                    header.error(format_args!("{heading:?} is neither a demand's id nor a pair of nodes such as A->B"))
                );
            }
        }
    }
    let rows = header.sheet.below(header).filter(|row| !is_total(row.text(labels)));
    let mut volumes = Volumes::new(rows.clone(), &series.iter().map(|each| each.0).collect::<Vec<_>>(), known)?;
    let mut tables = Vec::new();
    for row in rows {
        check_headed(row, header, 0, labels)?;
        let name = times.iter().map(|&column| row.text(column)).collect::<Vec<_>>().join(" ");
        let name = if name.trim().is_empty() { header.sheet.place(row.line) } else { name };
        let entries = series.iter().filter_map(|&(column, id, ends)| volumes.entry(row, column, id, ends).transpose());
        let entries: Vec<Entry> = entries.collect::<Result<_>>()?;
        if entries.is_empty() {
            return Err(row.error(format_args!("{name:?} has no volumes; if it was not measured, remove the row")));
        }
        tables.push(Table { name, entries, ..Table::default() });
    }
    volumes.note(notes);
    Ok(tables)
}

/// Rows of two nodes and a volume, from `first` on.
fn bare(first: Row, known: &Known) -> Result<Table> {
    let rows = first.sheet.rows().filter(|row| row.line >= first.line);
    let decimal = Decimal::of(known.decimal, rows.clone().map(|row| (row, 2)))?;
    let entry = |row: Row| {
        row.check_width(3)?;
        let ends = (known.required(row, row.text(0))?, known.required(row, row.text(1))?);
        let volume = decimal.read(row.cell(2), Field::Value).map_err(|cause| row.error(cause))?;
        Ok(Entry::new(row, "", ends, volume.ok_or_else(|| row.error("the value is missing"))?))
    };
    Ok(Table { entries: rows.map(entry).collect::<Result<_>>()?, ..Table::default() })
}
