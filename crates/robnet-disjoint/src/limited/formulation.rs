//! The extended node-arc formulation (1) to (4), and its form for several demands.
//!
//! `U` says that a demand takes an arc as the given hop of one of its paths, so the `U` are a flow of K units in the
//! layered graph. A path that arrives early *waits* at the destination. `y` says that a link is *bought*.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, DemandId, IdVec, LinkId, NodeId, Path};
use robnet_lp::{Expr, Model, Solution, Stop, Var, sum};

use super::layers::{Layers, MOST_ARCS, Outline};
use super::pair::Pair;
use super::problem::{Costs, Result};
use super::{DisjointError, Problem};

/// The loops that build a model look at the stop once in this many variables or rows.
const STRIDE: usize = 4096;

/// Formulation (1) to (4), for another solver to read. Its [relaxation](Model::relaxation) is the paper's LP.
///
/// The destination has waiting arcs, and (4) holds per link and per pair of twins. With several demands, a variable per link says
/// whether it is bought, and takes the place of the 1 in (4).
pub fn plain_model(problem: &Problem) -> std::result::Result<Model, DisjointError> {
    let costs: Costs = problem.network().links().iter().map(|link| link.cost).collect();
    check_size(problem, &costs, problem.routed(), false, MOST_ARCS, &Stop::never())?;
    Ok(Formulation::plain(problem, &costs, &Stop::never())?.expect("nothing stops it").model)
}

/// Refuses a model of `demands` that would have more than `limit` flow variables, as far as the stop lets it count.
pub(crate) fn check_size(
    problem: &Problem,
    costs: &Costs,
    demands: impl Iterator<Item = DemandId>,
    pruned: bool,
    limit: usize,
    stop: &Stop,
) -> Result<()> {
    let mut variables = 0;
    for id in demands.take_while(|_| !stop.is_due()) {
        variables += Outline::new(&Pair::new(problem, id, costs), pruned)?.arcs;
        if variables > limit {
            return Err(DisjointError::ModelTooLarge { limit });
        }
    }
    Ok(())
}

pub(crate) struct Formulation<'a> {
    problem: &'a Problem,
    costs: &'a Costs,
    pub model: Model,
    /// Whether each link is used.
    pub bought: IdVec<LinkId, Expr>,
    /// Each demand's variables, with their hops and arcs.
    flows: IdVec<DemandId, Vec<(usize, ArcId, Var)>>,
}

impl<'a> Formulation<'a> {
    /// The variables of the links, without any demand. A barred link has none.
    pub fn of_links(problem: &'a Problem, costs: &'a Costs) -> Self {
        let mut formulation = Self::new(problem, costs);
        let links = problem.network().links().iter().zip(costs);
        let bought = links.map(|(link, cost)| match cost.is_finite() {
            true => formulation.model.binary(("y", &link.name)).into(),
            false => Expr::default(),
        });
        formulation.bought = bought.collect();
        formulation.minimize();
        formulation
    }

    /// The model in which every link is there already.
    fn new(problem: &'a Problem, costs: &'a Costs) -> Self {
        let flows = IdVec::filled(problem.demands().len(), Vec::new());
        Self { problem, costs, model: Model::new(), bought: IdVec::filled(costs.len(), 1.0.into()), flows }
    }

    /// (1)
    fn minimize(&mut self) {
        let priced = self.bought.iter().zip(self.costs).filter(|(_, cost)| cost.is_finite());
        self.model.minimize(sum(priced.map(|(bought, &cost)| bought.clone() * cost)));
    }

    /// The model of all demands, unless the stop comes first.
    pub fn plain(problem: &'a Problem, costs: &'a Costs, stop: &Stop) -> Result<Option<Self>> {
        let is_only = problem.routed().count() == 1;
        let mut formulation = if is_only { Self::new(problem, costs) } else { Self::of_links(problem, costs) };
        for id in problem.routed() {
            let Some(used) = formulation.add_demand(id, false, true, stop)? else { return Ok(None) };
            if is_only {
                formulation.bought = used;
                formulation.minimize();
            }
        }
        Ok(Some(formulation))
    }

