//! The sums that the congestion limits.

use batsat::Lit;
use robnet_graph::{ArcId, IdVec, NodeId, shortest_path_tree};

use super::{Clauses, Limit, scale_for};
use crate::bound::Certified;
use crate::problem::{Pair, Problem};

/// A detour below this share of the flow bound is left out, which only admits more.
const LEAST_DETOUR: f64 = 1e-7;

/// Distances are rounded, so only this share of their sum is certain.
const CERTAIN: f64 = 1.0 - 1e-9;

/// A term is cut down to this many times its sum's greatest limit, which still rules it out.
const TOO_LARGE: f64 = 2.0;

impl Clauses {
    /// A sum of `terms` that may reach `offset` plus `growth` times the congestion, which is at most `ceiling`.
    ///
    /// A term beyond that can never be taken. It is cut down first, so that it does not round the others away.
    fn add_limited(&mut self, mut terms: Vec<(f64, Lit)>, offset: f64, growth: f64, ceiling: f64) {
        terms.iter_mut().for_each(|term| term.0 = term.0.min(TOO_LARGE * growth * ceiling));
        let scale = scale_for(terms.iter().map(|term| term.0).sum());
        let sum = self.sum(terms.into_iter().map(|(amount, literal)| (amount * scale, literal)));
        self.limits.push(Limit { sum, offset: offset * scale, growth: growth * scale });
    }

    pub(super) fn add_loads(&mut self, problem: &Problem, pairs: &[Pair], ceiling: f64) {
        for arcs in problem.network().resources() {
            let crossing = pairs
                .iter()
                .zip(&self.uses)
                .flat_map(|(pair, uses)| arcs.iter().filter_map(|&arc| Some((pair.volume, uses[arc]?))));
            self.add_limited(crossing.collect(), 0.0, problem.capacity(arcs[0]), ceiling);
        }
    }

    /// Under the lengths of the splittable bound, volume times detour sums to at most the congestion less that bound.
    /// It is a sum of the load rows, which clause learning cannot form by itself.
    pub(super) fn add_detours(&mut self, problem: &Problem, pairs: &[Pair], flow: &Certified, ceiling: f64) {
        let network = problem.network();
        let length = |arc: ArcId| flow.certificate.lengths.get(network.arcs()[arc].resource).copied().unwrap_or(0.0);
        let trees: IdVec<NodeId, _> = network
            .nodes()
            .ids()
            .map(|node| shortest_path_tree(network, node, |arc| problem.admits(1.0, arc).then(|| length(arc))))
            .collect();
        let (mut direct, mut terms) = (0.0, Vec::new());
        for (pair, uses) in pairs.iter().zip(&self.uses).filter(|(pair, _)| pair.volume > 0.0) {
            let distance = |node: NodeId| trees[node].distance(pair.to);
            direct += pair.volume * distance(pair.from).unwrap_or(0.0);
            let detour = |(id, arc): (ArcId, &robnet_graph::LinkArc)| {
                Some((pair.volume * (length(id) + distance(arc.to)? - distance(arc.from)?), uses[id]?))
            };
            terms.extend(network.arcs().entries().filter_map(detour).filter(|term| term.0 > LEAST_DETOUR * flow.bound));
        }
        self.add_limited(terms, -direct * CERTAIN, 1.0, ceiling);
    }
}
