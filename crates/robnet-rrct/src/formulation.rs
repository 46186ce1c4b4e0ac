//! The linearised model of section 2.2, with its cycles allowed, forbidden, or cut as they appear.
//!
//! `x` says that a period's path takes an arc. A link's `install` is at least the rise in its use from the period
//! before, and its `uninstall` at least the fall. Both have a price, so they take exactly those values.

use std::collections::BTreeSet;

use robnet_graph::{ArcId, IdVec, NodeId, Path};
use robnet_lp::{Expr, Model, Solution, Stop, Var, sum};

use crate::problem::Usable;
use crate::{Plan, Problem};

/// Whether a period's flow may hold cycles beside its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cycles {
    /// The paper's relaxation (5). An idle cycle can pay, by keeping a dear link installed.
    Allowed,
    /// The exact model. An order on the nodes stands for the exponentially many rows (4).
    Forbidden,
}

/// The linearised model, for another solver to read.
pub fn plain_model(problem: &Problem, cycles: Cycles) -> Model {
    let mut formulation = Formulation::new(problem, &existing(problem), &Stop::never()).expect("nothing stops it");
    if cycles == Cycles::Forbidden {
        formulation.add_orders();
    }
    formulation.model
}

pub(crate) fn existing(problem: &Problem) -> Usable {
    let arcs = problem.network().arcs();
    (1..=problem.periods())
        .map(|period| {
            arcs.entries().map(|(id, arc)| arc.from != arc.to && problem.weight(period, id).is_some()).collect()
        })
        .collect()
}

pub(crate) struct Formulation<'a> {
    problem: &'a Problem,
    pub model: Model,
    x: Vec<IdVec<ArcId, Option<Var>>>,
}

fn total(x: &IdVec<ArcId, Option<Var>>, arcs: impl Iterator<Item = ArcId>) -> Expr {
    sum(arcs.filter_map(|arc| x[arc]))
}

impl<'a> Formulation<'a> {
    /// `None` if the stop comes first.
    pub fn new(problem: &'a Problem, usable: &Usable, stop: &Stop) -> Option<Self> {
        let (network, (from, to)) = (problem.network(), problem.ends());
        let installed = problem.resources(problem.installed());
        let (mut model, mut objective) = (Model::new(), Expr::default());
        let mut x: Vec<IdVec<ArcId, Option<Var>>> = Vec::new();
        for (period, usable) in (1..).zip(usable) {
            if stop.is_due() {
                return None;
            }
            let now: IdVec<ArcId, _> = usable
                .entries()
                .map(|(arc, usable)| usable.then(|| model.binary(("x", period, network.arc_label(arc)))))
                .collect();
            // (3)
            for (node, name) in network.nodes().entries().map(|(id, node)| (id, &node.name)) {
                let outflow = total(&now, network.outgoing(node)) - total(&now, network.incoming(node));
                if !outflow.terms().is_empty() || node == from {
                    model.row(
                        ("path", period, name),
                        outflow.equals(f64::from(i8::from(node == from) - i8::from(node == to))),
                    );
                }
            }
            // (1), with each product of (2) as a variable of its own.
            objective += sum(now.entries().filter_map(|(arc, x)| Some(problem.weight(period, arc)? * (*x)?)));
            for (resource, arcs) in network.resources().entries() {
                let (link, label) = (network.link_of(arcs[0]), network.arc_label(arcs[0]));
                let before = x.last().map_or_else(
                    || f64::from(u8::from(installed.contains(&resource))).into(),
                    |last| total(last, arcs.iter().copied()),
                );
                let used = total(&now, arcs.iter().copied());
                for (name, price, more, less) in
                    [("install", link.install, &used, &before), ("uninstall", link.uninstall, &before, &used)]
                {
                    if less.terms().is_empty() && less.constant() == 0.0 {
                        objective.add_multiple(price, more);
                    } else if price > 0.0 && (!more.terms().is_empty() || more.constant() > 0.0) {
                        let change = model.variable((name, period, &label), 0.0..);
                        model.row((format!("pay_{name}"), period, &label), change.ge(more.clone() - less));
                        objective += price * change;
                    }
                }
            }
            x.push(now);
        }
        model.minimize(objective);
        Some(Self { problem, model, x })
    }

    /// (4), as the rows of Miller, Tucker and Zemlin.
    fn add_orders(&mut self) {
        let network = self.problem.network();
        let count = network.nodes().len() as f64;
        for (period, x) in (1..).zip(&self.x) {
            let order: IdVec<NodeId, Var> = network
                .nodes()
                .iter()
                .map(|node| self.model.variable(("order", period, &node.name), 0.0..=count - 1.0))
                .collect();
            for (id, arc, x) in network.arcs().entries().filter_map(|(id, arc)| Some((id, arc, x[id]?))) {
                self.model.row(
                    ("later", period, network.arc_label(id)),
                    order[arc.to].ge(order[arc.from] + 1.0 - count * (1.0 - x)),
                );
            }
        }
    }

    /// Each node is left at most once, so no cycle can touch the path.
    pub fn add_degrees(&mut self) {
        let network = self.problem.network();
        for x in &self.x {
            for leaving in network
                .nodes()
                .ids()
                .map(|node| total(x, network.outgoing(node)))
                .filter(|leaving| leaving.terms().len() > 1)
            {
                self.model.row("", leaving.le(1.0));
            }
        }
    }

    /// (4) for the nodes of one cycle, in every period: what stays among them is at most what leaves all but one.
    pub fn add_cut(&mut self, nodes: &BTreeSet<NodeId>, stop: &Stop) {
        let network = self.problem.network();
        for x in self.x.iter().take_while(|_| !stop.is_due()) {
            let escaping = total(
                x,
                nodes
                    .iter()
                    .flat_map(|&node| network.outgoing(node))
                    .filter(|&arc| !nodes.contains(&network.arcs()[arc].to)),
            );
            for leaving in
                nodes.iter().map(|&node| total(x, network.outgoing(node))).filter(|leaving| !leaving.terms().is_empty())
            {
                self.model.row("", leaving.le(&escaping));
            }
        }
    }

    /// The plan that is left of `solution` without its cycles.
    pub fn plan(&self, solution: &Solution) -> Option<Plan> {
        let path = |(period, x): (u32, &IdVec<ArcId, Option<Var>>)| {
            self.problem.shortest(|arc| x[arc].filter(|&x| solution[x] > 0.5).and(self.problem.weight(period, arc)))
        };
        Some(self.problem.plan((1..).zip(&self.x).map(path).collect::<Option<Vec<Path>>>()?))
    }

    /// The nodes of each cycle beside the `paths`, given that each node is left at most once.
    pub fn cycles(&self, solution: &Solution, paths: &[Path]) -> BTreeSet<BTreeSet<NodeId>> {
        let network = self.problem.network();
        let mut cycles = BTreeSet::new();
        for (x, path) in self.x.iter().zip(paths) {
            let is_idle = |arc: &ArcId| x[*arc].is_some_and(|x| solution[x] > 0.5) && !path.arcs().contains(arc);
            for first in network.arcs().ids().filter(is_idle) {
                let arcs =
                    std::iter::successors(Some(first), |&arc| network.outgoing(network.arcs()[arc].to).find(is_idle));
                cycles.insert(arcs.take(network.nodes().len()).map(|arc| network.arcs()[arc].to).collect());
            }
        }
        cycles
    }
}
