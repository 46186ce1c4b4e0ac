//! What a search can be told.

use robnet_core::Settings;

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The stop, the seed and the listener.
    pub settings: Settings,
    /// A utilisation that is good enough. No demand is moved for the sake of a link that is no fuller.
    pub target: f64,
    /// A peak that is good enough, for a caller that has a bound of its own. The search then seeks no bound. Once it has
    /// that peak it ends as it would without a deadline, and within a quarter of the time that is left.
    pub enough: Option<f64>,
}

impl From<Settings> for Options {
    fn from(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }
}
