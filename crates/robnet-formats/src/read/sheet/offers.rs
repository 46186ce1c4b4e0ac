//! A price list of modules.

use super::cells::Sheet;
use super::columns::{Columns, Record, header_with};
use crate::error::{FormatError, Result};
use crate::price_list::Catalogue;
use crate::read::context::Context;
use crate::read::fields::{ENDS, Field};
use crate::read::money::{Price, scale_in_title};
use crate::read::records::Records;
use crate::read::status::Statuses;
use crate::read::values::Values;
use crate::units::{RateUnit, shifted};

const FIELDS: &[Field] =
    &[Field::Capacity, Field::CostPerKm, Field::Cost, Field::Currency, Field::Unit, Field::Status, Field::Label];

/// Whether `sheet` has the columns of a price list, and not the ends of links.
pub(super) fn is_price_list(sheet: &Sheet, context: &Context) -> bool {
    header_with(sheet, &[Field::Capacity, Field::Cost], context).is_some()
        && header_with(sheet, ENDS, context).is_none()
}

/// Accounts for `sheet` if it is a price list. Its doubts wait until it is read.
pub(super) fn account(sheet: &Sheet, context: &Context) {
    let header = header_with(sheet, &[Field::Capacity, Field::Cost], context).filter(|_| is_price_list(sheet, context));
    if let Some(Ok(columns)) = header.map(|header| Columns::under(header, FIELDS, context)) {
        columns.account_by(std::iter::empty(), "prices", context, &mut Vec::new());
    }
}

/// The price list in the unit that it states. Capacities that state none are in the `usual` one.
pub(crate) fn read(
    sheets: &[Sheet],
    usual: Option<RateUnit>,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Catalogue> {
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
    records.prices.usual = header.sheet.titles(header).find_map(scale_in_title);
    records.rates.usual = header.sheet.stated_rate(header);
    let mut statuses = Statuses::default();
    let rows: Vec<_> = columns.rows().filter(|&row| columns.is_in_service(row, &mut statuses)).collect();
    let has_per_km = rows.iter().any(|&row| !columns.text(row, Field::CostPerKm).is_empty());
    let mut offers = Vec::new();
    for row in rows {
        let record = columns.record(row, decimal)?;
        if has_per_km && record.get(Field::CostPerKm).is_none() {
            return Err(
                row.error("the price per km is missing, while other modules have one; write 0 if there is none")
            );
        }
        offers.push(offer(&record, &mut records, usual).map_err(|cause| row.error(cause))?);
    }
    statuses.finish("modules", context, notes);
    records.prices.finish(notes).map_err(|cause| header.error(cause))?;
    columns.account("prices", context, notes);
    if offers.is_empty() {
        Err(header.error("no modules follow this header"))
    } else {
        Ok(Catalogue { offers, unit: records.units().rate, currency: records.prices.currency().map(String::from) })
    }
}

fn offer(record: &Record, records: &mut Records, usual: Option<RateUnit>) -> Result<[f64; 3], String> {
    let capacity = records.rate(record, Field::Capacity)?.ok_or("the capacity is missing")?;
    let price = records.price(record, Field::Cost)?.ok_or("the price is missing")?;
    let per_km = records.price(record, Field::CostPerKm)?;
    if capacity <= 0.0 {
        return Err(format!("a module's capacity is {capacity}, but must be above 0"));
    } else if price.is_per_length {
        return Err("the price is per length; put it in a column price per km".into());
    }
    let unit = records.units().rate.or(usual);
    let of_module = |price: Price| match (price.per_rate, unit) {
        _ if price.amount < 0.0 => Err(format!("a module's price is {}, but cannot be negative", price.amount)),
        (None, _) => Ok(price.amount),
        (Some(power), Some(unit)) => Ok(price.amount * shifted(capacity, unit.power() - power)),
        (Some(_), None) => Err("the price is per unit of traffic, but the capacity states no unit; give it one".into()),
    };
    Ok([capacity, of_module(price)?, per_km.map_or(Ok(0.0), of_module)?])
}
