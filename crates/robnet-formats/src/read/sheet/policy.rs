//! A table of limits.

use super::cells::{PREAMBLE, Row, Sheet};
use crate::account::{Column, Table};
use crate::error::{FormatError, Result};
use crate::limit_row::LimitRow;
use crate::read::context::Context;
use crate::read::decimal::Decimal;
use crate::read::fields::plain;
use crate::read::headings::{is_among, split_at_bracket};
use crate::read::shares::fraction;

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Classes,
    Failures,
    Utilization,
    Name,
    Remark,
    /// It narrows a row to some links.
    Links,
}

/// Each use, what the account calls it, and its headings.
const HEADINGS: [(Use, &str, &str); 5] = [
    (Use::Classes, "classes", "classes class trafficclass trafficclasses service services traffic"),
    (Use::Failures, "failures", "failures failure state states"),
    (
        Use::Utilization,
        "max_utilization",
        "maxutilization maxutilisation maximumutilization maximumutilisation maxutil utilization utilisation limit \
         maxload threshold",
    ),
    (Use::Name, "name", "name rule policy"),
    (Use::Remark, "", "comment comments note notes remark remarks description reason owner"),
];

fn use_of(heading: &str) -> Use {
    let name = plain(split_at_bracket(heading).0);
    HEADINGS.iter().find(|entry| is_among(&name, entry.2)).map_or(Use::Links, |entry| entry.0)
}

fn header(sheet: &Sheet) -> Option<Row<'_>> {
    let heads = |row: &Row| row.texts().any(|text| use_of(text) == Use::Utilization);
    // A title may be the one word.
    sheet.rows().take(PREAMBLE).filter(heads).min_by_key(|row| row.filled().count() == 1)
}

/// Whether `sheet` has the heading of utilisations, or else a percentage or a kind of failure.
pub(super) fn may_hold_limits(sheet: &Sheet) -> bool {
    let is_telling = |text: &str| text.ends_with('%') || is_among(&plain(text), "none links pairs");
    header(sheet).is_some() || sheet.rows().take(PREAMBLE).flat_map(Row::texts).any(is_telling)
}

pub(crate) fn read(sheet: &Sheet, context: &Context, notes: &mut Vec<String>) -> Result<Vec<LimitRow>> {
    let Some(header) = header(sheet) else {
        let cause = "the limits have no heading; put classes, failures and max utilization above them";
        return Err(sheet.rows().next().map_or_else(|| FormatError::new(cause), |row| row.error(cause)));
    };
    let uses = uses(header, context)?;
    let rows = sheet.below(header).map(|row| limit(row, header, &uses)).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() {
        return Err(header.error("no limits follow this header"));
    } else if !uses.contains(&Use::Failures) {
        notes.push("the limits have no column failures, so they hold only while nothing has failed".into());
    }
    sheet.note_comments(header, notes);
    let column = |(column, heading): (usize, &str)| {
        let field = HEADINGS.iter().find(|entry| entry.0 == uses[column]).map_or("links", |entry| entry.1);
        let field = (uses[column] != Use::Remark).then_some(field);
        Column { number: Some(column + 1), heading: heading.into(), field, ..Column::default() }
    };
    context.record(Table {
        sheet: (!sheet.name.is_empty()).then(|| sheet.name.clone()),
        role: "limits",
        header: Some(header.line),
        columns: header.filled().map(column).collect(),
        ..Table::default()
    });
    Ok(rows)
}

fn uses(header: Row, context: &Context) -> Result<Vec<Use>> {
    let mut uses = Vec::new();
    for (column, heading) in header.texts().enumerate() {
        let own = if context.ignores(heading) { Use::Remark } else { use_of(heading) };
        let is_rival = |&other: &usize| match own {
            Use::Remark => false,
            Use::Links => !heading.is_empty() && header.text(other).eq_ignore_ascii_case(heading),
            _ => uses[other] == own,
        };
        if let Some(other) = (0..column).find(is_rival) {
            let other = header.text(other);
            return Err(header.error(format_args!("{other:?} and {heading:?} head the same thing; keep one")));
        }
        uses.push(own);
    }
    if uses.contains(&Use::Utilization) {
        Ok(uses)
    } else {
        Err(header.error("the column max utilization is left out"))
    }
}

fn limit(row: Row, header: Row, uses: &[Use]) -> Result<LimitRow> {
    row.check_width(header.width)?;
    let mut limit = LimitRow::new(0.0);
    limit.place = Some(row.sheet.place(row.line));
    for (column, &own) in uses.iter().enumerate() {
        let (text, heading) = (row.text(column), header.text(column));
        let refusal =
            |cause: &str| FormatError::at(format_args!("{}, column {heading:?}", row.sheet.place(row.line)), cause);
        let items: Vec<String> =
            text.split([',', ';', '\n']).map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect();
        let is_all = matches!(&items[..], [only] if ["all", "any", "*"].contains(&&*only.to_lowercase()));
        match own {
            Use::Classes if !is_all => limit.classes = items,
            Use::Failures if items.is_empty() => return Err(refusal("it is empty; write none, or what may fail")),
            Use::Failures => limit.failures = items,
            Use::Utilization => {
                let given =
                    row.given(column, heading, Decimal::Point).ok_or_else(|| refusal("the limit is missing"))?;
                limit.max_utilization = fraction(given, "the limit").map_err(|cause| refusal(&cause))?;
                if limit.max_utilization == 0.0 {
                    return Err(refusal("the limit is 0, but must be above that"));
                }
            }
            Use::Name if !text.is_empty() => limit.name = Some(text.into()),
            Use::Links if heading.is_empty() && !text.is_empty() => {
                return Err(row.error(format_args!("{text:?} stands in column {}, which has no heading", column + 1)));
            }
            Use::Links if !is_all && !items.is_empty() => _ = limit.links.insert(heading.into(), items),
            _ => {}
        }
    }
    Ok(limit)
}
