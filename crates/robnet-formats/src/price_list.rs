//! A price list: the modules that can be bought for any link.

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
