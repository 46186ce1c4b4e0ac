//! A set inside another model, and the sets that are made that way.

use robnet_lp::{Expr, Model, Var, sum};

use crate::error::check_vector;
use crate::polytope::Shape;
use crate::{Description, Polytope, PolytopeError, diagnose};

impl Polytope {
    /// Adds variables and rows to `model`, and returns coordinates that range over `scale` times the set.
    ///
    /// `scale` must not be negative. The names of what is added start with `prefix`.
    pub fn embed(&self, model: &mut Model, prefix: &str, scale: impl Into<Expr>) -> Vec<Expr> {
        let scale = scale.into();
        let size_of = |&(var, factor): &(Var, f64)| factor.abs() * model.unit(var).unwrap_or(f64::INFINITY);
        let size = scale.constant().abs() + scale.terms().iter().map(size_of).sum::<f64>();
        let system = match self.description() {
            Description::System(system) => system,
            Description::Hull(points) => {
                let weights: Vec<Var> =
                    (0..points.len()).map(|index| model.variable((format!("{prefix}weight"), index), 0.0..)).collect();
                weights.iter().for_each(|&weight| model.set_unit(weight, size));
                model.row(format!("{prefix}convex"), sum(weights.iter().copied()).equals(scale));
                let coordinate =
                    |index: usize| sum(points.iter().zip(&weights).map(|(point, &weight)| point[index] * weight));
                return (0..self.dimension()).map(coordinate).collect();
            }
        };
        let mut sides = vec![Expr::default(); system.rows().len()];
        let mut values = Vec::new();
        for column in system.columns() {
            let mut value = scale.clone() * column.offset;
            if column.scale != 0.0 {
                let name = format!("{prefix}{}", column.name);
                let (lower, most) = (if column.free { f64::NEG_INFINITY } else { 0.0 }, scale.clone() * column.upper);
                let is_row = column.upper.is_finite() && !scale.terms().is_empty();
                let upper = if column.upper.is_finite() && !is_row { most.constant() } else { f64::INFINITY };
                let var = model.variable(&name, lower..=upper);
                model.set_unit(var, size * column.reach);
                if is_row {
                    model.row(format!("{name}.max"), var.le(most));
                }
                column.entries.iter().for_each(|&(row, coefficient)| sides[row].add_term(var, coefficient));
                value.add_term(var, column.scale);
            }
            values.push(value);
        }
        for (row, side) in system.rows().iter().zip(sides) {
            let most = scale.clone() * row.rhs;
            model.row(format!("{prefix}{}", row.name), if row.equality { side.equals(most) } else { side.le(most) });
        }
        values.truncate(self.dimension());
        values
    }

    /// The points of the set with `weights · point ≤ most`. It is an error if there are none.
    pub fn cut(&self, weights: &[f64], most: f64) -> Result<Self, PolytopeError> {
        check_vector("the weight vector", weights, self.dimension())?;
        check_vector("the right side", &[most], 1)?;
        if let Description::System(system) = self.description() {
            let system = system.with_row(weights, most);
            diagnose::check_not_empty(&system)?;
            return Ok(Self::of(Shape::System(system)));
        }
        let mut model = Model::new();
        let mut coordinates = Vec::new();
        for (index, value) in self.embed(&mut model, "", 1.0).into_iter().enumerate() {
            let least = -self.max_value(&[(index, -1.0)])?;
            coordinates.push(model.variable(index.to_string(), least..));
            model.row(("coordinate", index), value.equals(coordinates[index]));
        }
        Self::from_model(&model, &coordinates)?.cut(weights, most)
    }
}
