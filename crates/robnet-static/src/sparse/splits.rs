//! The demands' side of a step.

use robnet_graph::DemandId;
use robnet_pdhg::Step;

use super::lists::Lists;
use robnet_pdhg::simplex_level;
use robnet_pdhg::{Board, Variable};

/// A demand that has a choice of paths.
pub(super) struct Split {
    pub demand: DemandId,
    /// The number of its first path. The others follow.
    pub first: usize,
    pub shares: Vec<Variable>,
}

/// How paths and crossings meet.
pub(super) struct Wiring {
    pub crossings_of_paths: Lists,
    pub paths_of_crossings: Lists,
    /// What one more share costs at each crossing.
    pub lengths: Board,
    /// For each path, twice its next share less its old one.
    pub extrapolated: Board,
}

impl Split {
    /// Each share falls with its path's length, and all rise again to a sum of 1. `terms` is room to work in.
    pub fn step(&mut self, step: &Step, wiring: &Wiring, terms: &mut Vec<(f64, f64)>) -> f64 {
        terms.clear();
        let length = |path| wiring.lengths.sum(wiring.crossings_of_paths.of(path));
        terms.extend((self.first..).zip(&self.shares).map(|(path, share)| (length(path), share.scale)));
        // Only differences of length count, and without their common part a long step loses no digits.
        let shortest = terms.iter().map(|term| term.0).fold(f64::INFINITY, f64::min);
        for (term, share) in terms.iter_mut().zip(&self.shares) {
            let rate = f64::from(step.primal) * share.scale;
            *term = (share.point - rate * (term.0 - shortest), rate);
        }
        let (level, mut distance) = (simplex_level(terms), 0.0);
        for ((path, share), (value, rate)) in (self.first..).zip(&mut self.shares).zip(terms.iter()) {
            let next = (value - rate * level).max(0.0);
            wiring.extrapolated.write(path, next + next - share.point);
            distance += share.arrive(step, next);
        }
        distance
    }
}
