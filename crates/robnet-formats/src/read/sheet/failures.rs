//! The rows of a list of failures, and what its columns hold.

use super::cells::{PREAMBLE, Row, Sheet};
use crate::error::{FormatError, Result};
use crate::read::context::Context;
use crate::read::fields::{ENDS, Field, plain};
use crate::read::headings::{has_any, is_among, words};

/// The headings of the failures' own names, the surer first.
const NAMES: [&str; 2] = [
    "name failure state scenario case",
    "failurename failureid scenarioname scenarioid casename caseid event eventname eventid outage incident cut id",
];
/// The words that head what is down, by the kind that they suggest.
const ITEMS: [(Option<&str>, &str); 4] = [
    (Some("link"), "link links circuit circuits cable cables trunk trunks edge edges"),
    (Some("node"), "node nodes router routers site sites pop pops device devices"),
    (Some("risk"), "risk risks srlg srlgs duct ducts"),
    (None, "down item items element elements member members failed fails affected"),
];
const REMARKS: &str = "comment comments note notes remark remarks description details reason cause why probability \
    likelihood frequency severity priority owner contact ticket reference date start end duration hours mttr mtbf type \
    kind category region";

/// One row of the list.
pub(crate) struct Failure<'a> {
    /// Its sheet and line.
    pub place: String,
    pub name: Option<&'a str>,
    /// The cells that name what is down, each with the kind that its heading suggests.
    pub cells: Vec<(&'a str, Option<&'static str>)>,
    /// The ends of links that are down, where no cell names them.
    pub ends: Vec<[&'a str; 2]>,
}

/// What the network makes of a cell.
pub(crate) struct Items<'a> {
    /// Whether it names things that can fail.
    pub is_down: &'a dyn Fn(&str) -> bool,
    /// Whether it is nearly the name of one.
    pub is_near: &'a dyn Fn(&str) -> bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Name,
    End(Field),
    Items(Option<&'static str>),
    Unused,
}

/// The rows of the only sheet, or of the one that is named for failures.
pub(crate) fn rows<'a>(
    sheets: &'a [Sheet],
    items: &Items,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Vec<Failure<'a>>> {
    let mut named = sheets.iter().filter(|sheet| sheets.len() == 1 || sheet.name.to_lowercase().contains("failure"));
    let (Some(sheet), None) = (named.next(), named.next()) else {
        return Err(FormatError::new("it has several sheets; give the one that lists the failures the name Failures"));
    };
    let rows = sheet.rows().filter(|row| !row.is_hashed);
    let header = header(rows.clone(), items.is_down, context);
    let rows = rows.filter(|row| header.is_none_or(|header| row.line > header.line));
    let uses = header.map_or(Ok(Vec::new()), |header| uses(header, rows.clone(), items, context, notes))?;
    rows.map(|row| failure(row, &uses)).collect()
}

fn name_rank(heading: &str, context: &Context) -> Option<usize> {
    let is_given = context.is_given(heading, Field::Label);
    NAMES.iter().position(|names| is_given || is_among(&plain(heading), names))
}

/// The kind that `heading` suggests, if it heads items.
fn item_kind(heading: &str) -> Option<Option<&'static str>> {
    let words = words(heading);
    let is_plain = |word: &String| {
        ITEMS.iter().any(|kind| is_among(word, kind.1))
            || is_among(word, "id ids name names")
            || word.parse::<u32>().is_ok()
    };
    ITEMS.iter().find(|kind| has_any(&words, kind.1) && words.iter().all(is_plain)).map(|kind| kind.0)
}

/// The first row that has a heading, above any that names something which can fail.
fn header<'a>(
    rows: impl Iterator<Item = Row<'a>> + Clone,
    is_down: &dyn Fn(&str) -> bool,
    context: &Context,
) -> Option<Row<'a>> {
    let has_name = |row: &Row| row.texts().any(|text| name_rank(text, context) == Some(0) && !is_down(text));
    // A mistyped `link 7` is no heading.
    let heads_items = |text: &str| item_kind(text).is_some() && !text.contains(|c: char| c.is_ascii_digit());
    let has_other = |row: &Row| {
        row.texts()
            .any(|text| name_rank(text, context).is_some() || heads_items(text) || context.field(text, ENDS).is_some())
    };
    let mut above_items = rows.clone().take(PREAMBLE).take_while(|row| !row.texts().any(is_down));
    rows.take(PREAMBLE).find(has_name).or_else(|| above_items.find(has_other))
}

fn uses<'a>(
    header: Row,
    rows: impl Iterator<Item = Row<'a>> + Clone,
    items: &Items,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Vec<Use>> {
    let texts =
        |column: usize| rows.clone().map(move |row| row.text(column)).filter(|text| !text.is_empty()).take(PREAMBLE);
    let has_items = |column: usize| texts(column).any(items.is_down);
    let ranks = header.filled().filter_map(|(column, heading)| Some((name_rank(heading, context)?, column)));
    let names = ranks.filter(|&(rank, column)| rank == 0 || !has_items(column)).min().map(|best| best.1);
    let (mut uses, mut unused) = (Vec::new(), Vec::new());
    for (column, heading) in header.texts().enumerate() {
        let is_remark = has_any(&words(heading), REMARKS);
        let end = context.field(heading, ENDS).filter(|_| !is_remark || has_items(column));
        uses.push(match (end, item_kind(heading)) {
            _ if context.ignores(heading) => Use::Unused,
            _ if Some(column) == names => Use::Name,
            (Some(end), _) => Use::End(end),
            (_, Some(kind)) => Use::Items(kind),
            _ if heading.is_empty() || (!is_remark && has_items(column)) => Use::Items(None),
            _ => {
                let is_plain = is_remark || name_rank(heading, context).is_some();
                if let Some(text) = texts(column).find(|text| !is_plain && (items.is_near)(text)) {
                    return Err(header.error(format_args!(
                        "{text:?} under {heading:?} is no link, node or risk; correct it, or leave the column out with \
                         --ignore-column {heading:?}"
                    )));
                }
                unused.push(format!("{heading:?}"));
                Use::Unused
            }
        });
    }
    if !unused.is_empty() {
        notes.push(format!("these columns of the failures are left unused: {}", unused.join(", ")));
    }
    // One end alone is a node that fails.
    if !ENDS.iter().all(|&end| uses.contains(&Use::End(end))) {
        for own in uses.iter_mut().filter(|own| matches!(own, Use::End(_))) {
            *own = Use::Items(None);
        }
    }
    Ok(uses)
}

fn failure<'a>(row: Row<'a>, uses: &[Use]) -> Result<Failure<'a>> {
    let (mut name, mut cells, mut ends) = (None, Vec::new(), [Vec::new(), Vec::new()]);
    for (column, text) in row.filled() {
        match uses.get(column).copied().unwrap_or(Use::Items(None)) {
            Use::Name => name = Some(text),
            Use::End(end) => ends[usize::from(end == Field::To)].push(text),
            Use::Items(kind) => cells.push((text, kind)),
            Use::Unused => {}
        }
    }
    let [starts, ends] = ends;
    if starts.len() != ends.len() {
        return Err(row.error("only one end is given; give both, or name a node that fails in a column node"));
    }
    let ends = starts.into_iter().zip(ends).map(<[_; 2]>::from).collect();
    Ok(Failure { place: row.sheet.place(row.line), name, cells, ends })
}
