//! The columns of a list of links or nodes that hold counters.

use super::cells::Row;
use super::columns::Columns;
use super::numbers::decimal_mark;
use crate::counters::embedded::{Column, may_be_counter};
use crate::error::Result;
use crate::read::context::Context;
use crate::read::decimal::Decimal;
use crate::read::fields::Field;

/// Offers the unused columns of `rows` to `read`, and adopts those that it takes.
pub(super) fn adopt<'a>(
    columns: &mut Columns<'a>,
    rows: &[Row<'a>],
    context: &Context,
    read: impl FnOnce(&[Column]) -> Result<Vec<(usize, Field)>>,
) -> Result<()> {
    let header = columns.header;
    let mut open = columns.others();
    open.retain(|&column| may_be_counter(header.text(column), context));
    if open.is_empty() {
        return Ok(());
    }
    let mark = |among: &[usize]| {
        let cells = rows.iter().flat_map(|&row| among.iter().map(move |&column| (row, column)));
        decimal_mark(context.options.decimal, cells)
    };
    let offer = |&column: &usize| {
        let heading = header.text(column);
        // The rest of the table may settle what a column leaves in doubt.
        let shown = (columns.decimal(context) == Ok(Decimal::Comma)).then_some(Decimal::Comma);
        let decimal = mark(&[column]).or_else(|error| mark(&open).ok().or(shown).ok_or(error.to_string()));
        let cells = decimal.map(|decimal| rows.iter().map(|row| row.given(column, heading, decimal)).collect());
        Column { heading, place: Some(header.sheet.place(header.line)), cells }
    };
    let used = read(&Vec::from_iter(open.iter().map(offer)))?;
    for field in [Field::Load, Field::ReverseLoad, Field::Sends, Field::Receives] {
        let own = used.iter().filter(|entry| entry.1 == field).map(|entry| open[entry.0]);
        columns.adopt(&Vec::from_iter(own), field);
    }
    Ok(())
}
