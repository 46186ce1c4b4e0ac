//! Why there is no answer.

use robnet_uspr::UsprError;
use thiserror::Error;

/// Why the dynamic program gave no answer.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum DpError {
    #[error(
        "a table outgrew {limit} entries, with {demands} pairs of nodes to route over a decomposition of width {width}"
    )]
    TooLarge { limit: usize, demands: usize, width: usize },
    #[error(transparent)]
    Uspr(#[from] UsprError),
}
