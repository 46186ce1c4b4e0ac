//! The few states and matrices that the annealing looks at, and the exact evaluation that chooses them.

use robnet_columns::Loads;
use robnet_design::{DesignError, Problem, ScaledState, Stop};
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_survive::{Forwarding, Lists};

use crate::options::Weights;

/// The most failure states in focus, and the most matrices in the intact state and in each other.
const MOST_STATES: usize = 40;
const MOST_MATRICES: [usize; 2] = [16, 12];

/// An evaluation looks at so many of the fullest links, if they have this share of the congestion.
const LOOKED_AT: usize = 10;
const NEARLY_WORST: f64 = 0.85;

/// A matrix joins if it loads its link by this share more than those in focus do.
const NEWS: f64 = 1e-3;

/// A state with its matrices. Those that were the worst most recently come last.
#[derive(Clone)]
pub(crate) struct Sight {
    pub state: usize,
    pub matrices: Vec<Vec<f64>>,
}

#[derive(Clone)]
pub(crate) struct Focus<'a> {
    problem: &'a Problem,
    pub states: &'a [ScaledState],
    /// The intact state first.
    pub sights: Vec<Sight>,
    /// A resource counts only once it is fuller than this. So the search can turn from a link that nothing relieves.
    pub held: IdVec<ResourceId, f64>,
    /// Each resource's worst under the weights that were evaluated last.
    pub fullness: IdVec<ResourceId, f64>,
}

impl<'a> Focus<'a> {
    pub fn new(problem: &'a Problem, states: &'a [ScaledState]) -> Self {
        let (sights, held) =
            (vec![Sight { state: 0, matrices: Vec::new() }], IdVec::filled(problem.network().resources().len(), 0.0));
        Self { problem, states, sights, fullness: held.clone(), held }
    }

    /// Whether it holds all that there is, once it has seen any weights.
    pub fn is_whole(&self) -> bool {
        self.states.len() == 1 && self.problem.traffic().is_certain()
    }

    /// The congestion of `weights` over the whole set and all states, without the links that keep what they are held to.
    ///
    /// What fills the fullest links comes into focus.
    pub fn evaluate(&mut self, weights: &Weights, stop: &Stop) -> Result<f64, DesignError> {
        let (problem, lists) = (self.problem, Lists::new());
        let forwarding = Forwarding::new(problem, &weights.iter().map(|&weight| weight.into()).collect(), &lists)?;
        let loads: Vec<Loads> = forwarding.needs_in(self.states, stop)?;
        // A state that leaves a link as it is says nothing new about it.
        let of_state = |(state, own): (usize, &Loads)| {
            let matters =
                |&(id, &load): &(ResourceId, &f64)| load > 0.0 && (state == 0 || load > loads[0][id] * (1.0 + 1e-9));
            own.entries()
                .filter(matters)
                .map(|(id, load)| (load * problem.unit_price(id), state, id))
                .collect::<Vec<_>>()
        };
        let mut fullest: Vec<(f64, usize, ResourceId)> = loads.iter().enumerate().flat_map(of_state).collect();
        fullest.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.fullness = IdVec::filled(self.held.len(), 0.0);
        for &(fullness, _, id) in fullest.iter().rev() {
            self.fullness[id] = fullness;
        }
        let intact = fullest.iter().find(|entry| entry.1 == 0).copied().filter(|_| self.sights[0].matrices.is_empty());
        fullest.retain(|&(fullness, _, id)| fullness > self.held[id]);
        let congestion = fullest.first().map_or(0.0, |entry| entry.0);
        fullest.retain(|entry| entry.0 >= NEARLY_WORST * congestion);
        for (_, state, resource) in intact.into_iter().chain(fullest.into_iter().take(LOOKED_AT).rev()) {
            let scaled = &self.states[state];
            let crossing = forwarding.crossings(scaled, &[resource]).concat();
            self.take_in(state, &crossing, loads[state][resource] / scaled.scale.factor(resource))?;
        }
        Ok(congestion)
    }

    /// Makes sure that some matrix of `state` gives about this `load` to the demands of `crossing`.
    fn take_in(&mut self, state: usize, crossing: &[(usize, f64)], load: f64) -> Result<(), DesignError> {
        if state > 0 {
            let known = self.sights.iter().position(|sight| sight.state == state);
            let sight = known.map_or(Sight { state, matrices: Vec::new() }, |position| self.sights.remove(position));
            self.sights.push(sight);
            self.sights.drain(1..self.sights.len().saturating_sub(MOST_STATES).max(1));
        }
        let last = self.sights.len() - 1;
        let matrices = &mut self.sights[if state == 0 { 0 } else { last }].matrices;
        let reaches = |matrix: &Vec<f64>| {
            crossing.iter().map(|&(h, share)| share * matrix[h]).sum::<f64>() >= load * (1.0 - NEWS)
        };
        let matrix = match matrices.iter().rposition(reaches) {
            Some(position) => matrices.remove(position),
            None => {
                let mut weights = vec![0.0; self.problem.demands().len()];
                crossing.iter().for_each(|&(h, share)| weights[h] = share);
                let (mut matrix, scale) = (self.problem.heaviest(&weights)?, &self.states[state].scale);
                for h in (0..matrix.len()).filter(|&h| !scale.counts(DemandId::new(h))) {
                    matrix[h] = 0.0;
                }
                matrix
            }
        };
        matrices.push(matrix);
        matrices.drain(..matrices.len().saturating_sub(MOST_MATRICES[usize::from(state > 0)]));
        Ok(())
    }
}
