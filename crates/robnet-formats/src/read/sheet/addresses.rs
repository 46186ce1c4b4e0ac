//! The IP addresses in an inventory. They are known by their form, so their columns may have any heading.

use std::collections::{BTreeMap, HashMap};

use super::cells::{PREAMBLE, Sheet};
use crate::read::context::Context;
use crate::read::fields::{LINK_FIELDS, NODE_FIELDS};
use crate::survey::Prefix;

/// The addresses on each line of each sheet.
pub(crate) type Addresses = HashMap<String, HashMap<usize, Vec<Prefix>>>;

/// Finds them, and tells `context` that their columns are used.
pub(crate) fn addresses(sheets: &[Sheet], context: &Context) -> Addresses {
    let mut all = Addresses::new();
    for sheet in sheets {
        let (lines, mut first_lines) = (all.entry(sheet.name.clone()).or_default(), BTreeMap::new());
        for row in sheet.rows() {
            for (column, text) in row.filled() {
                let Some(prefix) = Prefix::parse(text).filter(|_| !context.ignores(&(column + 1).to_string())) else {
                    continue;
                };
                let first = *first_lines.entry(column).or_insert(row.line);
                let mut above = sheet.rows().take(PREAMBLE).take_while(|row| row.line < first);
                if context.options.ignored_columns.is_empty() || !above.any(|row| context.ignores(row.text(column))) {
                    lines.entry(row.line).or_default().push(prefix);
                }
            }
        }
        for (column, first) in first_lines {
            for text in sheet.rows().take(PREAMBLE).take_while(|row| row.line < first).map(|row| row.text(column)) {
                let is_field = [LINK_FIELDS, NODE_FIELDS].iter().any(|fields| context.field(text, fields).is_some());
                if !is_field && !context.ignores(text) {
                    context.claim_for_addresses(text);
                }
            }
        }
    }
    all
}
