//! A table of the availabilities of links, nodes and risks.

use super::cells::Sheet;
use super::columns::{Columns, header_with};
use super::numbers::decimal_mark;
use crate::availabilities::StatedAvailability;
use crate::error::{FormatError, Result};
use crate::read::context::Context;
use crate::read::fields::Field;
use crate::read::shares::availability;

const FIELDS: &[Field] = &[Field::Availability, Field::Mtbf, Field::Mttr, Field::Risks, Field::Id, Field::Label];

/// The rows of the only sheet, or of the one that is named for availabilities.
pub(crate) fn read(sheets: &[Sheet], context: &Context, notes: &mut Vec<String>) -> Result<Vec<StatedAvailability>> {
    let sheet = sheets.iter().find(|sheet| sheets.len() == 1 || sheet.name.to_lowercase().contains("availab"));
    let header = |sheet| {
        header_with(sheet, &[Field::Availability], context).or(header_with(sheet, &[Field::Mtbf, Field::Mttr], context))
    };
    let header = sheet.and_then(header).ok_or_else(|| {
        FormatError::new("it needs the columns name and availability, or name, mtbf and mttr, on its only sheet or on one called Availability")
    })?;
    let columns = Columns::under(header, FIELDS, context)?;
    let times = [Field::Mtbf, Field::Mttr].into_iter().filter_map(|field| columns.of(field));
    let cells = columns.rows().flat_map(|row| times.clone().map(move |column| (row, column)));
    let (decimal, mut stated) = (decimal_mark(context.options.decimal, cells)?, Vec::new());
    for row in columns.rows() {
        let mut names = [Field::Id, Field::Label, Field::Risks].map(|field| columns.text(row, field)).into_iter();
        let name = names.find(|name| !name.is_empty()).ok_or_else(|| row.error("it names no link, node or risk"))?;
        let read = availability(&columns.record(row, decimal)?).map_err(|cause| row.error(cause))?;
        let availability = read.ok_or_else(|| row.error("the availability is missing"))?;
        stated.push(StatedAvailability { place: row.sheet.place(row.line), name: name.into(), availability });
    }
    columns.account_by(std::iter::empty(), "availabilities", context, notes);
    if stated.is_empty() { Err(header.error("no rows follow this header")) } else { Ok(stated) }
}
