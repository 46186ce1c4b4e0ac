//! The network: nodes and links, and the arcs and resources that the links give.

use std::collections::HashMap;

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::error::Item;
use crate::{ArcId, GraphError, IdVec, Link, LinkId, LinkMode, Node, NodeId, NodeKind, ResourceId, Scope};

/// One direction of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkArc {
    /// The link that gives this arc.
    pub link: LinkId,
    /// The tail.
    pub from: NodeId,
    /// The head.
    pub to: NodeId,
    /// The capacity that traffic on this arc draws on.
    pub resource: ResourceId,
}

/// Nodes and links with unique names and valid numbers.
///
/// Parallel links, self-loops and isolated nodes are allowed. A self-loop gives one arc in every
/// mode. A method that takes an id panics if the id belongs to a larger network.
#[derive(Clone, Debug, Default)]
pub struct Network {
    nodes: IdVec<NodeId, Node>,
    links: IdVec<LinkId, Link>,
    arcs: IdVec<ArcId, LinkArc>,
    link_arcs: IdVec<LinkId, Vec<ArcId>>,
    resource_arcs: IdVec<ResourceId, Vec<ArcId>>,
    graph: DiGraph<NodeId, ArcId>,
    node_ids: HashMap<String, NodeId>,
    link_ids: HashMap<String, LinkId>,
    group_members: HashMap<String, Vec<NodeId>>,
    has_overloaded: bool,
    /// That of the first link which states one.
    first_scope: Option<Scope>,
}

impl Network {
    /// A network without nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node, unless its name is taken or its position is invalid.
    pub fn add_node(&mut self, node: Node) -> Result<NodeId, GraphError> {
        node.check(self.node_ids.contains_key(&node.name))?;
        let name = node.name.clone();
        self.has_overloaded |= node.overloaded;
        let id = self.nodes.push(node);
        for group in &self.nodes[id].groups {
            let members = self.group_members.entry(group.clone()).or_default();
            if members.last() != Some(&id) {
                members.push(id);
            }
        }
        self.node_ids.insert(name, id);
        self.graph.add_node(id);
        Ok(id)
    }

    /// Adds a node of the kind [`NodeKind::Group`] for each name in the routers' `groups` that has none yet.
    pub fn add_groups(&mut self) -> Result<(), GraphError> {
        for name in Vec::from_iter(self.nodes.iter().flat_map(|node| node.groups.clone())) {
            match self.node_named(&name) {
                Some(id) => Item { kind: "group", name: &name }
                    .require(self.nodes[id].kind == NodeKind::Group, "a node has the same name")?,
                None => _ = self.add_node(Node::new(name).with_kind(NodeKind::Group))?,
            }
        }
        Ok(())
    }

    /// Adds a link, unless its name is taken or one of its numbers is invalid.
    pub fn add_link(&mut self, link: Link) -> Result<LinkId, GraphError> {
        link.check(self.link_ids.contains_key(&link.name), self.nodes.len())?;
        self.check_place(&link)?;
        self.first_scope = self.first_scope.or(link.scope);
        let Link { from, to, mode, .. } = link;
        let id = self.link_arcs.push(Vec::new());
        self.link_ids.insert(link.name.clone(), id);
        self.links.push(link);

        let mut resource = self.resource_arcs.push(Vec::new());
        self.add_arc(LinkArc { link: id, from, to, resource });
        if mode != LinkMode::Directed && from != to {
            if mode == LinkMode::Duplex {
                resource = self.resource_arcs.push(Vec::new());
            }
            self.add_arc(LinkArc { link: id, from: to, to: from, resource });
        }
        Ok(id)
    }

    fn check_place(&self, link: &Link) -> Result<(), GraphError> {
        let item = Item { kind: "link", name: &link.name };
        let kinds = [link.from, link.to].map(|end| self.nodes[end].kind);
        item.require(!kinds.contains(&NodeKind::Group), "it ends at a group, and not at a router")?;
        item.require(kinds != [NodeKind::Lan; 2], "it joins two LANs; a port joins a router to one")?;
        let is_ospf = |scope| matches!(scope, Scope::Area(_));
        let agrees = link.scope.zip(self.first_scope).is_none_or(|(own, first)| is_ospf(own) == is_ospf(first));
        item.require(agrees, "a network has either the areas of OSPF or the levels of IS-IS")
    }

    fn add_arc(&mut self, arc: LinkArc) {
        let id = self.arcs.push(arc);
        self.link_arcs[arc.link].push(id);
        self.resource_arcs[arc.resource].push(id);
        self.graph.add_edge(NodeIndex::new(arc.from.index()), NodeIndex::new(arc.to.index()), id);
    }

    /// A copy with each link changed by `change`. Arc ids stay only if modes and ends do.
    pub fn map_links(&self, mut change: impl FnMut(LinkId, Link) -> Link) -> Result<Self, GraphError> {
        let mut network = Self::new();
        for node in &self.nodes {
            network.add_node(node.clone())?;
        }
        for (id, link) in self.links.entries() {
            network.add_link(change(id, link.clone()))?;
        }
        Ok(network)
    }

