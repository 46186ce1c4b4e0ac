//! The checker's own maximisation over each kind of set.

use std::collections::BTreeMap;

use robnet_graph::{DemandId, IdVec, NodeId};
use robnet_lp::{Expr, Model, Solution, sum};

use crate::error::CheckError;
use crate::hoses::{self, Pair};
use crate::lp::solve;
use crate::routable::Routable;
use crate::{Load, duality};
use robnet_model::{HoseBound, Region, Scenario, Statement, Traffic, Uncertainty};

type Volumes = Vec<(DemandId, f64)>;

/// It picks a matrix of one region of the set. If there are poles it also picks weights that mix them
/// into that matrix; the weights then follow the volumes, as if they were further demands.
pub(crate) struct Adversary<'a> {
    pub problem: &'a Statement,
    pub region: Region,
    pub poles: &'a [Scenario],
    /// The matrix that a worst case differs from.
    pub resting: Traffic,
    /// What each node nominally sends and receives.
    pub totals: IdVec<NodeId, [f64; 2]>,
    /// If the set is the routable one.
    pub routable: Option<Routable<'a>>,
}

impl<'a> Adversary<'a> {
    pub fn new(problem: &'a Statement) -> Self {
        let mut totals = IdVec::filled(problem.network().nodes().len(), [0.0; 2]);
        let mut resting = Traffic::default();
        for demand in problem.demands().iter() {
            if demand.from != demand.to {
                totals[demand.from][0] += demand.value;
                totals[demand.to][1] += demand.value;
            }
            resting.push(match problem.uncertainty() {
                Uncertainty::Nominal | Uncertainty::Box | Uncertainty::Budget { .. } => demand.value,
                Uncertainty::Routable if demand.from == demand.to => demand.value,
                _ => 0.0,
            });
        }
        let routable = (*problem.uncertainty() == Uncertainty::Routable).then(|| Routable::new(problem));
        Self { problem, region: Region::default(), poles: &[], resting, totals, routable }
    }

    pub fn within(mut self, region: &Region) -> Self {
        for (&id, level) in region.levels.iter().filter(|(_, level)| **level != 0.0) {
            self.resting[id] += level * self.deviation(id);
        }
        Self { region: region.clone(), resting: region.matrix.clone().unwrap_or(self.resting), ..self }
    }

