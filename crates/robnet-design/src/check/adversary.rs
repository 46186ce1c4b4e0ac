//! The checker's own maximisation over each kind of set, written from the sets' definitions.

use std::collections::BTreeMap;

use robnet_graph::{DemandId, IdVec, NodeId};
use robnet_lp::{Expr, Model, Options, Outcome, Solver, Var, sum};

use super::Load;
use crate::{Auxiliary, DesignError, HoseBound, Problem, SetRow, SetTerm, Traffic, Uncertainty};

/// Up to this many coefficients the simplex method is quick, and its vertices are exact.
const SIMPLEX_SIZE: usize = 10_000;

type Volumes = Vec<(DemandId, f64)>;

pub(super) struct Adversary<'a> {
    problem: &'a Problem,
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
        Self { problem, resting, totals }
    }

    /// The greatest value of `load` over the set.
    pub fn greatest(&self, load: &Load) -> Result<f64, DesignError> {
        let moved: BTreeMap<DemandId, f64> = self.moves(load)?.into_iter().collect();
        let volume = |id: DemandId| moved.get(&id).copied().unwrap_or(self.resting[id]);
        Ok(load.weights.iter().fold(load.constant, |total, &(id, weight)| total + weight * volume(id)))
    }

    /// A matrix of the set at which `load` is greatest.
    pub fn worst_matrix(&self, load: &Load) -> Result<Traffic, DesignError> {
        let mut matrix = self.resting.clone();
        self.moves(load)?.into_iter().for_each(|(id, volume)| matrix[id] = volume);
        Ok(matrix)
    }

    /// The volumes in which a worst case differs from the resting matrix.
    fn moves(&self, load: &Load) -> Result<Volumes, DesignError> {
        let rising: Volumes = load.weights.iter().copied().filter(|&(_, weight)| weight > 0.0).collect();
        match self.problem.uncertainty() {
            Uncertainty::Nominal => Ok(Vec::new()),
            Uncertainty::Box => Ok(self.spend(f64::INFINITY, rising)),
            Uncertainty::Budget { gamma } => Ok(self.spend(*gamma, rising)),
            Uncertainty::Scenarios { matrices } => {
                let value =
                    |traffic: &Traffic| load.weights.iter().map(|&(id, weight)| weight * traffic[id]).sum::<f64>();
                let worst =
                    matrices.iter().map(|matrix| (value(&matrix.traffic), matrix)).max_by(|a, b| a.0.total_cmp(&b.0));
                Ok(worst.iter().flat_map(|worst| worst.1.traffic.entries()).map(|(id, &volume)| (id, volume)).collect())
            }
            Uncertainty::Hose { bounds } => self.fill_hoses(bounds, &rising),
            Uncertainty::Routable => self.fill_network(rising),
            Uncertainty::Inequalities { auxiliary, rows } => self.meet_rows(auxiliary, rows, load),
        }
    }

    /// Spends the budget on the demands whose deviations add most.
    fn spend(&self, mut budget: f64, mut rising: Volumes) -> Volumes {
        let deviation = |id: DemandId| self.problem.demands()[id].deviation.unwrap_or(0.0);
        rising.sort_by(|a, b| (b.1 * deviation(b.0)).total_cmp(&(a.1 * deviation(a.0))));
        let mut moves = Vec::new();
        for (id, _) in rising {
            if budget <= 0.0 {
                break;
            }
            moves.push((id, self.resting[id] + budget.min(1.0) * deviation(id)));
            budget -= 1.0;
        }
        moves
    }

    fn fill_hoses(&self, bounds: &[HoseBound], rising: &Volumes) -> Result<Volumes, DesignError> {
        let mut model = Model::new();
        let mut hoses = BTreeMap::<(NodeId, usize), Expr>::new();
        let mut volumes = Vec::new();
        for &(id, weight) in rising {
            let volume = model.variable("", 0.0..);
            let demand = &self.problem.demands()[id];
            *hoses.entry((demand.from, 0)).or_default() += volume;
            *hoses.entry((demand.to, 1)).or_default() += volume;
            volumes.push((id, volume, weight));
        }
        for ((node, side), total) in hoses {
            let given =
                bounds.iter().find(|bound| bound.node == node).and_then(|bound| [bound.send, bound.receive][side]);
            model.row("", total.le(given.unwrap_or(self.totals[node][side])));
        }
        maximize(model, &volumes)
    }

    /// A multi-commodity flow within the installed capacities, with one commodity per sink.
    fn fill_network(&self, rising: Volumes) -> Result<Volumes, DesignError> {
        let network = self.problem.network();
        let mut model = Model::new();
        let mut surpluses = BTreeMap::<NodeId, IdVec<NodeId, Expr>>::new();
        let mut volumes = Vec::new();
        for (id, weight) in rising {
            let demand = &self.problem.demands()[id];
            if demand.from != demand.to {
                let volume = model.variable("", 0.0..);
                surpluses.entry(demand.to).or_insert_with(|| IdVec::filled(network.nodes().len(), Expr::default()))
                    [demand.from] += volume;
                volumes.push((id, volume, weight));
            }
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
        maximize(model, &volumes)
    }

    fn meet_rows(&self, auxiliary: &[Auxiliary], rows: &[SetRow], load: &Load) -> Result<Volumes, DesignError> {
        let mut model = Model::new();
        let mut volumes: Vec<_> = self.resting.ids().map(|id| (id, model.variable("", 0.0..), 0.0)).collect();
        load.weights.iter().for_each(|&(id, weight)| volumes[id.index()].2 = weight);
        let helpers: Vec<Var> = auxiliary.iter().map(|_| model.variable("", ..)).collect();
        let side = |row: &SetRow| {
            sum(row.terms.iter().map(|&(term, weight)| match term {
                SetTerm::Demand(id) => weight * volumes[id.index()].1,
                SetTerm::Auxiliary(position) => weight * helpers[position],
            }))
        };
        let bounded = auxiliary.iter().zip(&helpers).map(|(helper, &var)| (Expr::from(var), helper.min, helper.max));
        for (side, min, max) in rows.iter().map(|row| (side(row), row.min, row.max)).chain(bounded) {
            for constraint in [min.map(|min| side.clone().ge(min)), max.map(|max| side.le(max))].into_iter().flatten() {
                model.row("", constraint);
            }
        }
        maximize(model, &volumes)
    }
}

/// The volumes with the greatest weighted sum.
fn maximize(mut model: Model, volumes: &[(DemandId, Var, f64)]) -> Result<Volumes, DesignError> {
    model.maximize(sum(volumes.iter().map(|&(_, volume, weight)| weight * volume)));
    let solvers = if model.size().nonzeros <= SIMPLEX_SIZE {
        [Solver::Microlp, Solver::Clarabel]
    } else {
        [Solver::Clarabel, Solver::Microlp]
    };
    for solver in solvers {
        if let Ok(Outcome::Optimal(worst)) = model.solve(&Options::new().with_solver(solver)) {
            return Ok(volumes.iter().map(|&(id, volume, _)| (id, worst[volume])).collect());
        }
    }
    Err(DesignError::NoOptimum { what: "the checker's worst case" })
}
