//! How a time series becomes one number.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::FormatError;

/// How each counter's time series becomes one number. As text it is `busy-hour`, `max`, or a percentile such as `p95`.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Reduction {
    /// The mean over the hour in which the network's total is highest. Such counters belong to one matrix.
    #[default]
    BusyHour,
    /// Each counter's own maximum.
    Max,
    /// The least sample of each counter that this percentage of its samples do not exceed.
    Percentile(f64),
}

impl Reduction {
    /// Whether the counters may come from different times, and so are only upper limits.
    pub fn gives_peaks(self) -> bool {
        self != Self::BusyHour
    }
}

/// The percentile of `values` by nearest rank, as transit is billed.
pub(super) fn percentile(mut values: Vec<f64>, percent: f64) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let rank = (percent * values.len() as f64 / 100.0 - 1e-9).ceil() as usize;
    values.get(rank.min(values.len()).saturating_sub(1)).copied()
}

impl FromStr for Reduction {
    type Err = FormatError;

    fn from_str(text: &str) -> Result<Self, FormatError> {
        let lower = text.trim().to_lowercase();
        let percent = lower.strip_prefix('p').and_then(|digits| digits.parse::<f64>().ok());
        match (lower.as_str(), percent) {
            ("busy-hour" | "busy_hour", _) => Ok(Self::BusyHour),
            ("max", _) => Ok(Self::Max),
            (_, Some(percent)) if percent > 0.0 && percent <= 100.0 => Ok(Self::Percentile(percent)),
            _ => Err(FormatError::new("it must be busy-hour, max, or a percentile up to p100, such as p95")),
        }
    }
}

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BusyHour => f.write_str("busy-hour"),
            Self::Max => f.write_str("max"),
            Self::Percentile(percent) => write!(f, "p{percent}"),
        }
    }
}

impl TryFrom<String> for Reduction {
    type Error = FormatError;

    fn try_from(text: String) -> Result<Self, FormatError> {
        text.parse()
    }
}

impl From<Reduction> for String {
    fn from(reduction: Reduction) -> Self {
        reduction.to_string()
    }
}
