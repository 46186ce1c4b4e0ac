//! Reading an inventory: any file of links, with one record for each cable.

use std::path::Path;

use crate::cables::merge_twins;
use crate::draft::{Draft, row_place};
use crate::error::{FormatError, Result};
use crate::instance::network_of;
use crate::read::content::{self, Content};
use crate::read::context::{Context, Purpose};
use crate::read::sheet::{self, Sheet};
use crate::survey::Prefix;
use crate::twins;

pub(super) struct Inventory {
    pub draft: Draft,
    /// The addresses that stand in the row of each link, and of each node.
    pub of_links: Vec<Vec<Prefix>>,
    pub of_nodes: Vec<Vec<Prefix>>,
}

impl Inventory {
    /// A link, as a note names it.
    pub fn label(&self, row: usize) -> String {
        let link = &self.draft.links[row];
        match self.draft.layout.as_ref().zip(link.line) {
            Some((layout, line)) => format!("{} ({})", link.id, row_place(&layout.sheet, line)),
            None => link.id.clone(),
        }
    }
}

pub(super) fn read(path: &Path, context: &Context, notes: &mut Vec<String>) -> Result<(Inventory, Vec<Sheet>)> {
    let content = content::of(&context.options.load(path)?, Purpose::Network, context, notes)?;
    let addresses = match &content {
        Content::Sheets(sheets) => sheet::addresses(sheets, context),
        Content::Records(draft) if draft.survey.is_some() => {
            return Err(FormatError::new("it is a router's database, and no inventory; give it with --join"));
        }
        Content::Records(_) => Default::default(),
    };
    let (mut draft, sheets) = content::network_in(content, context, notes)?;
    let on = |sheet: Option<&str>, line: Option<usize>| addresses.get(sheet?)?.get(&line?).cloned();
    let (links_sheet, nodes_sheet) =
        (draft.layout.as_ref().map(|layout| layout.sheet.clone()), context.sheet_of("nodes"));

    twins::name_cables(&mut draft.links, false, notes);
    let listed = network_of(&draft)?;
    let mut own: Vec<_> =
        draft.links.iter().map(|link| on(links_sheet.as_deref(), link.line).unwrap_or_default()).collect();
    for (addresses, link) in own.iter_mut().zip(&mut draft.links) {
        // An address in place of an interface's name tells the link, but is no name to configure.
        for interface in [&mut link.from_interface, &mut link.to_interface] {
            if let Some(address) = interface.as_deref().and_then(Prefix::parse) {
                addresses.push(address);
                *interface = None;
            }
        }
    }
    merge_twins(&mut draft, &listed, notes).apply(&mut draft.demands);
    let twins = listed.twins();
    let both_ways = |name: &str| {
        let id = listed.link_named(name).into_iter().flat_map(|id| [Some(id), twins[id]]);
        id.flatten().flat_map(|id| own[id.index()].iter().copied()).collect()
    };
    let of_links = draft.links.iter().map(|link| both_ways(&link.id)).collect();
    let of_nodes = draft.nodes.iter().map(|node| on(nodes_sheet.as_deref(), node.line).unwrap_or_default()).collect();
    Ok((Inventory { draft, of_links, of_nodes }, sheets))
}