    pub fn mixing(mut self, poles: &'a [Scenario]) -> Self {
        for _ in poles.iter() {
            self.resting.push(0.0);
        }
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
            Uncertainty::Budget { gamma, .. } => Some((gamma - self.region.levels.values().sum::<f64>()).max(0.0)),
            _ => None,
        }
    }

    /// The greatest value of `load`.
    pub fn greatest(&self, load: &Load) -> Result<f64, CheckError> {
        let at_rest =
            || load.weights.iter().fold(load.constant, |total, &(id, weight)| total + weight * self.resting[id]);
        let is_free = self.region.matrix.is_none();
        if let Some(routable) = self.routable.as_ref().filter(|_| self.is_plain() && is_free) {
            return Ok(at_rest() + routable.greatest(&load.weights)?);
        } else if is_free && matches!(self.problem.uncertainty(), Uncertainty::Inequalities { .. }) {
            let (model, played) = self.model();
            let (model, worst) = maximized(model, &played, load)?;
            let volumes = volumes_at(&model, played, &worst);
            let size = load.weights.iter().map(|&(id, weight)| (weight * volumes[id.index()].1).abs()).sum();
            return Ok(load.constant + duality::confirmed(&model, self.value(load, &volumes, 0.0), size)?);
        }
        let mut moves = self.moves(load)?;
        moves.sort_unstable_by_key(|entry| entry.0);
        Ok(self.value(load, &moves, load.constant))
    }

    /// What the weights of `load` add to `start` after these `moves`, which are in order.
    fn value(&self, load: &Load, moves: &Volumes, start: f64) -> f64 {
        let volume = |id| moves.binary_search_by_key(&id, |entry| entry.0).map_or(self.resting[id], |at| moves[at].1);
        load.weights.iter().fold(start, |total, &(id, weight)| total + weight * volume(id))
    }

    fn is_plain(&self) -> bool {
        self.region.halfspaces.is_empty() && self.poles.is_empty()
    }

    /// A matrix at which `load` is greatest.
    pub fn worst_matrix(&self, load: &Load) -> Result<Traffic, CheckError> {
        let mut matrix = self.resting.clone();
        for (id, volume) in self.moves(load)? {
            matrix[id] = volume;
        }
        Ok(matrix.into_iter().take(self.problem.demands().len()).collect())
    }

    /// The volumes in which a worst case differs from the resting matrix.
    fn moves(&self, load: &Load) -> Result<Volumes, CheckError> {
        let free = |&(id, weight): &(DemandId, f64)| weight > 0.0 && !self.region.levels.contains_key(&id);
        let rising: Volumes = load.weights.iter().copied().filter(free).collect();
        let plain = self.is_plain();
        if let Uncertainty::Hose { bounds, .. } = self.problem.uncertainty()
            && plain
            && self.region.matrix.is_none()
            && let Some(volumes) = self.through_hoses(bounds, &rising)
        {
            return Ok(volumes);
        }
        let (model, played) = match (self.problem.uncertainty(), self.budget()) {
            _ if self.region.matrix.is_some() => return Ok(Vec::new()),
            (_, Some(budget)) if plain => return Ok(self.spend(budget, rising)),
            (Uncertainty::Scenarios { matrices, .. }, _) if plain => {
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
        let (model, worst) = maximized(model, &played, load)?;
        Ok(volumes_at(&model, played, &worst))
    }

    /// The heaviest volumes within the hoses, unless that takes an LP.
    fn through_hoses(&self, bounds: &[HoseBound], rising: &Volumes) -> Option<Volumes> {
        let (mut positions, mut limits) = (IdVec::<NodeId, _>::filled(self.totals.len(), [None; 2]), Vec::new());
        let mut pairs = Vec::new();
        for &(id, gain) in rising {
            let demand = &self.problem.demands()[id];
            let hoses = [(demand.from, 0), (demand.to, 1)].map(|(node, side): (NodeId, usize)| {
                *positions[node][side].get_or_insert_with(|| {
                    limits.push(self.hose(bounds, node, side));
                    limits.len() - 1
                })
            });
            if demand.from != demand.to && hoses.iter().all(|&hose| limits[hose] > 0.0) {
                pairs.push(Pair { demand: id, hoses, gain });
            }
        }
        hoses::heaviest(&limits, &pairs)
    }

    /// Spends the budget on the demands whose deviations add most.
    fn spend(&self, mut budget: f64, mut rising: Volumes) -> Volumes {
        for (id, weight) in rising.iter_mut() {
            *weight *= self.deviation(*id);
        }
        let dearest_first = |a: &(DemandId, f64), b: &(DemandId, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
        if budget.ceil() < rising.len() as f64 {
            rising.select_nth_unstable_by(budget.ceil() as usize, dearest_first);
            rising.truncate(budget.ceil() as usize);
        }
        rising.sort_by(dearest_first);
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
}

/// The `model` with `load` as its objective, and its optimum.
fn maximized(
    mut model: Model,
    played: &BTreeMap<DemandId, Expr>,
    load: &Load,
) -> Result<(Model, Solution), CheckError> {
    model.maximize(sum(load.weights.iter().filter_map(|(id, weight)| Some(*weight * played.get(id)?.clone()))));
    let worst = solve(&model)?.ok_or(CheckError::NoOptimum { what: "the checker's worst case" })?;
    Ok((model, worst))
}

fn volumes_at(model: &Model, played: BTreeMap<DemandId, Expr>, worst: &Solution) -> Volumes {
    // What the rows hold at zero has no size, beside which the solver's noise would be small.
    let value = |var| if model.unit(var) == Some(0.0) { 0.0 } else { worst[var] };
    played.into_iter().map(|(id, volume)| (id, volume.evaluate(value))).collect()
}
