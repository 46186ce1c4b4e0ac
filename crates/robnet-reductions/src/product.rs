//! The product of two congestion problems: Lemma 3.3.1.

use robnet_design::Problem;
use robnet_graph::{ArcId, Demand, IdVec, LinkId, LinkMode, NodeId};

use crate::builder::{Builder, Result, refusal};

/// The links of the copy of the inner network that stands for one arc of the outer one.
struct Copy {
    links: IdVec<LinkId, LinkId>,
    /// Each node's link from the arc's tail, and its link to the arc's head.
    doors: IdVec<NodeId, [LinkId; 2]>,
}

/// The problem in which each arc of `outer` is a copy of `inner`, and each pair of demands is a demand.
///
/// Its dynamic congestion is at most the product of theirs, and its cut congestion at least the product of
/// theirs. Every link needs a capacity, `outer` may have no shared link, and demands may be restricted only by `links`.
pub fn product(outer: &Problem, inner: &Problem) -> Result<Problem> {
    let (big, small) = (outer.network(), inner.network());
    if big.links().iter().chain(small.links()).any(|link| link.capacity.is_none()) {
        return Err(refusal("a factor", "every link needs a capacity"));
    } else if big.links().iter().any(|link| link.mode == LinkMode::Shared) {
        return Err(refusal("the outer factor", "a shared link has no single direction to copy along"));
    } else if outer
        .demands()
        .iter()
        .chain(inner.demands().iter())
        .any(|demand| demand.paths.is_some() || demand.max_hops.is_some())
    {
        return Err(refusal("a factor", "its demands may be restricted only by links"));
    } else if inner.demands().iter().any(|demand| demand.from == demand.to) {
        return Err(refusal("the inner factor", "a demand joins a node to itself"));
    }
    let mut builder = Builder::default();
    for node in big.nodes() {
        builder.node(&node.name)?;
    }
    // Whatever enters a copy crosses one of its links, so a door as wide as all of them never binds.
    let all_links: f64 = small.resources().ids().filter_map(|resource| small.link_of_resource(resource).capacity).sum();
    let mut copies = IdVec::<ArcId, Copy>::default();
    for (id, arc) in big.arcs().entries() {
        let (label, factor) = (big.arc_label(id), big.link_of(id).capacity.unwrap_or(0.0));
        let nodes: IdVec<NodeId, NodeId> =
            small.nodes().iter().map(|node| builder.node(format!("{label}/{}", node.name))).collect::<Result<_>>()?;
        let mut copy = Copy { links: IdVec::default(), doors: IdVec::default() };
        for link in small.links() {
            let capacity = factor * link.capacity.unwrap_or(0.0);
            copy.links.push(builder.link(
                format!("{label}/{}", link.name),
                (nodes[link.from], nodes[link.to]),
                link.mode,
                capacity,
            )?);
        }
        for (node, &inside) in small.nodes().iter().zip(&nodes) {
            let mut door = |way, ends| {
                builder.link(format!("{label}/{way}/{}", node.name), ends, LinkMode::Directed, factor * all_links)
            };
            copy.doors.push([door("in", (arc.from, inside))?, door("out", (inside, arc.to))?]);
        }
        copies.push(copy);
    }

    let scales = outer.set().embed(&mut builder.set, "", 1.0);
    for (first, scale) in outer.demands().iter().zip(scales) {
        let volumes = inner.set().embed(&mut builder.set, &format!("{}/", first.name), scale);
        for (second, volume) in inner.demands().iter().zip(volumes) {
            let mut allowed = Vec::new();
            for (_, copy) in copies.entries().filter(|(arc, _)| first.may_cross(big, *arc)) {
                let open = copy
                    .links
                    .entries()
                    .filter(|(link, _)| second.links.as_ref().is_none_or(|links| links.contains(link)));
                allowed
                    .extend(open.map(|entry| *entry.1).chain([copy.doors[second.from][0], copy.doors[second.to][1]]));
            }
            let mut demand = Demand::new(
                format!("{}/{}", first.name, second.name),
                first.from,
                first.to,
                first.value * second.value,
            );
            demand.links = Some(allowed);
            builder.demand(demand, volume);
        }
    }
    builder.finish()
}
