//! A model that is solved again and again as rows are added.
//!
//! A new row leaves the last optimal *basis* dual feasible, so a few pivots of the dual simplex method restore the
//! optimum. That is a *warm* solve. It keeps the scaling of the first, *cold* one, and so takes only rows that *suit*
//! that scaling. Its point is measured like any other, and whatever is not a clean optimum goes to a fresh solve.
//!
//! Once the new rows take nearly as many pivots as a fresh solve, the model has *outgrown* warm solves for good.

use std::sync::Arc;

use crate::accuracy::Gauge;
use crate::backend::{Basis, Job, microlp};
use crate::numbers::Numbers;
use crate::scale::{Origin, Scaling};
use crate::solve::SMALL_MODEL;
use crate::view::{Focus, View};
use crate::{Algorithm, Constraint, LpError, Model, Name, Options, Outcome, Row, Solver};

/// A model that starts larger than this is left to a fresh solve each time.
const WARM_SIZE: usize = 10_000;
/// Each new row costs a factorisation, so past this many a fresh solve is quicker.
const WARM_ROWS: usize = 200;
/// A fresh solve takes about a pivot per row. Once new rows take this share of that, the vertices
/// only wander, and the central points of an interior-point method give better cuts in less time.
const WARM_PIVOTS: f64 = 0.5;
/// An optimum that misses a row by more than this share of its terms is left to a fresh solve.
const ROW_TOLERANCE: f64 = 1e-7;

/// A model for cutting planes: each solve starts from the optimum of the one before.
///
/// That needs microlp, so a model with integers, or options that ask for duals or another back
/// end, are solved afresh each time. The outcomes are those of [`Model::solve`] either way.
pub struct GrowingModel {
    model: Model,
    options: Options,
    warm: Option<Warm>,
    /// Whether starting from the last optimum has stopped paying.
    outgrown: bool,
}

struct Warm {
    /// `None` before the first solve.
    basis: Option<Basis>,
    /// The model's rows, scaled.
    numbers: Arc<Numbers>,
    scaling: Scaling,
    origin: Origin,
    /// How many rows the model had then, the empty ones included.
    rows: usize,
}

impl GrowingModel {
    /// Starts from `model`, which will be solved with `options`.
    pub fn new(model: Model, options: Options) -> Self {
        Self { model, options, warm: None, outgrown: false }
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
        let simplex = matches!(solver, Solver::Auto | Solver::Microlp) && algorithm != Algorithm::InteriorPoint;
        if simplex && !self.outgrown && !duals && !self.model.has_integers() && !self.options.stop.is_due() {
            self.model.validate()?;
            if let Some(outcome) = self.solve_warm() {
                return Ok(outcome);
            }
        }
        self.model.solve(&self.options)
    }

    /// `None` if there is no clean optimum, which a fresh solve then confirms or finds.
    fn solve_warm(&mut self) -> Option<Outcome> {
        let mut warm = self.warm.take().and_then(|warm| self.grown(warm)).or_else(|| self.cold())?;
        let basis = warm.basis.take();
        let pivots_before = basis.as_ref().map(Basis::pivots);
        let (reply, basis) = Job::new(&warm.numbers, self.options.clone())
            .watch(|job| match basis {
                Some(basis) => basis.extend(job),
                None => microlp::solve(job),
            })
            .ok()??;
        let Ok(Outcome::Optimal(mut answer)) = reply else { return None };
        warm.numbers.confine(&mut answer.values);
        let accuracy = Gauge::new(&warm.numbers).measure(&answer);
        let miss = if self.options.scale { accuracy.rows } else { accuracy.coarse_rows };
        if miss > ROW_TOLERANCE || answer.values.iter().any(|value| !value.is_finite()) {
            return None;
        }
        let solution = self.model.solution(warm.scaling.unscaled(answer), true, None);
        let basis = basis?;
        let pivots = pivots_before.map_or(0, |before| basis.pivots().saturating_sub(before));
        self.outgrown = self.options.solver == Solver::Auto
            && warm.numbers.entries.len() > SMALL_MODEL
            && pivots as f64 > WARM_PIVOTS * warm.numbers.rows.len() as f64;
        self.warm = (!self.outgrown).then_some(Warm { basis: Some(basis), ..warm });
        Some(Outcome::Optimal(solution))
    }

    /// `warm` with the new rows, if they suit its scaling.
    fn grown(&self, mut warm: Warm) -> Option<Warm> {
        for (head, entries) in self.model.numbers.iter_rows().skip(warm.rows) {
            if entries.is_empty() || !warm.scaling.suits(&warm.origin, entries) {
                return None;
            }
            warm.scaling.push_row(&warm.origin, Arc::make_mut(&mut warm.numbers), head, entries);
        }
        Some(Warm { rows: self.model.numbers.rows.len(), ..warm })
    }

    /// The model, scaled for a first solve. `None` if numbers that lie far out call for several.
    fn cold(&self) -> Option<Warm> {
        if self.options.solver == Solver::Auto && self.model.size().nonzeros > WARM_SIZE {
            return None;
        }
        let (mut numbers, _) = self.model.without_empty_rows().filter(|kept| !kept.0.columns.is_empty())?;
        let rows = self.model.numbers.rows.len();
        let (mut scaling, origin) = Scaling::of(&numbers, &self.options);
        scaling.apply(&mut numbers);
        let numbers = Arc::new(numbers);
        let view = match origin {
            Origin::Unscaled => View::plain(&numbers),
            Origin::Units | Origin::Fitted(_) => View::focused(&numbers, Focus::default(), Solver::Microlp),
        };
        scaling.cost *= view.scaling.cost;
        (!view.is_relaxed()).then_some(Warm { basis: None, numbers: view.numbers, scaling, origin, rows })
    }
}
