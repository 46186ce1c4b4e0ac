//! A point well inside a set.

use robnet_lp::{Algorithm, Options};

use crate::{Description, Polytope, PolytopeError, System};

impl Polytope {
    /// A point that lies on no face of the set but the whole, and not very near one.
    ///
    /// A hull and a packing system have closed forms. For any other set it is where an interior-point method ends
    /// when it has nothing to minimise.
    pub fn centre(&self) -> Result<Vec<f64>, PolytopeError> {
        match self.description() {
            Description::Hull(points) => {
                let mean = |index: usize| points.iter().map(|point| point[index]).sum::<f64>() / points.len() as f64;
                Ok((0..self.dimension()).map(mean).collect())
            }
            Description::System(system) if system.is_packing() => Ok(system.point(&half_full(system))),
            Description::System(system) => {
                let (model, variables) = system.model(|_| true);
                let outcome = model.solve(&Options::new().with_algorithm(Algorithm::InteriorPoint))?;
                let solution = outcome.into_solution().ok_or(PolytopeError::Numerical)?;
                system.admit(&variables.into_iter().map(|var| solution[var]).collect::<Vec<f64>>())
            }
        }
    }
}

/// Each column at the share of its reach that leaves each of its rows at most half full.
fn half_full(system: &System) -> Vec<f64> {
    let reach = |column: &crate::Column| if column.reach.is_finite() { column.reach } else { 0.0 };
    let mut sides = vec![0.0; system.rows().len()];
    for column in system.columns() {
        column.entries.iter().for_each(|&(row, coefficient)| sides[row] += coefficient * reach(column));
    }
    let value = |column: &crate::Column| {
        let shares = column.entries.iter().map(|&(row, _)| system.rows()[row].rhs / sides[row]);
        0.5 * reach(column) * shares.fold(1.0, f64::min)
    };
    system.columns().iter().map(value).collect()
}
