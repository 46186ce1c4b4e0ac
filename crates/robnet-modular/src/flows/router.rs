//! One state, under matrices that change from question to question.

use robnet_columns::Loads;
use robnet_design::{DesignError, Problem, State, Stop};
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};

use super::flow::{Flow, Piece, add, crowding};
use super::paths::Paths;
use super::{demands_by_source, mend, resources_up};

pub(crate) struct Router<'a> {
    problem: &'a Problem,
    is_up: IdVec<ResourceId, bool>,
    sources: Vec<(NodeId, Vec<DemandId>)>,
    paths: Paths,
}

impl<'a> Router<'a> {
    pub fn new(problem: &'a Problem, state: &State) -> Self {
        let paths = Paths::new(problem.network());
        Self { problem, is_up: resources_up(problem, state), sources: demands_by_source(problem), paths }
    }

    /// The matrix that pays most for its cheapest paths, and what it pays. The resources that are down lose their `prices`.
    pub fn worst_matrix(&mut self, prices: &mut Loads) -> Result<(Vec<f64>, f64), DesignError> {
        prices.iter_mut().zip(&self.is_up).filter(|entry| !entry.1).for_each(|entry| *entry.0 = 0.0);
        let mut lengths = vec![0.0; self.problem.demands().len()];
        for (source, demands) in &self.sources {
            self.paths.search(*source, f64::INFINITY, |id| if self.is_up[id] { prices[id] } else { f64::INFINITY });
            for &demand in demands {
                let length = self.paths.distances[self.problem.demands()[demand].to];
                lengths[demand.index()] = if length.is_finite() { length } else { 0.0 };
            }
        }
        let matrix = self.problem.heaviest(&lengths)?;
        let payment = matrix.iter().zip(&lengths).map(|(volume, length)| volume * length).sum();
        Ok((matrix, payment))
    }

    /// The prices that show that `matrix` does not fit `capacities`, which are all above zero.
    pub fn prices_against(&mut self, matrix: &[f64], capacities: &Loads, stop: &Stop) -> Option<Loads> {
        let loads = Loads::filled(capacities.len(), 0.0);
        let mut flow = Flow { is_up: self.is_up.clone(), pieces: Vec::new(), loads, turn: 0 };
        for (source, demands) in &self.sources {
            let mut pieces = Vec::new();
            for &demand in demands.iter().filter(|demand| matrix[demand.index()] > 0.0) {
                let (to, volume) = (self.problem.demands()[demand].to, matrix[demand.index()]);
                let length =
                    |id| if self.is_up[id] { crowding(capacities[id] - flow.loads[id], volume) } else { f64::INFINITY };
                self.paths.search(*source, f64::INFINITY, length);
                let route = self.paths.steps_to(to).collect();
                add(&mut flow.loads, &route, volume);
                pieces.extend(self.paths.has_reached(to).then_some(Piece { demand, to, volume, route }));
            }
            flow.pieces.extend((!pieces.is_empty()).then_some((*source, pieces)));
        }
        mend(&mut flow, &mut self.paths, capacities, stop)
    }
}
