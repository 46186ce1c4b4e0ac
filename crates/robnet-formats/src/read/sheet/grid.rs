//! Traffic in a table that has no columns for the ends: a square matrix, or a column per pair.

use std::collections::HashSet;

use robnet_graph::NodeId;

use super::accounting::Layout;
use super::cells::{PREAMBLE, Row, Sheet, is_total};
use super::choice::Choice;
use super::known::{Entry, Known, Table};
use super::numbers::{decimal_mark, is_number};
use super::series::is_statistic;
use crate::error::Result;
use crate::limits;
use crate::read::amounts::{Kind, Unit, rate_in_title};
use crate::read::decimal::Decimal;
use crate::read::fields::{ENDS, Field, Rank};
use crate::read::headings::split_at_bracket;
use crate::read::records::Records;

/// What may stand between the two nodes of a heading.
const JOINERS: [&str; 15] = ["->", "-->", "=>", "→", ">", "_to_", " to ", "__", "_", "-", "–", ":", "|", "/", " "];

/// No pair of names is longer.
const LONGEST_HEADING: usize = 500;

type Ends = (NodeId, NodeId);

/// The memory of one entry of a matrix, with its row and the room that its list grows into.
const BYTES_PER_ENTRY: f64 = 170.0;

/// Refuses so many entries, if they would not fit in the memory.
pub(super) fn check_room(entries: usize, known: &Known) -> Result<()> {
    known.context.options.check_room(entries, "volumes", BYTES_PER_ENTRY)
}

/// Reads the cells of a grid, in which an empty cell is no traffic.
pub(super) struct Volumes {
    decimal: Decimal,
    records: Records,
    /// The unit that each column's heading states.
    units: Vec<Option<Unit>>,
    /// The column in which a row may state its own.
    unit_column: Option<usize>,
    empty: usize,
}

impl Volumes {
    /// For the `columns` of `rows`, whose headings stand `shift` columns to their left.
    pub fn new<'a>(
        header: Row<'a>,
        rows: impl Iterator<Item = Row<'a>> + Clone,
        columns: &[usize],
        shift: usize,
        known: &Known,
    ) -> Result<Self> {
        limits::CELLS.check(rows.clone().count().saturating_mul(columns.len()))?;
        let cells = rows.flat_map(|row| columns.iter().map(move |&column| (row, column)));
        check_room(cells.clone().filter(|(row, column)| !matches!(row.text(*column), "" | "0")).count(), known)?;
        let mut records = Records::new();
        let corner = header.filled().next().and_then(|(_, text)| rate_in_title(text));
        records.rates.usual = corner.or(header.sheet.stated_rate(header));
        let stated = |heading| Kind::Rate.unit_in(split_at_bracket(heading).1).or_else(|| rate_in_title(heading));
        let units = std::iter::repeat_n(None, shift).chain(header.texts().map(stated)).collect();
        Ok(Self {
            decimal: decimal_mark(known.context.options.decimal, cells)?,
            records,
            units,
            unit_column: unit_column(header, known).map(|column| column + shift),
            empty: 0,
        })
    }

    /// The unit that `row` states for its volumes.
    fn unit_of(&self, row: Row) -> Result<Option<Unit>> {
        let word = self.unit_column.map(|column| row.text(column)).filter(|word| !word.is_empty());
        let unknown = |word: &str| row.error(format_args!("{word:?} is no unit of traffic that robnet knows"));
        word.map(|word| Kind::Rate.unit(word).ok_or_else(|| unknown(word))).transpose()
    }

    pub fn entry(&mut self, row: Row, column: usize, id: &str, ends: Ends) -> Result<Option<Entry>> {
        let is_diagonal = ends.0 == ends.1;
        let is_blank = |text: &str| {
            matches!(text, "-" | "–" | "—") || (is_diagonal && matches!(text, "x" | "X" | "NA" | "N/A" | "n/a" | "NaN"))
        };
        let Some(given) = row.given(column, "", self.decimal).filter(|given| !is_blank(given.text)) else {
            self.empty += usize::from(!is_diagonal);
            return Ok(None);
        };
        let unit = self.units.get(column).copied().flatten().or(self.unit_of(row)?);
        let volume = self.records.rates.read_in(given, unit, format_args!("the volume in column {}", column + 1));
        let volume = volume.map_err(|cause| row.error(cause))?;
        Ok((!is_diagonal || volume != 0.0).then(|| Entry::new(row, id, ends, volume)))
    }

    /// The `tables` that these volumes went into, with their unit.
    pub fn finish(self, mut tables: Vec<Table>, notes: &mut Vec<String>) -> Vec<Table> {
        self.records.rates.note(notes);
        if self.empty > 0 {
            notes.push(format!("empty cells are read as no traffic; there are {}", self.empty));
        }
        tables.iter_mut().for_each(|table| table.units = self.records.units());
        tables
    }
}

