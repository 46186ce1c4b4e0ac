//! A price list: the modules that can be bought for any link.

use std::path::Path;

use crate::account::Topic;
use crate::error::{FormatError, Noted};
use crate::instance::Instance;
use crate::options::ReadOptions;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet;
use crate::units::RateUnit;

/// The modules of a price list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Catalogue {
    /// For each module its capacity, its price, and its further price per kilometre of the link.
    pub offers: Vec<[f64; 3]>,
    /// The unit of the capacities: the instance's if that has one, and else the list's.
    pub unit: Option<RateUnit>,
    /// The code of the prices' currency, such as `EUR`, if the list states one.
    pub currency: Option<String>,
}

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
