//! A price list of modules.

use super::cells::Sheet;
use super::columns::{Columns, header_with};
use crate::error::{FormatError, Result};
use crate::read::context::Context;
use crate::read::fields::{ENDS, Field};
use crate::read::records::{Records, Values};
use crate::units::RateUnit;

const FIELDS: &[Field] = &[Field::Capacity, Field::CostPerKm, Field::Cost, Field::Unit, Field::Label];

/// Whether `sheet` has the columns of a price list, and not the ends of links.
pub(super) fn is_price_list(sheet: &Sheet, context: &Context) -> bool {
    header_with(sheet, &[Field::Capacity, Field::Cost], context).is_some()
        && header_with(sheet, ENDS, context).is_none()
}

/// Each module's capacity, price and price per kilometre, and the unit of the capacities.
pub(crate) fn read(
    sheets: &[Sheet],
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<(Vec<[f64; 3]>, Option<RateUnit>)> {
    let mut lists: Vec<&Sheet> = sheets.iter().filter(|sheet| is_price_list(sheet, context)).collect();
    if lists.len() > 1 {
        lists.retain(|sheet| super::roles::names_prices(sheet, context));
    }
    let header =
        <[_; 1]>::try_from(lists).ok().and_then(|[sheet]| header_with(sheet, &[Field::Capacity, Field::Cost], context));
    let header = header.ok_or_else(|| {
        FormatError::new("a price list is one table with the columns capacity and price, and perhaps price per km (see --sheet and --column)")
    })?;
    let columns = Columns::under(header, FIELDS, context)?;
    let (decimal, mut records) = (columns.decimal(context)?, Records::new());
    let states_per_km =
        |row| columns.record(row, decimal).is_ok_and(|record| record.number(Field::CostPerKm) != Ok(None));
    let has_per_km = columns.rows().any(states_per_km);
    let offer = |row| {
        let record = columns.record(row, decimal)?;
        let mut read = || {
            let capacity = records.rate(&record, Field::Capacity)?.ok_or("the capacity is missing")?;
            let price = record.number(Field::Cost)?.ok_or("the price is missing")?;
            let per_km = record.number(Field::CostPerKm)?;
            if per_km.is_none() && has_per_km {
                return Err(
                    "the price per km is missing, while other modules have one; write 0 if there is none".into()
                );
            }
            let per_km = per_km.unwrap_or(0.0);
            match () {
                _ if capacity <= 0.0 => Err(format!("a module's capacity is {capacity}, but must be above 0")),
                _ if price.min(per_km) < 0.0 => {
                    Err(format!("a module's price is {}, but cannot be negative", price.min(per_km)))
                }
                _ => Ok([capacity, price, per_km]),
            }
        };
        read().map_err(|cause| row.error(cause))
    };
    let offers = columns.rows().map(offer).collect::<Result<Vec<_>>>()?;
    columns.note(notes);
    if offers.is_empty() {
        Err(header.error("no modules follow this header"))
    } else {
        Ok((offers, records.units().rate))
    }
}
