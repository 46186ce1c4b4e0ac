//! How likely links, nodes and risks are to be up, as a table of its own.

use std::path::Path;

use crate::error::{FormatError, Noted};
use crate::options::ReadOptions;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet;

/// One row of such a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StatedAvailability {
    /// Its sheet and line.
    pub place: String,
    /// A link, a node or a risk, as [`failure_named`](crate::failure_named) takes it.
    pub name: String,
    /// The probability that it is up.
    pub availability: f64,
}

/// Reads a table with the columns `name` and `availability`, or `name`, `mtbf` and `mttr`.
pub fn read_availabilities(path: &Path, options: &ReadOptions) -> Result<Noted<Vec<StatedAvailability>>, FormatError> {
    let read = || {
        let (context, mut notes) = (&Context::new(options)?, Vec::new());
        let Content::Sheets(sheets) = content::of(&options.load(path)?, Purpose::Network, context, &mut notes)? else {
            return Err(FormatError::new("availabilities are a table with the columns name and availability"));
        };
        Ok(Noted { value: sheet::availabilities(&sheets, context, &mut notes)?, notes })
    };
    read().map_err(|error| error.in_file(path))
}
