//! The paper's MILP, (1) to (22).
//!
//! Its big M is a convention, so its optimum is no proof. That comes from the same model without the rows
//! on weights, into which each conflict between paths returns as a row.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, IdVec, NodeId, Path};
use robnet_lp::{Expr, Model, Outcome, Solution, Var, sum};

use crate::error::Result;
use crate::problem::{DELAY_ROUNDING, Pair};
use crate::realize::{Realizer, hops_of};
use crate::search::{STEP, Search};
use crate::{Inequalities, Options, Problem, Weights};

struct Formulation<'a> {
    problem: &'a Problem,
    pairs: &'a [Pair],
    model: Model,
    congestion: Var,
    x: Vec<IdVec<ArcId, Var>>,
    u: BTreeMap<NodeId, IdVec<ArcId, Var>>,
}

/// Formulation (1) to (18) with the chosen valid inequalities, for another solver to read.
///
/// Demands between the same nodes are one commodity, and a fixed path fixes its variables. Weights are at least 1.
pub fn plain_model(problem: &Problem, inequalities: Inequalities) -> Model {
    let pairs = problem.pairs();
    Formulation::of_paths(problem, &pairs, inequalities).with_weights().model
}

impl<'a> Formulation<'a> {
    fn of_paths(problem: &'a Problem, pairs: &'a [Pair], inequalities: Inequalities) -> Self {
        let network = problem.network();
        let (label, node_name) = (|arc| network.arc_label(arc), |node: NodeId| &network.nodes()[node].name);
        let name = |pair: &Pair| &problem.demands()[pair.demands[0]].name;
        let mut model = Model::new();
        let congestion = model.variable("L", 0.0..);
        model.minimize(congestion);
        let mut x: Vec<IdVec<ArcId, Var>> = Vec::new();
        let mut u = BTreeMap::<NodeId, IdVec<ArcId, Var>>::new();
        for pair in pairs {
            let range = |arc: ArcId| match &pair.fixed {
                Some(path) if path.arcs().contains(&arc) => 1.0..=1.0,
                None if problem.admits(pair.volume, arc)
                    && network.arcs()[arc].from != pair.to
                    && network.arcs()[arc].to != pair.from =>
                {
                    0.0..=1.0
                }
                _ => 0.0..=0.0,
            };
            // (15), (16)
            x.push(network.arcs().ids().map(|arc| model.integer(("x", name(pair), label(arc)), range(arc))).collect());
            u.entry(pair.to).or_insert_with(|| {
                network.arcs().ids().map(|arc| model.binary(("u", node_name(pair.to), label(arc)))).collect()
            });
        }

        for (pair, x) in pairs.iter().zip(&x) {
            // (7)
            for v in network.nodes().ids().filter(|&v| v != pair.to) {
                let outflow = sum(network.outgoing(v).map(|arc| x[arc])) - sum(network.incoming(v).map(|arc| x[arc]));
                model.row(("path", name(pair), node_name(v)), outflow.equals(f64::from(u8::from(v == pair.from))));
            }
        }
        // (8)
        for arcs in network.resources() {
            let load = sum(pairs.iter().zip(&x).flat_map(|(pair, x)| arcs.iter().map(|&arc| pair.volume * x[arc])));
            model.row(("load", label(arcs[0])), load.le(problem.capacity(arcs[0]) * congestion));
        }
        for (pair, x) in pairs.iter().zip(&x) {
            // (9)
            if let Some(most) = pair.max_delay {
                model.row(("delay", name(pair)), sum(x.entries().map(|(arc, &x)| problem.delay(arc) * x)).le(most));
            }
            // (11)
            x.entries().for_each(|(arc, &x)| _ = model.row(("follow", name(pair), label(arc)), x.le(u[&pair.to][arc])));
        }
        for (&t, u) in &u {
            // (10)
            for v in network.nodes().ids() {
                model.row(("one_hop", node_name(t), node_name(v)), sum(network.outgoing(v).map(|arc| u[arc])).le(1.0));
            }
            // (12)
            for (arc, &u) in u.entries() {
                model.row(
                    ("used", node_name(t), label(arc)),
                    u.le(sum(pairs.iter().zip(&x).filter(|(pair, _)| pair.to == t).map(|(_, x)| x[arc]))),
                );
            }
        }
        let mut formulation = Self { problem, pairs, model, congestion, x, u };
        if inequalities.subpath {
            formulation.add_subpath_consistency();
        }
        if inequalities.precedence {
            formulation.add_node_precedence();
        }
        formulation
    }

