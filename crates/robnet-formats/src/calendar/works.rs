//! A sheet of works: in which slot each takes which links, routers or ducts down.

use std::path::Path;

use robnet_design::State;
use robnet_graph::Network;

use super::sheet::sheet_of;
use crate::error::{FormatError, Noted, Result};
use crate::failures;
use crate::options::ReadOptions;
use crate::read::fields::plain;
use crate::read::headings::is_among;
use crate::read::sheet::{PREAMBLE, Row, Sheet};

/// The headings of the columns that say when, the surer first, and of the others that a list of failures does not have.
const SLOT: [&str; 2] = ["slot timeslot night window", "date day when"];
const UNTIL: &str = "until through lastslot lastnight lastday enddate";
const BUDGET: &str = "budget changes maxchanges";
const NAME: &str = "work works workname workid name ticket";

/// One row of the sheet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Work {
    /// Its sheet and line.
    pub place: String,
    /// The name of its slot, and of its last one if it takes several.
    pub slot: String,
    /// See `slot`.
    pub until: Option<String>,
    /// The most changes into its first slot.
    pub budget: Option<usize>,
    /// What is down, with the work's name. A row may also only name a slot.
    pub down: Option<State>,
}

/// The positions of the columns that are read here.
struct Columns {
    slot: usize,
    until: Option<usize>,
    budget: Option<usize>,
    name: Option<usize>,
}

/// The works in a CSV file, or in the sheet of a workbook that is named for them.
///
/// What is down is written as in a [list of failures](crate::read_failures).
pub fn read_works(path: &Path, network: &Network, options: &ReadOptions) -> Result<Noted<Vec<Work>>, FormatError> {
    let read = || {
        let mut notes = Vec::new();
        let sheet = sheet_of(path, "works", options, &mut notes)?;
        Ok(Noted { value: works(&sheet, network, options, &mut notes)?, notes })
    };
    read().map_err(|error: FormatError| error.in_file(path))
}

fn works(sheet: &Sheet, network: &Network, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<Work>> {
    let headed = |row| Some((row, columns(row, options)?));
    let Some((header, columns)) = sheet.rows().take(PREAMBLE).find_map(headed) else {
        return Err(FormatError::new("a sheet of works needs a column headed slot, night or date"));
    };
    let Columns { slot, until, budget, name } = columns;
    let own = [Some(slot), until, budget, name];
    let mut others = options.clone();
    others.ignored_columns.extend(own.iter().flatten().map(|&column| header.text(column).to_owned()));
    let has_others = header.filled().any(|(column, _)| !own.contains(&Some(column)));
    let mut said = Vec::new();
    let mut down = if has_others { failures::by_row(sheet, network, &others, &mut said)? } else { Default::default() };
    notes.extend(said.iter().map(|note| note.replacen("columns of the failures", "columns", 1)));
    sheet.note_comments(header, notes);
    let mut works = Vec::<Work>::new();
    for row in sheet.below(header) {
        row.check_width(header.width)?;
        let text = |column: Option<usize>| column.map(|column| row.text(column)).filter(|text| !text.is_empty());
        let (place, count) = (sheet.place(row.line), |text| count(text).map_err(|cause| row.error(cause)));
        // People write a date only where it changes.
        let slot = text(Some(slot)).map(String::from).or(works.last().map(|above| above.slot.clone()));
        let slot = slot.ok_or_else(|| row.error("it names no slot"))?;
        let down = match (down.remove(&place), text(name)) {
            (Some(mut state), Some(name)) => {
                state.name = format!("{name} ({})", state.name);
                Some(state)
            }
            (None, Some(name)) => return Err(row.error(format_args!("the work {name:?} names no link, node or risk"))),
            (state, None) => state,
        };
        works.push(Work {
            place,
            slot,
            until: text(until).map(Into::into),
            budget: text(budget).map(count).transpose()?,
            down,
        });
    }
    if let Some(place) = down.keys().min() {
        return Err(FormatError::at(place, "it names something that is down, but stands outside the table of works"));
    }
    trim_times(&mut works);
    if works.is_empty() { Err(FormatError::new("it lists no works")) } else { Ok(works) }
}

/// A workbook gives every date a time of day, and every time its seconds. If all of those are zero they say nothing,
/// and a work on a date must not shrink to that date's first matrix.
fn trim_times(works: &mut [Work]) {
    let mut names: Vec<&mut String> =
        works.iter_mut().flat_map(|work| [&mut work.slot].into_iter().chain(&mut work.until)).collect();
    for zeros in [" 00:00:00", ":00"] {
        if names.iter().all(|name| name.ends_with(zeros) && name.matches(':').count() == 2) {
            for name in &mut names {
                name.truncate(name.len() - zeros.len());
            }
        }
    }
}

fn columns(row: Row, options: &ReadOptions) -> Option<Columns> {
    let is_ignored = |heading: &str| options.ignored_columns.iter().any(|ignored| plain(ignored) == plain(heading));
    let find = |names: &str| {
        row.filled().find(|cell| is_among(&plain(cell.1), names) && !is_ignored(cell.1)).map(|cell| cell.0)
    };
    Some(Columns { slot: SLOT.into_iter().find_map(find)?, until: find(UNTIL), budget: find(BUDGET), name: find(NAME) })
}

fn count(text: &str) -> Result<usize, String> {
    match text.parse::<i64>() {
        Ok(count) => usize::try_from(count).map_err(|_| format!("the budget is {count}, but cannot be negative")),
        Err(_) => {
            text.strip_suffix(".0").map_or(Err(format!("the budget {text:?} is no whole number of changes")), count)
        }
    }
}
