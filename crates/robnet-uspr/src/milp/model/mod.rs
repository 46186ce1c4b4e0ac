//! The paper's MILP, (1) to (18), with its names.
//!
//! | variable | meaning |
//! | --- | --- |
//! | `x[pair][arc]` | the pair's path takes the arc |
//! | `u[t][arc]` | the arc is its tail's hop towards `t` |
//! | `w[arc]`, `r[t][node]` | a weight, and a distance to `t` |
//! | `L` | the congestion |
//!
//! The rows on `x` and `u` alone describe consistent *paths*. Those on *weights* make each hop the only shortest way.

mod inequalities;

use std::collections::BTreeMap;

use robnet_core::Stop;
use robnet_graph::{ArcId, IdVec, NodeId, Path};
use robnet_lp::{Model, Solution, Var, sum};

use crate::error::{Result, UsprError, check_stop};
use crate::problem::{Pair, Use};
use crate::realize::Hop;
use crate::{Inequalities, Problem};

/// In a model to solve, a term below this share of its row's limit is left out, which only admits more.
const DUST: f64 = 1e-7;

/// An arc's coefficients for each pair, in (7), (8), (11) and (12), and for each destination, in (10) and (12) to (14).
const PER_PAIR: usize = 6;
const PER_DESTINATION: usize = 10;

/// The congestions that a model is about.
#[derive(Clone, Copy)]
pub(super) struct Range {
    /// The congestion at which `L` is 1.
    pub unit: f64,
    /// A pair is barred from each link that it alone would fill beyond this.
    pub ceiling: f64,
    /// Coefficients up to this are left out of the rows on loads and delays.
    pub dust: f64,
}

impl Range {
    /// From `floor`, below which nothing is sought, up to `ceiling`.
    pub fn to_solve(floor: f64, ceiling: f64) -> Self {
        Self { unit: if floor > 0.0 { floor } else { 1.0 }, ceiling, dust: DUST }
    }
}

pub(super) struct Formulation<'a> {
    problem: &'a Problem,
    pairs: &'a [Pair],
    range: Range,
    model: Model,
    congestion: Var,
    x: Vec<IdVec<ArcId, Var>>,
    u: BTreeMap<NodeId, IdVec<ArcId, Var>>,
}

impl<'a> Formulation<'a> {
    /// About how many coefficients the model has, without building it.
    pub fn size(problem: &Problem, pairs: &[Pair], inequalities: Inequalities) -> usize {
        let network = problem.network();
        let (nodes, arcs) = (network.nodes().len(), network.arcs().len());
        let degree = arcs.div_ceil(nodes.max(1));
        // For each node, the free and the fixed pairs that start there, and those that end there.
        let mut counts = vec![[[0usize; 2]; 2]; nodes];
        for pair in pairs {
            counts[pair.from.index()][0][usize::from(pair.fixed.is_some())] += 1;
            counts[pair.to.index()][1][usize::from(pair.fixed.is_some())] += 1;
        }
        let related: usize = counts.iter().flatten().map(|[free, fixed]| free * (free + fixed).saturating_sub(1)).sum();
        let limited = pairs.iter().filter(|pair| pair.max_delay.is_some()).count();
        let subpath = usize::from(inequalities.subpath) * related * (2 + degree);
        let precedence = usize::from(inequalities.precedence) * limited * 2 * (1 + degree);
        let destinations = nodes.min(pairs.len());
        arcs.saturating_mul(PER_PAIR * pairs.len() + limited + PER_DESTINATION * destinations + subpath + precedence)
    }