    fn name(&self, pair: &Pair) -> &'a str {
        &self.problem.demands()[pair.demands[0]].name
    }

    /// (13), (14), (17) and (18), with M = |A| |K|.
    fn with_weights(mut self) -> Self {
        let network = self.problem.network();
        let big = (network.arcs().len() * self.pairs.len()) as f64;
        let mut w = IdVec::<ArcId, Var>::default();
        for (arc, twin) in self.problem.twins().entries() {
            let weight = twin
                .and_then(|twin| w.get(twin).copied())
                .unwrap_or_else(|| self.model.variable(("w", network.arc_label(arc)), 1.0..));
            w.push(weight);
        }
        for (&t, u) in &self.u {
            let sink = &network.nodes()[t].name;
            let r: IdVec<NodeId, Var> =
                network.nodes().iter().map(|node| self.model.variable(("r", sink, &node.name), 0.0..)).collect();
            for (id, arc) in network.arcs().entries() {
                let slack = || w[id] - r[arc.from] + r[arc.to];
                self.model.row(("longer", sink, network.arc_label(id)), slack().ge(1.0 - u[id]));
                self.model.row(("shortest", sink, network.arc_label(id)), slack().le(big * (1.0 - u[id])));
            }
        }
        self
    }

    /// (19) and (20): if a path passes `v`, it holds the path of a commodity that joins `v` to one of its ends.
    fn add_subpath_consistency(&mut self) {
        let network = self.problem.network();
        for (whole, long) in self.pairs.iter().zip(&self.x) {
            for (part, short) in
                self.pairs.iter().zip(&self.x).filter(|(part, _)| whole.fixed.is_none() || part.fixed.is_none())
            {
                let v = match (part.from == whole.from, part.to == whole.to) {
                    (true, false) => part.to,
                    (false, true) => part.from,
                    _ => continue,
                };
                let passes = sum(network.incoming(v).map(|arc| long[arc]));
                for arc in network.arcs().ids().filter(|&arc| self.model.bounds(short[arc]).1 > 0.0).collect::<Vec<_>>()
                {
                    let name = ("subpath", self.name(whole), self.name(part), network.arc_label(arc));
                    self.model.row(name, (short[arc] - long[arc] + &passes).le(1.0));
                }
            }
        }
    }

    /// (21) and (22): an arc is followed, and preceded, by one that leaves time for the rest of the way.
    fn add_node_precedence(&mut self) {
        let (problem, network) = (self.problem, self.problem.network());
        let (arcs, least) = (network.arcs(), problem.least_delays());
        for (pair, x) in self.pairs.iter().zip(&self.x) {
            let Some(most) = pair.max_delay else { continue };
            let in_time = |first: ArcId, second: ArcId| {
                let delay = least[pair.from][arcs[first].from]
                    + problem.delay(first)
                    + problem.delay(second)
                    + least[arcs[second].to][pair.to];
                arcs[first].from != arcs[second].to && delay <= most * (1.0 + DELAY_ROUNDING)
            };
            for (id, arc) in arcs.entries() {
                if arc.to != pair.to {
                    let after = sum(network.outgoing(arc.to).filter(|&next| in_time(id, next)).map(|next| x[next]));
                    self.model.row(("after", self.name(pair), network.arc_label(id)), x[id].le(after));
                }
                if arc.from != pair.from {
                    let before = sum(network.incoming(arc.from).filter(|&last| in_time(last, id)).map(|last| x[last]));
                    self.model.row(("before", self.name(pair), network.arc_label(id)), x[id].le(before));
                }
            }
        }
    }

    fn paths(&self, solution: &Solution) -> Vec<Path> {
        let network = self.problem.network();
        let path = |(pair, x): (&Pair, &IdVec<ArcId, Var>)| {
            let hop = |node| network.outgoing(node).find(|&arc| solution[x[arc]] > 0.5);
            Path::new(
                std::iter::successors(hop(pair.from), |&arc| hop(network.arcs()[arc].to))
                    .take(network.nodes().len())
                    .collect(),
            )
        };
        self.pairs.iter().zip(&self.x).map(path).collect()
    }

    /// Solves until weights realise the paths. Returns those weights, if any, and the model's bound.
    fn solve(&mut self, options: &Options) -> Result<(Option<Weights>, f64)> {
        let network = self.problem.network();
        let realizer = Realizer::new(network, self.problem.is_symmetric());
        let settings = robnet_lp::Options::new().with_solver(options.solver).with_stop(options.stop.clone());
        let mut bound: f64 = 0.0;
        loop {
            let solution = match self.model.solve(&settings)? {
                Outcome::Infeasible => return Ok((None, f64::INFINITY)),
                outcome => outcome.into_solution(),
            };
            let Some(solution) = solution else { return Ok((None, bound)) };
            bound = bound.max(solution.bound().unwrap_or(0.0));
            let hops = hops_of(network, self.paths(&solution).iter());
            if let Some(weights) = realizer.weights(&hops)? {
                return Ok((Some(weights), bound));
            }
            let conflict = realizer.conflict(&hops)?;
            let taken: Expr = sum(conflict.iter().map(|(sink, arc)| self.u[sink][*arc]));
            self.model.row("conflict", taken.le(conflict.len() as f64 - 1.0));
        }
    }
}

/// The best weights of the paper's model for `pairs`, of which some may be fixed.
pub(crate) fn best_weights(problem: &Problem, pairs: &[Pair], options: &Options) -> Result<Option<Weights>> {
    Ok(Formulation::of_paths(problem, pairs, options.inequalities).with_weights().solve(options)?.0)
}

pub(crate) fn run(search: &mut Search) -> Result<()> {
    let (problem, options) = (search.problem, search.options);
    search.bound_by_flow()?;
    // So that a time limit never ends without a plan. The model does not see it.
    if options.stop.remaining().is_some() {
        search.anneal_briefly();
    }
    best_weights(problem, &search.pairs, options)?.into_iter().for_each(|weights| search.offer(weights));
    if search.is_done() {
        return Ok(());
    }
    let pairs = search.pairs.clone();
    let mut relaxed = Formulation::of_paths(problem, &pairs, options.inequalities);
    let cutoff = search.congestion() * (1.0 - STEP);
    if cutoff.is_finite() {
        relaxed.model.row("cutoff", relaxed.congestion.le(search.congestion()));
    }
    let (weights, bound) = relaxed.solve(options)?;
    weights.into_iter().for_each(|weights| search.offer(weights));
    search.bound = search.bound.max(bound.min(search.congestion()));
    Ok(())
}
