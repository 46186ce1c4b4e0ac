//! The backups and the tunnels in a list of demands, whose names only the network can tell from remarks.

use robnet_graph::NodeId;

use super::cells::Row;
use super::columns::Columns;
use super::known::Known;
use crate::account::Topic;
use crate::error::Result;
use crate::read::evidence::Verdict;
use crate::read::fields::Field;
use crate::read::records::Extras;
use crate::read::spellings::{self, is_blank};

/// Leaves unused the columns of backups that name no node, and those of tunnels that only give them names.
pub(super) fn vet(columns: &mut Columns, known: &Known, notes: &mut Vec<String>) -> Result<()> {
    let is_link = |name: &String| known.network.link_named(name).is_some();
    let is_path =
        |names: &Vec<String>| names.iter().filter(|name| is_link(name) || known.node(name).is_some()).count() > 1;
    let judge = |field: Field, heading: &str, values: &[&str]| {
        let mut paths = values.iter().flat_map(|text| spellings::tunnels(text));
        match field {
            _ if heading == field.name() || values.iter().all(|text| is_blank(text)) => Verdict::Read,
            Field::Tunnels if paths.clone().any(|names| is_path(&names)) => Verdict::Read,
            Field::Tunnels if !paths.any(|names| names.iter().any(is_link)) => Verdict::Unused,
            Field::Tunnels if heading.to_lowercase().contains("path") => Verdict::Read,
            // A tunnel is often called after its ends, and so is a link.
            Field::Tunnels => Verdict::Doubtful(Topic::Forwarding, "the links of tunnels"),
            _ if values.iter().any(|text| known.node(text).is_some()) => Verdict::Read,
            _ => Verdict::Unused,
        }
    };
    columns.vet(judge, known.context, notes)
}

/// Spells the backups as the network does, and turns each tunnel that lists routers into its links.
pub(super) fn resolve(extras: &mut Extras, ends: (NodeId, NodeId), row: Row, known: &Known) -> Result<()> {
    let network = known.network;
    for name in extras.backups.iter_mut().flatten() {
        *name = network.nodes()[known.required(row, name)?].name.clone();
    }
    for names in &mut extras.tunnels {
        let whole = names.join(" ");
        if network.link_named(&whole).is_some() {
            *names = vec![whole];
        }
        let hops: Option<Vec<NodeId>> = names.iter().map(|name| known.node(name)).collect();
        let are_links = names.iter().all(|name| network.link_named(name).is_some());
        let Some(hops) = hops.filter(|_| !are_links) else { continue };
        // The ends may be left out.
        let mut hops = [vec![ends.0], hops, vec![ends.1]].concat();
        hops.dedup();
        *names = hops.windows(2).map(|hop| link_between(hop[0], hop[1], row, known)).collect::<Result<_>>()?;
    }
    Ok(())
}

fn link_between(from: NodeId, to: NodeId, row: Row, known: &Known) -> Result<String> {
    let network = known.network;
    let arcs: Vec<_> = network.outgoing(from).filter(|&arc| network.arcs()[arc].to == to).collect();
    let [from, to] = [from, to].map(|node| &network.nodes()[node].name);
    match arcs[..] {
        [arc] => Ok(network.link_of(arc).name.clone()),
        [] => Err(row.error(format_args!("a tunnel goes from {from:?} to {to:?}, but no link does"))),
        _ => Err(
            row.error(format_args!("several links lead from {from:?} to {to:?}; list the tunnel's links by their ids"))
        ),
    }
}
