//! The units that an instance's numbers are in.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A unit of traffic and capacity.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named by its symbol")]
pub enum RateUnit {
    #[serde(rename = "bit/s")]
    Bit,
    #[serde(rename = "kbit/s")]
    Kilobit,
    #[serde(rename = "Mbit/s")]
    Megabit,
    #[serde(rename = "Gbit/s")]
    Gigabit,
    #[serde(rename = "Tbit/s")]
    Terabit,
}

/// A unit of delay.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named by its symbol")]
pub enum TimeUnit {
    #[serde(rename = "ns")]
    Nanosecond,
    #[serde(rename = "us")]
    Microsecond,
    #[serde(rename = "ms")]
    Millisecond,
    #[serde(rename = "s")]
    Second,
}

/// What an instance's numbers count, as far as its files say.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the units")]
#[non_exhaustive]
pub struct Units {
    /// Of capacities and volumes alike. A cost is per one of these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<RateUnit>,
    /// Of delays and their limits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<TimeUnit>,
}

impl Units {
    pub(crate) fn is_unknown(&self) -> bool {
        *self == Self::default()
    }
}

/// `value` times ten to the `power`. Dividing keeps 4000 Mbit/s at exactly 4 Gbit/s.
pub(crate) fn shifted(value: f64, power: i32) -> f64 {
    if power >= 0 { value * 10f64.powi(power) } else { value / 10f64.powi(-power) }
}

impl RateUnit {
    const ALL: [Self; 5] = [Self::Bit, Self::Kilobit, Self::Megabit, Self::Gigabit, Self::Terabit];

    /// The unit of ten to this `power` bit/s.
    pub(crate) fn of_power(power: i32) -> Option<Self> {
        Self::ALL.into_iter().find(|unit| unit.power() == power)
    }

    pub(crate) fn power(self) -> i32 {
        3 * self as i32
    }

    /// `value` of this unit, in `other`.
    pub fn convert(self, value: f64, other: Self) -> f64 {
        shifted(value, self.power() - other.power())
    }

    /// `value` of this unit, in the greatest unit of which it is at least one.
    pub fn readable(self, value: f64) -> (f64, Self) {
        let reached = Self::ALL.into_iter().rev().find(|&unit| self.convert(value.abs(), unit) >= 1.0 - 5e-7);
        let unit = reached.unwrap_or(if value == 0.0 { self } else { Self::Bit });
        (self.convert(value, unit), unit)
    }
}

impl TimeUnit {
    /// The unit of ten to this `power` seconds.
    pub(crate) fn of_power(power: i32) -> Option<Self> {
        [Self::Nanosecond, Self::Microsecond, Self::Millisecond, Self::Second]
            .into_iter()
            .find(|unit| unit.power() == power)
    }

    pub(crate) fn power(self) -> i32 {
        3 * self as i32 - 9
    }

    /// `value` of this unit, in `other`.
    pub fn convert(self, value: f64, other: Self) -> f64 {
        shifted(value, self.power() - other.power())
    }
}

impl fmt::Display for RateUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
