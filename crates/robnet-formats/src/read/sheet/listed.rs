//! Traffic as a list: a row per demand, per demand and time, or per demand with a column per time or service.

use std::collections::{HashMap, HashSet};

use robnet_graph::NodeId;

use super::cells::{Row, is_total};
use super::columns::Columns;
use super::known::{Entry, Known, Table, fold};
use super::numbers::is_number;
use super::times::Times;
use super::{exits, grid, series};
use crate::error::Result;
use crate::read::fields::{ENDS, Field, LINK_FIELDS};
use crate::read::headings::{has_any, split_at_bracket, words};
use crate::read::records::{Extras, Records};
use crate::read::status::Statuses;

const SERVICES: &str = "voice voip video data internet vpn l2vpn l3vpn mobile iptv tv business residential enterprise \
    wholesale effort be ef af gold silver bronze premium signalling signaling management realtime bulk critical";

/// The matrices of the list that has these `columns`.
pub(super) fn read(mut columns: Columns, known: &Known, notes: &mut Vec<String>) -> Result<Vec<Table>> {
    exits::vet(&mut columns, known, notes)?;
    let is_by_time = find_volumes(&mut columns, known, notes)?;
    let classes = class_column(&columns, known).filter(|_| !is_by_time);
    let mut list = List { columns, known, rows: Vec::new(), names_services: false, classes };
    list.select_rows(notes)?;
    if let Some(column) = classes.filter(|column| list.columns.others().contains(column)) {
        list.columns.adopt(&[column], Field::Class);
    }
    let tables = if is_by_time { list.by_time(notes)? } else { list.by_row(notes)? };
    list.columns.account(if tables.len() == 1 { "demands" } else { "traffic" }, known.context, notes);
    Ok(tables)
}

/// The column that is named for the demands' classes, or else that of their services. Measurements have none.
fn class_column(columns: &Columns, known: &Known) -> Option<usize> {
    let services = columns.of(Field::Service);
    let is_named = |column: &usize| known.context.field(columns.header.text(*column), &[Field::Class]).is_some();
    let named = services.into_iter().chain(columns.others()).find(is_named);
    let has_times = columns.of(Field::Date).or(columns.of(Field::Time)).is_some();
    columns.of(Field::Class).or(named).or(services).filter(|_| !has_times)
}

/// Makes sure that some columns hold the volumes, and says whether each is a time.
fn find_volumes(columns: &mut Columns, known: &Known, notes: &mut Vec<String>) -> Result<bool> {
    let header = columns.header;
    let holds_numbers = |column: usize| header.sheet.below(header).any(|row| is_number(row.text(column)));
    let is_time = |&column: &usize| header.text(column).contains(|c: char| c.is_ascii_digit());
    let is_summary = |&column: &usize| is_total(header.text(column)) || series::is_statistic(header.text(column));
    let has_times = columns.others().iter().any(is_time);
    match columns.of(Field::Value) {
        // In a table with a column per time, "Peak" is one more of them.
        Some(column) if has_times && header.text(column).eq_ignore_ascii_case("peak") => {
            let times = [columns.others(), vec![column]].concat();
            columns.adopt(&times, Field::Value);
            return Ok(true);
        }
        Some(_) => return Ok(false),
        None if !has_times && columns.of(Field::Service).is_some_and(holds_numbers) => columns.release(Field::Service),
        None => {}
    }
    let mut others = columns.others();
    if others.len() > 1 {
        others.retain(|&column| is_time(&column) || holds_numbers(column));
    }
    let parts: Vec<usize> = others.iter().copied().filter(|&column| !is_total(header.text(column))).collect();
    let is_service = |column: &usize| has_any(&words(header.text(*column)), SERVICES) && !is_summary(column);
    if parts.len() > 1 && parts.iter().all(is_service) {
        notes.push(format!("{} columns are read as services, each with demands of its own", parts.len()));
        columns.adopt(&parts, Field::Value);
        return Ok(false);
    } else if has_times && others.iter().all(|column| is_time(column) || is_summary(column)) {
        columns.adopt(&others, Field::Value);
        return Ok(true);
    }
    match columns.others()[..] {
        [only] if known.context.field(header.text(only), LINK_FIELDS).is_none_or(Field::needs_evidence) => {
            notes.push(format!("the column {:?} is read as the volume", header.text(only)));
            columns.adopt(&[only], Field::Value);
            Ok(false)
        }
        _ => Err(header.error("no column holds the volumes; name it value, or choose it with --column value=HEADING")),
    }
}