    /// (7) to (12), (15) and (16), with the chosen `inequalities`.
    pub fn of_paths(
        problem: &'a Problem,
        pairs: &'a [Pair],
        inequalities: Inequalities,
        range: Range,
        stop: &Stop,
    ) -> Result<Self> {
        let network = problem.network();
        let (label, node_name) = (|arc| network.arc_label(arc), |node: NodeId| &network.nodes()[node].name);
        let name = |pair: &Pair| &problem.demands()[pair.demands[0]].name;
        let mut model = Model::new();
        let congestion = model.variable("L", 0.0..);
        model.minimize(congestion);
        let mut x: Vec<IdVec<ArcId, Var>> = Vec::new();
        let mut u = BTreeMap::<NodeId, IdVec<ArcId, Var>>::new();
        let fullness =
            |pair: &Pair, arc: ArcId| if pair.volume > 0.0 { pair.volume / problem.capacity(arc) } else { 0.0 };
        let is_open = |pair: &Pair, arc: ArcId| {
            let ends = network.arcs()[arc];
            let listed = pair.demands.iter().filter_map(|&id| Problem::fixed_path(&problem.demands()[id]));
            listed.chain(&pair.fixed).all(|path| path.arcs().contains(&arc))
                && problem.admits(pair.volume, arc)
                && ends.from != pair.to
                && ends.to != pair.from
                && fullness(pair, arc) <= range.ceiling
                && !pair.is_late(problem.delay(arc))
        };
        for pair in pairs {
            check_stop(stop)?;
            let bounds = |arc: ArcId| match is_open(pair, arc) {
                true if pair.fixed.is_some() => 1.0..=1.0,
                true => 0.0..=1.0,
                false => 0.0..=0.0,
            };
            // (15), (16)
            x.push(network.arcs().ids().map(|arc| model.integer(("x", name(pair), label(arc)), bounds(arc))).collect());
            u.entry(pair.to).or_insert_with(|| {
                network.arcs().ids().map(|arc| model.binary(("u", node_name(pair.to), label(arc)))).collect()
            });
        }

        for (pair, x) in pairs.iter().zip(&x) {
            check_stop(stop)?;
            // (7)
            for v in network.nodes().ids().filter(|&v| v != pair.to) {
                let outflow = sum(network.outgoing(v).map(|arc| x[arc])) - sum(network.incoming(v).map(|arc| x[arc]));
                model.row(("path", name(pair), node_name(v)), outflow.equals(f64::from(u8::from(v == pair.from))));
            }
        }
        let term = |pair: &Pair, arc: ArcId, coefficient: f64, x: Var| {
            (is_open(pair, arc) && coefficient > range.dust).then(|| coefficient * x)
        };
        // (8), divided by the capacity
        for arcs in network.resources() {
            check_stop(stop)?;
            let crossings = pairs.iter().zip(&x).flat_map(|(pair, x)| arcs.iter().map(move |&arc| (pair, arc, x[arc])));
            let full = sum(crossings.filter_map(|(pair, arc, x)| term(pair, arc, fullness(pair, arc) / range.unit, x)));
            model.row(("load", label(arcs[0])), full.le(congestion));
        }
        for (pair, x) in pairs.iter().zip(&x) {
            check_stop(stop)?;
            // (9), divided by the limit. Under a limit of zero, only arcs without delay are open.
            if let Some(most) = pair.max_delay.filter(|&most| most > 0.0) {
                let delay = sum(x.entries().filter_map(|(arc, &x)| term(pair, arc, problem.delay(arc) / most, x)));
                model.row(("delay", name(pair)), delay.le(1.0 + range.dust));
            }
            // (11)
            x.entries().for_each(|(arc, &x)| _ = model.row(("follow", name(pair), label(arc)), x.le(u[&pair.to][arc])));
        }
        for (&t, u) in &u {
            check_stop(stop)?;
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
        let mut formulation = Self { problem, pairs, range, model, congestion, x, u };
        if inequalities.subpath {
            formulation.add_subpath_consistency(stop)?;
        }
        if inequalities.precedence {
            formulation.add_node_precedence(stop)?;
        }
        Ok(formulation)
    }

    fn name(&self, pair: &Pair) -> &'a str {
        &self.problem.demands()[pair.demands[0]].name
    }

    /// (13), (14), (17) and (18), with M = |A| |K|.
    pub fn with_weights(mut self, stop: &Stop) -> Result<Self> {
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
            check_stop(stop)?;
            let sink = &network.nodes()[t].name;
            let r: IdVec<NodeId, Var> =
                network.nodes().iter().map(|node| self.model.variable(("r", sink, &node.name), 0.0..)).collect();
            for (id, arc) in network.arcs().entries() {
                let slack = || w[id] - r[arc.from] + r[arc.to];
                self.model.row(("longer", sink, network.arc_label(id)), slack().ge(1.0 - u[id]));
                self.model.row(("shortest", sink, network.arc_label(id)), slack().le(big * (1.0 - u[id])));
            }
        }
        Ok(self)
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, with the congestion itself as its objective.
    pub fn into_plain_model(mut self) -> Model {
        self.model.minimize(self.range.unit * self.congestion);
        self.model
    }

    /// Excludes all congestion above the ceiling.
    pub fn limit_congestion(&mut self) {
        if self.range.ceiling.is_finite() {
            self.model.row("cutoff", self.congestion.le(self.range.ceiling / self.range.unit));
        }
    }

    pub fn forbid_hops(&mut self, hops: &[Hop]) {
        let taken = sum(hops.iter().map(|(sink, arc)| self.u[sink][*arc]));
        self.model.row("conflict", taken.le(hops.len() as f64 - 1.0));
    }

    pub fn forbid_uses(&mut self, uses: &[Use]) {
        let taken = sum(uses.iter().map(|&(pair, arc)| self.x[pair][arc]));
        self.model.row("excess", taken.le(uses.len() as f64 - 1.0));
    }

    /// The congestion below which the back end has excluded everything.
    pub fn bound(&self, proven: Option<f64>) -> f64 {
        proven.unwrap_or(0.0) * self.range.unit
    }

    /// Each pair's path.
    pub fn paths(&self, solution: &Solution) -> Result<Vec<Path>> {
        let network = self.problem.network();
        let path = |(pair, x): (&Pair, &IdVec<ArcId, Var>)| {
            let hop = |node| network.outgoing(node).find(|&arc| solution[x[arc]] > 0.5);
            let arcs = std::iter::successors(hop(pair.from), |&arc| hop(network.arcs()[arc].to));
            Some(Path::new(arcs.take(network.nodes().len()).collect()))
                .filter(|path| path.joins(network, pair.from, pair.to))
                .ok_or(UsprError::NoOptimum { what: "the paths of the MILP" })
        };
        self.pairs.iter().zip(&self.x).map(path).collect()
    }
}
