//! The numbers in requests.

use std::str::FromStr;

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};

/// The most values in a range.
const LONGEST_RANGE: f64 = 1000.0;

/// One or more amounts. For serde they are a number, a list, or a text as on the command line.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(try_from = "Written")]
pub struct Amounts(pub Vec<f64>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "a number, a list of numbers, or a range such as 0..10:2")]
enum Written {
    One(f64),
    Many(Vec<f64>),
    Text(String),
}

impl TryFrom<Written> for Amounts {
    type Error = &'static str;

    fn try_from(written: Written) -> Result<Self, Self::Error> {
        match written {
            Written::One(value) => Ok(value.into()),
            Written::Many(values) => Ok(Self(values)),
            Written::Text(text) => text.parse(),
        }
    }
}

impl From<f64> for Amounts {
    fn from(value: f64) -> Self {
        Self(vec![value])
    }
}

/// Amounts and ranges such as `0..10` or `0..10:2.5`, separated by commas. A range includes its end.
impl FromStr for Amounts {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut values = Vec::new();
        for part in text.split(',').map(str::trim) {
            let Some((first, rest)) = part.split_once("..") else {
                values.push(parsed(part)?);
                continue;
            };
            let (last, step) =
                rest.trim_start_matches('=').split_once(':').unwrap_or((rest.trim_start_matches('='), "1"));
            let (first, last, step) = (parsed(first)?, parsed(last)?, parsed(step)?);
            let steps = ((last - first) / step + 1e-9).floor();
            if !(0.0..LONGEST_RANGE).contains(&steps) {
                return Err("a range must rise, in at most 1000 steps");
            }
            values.extend((0..=steps as u32).map(|count| first + f64::from(count) * step));
        }
        Ok(Self(values))
    }
}

fn valid(value: f64) -> Result<f64, &'static str> {
    if value.is_finite() && value >= 0.0 { Ok(value) } else { Err("it must be a finite number that is not negative") }
}

pub fn parsed(text: &str) -> Result<f64, &'static str> {
    valid(text.parse().unwrap_or(f64::NAN))
}

/// Refuses what the parser of `flag` would have refused.
pub fn check(flag: &str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    values.into_iter().try_for_each(|value| valid(value).map(drop).map_err(|why| anyhow!("{flag} is {value}: {why}")))
}