struct List<'a> {
    columns: Columns<'a>,
    known: &'a Known<'a>,
    /// Those that count.
    rows: Vec<Row<'a>>,
    /// Whether only their services tell some rows apart, and so become part of the ids.
    names_services: bool,
    /// The column of the demands' classes.
    classes: Option<usize>,
}

impl<'a> List<'a> {
    fn time(&self, row: Row<'a>) -> [&'a str; 2] {
        [Field::Date, Field::Time].map(|field| self.columns.text(row, field))
    }

    /// Leaves out the subtotals of a pivot table, and what is out of service. A service counts where a pair has several.
    fn select_rows(&mut self, notes: &mut Vec<String>) -> Result<()> {
        let (columns, known) = (&self.columns, self.known);
        let names = |row| [Field::From, Field::To, Field::Pair].map(|field| columns.text(row, field));
        let rows =
            columns.rows().filter(|&row| !names(row).iter().any(|name| !name.is_empty() && known.is_total(name)));
        grid::check_room(columns.rows().count(), known)?;
        let mut statuses = Statuses::default();
        let mut rows: Vec<Row> = rows.filter(|&row| columns.is_in_service(row, &mut statuses)).collect();
        statuses.finish("demands", known.context, notes);

        let time = |row| [Field::Date, Field::Time].map(|field| columns.text(row, field));
        let key = |row| (time(row), names(row).map(fold), columns.text(row, Field::Id));
        let mut counts = HashMap::<_, usize>::new();
        if columns.of(Field::Service).is_some() {
            for &row in &rows {
                *counts.entry(key(row)).or_default() += 1;
            }
            let is_sum = |service: &str| is_total(service) || service.eq_ignore_ascii_case("all");
            let listed = rows.len();
            rows.retain(|&row| !is_sum(columns.text(row, Field::Service)) || counts[&key(row)] == 1);
            if rows.len() < listed {
                notes.push(format!("rows that sum up a pair's services are left out: {}", listed - rows.len()));
            }
        }
        self.names_services = counts.values().any(|&count| count > 1);
        let mut pairs = HashSet::new();
        if counts.is_empty() || rows.iter().all(|&row| pairs.insert((time(row), names(row).map(fold)))) {
            self.columns.release(Field::Service);
        }
        self.rows = rows;
        Ok(())
    }

    fn ends(&self, row: Row<'a>) -> Result<(NodeId, NodeId)> {
        if ENDS.iter().all(|&end| self.columns.of(end).is_some()) {
            let [from, to] = self.columns.ends(row)?;
            return Ok((self.known.required(row, from)?, self.known.required(row, to)?));
        }
        let text = self.columns.text(row, Field::Pair);
        match grid::pairs(text, self.known)[..] {
            [(_, ends)] => Ok(ends),
            [] => Err(row.error(format_args!("{text:?} is neither a demand's id nor a pair of nodes such as A->B"))),
            _ => Err(row.error(format_args!("{text:?} fits several pairs of nodes; write it as A->B"))),
        }
    }

    fn names(&self, ends: (NodeId, NodeId)) -> [&'a str; 2] {
        [ends.0, ends.1].map(|node| self.known.network.nodes()[node].name.as_str())
    }

