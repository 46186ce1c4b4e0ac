//! Listing vertices. Their number can grow exponentially, so every listing has a limit.

use robnet_lp::Stop;

use crate::double_description::{self, MOST_RAYS, ROUNDING};
use crate::{Description, Polytope, PolytopeError, System};

impl Polytope {
    /// Points whose convex hull is the set, unless there are more than `limit`.
    ///
    /// They are its vertices if the set is a system without auxiliary variables. The method is
    /// Motzkin's double description, which also gives up past 20,000 intermediate vertices.
    pub fn vertices(&self, limit: usize) -> Result<Vec<Vec<f64>>, PolytopeError> {
        self.vertices_until(limit, &Stop::never())
    }

    fn vertices_until(&self, limit: usize, stop: &Stop) -> Result<Vec<Vec<f64>>, PolytopeError> {
        let points = match self.description() {
            Description::Hull(points) => Some(points.to_vec()),
            Description::System(system) => double_description::vertices(system, stop),
        };
        points
            .filter(|points| points.len() <= limit)
            .ok_or(PolytopeError::TooManyVertices { limit: limit.min(MOST_RAYS) })
    }

    /// The same without the points that another one dominates, coordinate by coordinate.
    ///
    /// Every point of the set lies below a mix of these. Box and budget sets have a closed form, whose
    /// size is known before anything is listed.
    pub fn maximal_vertices(&self, limit: usize) -> Result<Vec<Vec<f64>>, PolytopeError> {
        self.maximal_vertices_until(limit, &Stop::never())
    }

    /// The same, but what cannot be listed before `stop` counts as too many.
    pub fn maximal_vertices_until(&self, limit: usize, stop: &Stop) -> Result<Vec<Vec<f64>>, PolytopeError> {
        let too_many = PolytopeError::TooManyVertices { limit };
        if let Description::System(system) = self.description()
            && let Some(gamma) = budget_of(system)
        {
            return spend_budget(system, gamma, limit).ok_or(too_many);
        }
        let mut points = self.vertices_until(usize::MAX, stop)?;
        points.sort_by(|a, b| b.iter().sum::<f64>().total_cmp(&a.iter().sum()));
        let mut maximal: Vec<Vec<f64>> = Vec::new();
        for point in points {
            let dominates =
                |other: &Vec<f64>| point.iter().zip(other).all(|(low, high)| *low <= high + ROUNDING * high.abs());
            if !maximal.iter().any(dominates) {
                maximal.push(point);
            }
            if maximal.len() > limit || stop.is_due() {
                return Err(too_many);
            }
        }
        Ok(maximal)
    }
}

/// Γ, if the system is a budget set whose coordinates only rise.
fn budget_of(system: &System) -> Option<f64> {
    let spends = |column: &crate::Column| match system.rows() {
        _ if column.scale == 0.0 => true,
        [] => column.scale > 0.0 && column.upper == 1.0,
        _ => column.scale > 0.0 && column.upper == 1.0 && column.entries == [(0, 1.0)],
    };
    let plain = system.is_packing() && system.rows().len() <= 1 && system.columns().len() == system.dimension();
    (plain && system.columns().iter().all(spends)).then(|| system.rows().first().map_or(f64::INFINITY, |row| row.rhs))
}

/// The points in which ⌊Γ⌋ coordinates rise fully and one more by the rest of Γ, unless they are more than `limit`.
fn spend_budget(system: &System, gamma: f64, limit: usize) -> Option<Vec<Vec<f64>>> {
    let moving: Vec<usize> = (0..system.dimension()).filter(|&index| system.columns()[index].scale != 0.0).collect();
    let gamma = gamma.min(moving.len() as f64);
    let (whole, rest) = (gamma as usize, gamma.fract());
    let subsets = (0..whole).fold(1.0, |count, taken| count * (moving.len() - taken) as f64 / (taken + 1) as f64);
    let points_per_subset = if rest > 0.0 { (moving.len() - whole) as f64 } else { 1.0 };
    if subsets.round() * points_per_subset > limit as f64 {
        return None;
    }
    let mut points = Vec::new();
    let mut chosen: Vec<usize> = (0..whole).collect();
    loop {
        let mut values = vec![0.0; system.dimension()];
        chosen.iter().for_each(|&position| values[moving[position]] = 1.0);
        if rest == 0.0 {
            points.push(system.point(&values));
        }
        for &partial in moving.iter().filter(|_| rest > 0.0) {
            if values[partial] == 0.0 {
                values[partial] = rest;
                points.push(system.point(&values));
                values[partial] = 0.0;
            }
        }
        if !next_subset(&mut chosen, moving.len()) {
            return Some(points);
        }
    }
}

/// Steps to the next subset of `0..count` of the same size, in lexicographic order. Tells whether there was one.
fn next_subset(chosen: &mut [usize], count: usize) -> bool {
    let spare = count - chosen.len();
    let Some(slot) = (0..chosen.len()).rev().find(|&slot| chosen[slot] < spare + slot) else { return false };
    let next = chosen[slot] + 1;
    chosen[slot..].iter_mut().zip(next..).for_each(|(position, value)| *position = value);
    true
}
