//! The checker's own maximisation over each kind of set, written from the sets' definitions.

use std::collections::BTreeMap;

use robnet_graph::{DemandId, IdVec, NodeId};
use robnet_lp::{Expr, Model, Options, Outcome, Solution, Solver, Var, sum};

use super::Load;
use crate::{Auxiliary, DesignError, HoseBound, Problem, Region, Scenario, SetRow, SetTerm, Traffic, Uncertainty};

/// Up to this many coefficients the simplex method is quick, and its vertices are exact.
const SIMPLEX_SIZE: usize = 10_000;

type Volumes = Vec<(DemandId, f64)>;

/// A demand that is in play, with its volume in a model.
type Played = BTreeMap<DemandId, Var>;

/// It picks a matrix of one region of the set. If there are poles it also picks weights that mix them
/// into that matrix; the weights then follow the volumes, as if they were further demands.
pub(super) struct Adversary<'a> {
    problem: &'a Problem,
    region: Region,
    poles: &'a [Scenario],
    /// The matrix that a worst case differs from.
    resting: Traffic,
    /// What each node nominally sends and receives.
    totals: IdVec<NodeId, [f64; 2]>,
}

impl<'a> Adversary<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut totals = IdVec::filled(problem.network().nodes().len(), [0.0; 2]);
        let mut resting = Traffic::default();
        for demand in problem.demands().iter() {
            totals[demand.from][0] += demand.value;
            totals[demand.to][1] += demand.value;
            resting.push(match problem.uncertainty() {
                Uncertainty::Nominal | Uncertainty::Box | Uncertainty::Budget { .. } => demand.value,
                Uncertainty::Routable if demand.from == demand.to => demand.value,
                _ => 0.0,
            });
        }
        Self { problem, region: Region::default(), poles: &[], resting, totals }
    }

    pub fn within(mut self, region: &Region) -> Self {
        for (&id, level) in region.levels.iter().filter(|(_, level)| **level != 0.0) {
            self.resting[id] += level * self.deviation(id);
        }
        Self { region: region.clone(), resting: region.matrix.clone().unwrap_or(self.resting), ..self }
    }

    pub fn mixing(mut self, poles: &'a [Scenario]) -> Self {
        poles.iter().for_each(|_| _ = self.resting.push(0.0));
        Self { poles, ..self }
    }

    /// The number of volumes and weights that it picks.
    pub fn choices(&self) -> usize {
        self.resting.len()
    }

    pub fn deviation(&self, id: DemandId) -> f64 {
        self.problem.demands()[id].deviation.unwrap_or(0.0)
    }

    /// What the region leaves of Γ, if the set is of that kind.
    pub fn budget(&self) -> Option<f64> {
        match self.problem.uncertainty() {
            Uncertainty::Nominal => Some(0.0),
            Uncertainty::Box => Some(self.resting.len() as f64),
            Uncertainty::Budget { gamma } => Some((gamma - self.region.levels.values().sum::<f64>()).max(0.0)),
            _ => None,
        }
    }

    /// The greatest value of `load`.
    pub fn greatest(&self, load: &Load) -> Result<f64, DesignError> {
        let moved: BTreeMap<DemandId, f64> = self.moves(load)?.into_iter().collect();
        let volume = |id: DemandId| moved.get(&id).copied().unwrap_or(self.resting[id]);
        Ok(load.weights.iter().fold(load.constant, |total, &(id, weight)| total + weight * volume(id)))
    }

    /// A matrix at which `load` is greatest.
    pub fn worst_matrix(&self, load: &Load) -> Result<Traffic, DesignError> {
        let mut matrix = self.resting.clone();
        self.moves(load)?.into_iter().for_each(|(id, volume)| matrix[id] = volume);
        Ok(matrix.into_iter().take(self.problem.demands().len()).collect())
    }

    /// The volumes in which a worst case differs from the resting matrix.
    fn moves(&self, load: &Load) -> Result<Volumes, DesignError> {
        let free = |&(id, weight): &(DemandId, f64)| weight > 0.0 && !self.region.levels.contains_key(&id);
        let rising: Volumes = load.weights.iter().copied().filter(free).collect();
        let plain = self.region.halfspaces.is_empty() && self.poles.is_empty();
        let (mut model, played) = match (self.problem.uncertainty(), self.budget()) {
            _ if self.region.matrix.is_some() => return Ok(Vec::new()),
            (_, Some(budget)) if plain => return Ok(self.spend(budget, rising)),
            (Uncertainty::Scenarios { matrices }, _) if plain => {
                let value =
                    |traffic: &Traffic| load.weights.iter().map(|&(id, weight)| weight * traffic[id]).sum::<f64>();
                let worst =
                    matrices.iter().map(|matrix| (value(&matrix.traffic), matrix)).max_by(|a, b| a.0.total_cmp(&b.0));
                return Ok(worst
                    .iter()
                    .flat_map(|worst| worst.1.traffic.entries())
                    .map(|(id, &volume)| (id, volume))
                    .collect());
            }
            // In these sets a demand that adds nothing may as well rest.
            (Uncertainty::Hose { .. } | Uncertainty::Routable, _) if plain => {
                self.model_of(rising.iter().map(|entry| entry.0))
            }
            _ => self.model(),
        };
        model.maximize(sum(load.weights.iter().filter_map(|(id, weight)| Some(*weight * *played.get(id)?))));
        let worst = solve(&model)?.ok_or(DesignError::NoOptimum { what: "the checker's worst case" })?;
        Ok(played.into_iter().map(|(id, volume)| (id, worst[volume])).collect())
    }

    /// Spends the budget on the demands whose deviations add most.
    fn spend(&self, mut budget: f64, mut rising: Volumes) -> Volumes {
        rising.sort_by(|a, b| (b.1 * self.deviation(b.0)).total_cmp(&(a.1 * self.deviation(a.0))));
        let mut moves = Vec::new();
        for (id, _) in rising {
            if budget <= 0.0 {
                break;
            }
            moves.push((id, self.resting[id] + budget.min(1.0) * self.deviation(id)));
            budget -= 1.0;
        }
        moves
    }

    /// All its choices as a model without an objective. The volumes are the first variables.
    pub fn model(&self) -> (Model, Played) {
        let (mut model, mut played) = self.model_of(self.problem.demands().ids());
        for halfspace in &self.region.halfspaces {
            model.row("", sum(halfspace.weights.iter().map(|(id, weight)| *weight * played[id])).le(halfspace.most));
        }
        if !self.poles.is_empty() {
            let weights = mix(&mut model, self.poles, &played);
            played.extend((played.len()..).map(DemandId::new).zip(weights));
        }
        (model, played)
    }

    fn model_of(&self, demands: impl Iterator<Item = DemandId>) -> (Model, Played) {
        let mut model = Model::new();
        let range = |id: DemandId| {
            let demand = &self.problem.demands()[id];
            let idle = *self.problem.uncertainty() == Uncertainty::Routable && demand.from == demand.to;
            let room = if self.budget().is_some() { self.deviation(id) } else { f64::INFINITY };
            self.resting[id]..=self.resting[id] + if idle || self.region.levels.contains_key(&id) { 0.0 } else { room }
        };
        let played: Played = demands.map(|id| (id, model.variable("", range(id)))).collect();
        match self.problem.uncertainty() {
            Uncertainty::Hose { bounds } => self.fill_hoses(&mut model, bounds, &played),
            Uncertainty::Routable => self.fill_network(&mut model, &played),
            Uncertainty::Inequalities { auxiliary, rows } => meet_rows(&mut model, auxiliary, rows, &played),
            Uncertainty::Scenarios { matrices } => _ = mix(&mut model, matrices, &played),
            Uncertainty::Nominal | Uncertainty::Box | Uncertainty::Budget { .. } => {
                let deviating = played.iter().filter(|(id, _)| self.deviation(**id) > 0.0);
                let spent = sum(deviating.map(|(&id, &volume)| (volume - self.resting[id]) / self.deviation(id)));
                model.row("", spent.le(self.budget().unwrap_or(0.0)));
            }
        }
        (model, played)
    }

    fn fill_hoses(&self, model: &mut Model, bounds: &[HoseBound], played: &Played) {
        let mut hoses = BTreeMap::<(NodeId, usize), Expr>::new();
        for (&id, &volume) in played {
            let demand = &self.problem.demands()[id];
            *hoses.entry((demand.from, 0)).or_default() += volume;
            *hoses.entry((demand.to, 1)).or_default() += volume;
        }
        for ((node, side), total) in hoses {
            let given =
                bounds.iter().find(|bound| bound.node == node).and_then(|bound| [bound.send, bound.receive][side]);
            model.row("", total.le(given.unwrap_or(self.totals[node][side])));
        }
    }

    /// A multi-commodity flow within the installed capacities, with one commodity per sink.
    fn fill_network(&self, model: &mut Model, played: &Played) {
        let network = self.problem.network();
        let mut surpluses = BTreeMap::<NodeId, IdVec<NodeId, Expr>>::new();
        for (&id, &volume) in played {
            let demand = &self.problem.demands()[id];
            surpluses.entry(demand.to).or_insert_with(|| IdVec::filled(network.nodes().len(), Expr::default()))
                [demand.from] += volume;
        }
        let mut carried = IdVec::filled(network.resources().len(), Expr::default());
        for (sink, mut surplus) in surpluses {
            for arc in network.arcs().iter().filter(|arc| arc.from != sink) {
                let flow = model.variable("", 0.0..);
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
            SetTerm::Demand(id) => weight * played[&id],
            SetTerm::Auxiliary(position) => weight * helpers[position],
        }));
        let sides = match (row.min, row.max) {
            (Some(min), Some(max)) if min == max => [Some(side.equals(min)), None],
            (min, max) => [min.map(|min| side.clone().ge(min)), max.map(|max| side.le(max))],
        };
        sides.into_iter().flatten().for_each(|constraint| _ = model.row("", constraint));
    }
}

