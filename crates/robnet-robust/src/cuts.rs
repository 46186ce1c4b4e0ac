//! Cutting planes: solve with a few points of each set, add each row's worst point, repeat.
//!
//! The *master* holds each robust row at some points only, so it is a relaxation. To *separate* its solution is to
//! maximise each row over its set, and to add a *cut* wherever that fails the row. A solution that needs none is
//! optimal.
//!
//! A box is cut coordinate by coordinate, since its worst case is the sum of theirs: that takes at
//! most one cut per coordinate where whole points could take one per corner.
//!
//! A master with few points can be unbounded although the robust model is not. The same loop then
//! runs on the master's recession cone, until it has cut off every improving direction or has found
//! one that no point of any set stops.

use std::sync::Arc;

use rayon::prelude::*;
use robnet_lp::{Expr, GrowingModel, Model, Options, Outcome, Row, Solution};
use robnet_polytope::Description;

use crate::RobustError;
use crate::row::{ForAll, largest_term};
use crate::solution::Compiled;

/// A row that is missed by less than this share of its terms counts as met.
const TOLERANCE: f64 = 1e-9;

/// Without units, no row counts as smaller than this share of the largest.
const IDLE: f64 = 1e-3;

/// A direction that gains less than this share of what the first one did is rounding, so none is left.
const NO_GAIN: f64 = 1e-6;

/// Solves `model` with the inequalities among `rows`.
pub(crate) fn solve(
    mut model: Model,
    rows: &[Arc<ForAll>],
    options: &Options,
) -> Result<(Outcome, Vec<Compiled>), RobustError> {
    let rows: Vec<&ForAll> = rows.iter().map(|row| &**row).collect();
    let cuts = rows.iter().map(|row| Cuts::start(&mut model, row)).collect::<Result<_, _>>()?;
    let mut master = Master { model: GrowingModel::new(model, options.clone()), cone: None, rows, cuts };
    let outcome = master.run(options)?;
    Ok((outcome, master.cuts.into_iter().map(Cuts::compiled).collect()))
}

/// What the master holds of one robust row.
enum Cuts {
    Equality,
    Points(Vec<(Row, Vec<f64>)>),
    /// The row at the box's lower corner plus one excess per coordinate. Each waiting expression is
    /// a coordinate's gain less its excess.
    Sides {
        main: Row,
        cut: Vec<(usize, Row)>,
        waiting: Vec<(usize, Expr)>,
    },
}

impl Cuts {
    fn start(model: &mut Model, row: &ForAll) -> Result<Self, RobustError> {
        Ok(match row.set.description() {
            _ if row.equality => Self::Equality,
            Description::System(system) if system.is_packing() && system.rows().is_empty() => {
                let columns = system.columns();
                let mut side = row.at(|index| columns[index].offset);
                let mut waiting = Vec::new();
                for (index, coefficient) in row.coefficients.iter().filter(|entry| columns[entry.0].scale != 0.0) {
                    let excess = model.variable(format!("{}.{}", row.name, columns[*index].name), 0.0..);
                    model.set_unit(excess, largest_term(coefficient, model) * columns[*index].scale);
                    side.add_term(excess, columns[*index].upper);
                    waiting.push((*index, coefficient.clone() * columns[*index].scale - excess));
                }
                Self::Sides { main: model.row(&row.name, side.le(0.0)), cut: Vec::new(), waiting }
            }
            _ => {
                let point = row.worst(|expr| expr.evaluate(|_| 1.0))?.point;
                Self::Points(vec![(model.row(format!("{}@0", row.name), row.at(|at| point[at]).le(0.0)), point)])
            }
        })
    }

    fn compiled(self) -> Compiled {
        match self {
            Self::Equality => Compiled::Equality,
            Self::Points(points) => Compiled::Cuts(points),
            Self::Sides { main, cut, .. } => Compiled::Dual { main, priced: cut, at_bound: Vec::new() },
        }
    }
}

struct Master<'a> {
    model: GrowingModel,
    /// The model's recession cone, while the model is unbounded.
    cone: Option<GrowingModel>,
    rows: Vec<&'a ForAll>,
    cuts: Vec<Cuts>,
}