    /// The same network with these routing weights, one per arc. A LAN's port takes the weight of its router.
    pub fn reweighted(&self, weights: &IdVec<ArcId, u32>) -> Result<Self, GraphError> {
        self.map_links(|id, mut link| {
            let mut own = self.arcs_of(id).iter().filter(|&&arc| !self.leaves_lan(arc)).map(|&arc| weights.get(arc));
            let Some(there) = own.next() else { return link };
            let back = own.next().flatten();
            link.set_weights([there, back.filter(|_| back != there)].map(|weight| weight.copied().map(f64::from)));
            link
        })
    }

    /// The nodes.
    pub fn nodes(&self) -> &IdVec<NodeId, Node> {
        &self.nodes
    }

    /// The links.
    pub fn links(&self) -> &IdVec<LinkId, Link> {
        &self.links
    }

    /// The arcs.
    pub fn arcs(&self) -> &IdVec<ArcId, LinkArc> {
        &self.arcs
    }

    /// For each resource, the one or two arcs that draw on it.
    pub fn resources(&self) -> &IdVec<ResourceId, Vec<ArcId>> {
        &self.resource_arcs
    }

    /// The routers that `node` stands for: a group's members, or else itself.
    pub fn members(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        let is_group = self.is_group(node);
        let members = if is_group { self.group_members.get(&self.nodes[node].name) } else { None };
        members.into_iter().flatten().copied().chain((!is_group).then_some(node))
    }

    /// Whether `node` is a group of routers.
    #[inline]
    pub fn is_group(&self, node: NodeId) -> bool {
        self.nodes[node].kind == NodeKind::Group
    }

    /// Whether `arc` leads from a LAN to a router, which costs nothing.
    pub fn leaves_lan(&self, arc: ArcId) -> bool {
        self.nodes[self.arcs[arc].from].kind == NodeKind::Lan
    }

    /// Whether some router is overloaded.
    #[inline]
    pub fn has_overloaded(&self) -> bool {
        self.has_overloaded
    }

    /// Whether `arc` would take traffic from `source` through an overloaded router.
    #[inline]
    pub fn is_barred_transit(&self, arc: ArcId, source: NodeId) -> bool {
        self.has_overloaded && self.arcs[arc].from != source && self.nodes[self.arcs[arc].from].overloaded
    }

    /// The node called `name`.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_ids.get(name).copied()
    }

    /// The link called `name`.
    pub fn link_named(&self, name: &str) -> Option<LinkId> {
        self.link_ids.get(name).copied()
    }

    /// The link that gives `arc`.
    pub fn link_of(&self, arc: ArcId) -> &Link {
        &self.links[self.arcs[arc].link]
    }

    /// The link that gives `resource`.
    pub fn link_of_resource(&self, resource: ResourceId) -> &Link {
        self.link_of(self.resource_arcs[resource][0])
    }

    /// The arcs of `link`, the one from `from` to `to` first.
    pub fn arcs_of(&self, link: LinkId) -> &[ArcId] {
        &self.link_arcs[link]
    }

    /// The arc of `link` that leaves `node`.
    pub fn arc_leaving(&self, link: LinkId, node: NodeId) -> Option<ArcId> {
        self.link_arcs[link].iter().copied().find(|&arc| self.arcs[arc].from == node)
    }

    /// The arcs that leave `node`.
    pub fn outgoing(&self, node: NodeId) -> impl Iterator<Item = ArcId> + '_ {
        self.incident(node, Direction::Outgoing)
    }

    /// The arcs that enter `node`.
    pub fn incoming(&self, node: NodeId) -> impl Iterator<Item = ArcId> + '_ {
        self.incident(node, Direction::Incoming)
    }

    fn incident(&self, node: NodeId, direction: Direction) -> impl Iterator<Item = ArcId> + '_ {
        self.graph.edges_directed(NodeIndex::new(node.index()), direction).map(|edge| *edge.weight())
    }

    /// The length that `link` states, or else the distance between its ends if both have a position of the same kind.
    pub fn length(&self, link: LinkId) -> Option<f64> {
        let Link { from, to, length, .. } = self.links[link];
        length.or_else(|| self.nodes[from].position?.distance(self.nodes[to].position?))
    }

    /// A short name for `arc`: its link's, with `'` for the reverse direction.
    pub fn arc_label(&self, arc: ArcId) -> String {
        let link = self.link_of(arc);
        let mark = if self.arcs[arc].from == link.from { "" } else { "'" };
        format!("{}{mark}", link.name)
    }

    /// The arcs as a petgraph graph, whose indices are the positions of the ids.
    pub fn graph(&self) -> &DiGraph<NodeId, ArcId> {
        &self.graph
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes && self.links == other.links
    }
}