/// Weights that make the volumes a mix of `matrices`.
pub(super) fn mix(model: &mut Model, matrices: &[Scenario], played: &Played) -> Vec<Var> {
    let weights: Vec<Var> = matrices.iter().map(|_| model.variable("", 0.0..)).collect();
    model.row("", sum(weights.iter().copied()).equals(1.0));
    for (&id, &volume) in played {
        model.row(
            "",
            sum(matrices.iter().zip(&weights).map(|(matrix, &weight)| matrix.traffic[id] * weight)).equals(volume),
        );
    }
    weights
}

/// The optimum, or `None` if there is no solution.
pub(super) fn solve(model: &Model) -> Result<Option<Solution>, DesignError> {
    let small = model.size().nonzeros <= SIMPLEX_SIZE;
    let mut infeasible = false;
    for solver in if small { [Solver::Microlp, Solver::Clarabel] } else { [Solver::Clarabel, Solver::Microlp] } {
        match model.solve(&Options::new().with_solver(solver)) {
            Ok(Outcome::Optimal(best)) => return Ok(Some(best)),
            Ok(Outcome::Infeasible) => infeasible = true,
            _ => {}
        }
    }
    if infeasible { Ok(None) } else { Err(DesignError::NoOptimum { what: "a model of the checker" }) }
}
