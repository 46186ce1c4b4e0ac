//! Which decimal mark a table has. It has one of the two throughout.

use super::cells::{Cell, Row};
use crate::error::Result;
use crate::read::amounts;
use crate::read::decimal::Decimal;

/// The mark of the `cells` that hold numbers, unless it is `given`. It is an error if they leave doubt.
pub(crate) fn decimal_mark<'a>(
    given: Option<Decimal>,
    cells: impl Iterator<Item = (Row<'a>, usize)>,
) -> Result<Decimal> {
    if let Some(mark) = given {
        return Ok(mark);
    }
    let (mut shown, mut doubtful): (Option<(Decimal, Row, &str)>, _) = (None, None);
    for (row, column) in cells {
        let Cell { text, is_number, .. } = row.cell(column);
        if is_number || !text.contains(['.', ',']) {
            continue;
        }
        // A currency may stand first.
        let digits =
            amounts::split(text.trim_start_matches(|c: char| c.is_alphabetic() || "$€£¥₹ ".contains(c))).number;
        let digits = digits.trim_end_matches('.');
        let mark = match (Decimal::Point.parse(digits), Decimal::Comma.parse(digits)) {
            (Some(_), None) => Decimal::Point,
            (None, Some(_)) => Decimal::Comma,
            // Between commas, tabs or spaces, 1.234 is hardly ever a thousand.
            (Some(_), Some(_)) if row.sheet.points_may_group || text.contains(',') => {
                doubtful.get_or_insert((row, text));
                continue;
            }
            _ => continue,
        };
        let (first, first_row, first_text) = *shown.get_or_insert((mark, row, text));
        if first != mark {
            let place = first_row.sheet.place(first_row.line);
            return Err(row.error(format_args!("{text:?} has another decimal mark than {first_text:?} in {place}")));
        }
    }
    match (shown, doubtful) {
        (Some((mark, ..)), _) => Ok(mark),
        (None, None) => Ok(Decimal::Point),
        (None, Some((row, text))) => Err(row.error(format_args!(
            "the mark in {text:?} may be decimal or may group thousands; say which with --decimal point or --decimal comma"
        ))),
    }
}

/// Whether `text` is a number with either mark, perhaps with a unit of traffic.
pub(crate) fn is_number(text: &str) -> bool {
    let written = amounts::split(text);
    (written.unit.is_empty() || amounts::Kind::Rate.unit(written.unit).is_some())
        && [Decimal::Point, Decimal::Comma].iter().any(|mark| mark.parse(written.number).is_some())
}