    /// The id of the demand in `row`, or of its part for the service that a `column` is named for.
    fn id(&self, row: Row<'a>, ends: (NodeId, NodeId), column: Option<&str>) -> String {
        let pair = self.columns.text(row, Field::Pair);
        let own = if !pair.is_empty() && self.known.demands.named(pair).is_some() {
            pair
        } else {
            self.columns.text(row, Field::Id)
        };
        let service = if self.names_services { self.columns.text(row, Field::Service) } else { "" };
        match (own, column.unwrap_or(service)) {
            (own, "") => own.into(),
            ("", service) => format!("{}:{service}", self.names(ends).join("_")),
            (own, service) => format!("{own}:{service}"),
        }
    }

    fn by_row(&self, notes: &mut Vec<String>) -> Result<Vec<Table>> {
        let (columns, header) = (&self.columns, self.columns.header);
        let (decimal, mut records) = (columns.decimal(self.known.context)?, Records::new());
        records.rates.usual = header.sheet.stated_rate(header);
        let (volumes, others) = (columns.all_of(Field::Value), columns.others());
        let mut times = Times::new(!others.is_empty());
        for &row in &self.rows {
            let (ends, time) = (self.ends(row)?, self.time(row));
            if time == ["", ""] && columns.of(Field::Date).or(columns.of(Field::Time)).is_some() {
                return Err(row.error("the time is missing"));
            }
            for &column in volumes.iter().filter(|&&column| volumes.len() == 1 || !row.text(column).is_empty()) {
                let record = columns.record(row, decimal)?.with_volume_in(column);
                let (volume, mut extras) = records.demand(&record).map_err(|cause| row.error(cause))?;
                exits::resolve(&mut extras, ends, row, self.known)?;
                records.raise_doubts(self.known.context, |cause| row.error(cause));
                let service = (volumes.len() > 1).then(|| split_at_bracket(header.text(column)).0);
                let class = self.classes.map(|column| row.text(column)).or(service);
                extras.class = class.filter(|class| !class.is_empty()).map(String::from);
                let id = self.id(row, ends, service);
                let extras = (extras != Extras::default()).then(|| Box::new(extras));
                if !times.add(time, Entry { extras, ..Entry::new(row, &id, ends, volume) }) {
                    let other = others.first().map(|&column| header.text(column));
                    return Err(row.error(repetition(self.names(ends), time, other)));
                }
            }
        }
        records.rates.note(notes);
        let mut tables = times.finish(notes);
        for table in &mut tables {
            table.units = records.units();
        }
        if tables.is_empty() { Err(header.error("no demands follow this header")) } else { Ok(tables) }
    }

    fn by_time(&self, notes: &mut Vec<String>) -> Result<Vec<Table>> {
        let (header, times) = (self.columns.header, self.columns.all_of(Field::Value));
        let mut volumes = grid::Volumes::new(header, self.rows.iter().copied(), &times, 0, self.known)?;
        let mut tables: Vec<Table> =
            times.iter().map(|&column| Table { name: header.text(column).into(), ..Table::default() }).collect();
        for &row in &self.rows {
            let ends = self.ends(row)?;
            let id = self.id(row, ends, None);
            for (table, &column) in tables.iter_mut().zip(&times) {
                table.entries.extend(volumes.entry(row, column, &id, ends)?);
            }
        }
        Ok(volumes.finish(tables, notes))
    }
}

/// Why a pair cannot be given twice for one `time`. An `other` column that is unused may tell the two apart.
fn repetition([from, to]: [&str; 2], time: [&str; 2], other: Option<&str>) -> String {
    let twice = format!("{from:?} to {to:?} is given twice");
    let remedy = other.map(|other| {
        let [time, service] = ["time", "service"].map(|field| format!("{field}={other}"));
        format!("; if a column such as {other:?} tells them apart, give --column {time:?} or --column {service:?}")
    });
    match time.join(" ").trim() {
        "" => twice + &remedy.unwrap_or_default(),
        time => {
            let of_clocks = || "; if the clocks went back, export the times in UTC or with their offsets".into();
            format!("{twice} for {time:?}{}", remedy.unwrap_or_else(of_clocks))
        }
    }
}
