//! The smallest affine space that holds a set.
//!
//! Inequalities can imply an equality that none of them states, so the hull is found by probing. A *probe* is a
//! direction that is orthogonal to everything found so far. Its *span* is the difference of the set's two extreme
//! points along it. If that has a part along the probe, it is a new *direction* of the hull. If not, the set is flat
//! there, and the probe is a normal. Either way one dimension is settled, so there are as many probes as coordinates.
//!
//! Each coordinate is measured in its own *width*, so that small ones count as much as large ones.

use crate::maximize::dot;
use crate::{AffineHull, Description, Polytope, PolytopeError, System};

/// A width below this share of the coordinates' own is rounding.
const FLAT: f64 = 1e-7;

/// A coordinate whose width is below this share of its size is constant, but for the LP's error.
const CONSTANT: f64 = 1e-9;

/// A step below this share of its direction's leading step is what elimination left of a zero.
const NEGLIGIBLE_STEP: f64 = 1e-9;

impl Polytope {
    /// The affine hull, which is computed once.
    ///
    /// A packing system has a closed form. Any other set is probed with up to four maximisations
    /// per coordinate, which also finds equalities that its inequalities only imply.
    pub fn affine_hull(&self) -> Result<&AffineHull, PolytopeError> {
        if let Some(known) = self.affine_hull.get() {
            return Ok(known);
        }
        let hull = match self.description() {
            Description::System(system) if system.is_packing() => of_packing(system),
            _ => self.probe_hull()?,
        };
        Ok(self.affine_hull.get_or_init(|| hull))
    }

    /// The difference between the two extreme points along `weights`, and the size of those points.
    fn span(&self, weights: &[f64]) -> Result<(Vec<f64>, f64), PolytopeError> {
        let opposite: Vec<f64> = weights.iter().map(|weight| -weight).collect();
        let (high, low) = (self.maximize(weights)?, self.maximize(&opposite)?);
        Ok((
            high.point.iter().zip(&low.point).map(|(high, low)| high - low).collect(),
            high.value.abs().max(low.value.abs()),
        ))
    }

    fn probe_hull(&self) -> Result<AffineHull, PolytopeError> {
        let dimension = self.dimension();
        let unit = |index: usize| (0..dimension).map(|other| f64::from(u8::from(other == index))).collect::<Vec<f64>>();
        let mut widths = Vec::with_capacity(dimension);
        for index in 0..dimension {
            let (span, size) = self.span(&unit(index))?;
            widths.push(if span[index] > CONSTANT * size { span[index] } else { 0.0 });
        }
        let per_width = |vector: &[f64]| -> Vec<f64> {
            vector.iter().zip(&widths).map(|(value, &width)| if width > 0.0 { value / width } else { 0.0 }).collect()
        };

        let mut unprobed: Vec<Vec<f64>> = (0..dimension).filter(|&index| widths[index] > 0.0).map(unit).collect();
        let mut basis: Vec<Vec<f64>> = Vec::new();
        let mut directions = Vec::new();
        for _ in 0..unprobed.len() {
            // The longest has lost the fewest digits to the projections.
            let longest = unprobed.iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
            let probe = normalized(longest.expect("the loop runs once per vector").clone());
            let mut found = per_width(&self.span(&per_width(&probe))?.0);
            if dot(&found, &probe) > FLAT {
                directions.push(found.clone());
                basis.iter().for_each(|known| remove_part(&mut found, known));
            } else {
                found = probe;
            }
            let found = normalized(found);
            unprobed.iter_mut().for_each(|vector| remove_part(vector, &found));
            basis.push(found);
        }
        Ok(AffineHull {
            origin: self.maximize(&vec![0.0; dimension])?.point,
            directions: echelon_form(directions, &widths),
        })
    }
}

fn of_packing(system: &System) -> AffineHull {
    let moves = |&index: &usize| {
        let column = &system.columns()[index];
        column.scale != 0.0 && column.entries.iter().all(|&(row, _)| system.rows()[row].rhs > 0.0)
    };
    AffineHull {
        origin: system.point(&vec![0.0; system.dimension()]),
        directions: (0..system.dimension()).filter(moves).map(|index| vec![(index, 1.0)]).collect(),
    }
}

fn normalized(vector: Vec<f64>) -> Vec<f64> {
    let length = dot(&vector, &vector).sqrt();
    vector.into_iter().map(|value| value / length).collect()
}

fn remove_part(vector: &mut [f64], unit: &[f64]) {
    let part = dot(vector, unit);
    vector.iter_mut().zip(unit).for_each(|(value, along)| *value -= part * along);
}

/// Gauss-Jordan elimination makes the directions sparse; `widths` restores their units.
fn echelon_form(mut directions: Vec<Vec<f64>>, widths: &[f64]) -> Vec<Vec<(usize, f64)>> {
    let mut pivots = Vec::new();
    for index in 0..directions.len() {
        let row = &directions[index];
        let pivot = (0..row.len())
            .rev()
            .max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs()))
            .expect("a direction has a coordinate");
        let leading: Vec<f64> = row.iter().map(|value| value / row[pivot]).collect();
        for other in &mut directions {
            let factor = other[pivot];
            other.iter_mut().zip(&leading).for_each(|(value, lead)| *value -= factor * lead);
        }
        directions[index] = leading;
        pivots.push(pivot);
    }
    let sparse = |(direction, pivot): (Vec<f64>, usize)| {
        let others =
            direction.into_iter().enumerate().filter(|&(index, step)| index != pivot && step.abs() > NEGLIGIBLE_STEP);
        std::iter::once((pivot, 1.0))
            .chain(others.map(|(index, step)| (index, step * widths[index] / widths[pivot])))
            .collect()
    };
    let mut directions: Vec<Vec<(usize, f64)>> = directions.into_iter().zip(pivots).map(sparse).collect();
    directions.sort_by_key(|direction| direction[0].0);
    directions
}
