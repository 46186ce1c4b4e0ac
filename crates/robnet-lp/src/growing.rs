//! A model that is solved again and again as rows are added.

use crate::backend::{Basis, microlp};
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::solve::cleaned;
use crate::{Algorithm, Constraint, LpError, Model, Name, Options, Outcome, Row, Solver};

/// A model that starts larger than this is left to a fresh solve each time.
const WARM_SIZE: usize = 10_000;
/// Each new row costs a factorisation, so past this many a fresh solve is quicker.
const WARM_ROWS: usize = 200;

/// A model for cutting planes: each solve starts from the optimum of the one before.
///
/// That needs microlp, so a model with integers, or options that ask for duals or another back
/// end, are solved afresh each time. The outcomes are those of [`Model::solve`] either way.
pub struct GrowingModel {
    model: Model,
    options: Options,
    warm: Option<Warm>,
}

struct Warm {
    basis: Basis,
    /// The scaled rows that the basis knows.
    numbers: Numbers,
    scaling: Scaling,
    /// How many rows the model had then, the empty ones included.
    rows: usize,
}

impl GrowingModel {
    /// Starts from `model`, which will be solved with `options`.
    pub fn new(model: Model, options: Options) -> Self {
        Self { model, options, warm: None }
    }

    /// The model as it stands.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Adds a row, as [`Model::row`] does.
    pub fn row(&mut self, name: impl Name, constraint: Constraint) -> Row {
        self.model.row(name, constraint)
    }

    /// Solves the model as it stands.
    pub fn solve(&mut self) -> Result<Outcome, LpError> {
        let Options { solver, algorithm, duals, .. } = self.options;
        self.warm.take_if(|warm| self.model.size().rows - warm.rows > WARM_ROWS);
        let small = solver == Solver::Auto && (self.warm.is_some() || self.model.size().nonzeros <= WARM_SIZE);
        let simplex = (small || solver == Solver::Microlp) && algorithm != Algorithm::InteriorPoint;
        if simplex && !duals && !self.model.has_integers() && !self.options.stop.is_due() {
            self.model.validate()?;
            if let Some(outcome) = self.solve_warm() {
                return Ok(outcome);
            }
        }
        self.model.solve(&self.options)
    }

    /// `None` if there is no clean optimum, which a fresh solve then confirms or finds.
    fn solve_warm(&mut self) -> Option<Outcome> {
        let ((reply, basis), numbers, scaling) = match self.warm.take() {
            Some(Warm { basis, mut numbers, scaling, rows }) => {
                for (head, entries) in self.model.numbers.iter_rows().skip(rows) {
                    if entries.is_empty() {
                        return None;
                    }
                    scaling.push_row(&mut numbers, head, entries);
                }
                (basis.extend(&numbers, &self.options.stop), numbers, scaling)
            }
            None => {
                let (mut numbers, _) = self.model.without_empty_rows().filter(|kept| !kept.0.columns.is_empty())?;
                let scaling = Scaling::of(&mut numbers, &self.options);
                (microlp::solve(&numbers, &self.options), numbers, scaling)
            }
        };
        let Ok(Outcome::Optimal(answer)) = reply else { return None };
        let solution = self.model.solution(cleaned(answer, &numbers, 1e-7).ok()?, &scaling, true, None);
        self.warm = Some(Warm { basis: basis?, numbers, scaling, rows: self.model.numbers.rows.len() });
        Some(Outcome::Optimal(solution))
    }
}
