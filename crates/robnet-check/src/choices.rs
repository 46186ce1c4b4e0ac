//! Each kind of set as an LP, written from the sets' definitions.
//!
//! A demand's variable is its *rise* above the resting matrix, so that a narrow range is not lost in a large volume.

use std::collections::BTreeMap;

use robnet_graph::{DemandId, IdVec, NodeId};
use robnet_lp::{Expr, Model, Var, sum};

use crate::Adversary;
use robnet_model::cases::{self, SetCase};
use robnet_model::{Auxiliary, HoseBound, Scenario, SetRow, SetTerm, Uncertainty};

/// Demands that differ by more than this factor get flows of their own, or the larger one's rounding would carry the smaller.
const SPREAD_PER_FLOW: f64 = 1e3;

/// A demand that is in play, with its volume in a model.
pub(crate) type Played = BTreeMap<DemandId, Expr>;

impl Adversary<'_> {
    /// All its choices as a model without an objective. The rises are the first variables.
    pub fn model(&self) -> (Model, Played) {
        let (mut model, mut played) = self.model_of(self.problem.demands().ids());
        for halfspace in &self.region.halfspaces {
            let side = sum(halfspace.weights.iter().map(|(id, weight)| *weight * played[id].clone()));
            model.row("", side.le(halfspace.most));
        }
        if !self.poles.is_empty() {
            let weights = mix(&mut model, self.poles, &played);
            played.extend((played.len()..).map(DemandId::new).zip(weights.into_iter().map(Expr::from)));
        }
        (model, played)
    }

    /// The same without the region's rows and the poles, and with every demand but these at rest.
    pub fn model_of(&self, demands: impl Iterator<Item = DemandId>) -> (Model, Played) {
        let mut model = Model::new();
        let rises: BTreeMap<DemandId, Var> = demands.map(|id| (id, model.variable("", 0.0..=self.room(id)))).collect();
        let played: Played = rises.iter().map(|(&id, &rise)| (id, rise + self.resting[id])).collect();
        match cases::set(self.problem.uncertainty()) {
            SetCase::Hose(bounds) => self.fill_hoses(&mut model, bounds, &played),
            SetCase::Counters(_) => unreachable!("they are restated as inequalities first"),
            SetCase::Routable => self.fill_network(&mut model, &rises),
            SetCase::Inequalities(auxiliary, rows) => meet_rows(&mut model, auxiliary, rows, &played),
            SetCase::Scenarios(matrices) => {
                let peak = |id: DemandId| matrices.iter().map(|matrix| matrix.traffic[id]).fold(0.0, f64::max);
                for (&id, &rise) in rises.iter() {
                    model.set_unit(rise, peak(id));
                }
                mix(&mut model, matrices, &played);
            }
            SetCase::Nominal | SetCase::Box | SetCase::Budget(_) => {
                let deviating = rises.iter().filter(|(id, _)| self.room(**id) > 0.0);
                let spent = sum(deviating.map(|(&id, &rise)| rise / self.deviation(id)));
                model.row("", spent.le(self.budget().unwrap_or(0.0)));
            }
        }
        model.infer_units();
        (model, played)
    }

    /// How far the demand can rise, as far as that is known without any row.
    fn room(&self, id: DemandId) -> f64 {
        let demand = &self.problem.demands()[id];
        match (self.problem.uncertainty(), &self.routable) {
            _ if self.region.levels.contains_key(&id) => 0.0,
            (_, Some(routable)) if routable.width(id) == 0.0 => 0.0,
            (Uncertainty::Hose { .. }, _) if demand.from == demand.to => 0.0,
            _ if self.budget().is_some() => self.deviation(id),
            _ => f64::INFINITY,
        }
    }

    fn fill_hoses(&self, model: &mut Model, bounds: &[HoseBound], played: &Played) {
        let mut hoses = BTreeMap::<(NodeId, usize), Expr>::new();
        for (&id, volume) in played {
            let demand = &self.problem.demands()[id];
            *hoses.entry((demand.from, 0)).or_default() += volume;
            *hoses.entry((demand.to, 1)).or_default() += volume;
        }
        for ((node, side), total) in hoses {
            model.row("", total.le(self.hose(bounds, node, side)));
        }
    }

    /// The most that `node` sends, for side 0, or receives.
    pub fn hose(&self, bounds: &[HoseBound], node: NodeId, side: usize) -> f64 {
        let given = bounds.iter().find(|bound| bound.node == node).and_then(|bound| [bound.send, bound.receive][side]);
        given.unwrap_or(self.totals[node][side])
    }

    /// A multi-commodity flow within the installed capacities, with one commodity per sink and order of size.
    fn fill_network(&self, model: &mut Model, rises: &BTreeMap<DemandId, Var>) {
        let (network, demands) = (self.problem.network(), self.problem.demands());
        let width = |id: DemandId| self.routable.as_ref().map_or(0.0, |routable| routable.width(id));
        let mut moving: Vec<DemandId> = rises.keys().copied().filter(|&id| width(id) > 0.0).collect();
        moving.sort_by(|&a, &b| demands[a].to.cmp(&demands[b].to).then(width(b).total_cmp(&width(a))));
        let mut carried = IdVec::filled(network.resources().len(), Expr::default());
        let mut rest = &moving[..];
        while let [first, ..] = *rest {
            let sink = demands[first].to;
            let is_alike = |&&id: &&DemandId| demands[id].to == sink && width(id) * SPREAD_PER_FLOW >= width(first);
            let (alike, others) = rest.split_at(rest.iter().take_while(is_alike).count());
            rest = others;
            let mut surplus = IdVec::<NodeId, Expr>::filled(network.nodes().len(), Expr::default());
            for &id in alike {
                model.set_unit(rises[&id], width(id));
                surplus[demands[id].from] += rises[&id];
            }
            for (id, arc) in network.arcs().entries().filter(|(_, arc)| arc.from != sink) {
                let flow = model.variable("", 0.0..);
                model.set_unit(flow, width(first).min(network.link_of(id).capacity.unwrap_or(0.0)));
                surplus[arc.from] -= flow;
                surplus[arc.to] += flow;
                carried[arc.resource] += flow;
            }
            surplus[sink] = Expr::default();
            for surplus in surplus {
                model.row("", surplus.equals(0.0));
            }
        }
        for (resource, carried) in network.resources().ids().zip(carried) {
            model.row("", carried.le(network.link_of_resource(resource).capacity.unwrap_or(0.0)));
        }
    }
}

