//! The flags that get around an error of `robnet-affine`.

use robnet_affine::AffineError;
use robnet_design::Aggregation;

use crate::error::Advised;

/// The error with its advice. A failed solver keeps its type, for the error's kind.
pub fn with_advice(error: AffineError) -> anyhow::Error {
    let advice = match error {
        AffineError::Design(error) => return error.into(),
        AffineError::TooLarge { variant, .. } if variant.aggregation == Aggregation::None => {
            "try --aggregate (with node-arc, plus or minus), --largest N, or --routing static"
        }
        AffineError::TooLarge { .. } => "beside --aggregate, try a small --largest N, or --routing static",
        AffineError::TooMany { .. } => "the default --method and --solver list none, but --export must",
        _ => return error.into(),
    };
    Advised { message: format!("{error}; {advice}"), cause: error.into() }.into()
}