fn unit_column(header: Row, known: &Known) -> Option<usize> {
    let is_unit = |text: &str| known.node(text).is_none() && known.context.field(text, &[Field::Unit]).is_some();
    header.filled().find(|cell| is_unit(cell.1)).map(|cell| cell.0)
}

/// Accounts for a grid with these columns of `labels` and of `volumes`.
fn account(
    header: Row,
    shift: usize,
    labels: &[(Field, usize)],
    volumes: &[usize],
    known: &Known,
    notes: &mut Vec<String>,
) {
    let unit = unit_column(header, known).map(|column| (Field::Unit, column + shift));
    let used = labels.iter().copied().chain(unit).chain(volumes.iter().map(|&column| (Field::Value, column)));
    let chosen: Vec<Choice> = used.map(|(field, column)| Choice { field, column, rank: Rank::Usual }).collect();
    let role = if labels.iter().any(|label| ENDS.contains(&label.0)) { "demands" } else { "traffic" };
    header.sheet.note_comments(header, notes);
    Layout { header, shift, role, chosen: &chosen }.record(header.sheet.below(header), known.context);
}

/// The matrices of `sheet`, or `None` if no row looks like the start of any.
pub(super) fn read(sheet: &Sheet, known: &Known, notes: &mut Vec<String>) -> Result<Option<Vec<Table>>> {
    for row in sheet.rows().take(PREAMBLE) {
        let is_pair =
            |&(_, heading): &(usize, &str)| known.node(heading).is_none() && !pairs(heading, known).is_empty();
        let headings = row.filled().count() - usize::from(unit_column(row, known).is_some());
        if is_square(row, known) {
            return square(row, known, notes).map(Some);
        } else if headings > 1 && 2 * row.filled().filter(is_pair).count() >= headings {
            return wide(row, known, notes).map(Some);
        }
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

fn square(header: Row, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    let (labels, shift) = alignment(header, known).unwrap_or_default();
    let is_sum = |text: &str| known.is_total(text) || (is_statistic(text) && known.node(text).is_none());
    let mut targets = Vec::new();
    for (column, heading) in header.filled().filter(|entry| entry.0 + shift > labels && !is_sum(entry.1)) {
        let is_ignored = known.context.ignores(heading);
        if is_ignored || (known.node(heading).is_none() && is_remarks(header, column + shift, heading, known, notes)) {
            continue;
        }
        targets.push((column + shift, known.required(header, heading)?));
    }
    let corner: Vec<_> = header.text(labels).split(['\\', '/']).map(|word| known.context.field(word, ENDS)).collect();
    let transposed = shift == 0 && corner[0] == Some(Field::To);
    if transposed {
        notes.push(format!("its corner is {:?}, so the rows are the destinations", header.text(labels)));
    }
    let rows = header.sheet.below(header).filter(|row| !is_sum(row.text(labels)));
    let columns: Vec<usize> = targets.iter().map(|target| target.0).collect();
    // Zeros are demands too, unless the matrix is so large that only they would take it past the limit.
    let keeps_zeros = rows.clone().count() * columns.len() <= limits::DEMANDS.most;
    if !keeps_zeros {
        let has_traffic = |text: &&str| text.contains(|c: char| ('1'..='9').contains(&c));
        limits::DEMANDS.check(
            rows.clone().map(|row| columns.iter().map(|&column| row.text(column)).filter(has_traffic).count()).sum(),
        )?;
    }
    let mut volumes = Volumes::new(header, rows.clone(), &columns, shift, known)?;
    let (mut table, mut receivers, mut senders) = (Table::default(), HashSet::new(), HashSet::new());
    let repeated = targets.iter().find(|target| !receivers.insert(target.1));
    for row in rows {
        check_headed(row, header, shift, labels)?;
        let own = known.required(row, row.text(labels))?;
        if let Some(&(column, _)) = if senders.insert(own) { repeated } else { targets.first() } {
            return Err(row.error(format_args!(
                "{:?} to {:?} is given twice",
                row.text(labels),
                header.text(column - shift)
            )));
        }
        for &(column, other) in &targets {
            let entry = volumes.entry(row, column, "", if transposed { (other, own) } else { (own, other) })?;
            table.entries.extend(entry.filter(|entry| keeps_zeros || entry.volume != 0.0));
        }
    }
    account(header, shift, &[(if transposed { Field::To } else { Field::From }, labels)], &columns, known, notes);
    Ok(volumes.finish(vec![table], notes))
}

/// Whether `column` holds no number, so that it has no volumes. One that is left unused is noted.
fn is_remarks(header: Row, column: usize, heading: &str, known: &Known, notes: &mut Vec<String>) -> bool {
    if known.context.field(heading, &[Field::Unit]).is_some() {
        return true;
    }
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
pub(crate) fn pairs<'a>(heading: &'a str, known: &Known) -> Vec<(&'a str, Ends)> {
    if let Some(demand) = known.demands.named(heading).map(|id| &known.demands[id]).filter(|_| !is_number(heading)) {
        return vec![(heading, (demand.from, demand.to))];
    } else if heading.len() > LONGEST_HEADING {
        return Vec::new();
    }
    // A unit may follow in brackets.
    let stem = heading.rsplit_once(['(', '[', '（']).filter(|(_, rest)| rate_in_title(rest).is_some());
    let heading = stem.map_or(heading, |(stem, _)| stem.trim_end());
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
            _ if known.context.ignores(heading) => {}
            [(id, ends)] => series.push((column, id, ends)),
            [_, _, ..] => {
                return Err(header.error(format_args!("{heading:?} fits several pairs of nodes; write it as A->B")));
            }
            [] if column != labels && (is_total(heading) || is_statistic(heading)) => {}
            [] if known.context.field(heading, &[Field::Date, Field::Time]).is_some() => times.push(column),
            [] if column == labels && !heading.contains(['>', '→']) => times.push(column),
            [] if heading.is_empty() || is_remarks(header, column, heading, known, notes) => {}
            [] => {
                return Err(
                    header.error(format_args!("{heading:?} is neither a demand's id nor a pair of nodes such as A->B"))
                );
            }
        }
    }
    let rows = header.sheet.below(header);
    let columns: Vec<usize> = series.iter().map(|each| each.0).collect();
    let mut volumes = Volumes::new(header, rows.clone(), &columns, 0, known)?;
    account(header, 0, &times.iter().map(|&column| (Field::Time, column)).collect::<Vec<_>>(), &columns, known, notes);
    let has_times = times.iter().any(|&column| !first.text(column).is_empty());
    let mut tables = Vec::new();
    for row in rows {
        check_headed(row, header, 0, labels)?;
        let name = times.iter().map(|&column| row.text(column)).collect::<Vec<_>>().join(" ");
        if has_times && name.trim().is_empty() {
            return Err(row.error("the time is missing; if this row holds totals, label it so"));
        }
        let name = if name.trim().is_empty() { header.sheet.place(row.line) } else { name };
        let entries = series.iter().filter_map(|&(column, id, ends)| volumes.entry(row, column, id, ends).transpose());
        let entries: Vec<Entry> = entries.collect::<Result<_>>()?;
        if entries.is_empty() {
            return Err(row.error(format_args!("{name:?} has no volumes; if it was not measured, remove the row")));
        }
        tables.push(Table { name, entries, ..Table::default() });
    }
    Ok(volumes.finish(tables, notes))
}
