//! Numbers with a decimal point or a decimal comma. A table as a whole has one of the two.

use super::{Cell, Row};
use crate::error::Result;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Decimal {
    /// The mark of the `cells` that hold numbers, unless it is `given`. It is an error if they leave doubt.
    pub(super) fn of<'a>(given: Option<Self>, cells: impl Iterator<Item = (Row<'a>, usize)>) -> Result<Self> {
        if let Some(mark) = given {
            return Ok(mark);
        }
        let (mut shown, mut doubtful): (Option<(Self, Row, &str)>, _) = (None, None);
        for (row, column) in cells {
            let Cell { text, is_number } = row.cell(column);
            if is_number || !text.contains(['.', ',']) {
                continue;
            }
            let mark = match (Self::Point.parse(text), Self::Comma.parse(text)) {
                (Some(_), None) => Self::Point,
                (None, Some(_)) => Self::Comma,
                // Where cells are not separated by semicolons, 1.234 is hardly ever a thousand.
                (Some(_), Some(_)) if row.sheet.semicolons || text.contains(',') => {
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
            (None, None) => Ok(Self::Point),
            (None, Some((row, text))) => Err(row.error(format_args!(
                "the mark in {text:?} may be decimal or may group thousands; say which with --decimal point or --decimal comma"
            ))),
        }
    }

    fn parse(self, text: &str) -> Option<f64> {
        let (decimal, grouping) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let is_grouping = |c: char| c == grouping || SPACES.contains(&c);
        let whole = text.split(decimal).next()?;
        let value = if self == Self::Point && !whole.contains(is_grouping) {
            text.parse()
        } else {
            let mut groups = whole.trim_start_matches(['+', '-']).split(is_grouping);
            let (first, is_digits) = (groups.next()?, |group: &str| group.bytes().all(|byte| byte.is_ascii_digit()));
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            if !groups.all(|group| leads && group.len() == 3 && is_digits(group))
                || text[whole.len()..].contains(is_grouping)
            {
                return None;
            }
            text.replace(is_grouping, "").replace(decimal, ".").parse()
        };
        value.ok().filter(|value: &f64| value.is_finite())
    }

    /// The number in `cell`, or `None` if it is empty.
    pub(super) fn read(self, cell: Cell, what: impl std::fmt::Display) -> Result<Option<f64>, String> {
        if cell.text.is_empty() {
            return Ok(None);
        }
        let value = if cell.is_number { Self::Point } else { self }.parse(cell.text);
        value.map(Some).ok_or_else(|| format!("{what} must be a finite number, but is {:?}", cell.text))
    }
}

/// Whether `text` is a number with either mark.
pub(super) fn is_number(text: &str) -> bool {
    [Decimal::Point, Decimal::Comma].iter().any(|mark| mark.parse(text).is_some())
}
