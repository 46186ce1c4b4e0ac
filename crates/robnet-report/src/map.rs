//! A network as the page's map takes it. `web/view/types.d.ts` describes both parts.

use robnet_graph::{ArcId, Network, NodeId, NodeKind, ResourceId, Site};
use serde_json::{Value, json};

use crate::land;
use crate::layout::{self, WIDTH};

/// Where the nodes of `network` stand, its sites, and the land up to `reach` times the map's width around it.
pub fn geography(network: &Network, reach: f64) -> Value {
    let (layout, margin) = (layout::of(network), reach * WIDTH);
    let corners = [[-margin, -0.6 * margin], [WIDTH + margin, layout.height + 0.6 * margin]];
    let [land, borders] = layout.projection.map(|projection| land::within(&projection, corners)).unwrap_or_default();
    let points: Vec<_> = layout.points.iter().map(|point| point.map(|at| (100.0 * at).round() / 100.0)).collect();
    let folding = robnet_graph::sites(network).into_iter().filter(|site| site.nodes.len() > 1);
    let site =
        |Site { name, nodes, .. }| json!({"name": name, "nodes": Vec::from_iter(nodes.into_iter().map(NodeId::index))});
    let sites = Vec::from_iter(folding.map(site));
    json!({
        "width": WIDTH, "height": layout.height, "points": points, "unplaced": layout.unplaced,
        "sites": sites, "land": land, "borders": borders,
    })
}

/// The nodes, arcs and resources of `network`. If it `pairs_links`, twins share a line as a link's directions do.
pub fn topology(network: &Network, pairs_links: bool) -> Value {
    let (arcs, reverse) = (network.arcs(), network.reverse_arcs());
    let node = |node: &robnet_graph::Node| match node.kind {
        NodeKind::Lan => json!({"name": node.name, "kind": "lan"}),
        NodeKind::Group => json!({"name": node.name, "kind": "group"}),
        _ if node.overloaded => json!({"name": node.name, "kind": "overloaded"}),
        _ => json!({"name": node.name}),
    };
    let resource = |(id, own): (ResourceId, &Vec<ArcId>)| {
        let arc = arcs[own[0]];
        let back = reverse[own[0]].map(|back| arcs[back]).filter(|back| pairs_links || back.link == arc.link);
        let back = back.map(|back| back.resource).filter(|&back| back != id).map(ResourceId::index);
        json!([network.links()[arc.link].name, arc.link.index(), arc.from.index(), arc.to.index(), back, own.len() > 1])
    };
    json!({
        "nodes": Vec::from_iter(network.nodes().iter().map(node)),
        "arcs": Vec::from_iter(arcs.iter().map(|arc| [arc.resource.index(), arc.from.index(), arc.to.index()])),
        "resources": Vec::from_iter(network.resources().entries().map(resource)),
    })
}
