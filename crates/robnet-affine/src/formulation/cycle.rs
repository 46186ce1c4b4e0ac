//! The elementary-cycle formulation (4.6): each demand takes its path in a spanning tree, in either
//! direction of the arcs, and every other arc adds a circulation around the cycle that it closes.

use std::collections::VecDeque;

use robnet_graph::{IdVec, NodeId};
use robnet_robust::UncertainExpr;

use super::writer::{Flows, Writer};
use crate::commodity::{Commodity, LegId};

pub(super) fn flows(writer: &mut Writer) -> Flows {
    let commodity = writer.commodity;
    let forest = Forest::spanning(commodity);
    let mut flows = Flows::filled(commodity.legs.len(), UncertainExpr::default());
    let mut send = |amount: &UncertainExpr, signed_legs: Vec<(LegId, f64)>| {
        for (leg, sign) in signed_legs {
            flows[leg] += amount.clone() * sign;
        }
    };
    for member in &commodity.members {
        let volume = writer.volume(member);
        match forest.path(member.source, member.sink) {
            Some(path) => send(&volume, path),
            None => writer.model.identity(("no_route", &commodity.name), volume, 0.0),
        }
    }
    for chord in commodity.legs.ids().filter(|&leg| !forest.holds(leg)) {
        let leg = &commodity.legs[chord];
        let mut cycle = forest.path(leg.to, leg.from).expect("the ends of a leg lie in one tree");
        cycle.push((chord, 1.0));
        send(&writer.rule("circulation", chord), cycle);
    }
    flows
}

#[derive(Clone, Copy)]
struct Branch {
    parent: NodeId,
    leg: LegId,
    /// 1 if the leg points to the parent, else -1.
    sign: f64,
}

/// Breadth-first trees, whose cycles are short.
struct Forest {
    branches: IdVec<NodeId, Option<Branch>>,
    depths: IdVec<NodeId, Option<usize>>,
}

impl Forest {
    fn spanning(Commodity { graph, legs, members, .. }: &Commodity) -> Self {
        let count = graph.nodes().len();
        let mut forest = Self { branches: IdVec::filled(count, None), depths: IdVec::filled(count, None) };
        for root in [members[0].source].into_iter().chain(graph.nodes().ids()) {
            let mut queue = VecDeque::from([(root, 0, None)]);
            while let Some((node, depth, branch)) = queue.pop_front() {
                if forest.depths[node].is_some() {
                    continue;
                }
                (forest.depths[node], forest.branches[node]) = (Some(depth), branch);
                for leg in graph.outgoing(node).chain(graph.incoming(node)) {
                    let (child, sign) = if legs[leg].to == node { (legs[leg].from, 1.0) } else { (legs[leg].to, -1.0) };
                    queue.push_back((child, depth + 1, Some(Branch { parent: node, leg, sign })));
                }
            }
        }
        forest
    }

    fn holds(&self, leg: LegId) -> bool {
        self.branches.iter().flatten().any(|branch| branch.leg == leg)
    }

    /// The legs between two nodes of one tree, each with 1 if it points along the way and -1 if not.
    fn path(&self, mut from: NodeId, mut to: NodeId) -> Option<Vec<(LegId, f64)>> {
        let mut path = Vec::new();
        while from != to {
            let (end, way) = if self.depths[from] >= self.depths[to] { (&mut from, 1.0) } else { (&mut to, -1.0) };
            let branch = self.branches[*end]?;
            path.push((branch.leg, way * branch.sign));
            *end = branch.parent;
        }
        Some(path)
    }
}
