//! The best capacities for the matrices found so far, each with a routing of its own.

use robnet_design::{
    Bound, Certificate, DesignError, OPTIMALITY_GAP, Problem, Scenario, Settings, StaticRouting, Total, Traffic,
};
use robnet_graph::{DemandId, IdVec, Path, ResourceId};
use robnet_polytope::Polytope;
use robnet_static::{Piece, solve_jointly};

/// While matrices are still missing, the master is solved to this gap only.
const ROUGH_GAP: f64 = 1e-4;

/// A path with a smaller share is the solver's dust. Dropping it adds no more than that share to any other path.
const DUST: f64 = 1e-8;

/// A matrix whose part of the bound is below this share plays no part.
const IDLE: f64 = 1e-7;

/// A matrix that plays no part this many times in a row leaves the master, unless it has left before.
const PATIENCE: usize = 3;

/// A matrix, with shares that are worth starting from.
pub(crate) type Candidate = (Traffic, Option<StaticRouting>);

pub(crate) struct Master<'a> {
    pub problem: &'a Problem,
    pub settings: Settings,
    start: &'a StaticRouting,
    matrices: Vec<(Traffic, usize)>,
    pieces: Vec<Piece>,
    retired: Vec<Traffic>,
    deciding: Vec<(f64, Traffic)>,
    /// What the master's objective pays for on each resource.
    pub capacities: IdVec<ResourceId, f64>,
    /// Their objective.
    pub objective: f64,
    pub bound: f64,
    /// The lengths that prove it.
    proof: Vec<IdVec<ResourceId, f64>>,
    /// The bound before each solve.
    bounds: Vec<f64>,
    exact: bool,
}

impl<'a> Master<'a> {
    /// Starts from the matrix that is dearest on the paths of `start`.
    pub fn new(problem: &'a Problem, start: &'a StaticRouting, settings: &Settings) -> Result<Self, DesignError> {
        let capacities = IdVec::filled(problem.network().resources().len(), 0.0);
        let (matrices, pieces, retired, deciding, bounds) = Default::default();
        let mut master = Self {
            problem,
            settings: settings.clone(),
            start,
            matrices,
            pieces,
            retired,
            deciding,
            capacities,
            objective: 0.0,
            bound: 0.0,
            proof: Vec::new(),
            bounds,
            exact: false,
        };
        let prices = master.capacities.ids().map(|resource| problem.unit_price(resource)).collect();
        master.add(vec![(crate::worst::worst_matrix(problem, &prices)?.0, None)], false)?;
        Ok(master)
    }

    /// Adds the candidates that are new and solves again, to the full accuracy if `exact`.
    /// Tells whether that was anything but the last solve over again.
    pub fn add(&mut self, candidates: Vec<Candidate>, mut exact: bool) -> Result<bool, DesignError> {
        let before = self.pieces.len();
        for (matrix, routing) in candidates {
            if self.matrices.iter().all(|known| known.0 != matrix) {
                let routing = routing.unwrap_or_else(|| self.typical_routing());
                self.pieces.push(Piece::new(self.problem, Polytope::point(matrix.as_slice().to_vec())?, &routing)?);
                self.matrices.push((matrix, 0));
            }
        }
        if self.pieces.len() == before {
            if self.exact {
                return Ok(false);
            }
            exact = true;
        }
        self.exact |= exact;
        let gap = if self.exact { OPTIMALITY_GAP / 10.0 } else { ROUGH_GAP };
        let joint = solve_jointly(self.problem, &mut self.pieces, gap, &self.settings.clone().with_listener(|_| ()))?;
        (self.capacities, self.objective) = (joint.capacities, joint.objective);
        for resource in self.capacities.ids() {
            let link = self.problem.network().link_of_resource(resource);
            match self.problem.objective().total() {
                Total::Sum if link.cost == 0.0 => self.capacities[resource] = f64::INFINITY,
                Total::Sum => {}
                Total::Greatest => self.capacities[resource] = joint.objective * link.capacity.unwrap_or(0.0),
            }
        }
        self.bounds.push(self.bound);
        let weights: Vec<f64> = self.pieces.iter().map(|piece| self.weight(piece)).collect();
        if joint.bound > self.bound {
            self.bound = joint.bound;
            self.proof = self.pieces.iter().filter_map(Piece::lengths).cloned().collect();
            let matrices = self.matrices.iter().map(|entry| entry.0.clone());
            self.deciding =
                weights.iter().copied().zip(matrices).filter(|entry| entry.0 > 1e-3 * IDLE * joint.bound).collect();
        }
        self.retire(&weights);
        Ok(true)
    }

    /// The bound with its certificate.
    pub fn proven(&self) -> Bound {
        Bound::new(self.bound, Certificate::Dynamic(self.proof.clone()))
    }

    /// Whether the last rounds have raised the bound enough to go on with the cheap search.
    pub fn is_rising(&self) -> bool {
        self.bounds.iter().rev().nth(2).is_none_or(|&earlier| self.bound > earlier * (1.0 + ROUGH_GAP))
    }

    fn weight(&self, piece: &Piece) -> f64 {
        self.lengths_of(piece).iter().zip(piece.loads()).map(|(length, load)| length * load).sum()
    }

    fn lengths_of(&self, piece: &Piece) -> IdVec<ResourceId, f64> {
        self.capacities.ids().map(|resource| piece.dual(resource).map_or(0.0, |dual| dual.0)).collect()
    }

    /// Each matrix's dual prices, under which the capacities are only just enough for it.
    pub fn lengths(&self) -> impl Iterator<Item = IdVec<ResourceId, f64>> {
        self.pieces.iter().map(|piece| self.lengths_of(piece))
    }

    fn retire(&mut self, weights: &[f64]) {
        for index in (0..self.pieces.len()).rev() {
            let (matrix, idle) = &mut self.matrices[index];
            *idle = if weights[index] < IDLE * self.bound { *idle + 1 } else { 0 };
            if *idle >= PATIENCE && !self.exact && !self.retired.contains(matrix) {
                self.pieces.remove(index);
                self.retired.push(self.matrices.remove(index).0);
            }
        }
    }

    /// Every path that some matrix uses, with its mean share.
    pub fn typical_routing(&self) -> StaticRouting {
        let mut shares: IdVec<DemandId, Vec<(Path, f64)>> = IdVec::filled(self.start.shares.len(), Vec::new());
        let routings: Vec<StaticRouting> = self.pieces.iter().map(Piece::routing).chain([self.start.clone()]).collect();
        for routing in &routings {
            for (known, paths) in shares.iter_mut().zip(&routing.shares) {
                for (path, share) in paths.iter().filter(|path| path.1 > DUST) {
                    match known.iter_mut().find(|known| known.0 == *path) {
                        Some(known) => known.1 += share / routings.len() as f64,
                        None => known.push((path.clone(), share / routings.len() as f64)),
                    }
                }
            }
        }
        StaticRouting::new(shares)
    }

    /// The matrices behind the bound, the weightiest first.
    pub fn deciding_matrices(&self) -> Vec<Scenario> {
        let mut deciding = self.deciding.clone();
        deciding.sort_by(|a, b| b.0.total_cmp(&a.0));
        (1..).zip(deciding).map(|(number, (_, matrix))| Scenario::new(format!("worst {number}"), matrix)).collect()
    }
}
