//! The part of the set that the master holds each resource to.
//!
//! Few matrices can fill a given resource. Holding it to those alone keeps the master small, and
//! since they lie in the set, the master's prices still give a valid bound.

use std::collections::BTreeSet;

use robnet_polytope::{Description, Polytope, PolytopeError, System};

/// A demand is watched once its whole deviation is this share of the least one in a worst case.
const MARGIN: f64 = 0.7;
/// How many of the worst matrices of a hull join in one round.
const POINTS_PER_ROUND: usize = 3;

/// For a hull, the points in play. For a packing system, the demands that may rise; the others
/// stay at their least volume. Any other system is always held whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    members: BTreeSet<usize>,
}

impl Watch {
    /// Takes in what threatens a resource whose `crossing` demands have these shares, which may be
    /// zero. Tells whether there was anything new.
    pub fn extend(&mut self, set: &Polytope, crossing: &[(usize, f64)]) -> bool {
        let before = self.members.len();
        match set.description() {
            Description::Hull(points) => {
                let load = |point: &Vec<f64>| crossing.iter().map(|&(h, share)| share * point[h]).sum::<f64>();
                let mut ranked: Vec<(usize, f64)> = points.iter().map(load).enumerate().collect();
                ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
                if !self.members.contains(&ranked[0].0) {
                    self.members.extend(ranked.iter().take(POINTS_PER_ROUND).map(|entry| entry.0));
                }
            }
            Description::System(system) if system.is_packing() => {
                let threshold = threshold(system, crossing);
                let threatens = |&h: &usize| system.columns()[h].scale > 0.0 && gain(system, h) >= MARGIN * threshold;
                self.members.extend(crossing.iter().map(|entry| entry.0).filter(threatens));
            }
            Description::System(_) => {}
        }
        self.members.len() > before
    }

    /// About how many coefficients the dual of the watched part adds to a row that so many demands are `crossing`.
    pub fn dual_size(&self, set: &Polytope, crossing: usize) -> f64 {
        match set.description() {
            Description::Hull(_) => (self.members.len() * crossing) as f64,
            Description::System(_) => crate::loads::dual_size(set, self.members.len()),
        }
    }

    /// The watched part of `set`, and the demands that are its coordinates, in order.
    pub fn part(&self, set: &Polytope) -> Result<(Polytope, Vec<usize>), PolytopeError> {
        let members: Vec<usize> = self.members.iter().copied().collect();
        let every_demand = || (0..set.dimension()).collect();
        Ok(match set.description() {
            Description::Hull(points) => {
                (Polytope::hull(members.iter().map(|&index| points[index].clone()).collect())?, every_demand())
            }
            Description::System(_) => {
                set.project(&members).map_or_else(|| (set.clone(), every_demand()), |part| (part, members))
            }
        })
    }
}

/// What demand `h` adds to a load, per unit of the budget that it takes.
fn gain(system: &System, h: usize) -> f64 {
    let column = &system.columns()[h];
    column.entries.first().map_or(f64::INFINITY, |&(_, size)| column.scale / size)
}

/// The least gain in the worst case of a system with one row; zero for any other system.
fn threshold(system: &System, crossing: &[(usize, f64)]) -> f64 {
    let [budget] = system.rows() else { return 0.0 };
    let in_budget = crossing.iter().filter_map(|&(h, share)| {
        let column = &system.columns()[h];
        column.entries.first().map(|&(_, size)| (share * gain(system, h), size * column.upper))
    });
    let mut gains: Vec<(f64, f64)> = in_budget.collect();
    gains.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut spent = 0.0;
    let last = gains.into_iter().find(|&(_, size)| {
        spent += size;
        spent >= budget.rhs
    });
    last.map_or(0.0, |(gain, _)| gain)
}
