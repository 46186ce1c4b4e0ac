//! A header that takes two rows becomes one: the units may have a row of their own, and columns may be grouped.

use super::cells::{Cell, PREAMBLE, Row, Sheet};
use super::columns::names_all;
use super::numbers::is_number;
use crate::error::Result;
use crate::read::amounts::Kind;
use crate::read::context::Context;
use crate::read::fields::{DEMAND_FIELDS, ENDS, Field, LINK_FIELDS, NODE_FIELDS, plain};
use crate::read::headings::{is_unit, split_at_bracket, without_brackets};

/// `sheet` with a header of one row. Grouped columns may have a row of units too.
pub(super) fn joined(mut sheet: Sheet, context: &Context, notes: &mut Vec<String>) -> Result<Sheet> {
    for _ in 0..2 {
        let above_numbers = sheet.rows().take(PREAMBLE).take_while(|row| !is_data(*row));
        let join = |(upper, lower): (Row, Row)| {
            let headings = with_units(upper, lower, context)
                .or_else(|| with_units(lower, upper, context).filter(|_| !lower.texts().any(is_number)))
                .or_else(|| grouped(upper, lower, context))?;
            Some((upper.line, lower.line, headings))
        };
        let Some((upper, lower, headings)) = above_numbers.zip(sheet.rows().skip(1)).find_map(join) else { break };
        notes.push(format!("{} and the row below are read as one header", sheet.place(upper)));
        let mut whole = sheet.emptied(sheet.name.clone());
        for row in sheet.rows().filter(|row| row.line != lower) {
            if row.line == upper {
                whole.add_row(upper, false, headings.iter().map(|heading| Cell::of(heading)))?;
            } else {
                whole.add_row(row.line, row.is_hashed, row.cells())?;
            }
        }
        sheet = whole;
    }
    Ok(sheet)
}

/// A title may hold a number too, but then little else.
fn is_data(row: Row) -> bool {
    row.filled().count() > 2
        && row.texts().skip(2).last().is_some_and(is_number)
        && row.texts().all(|text| !is_end(text))
}

fn is_end(text: &str) -> bool {
    crate::read::headings::field_of(text, ENDS).is_some()
}

fn field(heading: &str, context: &Context) -> Option<Field> {
    [LINK_FIELDS, DEMAND_FIELDS, NODE_FIELDS]
        .iter()
        .find_map(|fields| context.field(heading, fields).filter(|field| !field.needs_evidence()))
}

/// The headings of `header`, each with what stands for it in `units`, if that row holds nothing else.
fn with_units(header: Row, units: Row, context: &Context) -> Option<Vec<String>> {
    let is_filler = |text: &str| matches!(plain(text).as_str(), "" | "unit" | "units" | "text" | "name" | "id" | "na");
    let mut stated = Vec::new();
    for (column, text) in units.filled().filter(|(_, text)| is_unit(without_brackets(text)) || !is_filler(text)) {
        let (unit, heading) = (without_brackets(text), header.text(column));
        let is_name = field(heading, context).is_some_and(|field| field.is_name() || ENDS.contains(&field));
        let differs = |kind: &Kind| kind.unit_in(heading).zip(kind.unit(unit)).is_some_and(|(a, b)| a != b);
        let is_angle = matches!(unit, "°" | "deg" | "degrees");
        if !(is_unit(unit) || is_angle) || heading.is_empty() || is_name || Kind::ALL.iter().any(differs) {
            return None;
        }
        stated.push((column, unit.strip_prefix("in ").unwrap_or(unit)));
    }
    // Nodes may be called GE or MI.
    let is_header = header.filled().count() > 1 && header.texts().any(|heading| field(heading, context).is_some());
    if !is_header || (stated.is_empty() && units.filled().any(|cell| cell.1 != "-")) {
        return None;
    }
    let mut headings: Vec<String> = header.texts().map(String::from).collect();
    for (column, unit) in stated {
        headings[column] = format!("{} ({unit})", headings[column]);
    }
    Some(headings)
}

/// The headings of columns that `upper` groups, as `A end` may group `Router` and `Port`.
fn grouped(upper: Row, lower: Row, context: &Context) -> Option<Vec<String>> {
    if upper.filled().count() == 1 && !upper.text(0).is_empty() {
        return None;
    }
    let (mut headings, mut group) = (Vec::new(), "");
    let (mut has_span, mut gains) = (false, false);
    for column in 0..upper.width.max(lower.width) {
        let (above, own) = (upper.text(column), lower.text(column));
        let continues = !own.is_empty() && !group.is_empty() && (above.is_empty() || above == group);
        has_span |= continues;
        if !continues {
            group = above;
        }
        if own.is_empty() || own == group || group.is_empty() {
            headings.push(if own.is_empty() { above } else { own }.to_owned());
            continue;
        }
        let (stem, unit) = split_at_bracket(group);
        let (whole, alone) = (format!("{stem} {own} {unit}").trim_end().to_owned(), format!("{own} {unit}"));
        let (of_whole, of_own) = (field(&whole, context), field(own, context));
        let stands_alone = of_whole.is_none() && (of_own.is_some() || own.starts_with(|c: char| c.is_ascii_digit()));
        gains |= of_whole.is_some() && of_whole != of_own && !is_number(own) && own.contains(char::is_alphabetic);
        gains |= !unit.is_empty() && stands_alone && of_own.is_some_and(|field| field.kind().is_some());
        headings.push(if stands_alone { alone.trim_end().into() } else { whole });
    }
    let mut below_ends = upper.filled().filter(|(_, text)| context.field(text, ENDS).is_some());
    let has_tall_ends =
        names_all(upper, ENDS, context) && below_ends.all(|(column, text)| ["", text].contains(&lower.text(column)));
    let is_text = !lower.texts().any(is_number);
    (has_span && ((gains && is_text) || has_tall_ends)).then_some(headings)
}
