//! Node capacities, as links: section 1.5.2 of Al-Najjar's thesis.

use robnet_graph::{ArcId, Demand, Demands, GraphError, IdVec, Link, LinkId, LinkMode, Network, Node, NodeId, Path};

use crate::{HoseBound, Uncertainty};

/// The network with each node that has a capacity or a cost split in two, and what each old arc became.
struct Splitting<'a> {
    old: &'a Network,
    new: Network,
    /// Where traffic leaves each node. It enters at the node's own id.
    exits: IdVec<NodeId, NodeId>,
    inner: IdVec<NodeId, Option<LinkId>>,
    chains: IdVec<ArcId, Vec<LinkId>>,
}

/// The same problem with link capacities only. A node's link is named after it, as `node:NAME`.
pub(crate) fn split(
    network: Network,
    demands: Demands,
    mut uncertainty: Uncertainty,
) -> Result<(Network, Demands, Uncertainty), GraphError> {
    let limited = |node: &Node| node.capacity.is_some() || node.cost.is_some();
    if !network.nodes().iter().any(limited) {
        return Ok((network, demands, uncertainty));
    }
    // Hop limits carry over only if every old hop becomes the same number of new ones.
    let uniform = demands.iter().any(|demand| demand.max_hops.is_some());
    let any_shared = network.links().iter().any(|link| link.mode == LinkMode::Shared);
    let mut splitting = Splitting::of_nodes(&network, |node| uniform || limited(node))?;
    for id in network.links().ids() {
        splitting.add_link(id, uniform && any_shared)?;
    }
    let hops_per_link = if any_shared { 4 } else { 2 };
    let moved = demands.iter().map(|demand| splitting.demand(demand, hops_per_link)).collect::<Result<Vec<_>, _>>()?;
    if let Uncertainty::Hose { bounds, .. } = &mut uncertainty {
        let both_ends = |bound: &HoseBound| match splitting.exits.get(bound.node) {
            Some(&exit) if exit != bound.node => {
                vec![HoseBound::new(bound.node, bound.send, None), HoseBound::new(exit, None, bound.receive)]
            }
            _ => vec![bound.clone()],
        };
        *bounds = bounds.iter().flat_map(both_ends).collect();
    }
    let demands = Demands::from_list(&splitting.new, moved)?;
    Ok((splitting.new, demands, uncertainty))
}

impl<'a> Splitting<'a> {
    fn of_nodes(old: &'a Network, is_split: impl Fn(&Node) -> bool) -> Result<Self, GraphError> {
        let (exits, chains) = (old.nodes().ids().collect(), IdVec::filled(old.arcs().len(), Vec::new()));
        let mut splitting =
            Self { old, new: Network::new(), exits, inner: IdVec::filled(old.nodes().len(), None), chains };
        for node in old.nodes() {
            splitting.add_node(node.name.clone(), node)?;
        }
        for (id, node) in old.nodes().entries().filter(|(_, node)| is_split(node)) {
            splitting.exits[id] = splitting.add_node(format!("{}:out", node.name), node)?;
            // What passes a node has entered or leaves by one of its links, so their sum never binds.
            let around: Option<f64> =
                old.outgoing(id).chain(old.incoming(id)).map(|arc| old.link_of(arc).capacity).sum();
            let mut link =
                Link::new(format!("node:{}", node.name), id, splitting.exits[id]).with_mode(LinkMode::Directed);
            link.capacity = node.capacity.or(around);
            link.cost = node.cost.unwrap_or(0.0);
            link.delay = Some(0.0);
            splitting.inner[id] = Some(splitting.new.add_link(link)?);
        }
        Ok(splitting)
    }

    fn add_node(&mut self, name: String, like: &Node) -> Result<NodeId, GraphError> {
        let mut node = Node::new(name);
        node.position = like.position;
        self.new.add_node(node)
    }

    fn add_link(&mut self, id: LinkId, always_three: bool) -> Result<(), GraphError> {
        let (old, link) = (self.old, &self.old.links()[id]);
        let arcs = old.arcs_of(id);
        if self.exits[link.from] == link.from && self.exits[link.to] == link.to {
            let kept = self.new.add_link(link.clone())?;
            for &arc in arcs.iter() {
                self.chains[arc] = vec![kept];
            }
            return Ok(());
        }
        let piece = |name: String, from: NodeId, to: NodeId, cost: f64| {
            let mut piece = link.clone().with_mode(LinkMode::Directed).with_cost(cost);
            piece.name = name;
            piece.from = from;
            piece.to = to;
            piece
        };
        let approach = |name: String, from: NodeId, to: NodeId| {
            let mut approach = piece(name, from, to, 0.0);
            approach.delay = Some(0.0);
            approach
        };
        // Both directions of a shared link pass one middle link, as in section 1.5.1.
        let mut middle = None;
        for &arc in arcs {
            let (name, ends) = (old.arc_label(arc), old.arcs()[arc]);
            if link.mode != LinkMode::Shared && !always_three {
                self.chains[arc] = vec![self.new.add_link(piece(name, self.exits[ends.from], ends.to, link.cost))?];
                continue;
            }
            let (start, end, shared) = match middle.filter(|_| link.mode == LinkMode::Shared) {
                Some(middle) => middle,
                None => {
                    let start = self.add_node(format!("{name}:start"), &old.nodes()[ends.from])?;
                    let end = self.add_node(format!("{name}:end"), &old.nodes()[ends.to])?;
                    *middle.insert((start, end, self.new.add_link(piece(name.clone(), start, end, link.cost))?))
                }
            };
            let before = self.new.add_link(approach(format!("{name}:in"), self.exits[ends.from], start))?;
            self.chains[arc] = vec![before, shared, self.new.add_link(approach(format!("{name}:out"), end, ends.to))?];
        }
        Ok(())
    }

    fn demand(&self, old: &Demand, hops_per_link: usize) -> Result<Demand, GraphError> {
        let mut demand = old.clone();
        if old.from == old.to {
            return Ok(demand);
        }
        demand.to = self.exits[old.to];
        demand.max_hops = old.max_hops.map(|hops| hops.saturating_mul(hops_per_link).saturating_add(1));
        if let Some(links) = &mut demand.links {
            let chains = links.iter().flat_map(|&link| self.old.arcs_of(link)).flat_map(|&arc| &self.chains[arc]);
            *links = chains.chain(self.inner.iter().flatten()).copied().collect();
        }
        for path in demand.paths.iter_mut().flatten() {
            let onward =
                path.arcs().iter().flat_map(|&arc| self.chains[arc].iter().chain(&self.inner[self.old.arcs()[arc].to]));
            *path = Path::along(&self.new, old.from, self.inner[old.from].iter().chain(onward).copied())?;
        }
        Ok(demand)
    }
}
