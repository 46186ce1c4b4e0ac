//! A demand's restrictions, turned into a graph.

use std::borrow::Cow;

use crate::{ArcId, Demand, IdVec, Link, LinkMode, Network, Node, NodeId, Path, shortest_path_tree};

/// A graph whose paths from source to sink are the routes that a demand may take.
///
/// A flow model written on this graph obeys `paths`, `links` and `max_hops` without knowing them.
/// Its arcs are called steps, and each stands for a sequence of the network's arcs:
///
/// - given paths become parallel steps from source to sink;
/// - a hop limit gives one copy of the network per hop;
/// - otherwise the steps are the arcs that the demand may cross.
#[derive(Clone, Debug)]
pub struct RouteGraph<'a> {
    graph: Cow<'a, Network>,
    source: NodeId,
    sink: NodeId,
    /// `None` for an arc of `graph` that is barred.
    crossed: IdVec<ArcId, Option<Vec<ArcId>>>,
}

impl<'a> RouteGraph<'a> {
    /// The routes of `demand` over the arcs that are `usable`.
    pub fn new(network: &'a Network, demand: &Demand, usable: impl Fn(ArcId) -> bool) -> Self {
        let allowed = |arc: ArcId| usable(arc) && demand.may_cross(network, arc);
        match (&demand.paths, demand.max_hops) {
            (Some(paths), max_hops) if demand.from != demand.to => {
                let fits = |path: &&Path| {
                    max_hops.is_none_or(|most| path.hops() <= most) && path.arcs().iter().all(|&arc| allowed(arc))
                };
                Self::over_paths(paths.iter().filter(fits))
            }
            (None, Some(max_hops)) if max_hops < network.nodes().len() - 1 && demand.from != demand.to => {
                Self::layered(network, demand, max_hops, allowed)
            }
            _ => {
                let step = |(id, arc): (ArcId, &crate::LinkArc)| (arc.from != arc.to && allowed(id)).then(|| vec![id]);
                let crossed = network.arcs().entries().map(step).collect();
                Self { graph: Cow::Borrowed(network), source: demand.from, sink: demand.to, crossed }
            }
        }
    }

    /// One step from source to sink per path.
    pub fn over_paths<'p>(paths: impl IntoIterator<Item = &'p Path>) -> Self {
        let mut routes = Self::two_nodes();
        for (number, path) in paths.into_iter().enumerate() {
            routes.add_step(format!("p{}", number + 1), routes.source, routes.sink, path.arcs().to_vec());
        }
        routes
    }

    fn layered(network: &Network, demand: &Demand, max_hops: usize, allowed: impl Fn(ArcId) -> bool) -> Self {
        let hops_left: IdVec<NodeId, Option<f64>> = network
            .nodes()
            .ids()
            .map(|node| shortest_path_tree(network, node, |arc| allowed(arc).then_some(1.0)).distance(demand.to))
            .collect();
        let mut routes = Self::two_nodes();
        let mut layer = vec![(demand.from, routes.source)];
        for hop in 1..=max_hops {
            let mut copies = IdVec::<NodeId, Option<NodeId>>::filled(network.nodes().len(), None);
            for (node, tail) in layer {
                for arc in network.outgoing(node).filter(|&arc| allowed(arc)) {
                    let next = network.arcs()[arc].to;
                    let in_reach = hops_left[next].is_some_and(|left| left <= (max_hops - hop) as f64);
                    if !in_reach || next == node || next == demand.from {
                        continue;
                    }
                    let head = if next == demand.to {
                        routes.sink
                    } else {
                        *copies[next]
                            .get_or_insert_with(|| routes.add_node(format!("{}@{hop}", network.nodes()[next].name)))
                    };
                    let name = format!("{}>{}@{hop}", network.arcs()[arc].link, next);
                    routes.add_step(name, tail, head, vec![arc]);
                }
            }
            layer = copies.entries().filter_map(|(node, copy)| Some((node, (*copy)?))).collect();
        }
        routes
    }

    fn two_nodes() -> Self {
        let unset = NodeId::new(0);
        let mut routes =
            Self { graph: Cow::Owned(Network::new()), source: unset, sink: unset, crossed: IdVec::default() };
        routes.source = routes.add_node("source".into());
        routes.sink = routes.add_node("sink".into());
        routes
    }

    fn add_node(&mut self, name: String) -> NodeId {
        self.graph.to_mut().add_node(Node::new(name)).expect("generated names are unique")
    }

    fn add_step(&mut self, name: String, from: NodeId, to: NodeId, arcs: Vec<ArcId>) {
        let link = Link::new(name, from, to).with_mode(LinkMode::Directed);
        self.graph.to_mut().add_link(link).expect("generated names are unique");
        self.crossed.push(Some(arcs));
    }

    /// The graph. Only the arcs that [`RouteGraph::steps`] lists may be used.
    pub fn graph(&self) -> &Network {
        &self.graph
    }

    /// Where routes start in [`RouteGraph::graph`].
    pub fn source(&self) -> NodeId {
        self.source
    }

    /// Where routes end in [`RouteGraph::graph`].
    pub fn sink(&self) -> NodeId {
        self.sink
    }

    /// Each step, with the network's arcs that it crosses.
    pub fn steps(&self) -> impl Iterator<Item = (ArcId, &[ArcId])> {
        self.crossed.entries().filter_map(|(step, arcs)| Some((step, arcs.as_deref()?)))
    }

    /// The network's path that a path of steps stands for.
    pub fn route(&self, steps: &Path) -> Path {
        Path::new(steps.arcs().iter().flat_map(|&step| self.crossed[step].iter().flatten()).copied().collect())
    }
}
