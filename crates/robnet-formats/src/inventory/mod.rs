//! An inventory joined to a router's database.
//!
//! The database says which routers and links there are, and their weights. The inventory says everything else.

mod links;
mod merge;
mod routers;
mod table;

use std::path::Path;

use crate::draft::Draft;
use crate::error::Result;
use crate::read::context::Context;
use crate::read::sheet::Sheet;
use crate::survey::Survey;

/// Adds the inventory at `path` to `database`. Returns the sheets of a workbook that may hold its traffic.
pub(crate) fn join(
    database: &mut Draft,
    survey: &Survey,
    path: &Path,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Vec<Sheet>> {
    context.turn_to(path);
    let (inventory, sheets) = table::read(path, context, notes).map_err(|error| error.in_file(path))?;
    let routers = routers::matched(database, survey, &inventory);
    let rows = links::matched(database, survey, &inventory, &routers, notes);
    let has_traffic = !sheets.is_empty() || !inventory.draft.demands.is_empty();
    merge::merge(database, inventory, &routers, &rows, has_traffic, notes).map_err(|error| error.in_file(path))?;
    Ok(sheets)
}
