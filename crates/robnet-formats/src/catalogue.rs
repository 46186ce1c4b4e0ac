//! Reading a price list, in the unit of a network.

use std::path::Path;

use crate::account::Topic;
use crate::error::{FormatError, Noted};
use crate::instance::Instance;
use crate::options::ReadOptions;
use crate::price_list::Catalogue;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet;

impl Catalogue {
    /// Reads a table with the columns `capacity` and `price`, and perhaps `price per km`, in the unit of `instance`.
    pub fn read(path: &Path, instance: &Instance, options: &ReadOptions) -> Result<Noted<Self>, FormatError> {
        let read = || {
            let (context, mut notes) = (&Context::new(options)?, Vec::new());
            let Content::Sheets(sheets) = content::of(&options.load(path)?, Purpose::Network, context, &mut notes)?
            else {
                return Err(FormatError::new("a price list is a table with the columns capacity and price"));
            };
            let Self { mut offers, unit: stated, currency } =
                sheet::offers(&sheets, instance.units.rate, context, &mut notes)?;
            context.take_account(instance.units.rate, &mut notes).check(Topic::ALWAYS)?;
            match (stated, instance.units.rate) {
                (Some(stated), Some(unit)) => {
                    offers.iter_mut().for_each(|offer| offer[0] = stated.convert(offer[0], unit))
                }
                (None, Some(unit)) => notes.push(format!("the price list states no unit, so it is taken as {unit}")),
                (Some(unit), None) => {
                    notes.push(format!("the network states no unit, so it is taken as {unit}, like the price list"))
                }
                (None, None) => {}
            }
            Ok(Noted { value: Self { offers, unit: instance.units.rate.or(stated), currency }, notes })
        };
        read().map_err(|error| error.in_file(path))
    }
}
