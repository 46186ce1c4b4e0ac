//! Several tables below each other in one file or sheet, as in a title `LINKS`, its table, and a title `DEMANDS`.

use super::cells::{Row, Sheet};
use super::columns::names_all;
use super::numbers::is_number;
use super::roles;
use crate::error::Result;
use crate::read::context::Context;
use crate::read::distinct::Distinct;
use crate::read::fields::ENDS;

/// More than any model has. A file with more is read as one table, and refused as such.
const MOST: usize = 100;

struct Section<'a> {
    /// The line of its first title, or else of its header.
    start: usize,
    title: Option<&'a str>,
    header: Row<'a>,
}

/// A sheet for each table of `sheet`, if it has several.
pub(super) fn split(sheet: &Sheet, context: &Context) -> Result<Option<Vec<Sheet>>> {
    let sections = sections(sheet, context);
    if !(2..=MOST).contains(&sections.len()) || !sections.iter().any(|each| names_all(each.header, ENDS, context)) {
        return Ok(None);
    }
    let mut names = Distinct::new("table", [""; 0]);
    let mut sheets = Vec::new();
    for (number, section) in (1..).zip(&sections) {
        let untitled =
            if number == 1 && !sheet.name.is_empty() { sheet.name.clone() } else { format!("table {number}") };
        sheets.push(sheet.emptied(names.name(section.title.unwrap_or(&untitled))));
    }
    for row in sheet.rows() {
        let own = sections.partition_point(|section| section.start <= row.line).saturating_sub(1);
        sheets[own].add_row(row.line, row.is_hashed, row.cells())?;
    }
    Ok(Some(sheets))
}

fn sections<'a>(sheet: &'a Sheet, context: &Context) -> Vec<Section<'a>> {
    let (mut sections, mut titles, mut last) = (Vec::<Section>::new(), Vec::<Row>::new(), None);
    for row in sheet.rows().filter(|row| !row.is_hashed) {
        let follows_a_gap = last.replace(row.line).is_none_or(|last| row.line > last + 1);
        if row.filled().nth(1).is_none() {
            titles.push(row);
            continue;
        }
        if (follows_a_gap || !titles.is_empty()) && !row.texts().any(is_number) {
            let texts: Vec<&str> = titles.iter().flat_map(|title| title.filled()).map(|cell| cell.1).collect();
            let named = texts.iter().copied().rfind(|text| roles::is_named_for_one(text));
            // Two nodes may well be called source and sink.
            let has_ends = (row.width > 2 || sections.is_empty()) && names_all(row, ENDS, context);
            let repeats = sections.last().is_some_and(|last| last.header.texts().eq(row.texts()));
            if (named.is_some() || has_ends) && !repeats {
                let start = titles.first().map_or(row.line, |title| title.line);
                sections.push(Section { start, title: named.or(texts.last().copied()), header: row });
            }
        }
        titles.clear();
        if sections.len() > MOST {
            break;
        }
    }
    sections
}