fn meet_rows(model: &mut Model, auxiliary: &[Auxiliary], rows: &[SetRow], played: &Played) {
    let range = |helper: &Auxiliary| helper.min.unwrap_or(f64::NEG_INFINITY)..=helper.max.unwrap_or(f64::INFINITY);
    let helpers: Vec<Var> = auxiliary.iter().map(|helper| model.variable("", range(helper))).collect();
    for row in rows {
        let side = sum(row.terms.iter().map(|&(term, weight)| match term {
            SetTerm::Demand(id) => weight * played[&id].clone(),
            SetTerm::Auxiliary(position) => weight * helpers[position],
        }));
        let sides = match (row.min, row.max) {
            (Some(min), Some(max)) if min == max => [Some(side.equals(min)), None],
            (min, max) => [min.map(|min| side.clone().ge(min)), max.map(|max| side.le(max))],
        };
        for constraint in sides.into_iter().flatten() {
            model.row("", constraint);
        }
    }
}

/// Weights that make the volumes a mix of `matrices`.
pub(crate) fn mix(model: &mut Model, matrices: &[Scenario], played: &Played) -> Vec<Var> {
    let weights: Vec<Var> = matrices.iter().map(|_| model.variable("", 0.0..)).collect();
    for &weight in weights.iter() {
        model.set_unit(weight, 1.0);
    }
    model.row("", sum(weights.iter().copied()).equals(1.0));
    for (&id, volume) in played {
        // Measured from the first matrix, a narrow range keeps its digits.
        let first = matrices[0].traffic[id];
        let steps = matrices.iter().zip(&weights).map(|(matrix, &weight)| (matrix.traffic[id] - first) * weight);
        model.row("", (sum(steps) + first).equals(volume));
    }
    weights
}