impl Master<'_> {
    fn run(&mut self, options: &Options) -> Result<Outcome, RobustError> {
        loop {
            let outcome = self.model.solve()?;
            match &outcome {
                Outcome::Optimal(solution) | Outcome::Approximate(solution) | Outcome::Feasible(solution) => {
                    if !self.separate(solution)? {
                        return Ok(outcome);
                    } else if options.stop.is_due() {
                        return Ok(Outcome::Stopped);
                    }
                }
                Outcome::Unbounded => {
                    if let Some(end) = self.cut_off_directions(options)? {
                        return Ok(end);
                    }
                }
                _ => return Ok(outcome),
            }
        }
    }

    /// Cuts until no direction improves, and returns `None`, unless the solve ends here.
    fn cut_off_directions(&mut self, options: &Options) -> Result<Option<Outcome>, RobustError> {
        self.cone = Some(GrowingModel::new(self.model.model().recession_cone(), options.clone()));
        let mut first_gain = None;
        while let Some(cone) = &mut self.cone {
            let Some(direction) = cone.solve()?.into_solution() else { return Ok(Some(Outcome::Stopped)) };
            let gain = direction.objective().abs();
            if gain < NO_GAIN * *first_gain.get_or_insert(gain) {
                self.cone = None;
            } else if !self.separate(&direction)? {
                self.cone = None;
                return self.unbounded_if_feasible(options).map(Some);
            }
        }
        Ok(None)
    }

    fn unbounded_if_feasible(&mut self, options: &Options) -> Result<Outcome, RobustError> {
        let mut feasibility = self.model.model().clone();
        feasibility.minimize(0.0);
        self.model = GrowingModel::new(feasibility, options.clone());
        Ok(match self.run(options)? {
            outcome @ (Outcome::Infeasible | Outcome::Stopped) => outcome,
            _ => Outcome::Unbounded,
        })
    }

    /// Cuts off `solution` wherever it fails a row, and tells whether it did anywhere.
    fn separate(&mut self, solution: &Solution) -> Result<bool, RobustError> {
        // A direction ignores every constant.
        let is_direction = self.cone.is_some();
        let evaluate = |expr: &Expr| solution.value(expr) - if is_direction { expr.constant() } else { 0.0 };
        let examine = |(index, row): (usize, &&ForAll)| {
            let worst = row.worst(evaluate)?;
            let side = row.at(|coordinate| worst.point[coordinate]);
            let size: f64 = side.terms().iter().map(|&(var, factor)| (factor * solution[var]).abs()).sum();
            Ok((index, worst, size))
        };
        let inequalities = self.rows.par_iter().enumerate().filter(|(_, row)| !row.equality);
        let examined = inequalities.map(examine).collect::<Result<Vec<_>, RobustError>>()?;
        // A row whose terms are all dust is measured against the size that it can have, or else against the other rows.
        let largest = examined.iter().map(|entry| entry.2).fold(0.0, f64::max);

        let sizes: Vec<f64> = self.rows.iter().map(|row| row.size(self.model.model())).collect();
        let before = self.model.model().size().rows;
        let mut add = |name: String, side: Expr| {
            if let Some(cone) = &mut self.cone {
                cone.row(&name, side.clone().le(side.constant()));
            }
            self.model.row(name, side.le(0.0))
        };
        for (index, worst, size) in examined {
            let floor = match sizes[index] {
                own if own.is_finite() && !is_direction => own,
                _ => (IDLE * largest).max(f64::EPSILON / TOLERANCE),
            };
            let (row, allowed) = (self.rows[index], TOLERANCE * size.max(floor));
            match &mut self.cuts[index] {
                Cuts::Sides { cut, waiting, .. } if worst.value > allowed => {
                    for (column, gain) in waiting.extract_if(.., |(_, gain)| evaluate(gain) > 0.0) {
                        cut.push((column, add(format!("{}@{column}", row.name), gain)));
                    }
                }
                Cuts::Points(points) => {
                    // What the solver's own tolerance lets through on the present cuts cannot be cut off.
                    let missed = |(_, point): &(Row, Vec<f64>)| {
                        let terms = row.coefficients.iter().map(|(at, expr)| point[*at] * evaluate(expr));
                        evaluate(&row.certain) + terms.sum::<f64>()
                    };
                    if worst.value > points.iter().map(missed).fold(0.0, f64::max) + allowed {
                        let cut = add(format!("{}@{}", row.name, points.len()), row.at(|at| worst.point[at]));
                        points.push((cut, worst.point));
                    }
                }
                _ => {}
            }
        }
        Ok(self.model.model().size().rows > before)
    }
}