    /// Adds a demand's flow, and returns how much of it crosses each link. After the stop, the model is of no use.
    pub fn add_demand(
        &mut self,
        id: DemandId,
        pruned: bool,
        whole: bool,
        stop: &Stop,
    ) -> Result<Option<IdVec<LinkId, Expr>>> {
        let pair = Pair::new(self.problem, id, self.costs);
        let layers = Layers::new(&pair, Outline::new(&pair, pruned)?, stop);
        Ok(layers.and_then(|layers| self.add_flow(&pair, &layers, whole, stop)))
    }

    fn add_flow(&mut self, pair: &Pair, layers: &Layers, whole: bool, stop: &Stop) -> Option<IdVec<LinkId, Expr>> {
        let (network, model) = (self.problem.network(), &mut self.model);
        let (name, k, last) = (&pair.demand.name, pair.k as f64, pair.max_hops);
        let in_time = |count: usize| (!count.is_multiple_of(STRIDE) || !stop.is_due()).then_some(());
        let mut surplus =
            BTreeMap::from([((0, pair.demand.from), Expr::from(k)), ((last, pair.demand.to), Expr::from(-k))]);
        let mut carry = |hop: usize, from: NodeId, to: NodeId, flow: Var| {
            *surplus.entry((hop - 1, from)).or_default() -= flow;
            *surplus.entry((hop, to)).or_default() += flow;
        };
        let mut used = IdVec::<LinkId, Expr>::filled(network.links().len(), Expr::default());
        let mut entering = BTreeMap::<NodeId, Expr>::new();
        for (count, hop) in layers.graph.edge_weights().enumerate() {
            in_time(count)?;
            let (arc, label) = (network.arcs()[hop.arc], ("U", name, network.arc_label(hop.arc), hop.hop));
            // (3)
            let flow = if whole { model.binary(label) } else { model.variable(label, 0.0..) };
            carry(hop.hop, arc.from, arc.to, flow);
            used[arc.link] += flow;
            self.flows[pair.id].push((hop.hop, hop.arc, flow));
            if hop.claim >= network.links().len() {
                *entering.entry(arc.to).or_default() += flow;
            }
        }
        for hop in 2..=last {
            carry(hop, pair.demand.to, pair.demand.to, model.variable(("wait", name, hop), 0.0..=k));
        }
        // (2)
        for (count, ((layer, node), surplus)) in surplus.into_iter().enumerate() {
            in_time(count)?;
            model.row(("conserve", name, &network.nodes()[node].name, layer), surplus.equals(0.0));
        }
        // (4)
        for (link, crossing) in used.entries().filter(|(_, used)| !used.terms().is_empty()) {
            model.row(("link_once", name, &network.links()[link].name), crossing.clone().le(&self.bought[link]));
            let twin = self.problem.cables[link];
            if twin != link && !used[twin].terms().is_empty() {
                model.row(("cable_once", name, &network.links()[twin].name), (crossing.clone() + &used[twin]).le(1.0));
            }
        }
        for (node, entering) in entering {
            model.row(("node_once", name, &network.nodes()[node].name), entering.le(1.0));
        }
        Some(used)
    }

    /// Zero for each link that `solution` buys. The others are barred.
    pub fn purchase(&self, solution: &Solution) -> Costs {
        self.bought.iter().map(|bought| if solution.value(bought) > 0.5 { 0.0 } else { f64::INFINITY }).collect()
    }

    /// The paths of a demand whose flow is whole, without their cycles.
    pub fn paths(&self, id: DemandId, solution: &Solution) -> Option<Vec<Path>> {
        let (pair, arcs) = (Pair::new(self.problem, id, self.costs), self.problem.network().arcs());
        let mut leaving = BTreeMap::<(usize, NodeId), Vec<ArcId>>::new();
        for &(hop, arc, _) in self.flows[id].iter().filter(|(.., flow)| solution[*flow] > 0.5) {
            leaving.entry((hop, arcs[arc].from)).or_default().push(arc);
        }
        let mut take_path = || {
            let (mut node, mut walk) = (pair.demand.from, Vec::new());
            while node != pair.demand.to {
                let arc = leaving.get_mut(&(walk.len() + 1, node))?.pop()?;
                walk.push(arc);
                node = arcs[arc].to;
            }
            Some(pair.shortcut(walk))
        };
        (0..pair.k).map(|_| take_path()).collect()
    }
}
