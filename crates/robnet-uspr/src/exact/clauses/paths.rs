//! Consistent paths as clauses.
//!
//! Any weights can be nudged so that all shortest paths are unique, so every node has one next hop to every
//! other that it reaches. Those hops obey Bellman's principle: if the way from `s` to `t` passes `v`, then
//! the way from `s` to `v` starts with the same hop.

use batsat::{Lit, SolverInterface};
use robnet_core::Stop;
use robnet_graph::{ArcId, IdVec, NodeId};

use super::{Clauses, scale_for};
use crate::error::check_stop;
use crate::problem::{PRUNING_ROUNDING, Pair, Problem};

/// For each destination, origin and node, whether the way passes that node.
type Passes = IdVec<NodeId, IdVec<NodeId, IdVec<NodeId, Lit>>>;

impl Clauses {
    /// The next hops, and the nodes that they lead through.
    pub(super) fn add_hops(&mut self, problem: &Problem, stop: &Stop) -> Option<Passes> {
        let network = problem.network();
        let (arcs, nodes) = (network.arcs(), || network.nodes().ids());
        let least = problem.least_delays();
        let reaches = |from: NodeId, to: NodeId| least[from][to].is_finite();
        let (truth, falsity) = (self.truth, !self.truth);
        let mut passes = Passes::default();
        for t in nodes() {
            let hop = |arc: &robnet_graph::LinkArc| {
                (arc.from != t && arc.from != arc.to && reaches(arc.to, t)).then(|| self.literal())
            };
            let hops = arcs.iter().map(hop).collect();
            self.next.push(hops);
            let mut on_way = |s: NodeId, v: NodeId| match reaches(s, v) && reaches(v, t) {
                true if v == s || v == t => truth,
                true if s != t => self.literal(),
                _ => falsity,
            };
            passes.push(nodes().map(|s| nodes().map(|v| on_way(s, v)).collect()).collect());
        }
        for (t, s) in nodes().flat_map(|t| nodes().map(move |s| (t, s))).filter(|&(t, s)| s != t && reaches(s, t)) {
            check_stop(stop).ok()?;
            let ways: Vec<(ArcId, Lit)> =
                network.outgoing(s).filter_map(|arc| Some((arc, self.next[t][arc]?))).collect();
            let literals: Vec<Lit> = ways.iter().map(|way| way.1).collect();
            self.at_most_one(&literals);
            self.clause(literals);
            for &(arc, hop) in &ways {
                let onward = &passes[t][arcs[arc].to];
                // The way never comes back.
                self.clause([!hop, !onward[s]]);
                for v in nodes().filter(|&v| v != s && v != t) {
                    let (passed, to_v) = (passes[t][s][v], self.next[v][arc].unwrap_or(falsity));
                    // It passes what the way from the hop's head passes.
                    self.clause([!hop, !onward[v], passed]);
                    self.clause([!hop, !passed, onward[v]]);
                    // Bellman's principle.
                    self.clause([!hop, !passed, to_v]);
                    self.clause([hop, !passed, !to_v]);
                }
            }
        }
        self.add_symmetry(problem, &passes);
        Some(passes)
    }

    pub(super) fn add_uses(&mut self, problem: &Problem, pairs: &[Pair], passes: &Passes, stop: &Stop) -> Option<()> {
        let network = problem.network();
        let least = problem.least_delays();
        for pair in pairs {
            check_stop(stop).ok()?;
            let (s, t, passed) = (pair.from, pair.to, &passes[pair.to][pair.from]);
            let most = pair.max_delay.map_or(f64::INFINITY, |most| most * (1.0 + PRUNING_ROUNDING));
            let mut uses = IdVec::default();
            for (id, arc) in network.arcs().entries() {
                let Some(hop) = self.next[t][id] else {
                    uses.push(None);
                    continue;
                };
                let possible = arc.to != s
                    && problem.admits(pair.volume, id)
                    && least[s][arc.from] + problem.delay(id) + least[arc.to][t] <= most
                    && pair.fixed.as_ref().is_none_or(|path| path.arcs().contains(&id));
                let used = possible.then(|| if arc.from == s { hop } else { self.literal() });
                self.clause([!passed[arc.from], !hop].into_iter().chain(used));
                if let Some(used) = used.filter(|_| arc.from != s) {
                    [hop, passed[arc.from], passed[arc.to]]
                        .into_iter()
                        .for_each(|implied| self.clause([!used, implied]));
                }
                uses.push(used);
            }
            self.add_continuity(problem, pair, &uses, passed);
            if most.is_finite() {
                self.limit_delay(problem, &uses, most);
            }
            self.uses.push(uses);
        }
        Some(())
    }

    /// If every arc has a twin of the same weight, each way back is the way there.
    fn add_symmetry(&mut self, problem: &Problem, passes: &Passes) {
        let (arcs, nodes, falsity) = (problem.network().arcs(), || problem.network().nodes().ids(), !self.truth);
        let twins = problem.twins();
        if arcs.entries().all(|(id, arc)| twins[id].is_some() || arc.from == arc.to) {
            for (t, s, v) in nodes().flat_map(|t| nodes().flat_map(move |s| nodes().map(move |v| (t, s, v)))) {
                self.clause([!passes[t][s][v], passes[s][t][v]]);
            }
            for (id, twin) in twins.entries().filter_map(|(id, twin)| Some((id, (*twin)?))) {
                self.clause([
                    !self.next[arcs[id].to][id].unwrap_or(falsity),
                    self.next[arcs[id].from][twin].unwrap_or(falsity),
                ]);
            }
        }
    }

    /// A node that is `passed` is entered and left. That follows from the rest, but lets the solver reason along the
    /// path in both directions.
    fn add_continuity(
        &mut self,
        problem: &Problem,
        pair: &Pair,
        uses: &IdVec<ArcId, Option<Lit>>,
        passed: &IdVec<NodeId, Lit>,
    ) {
        let (network, s, t) = (problem.network(), pair.from, pair.to);
        for v in network.nodes().ids().filter(|&v| v != s) {
            let entering: Vec<Lit> = network.incoming(v).filter_map(|arc| uses[arc]).collect();
            self.at_most_one(&entering);
            self.clause(entering.into_iter().chain([!passed[v]]));
            if v != t {
                self.clause(network.outgoing(v).filter_map(|arc| uses[arc]).chain([!passed[v]]));
            }
        }
    }

    fn limit_delay(&mut self, problem: &Problem, uses: &IdVec<ArcId, Option<Lit>>, most: f64) {
        let delays =
            || uses.entries().filter_map(|(arc, used): (ArcId, &Option<Lit>)| Some((problem.delay(arc), (*used)?)));
        let scale = scale_for(delays().map(|term| term.0).sum());
        let delay = self.sum(delays().map(|(delay, used)| (delay * scale, used)));
        self.cap(delay, most * scale);
    }

    fn literal(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }
}
