//! The model: named variables and rows, and an objective.

use std::ops::{Bound, RangeBounds};

use crate::name::Names;
use crate::numbers::{Column, Numbers};
use crate::{Constraint, Expr, LpError, Name, Var};

/// A row of the [`Model`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Row(pub(crate) usize);

/// How large a model is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The number of variables.
    pub variables: usize,
    /// The number of rows.
    pub rows: usize,
    /// The number of non-zero coefficients in the rows.
    pub nonzeros: usize,
}

/// A linear program, possibly with integer variables. It displays as an LP file, never scaled.
///
/// Building never fails: a NaN or a variable of another model is reported, by name, when the
/// model is solved or written.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The columns' costs stay zero here; the objective is kept as it was given.
    pub(crate) numbers: Numbers,
    pub(crate) objective: Expr,
    pub(crate) maximizing: bool,
    pub(crate) variable_names: Names,
    pub(crate) row_names: Names,
}

impl Model {
    /// A model with nothing in it, which minimises zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a real variable within `bounds`, such as `0.0..`, `0.0..=1.0` or `..`.
    /// Both ends of the range are included.
    pub fn variable(&mut self, name: impl Name, bounds: impl RangeBounds<f64>) -> Var {
        let end = |bound: Bound<&f64>, unbounded| match bound {
            Bound::Included(&value) | Bound::Excluded(&value) => value,
            Bound::Unbounded => unbounded,
        };
        let lower = end(bounds.start_bound(), f64::NEG_INFINITY);
        let upper = end(bounds.end_bound(), f64::INFINITY);
        let var = Var(u32::try_from(self.numbers.columns.len()).expect("variables fit in 32 bits"));
        self.numbers.columns.push(Column { lower, upper, cost: 0.0, integer: false, unit: None });
        self.variable_names.push(name);
        var
    }

    /// Adds an integer variable within `bounds`, both ends included.
    pub fn integer(&mut self, name: impl Name, bounds: impl RangeBounds<f64>) -> Var {
        let var = self.variable(name, bounds);
        let column = &mut self.numbers.columns[var.index()];
        *column = Column { lower: column.lower.ceil(), upper: column.upper.floor(), integer: true, ..*column };
        var
    }

    /// Adds a variable that is 0 or 1.
    pub fn binary(&mut self, name: impl Name) -> Var {
        self.integer(name, 0.0..=1.0)
    }

    /// Adds a row. Variables move to its left side and constants to its right.
    pub fn row(&mut self, name: impl Name, constraint: Constraint) -> Row {
        let difference = constraint.difference.merged();
        let entries = difference.terms().iter().map(|&(var, coefficient)| (var.0, coefficient));
        // A row without variables is held exactly, so 0.1 + 0.2 = 0.3 is settled here.
        let holds = difference.terms().is_empty() && difference.constant_cancels();
        self.numbers.push_row(entries, constraint.sense, if holds { 0.0 } else { 0.0 - difference.constant() });
        self.row_names.push(name);
        Row(self.numbers.rows.len() - 1)
    }

    /// Makes the model minimise `objective`.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.objective = objective.into().merged();
        self.maximizing = false;
    }

    /// Makes the model maximise `objective`.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.minimize(objective);
        self.maximizing = true;
    }

    /// What the model minimises or maximises.
    pub fn objective(&self) -> &Expr {
        &self.objective
    }

    /// Every variable, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.numbers.columns.len() as u32).map(Var)
    }

    /// The least and the greatest value of `var`, which may be infinite.
    pub fn bounds(&self, var: Var) -> (f64, f64) {
        let column = &self.numbers.columns[var.index()];
        (column.lower, column.upper)
    }

    /// The name of `var`.
    pub fn name(&self, var: Var) -> &str {
        self.variable_names.get(var.index())
    }

    /// Every row with its name, in order.
    pub fn rows(&self) -> impl Iterator<Item = (&str, Constraint)> {
        self.row_names.iter().zip(self.numbers.iter_rows()).map(|(name, (head, entries))| {
            let mut difference = Expr::from(-head.rhs);
            entries.iter().for_each(|&(column, coefficient)| difference.add_term(Var(column), coefficient));
            (name, Constraint { difference, sense: head.sense })
        })
    }

    /// The same model, in which no variable need be an integer.
    pub fn relaxation(&self) -> Self {
        let mut relaxed = self.clone();
        relaxed.numbers.columns.iter_mut().for_each(|column| column.integer = false);
        relaxed
    }

    /// Whether some variable is an integer.
    pub fn has_integers(&self) -> bool {
        self.numbers.has_integers()
    }

    /// How large the model is.
    pub fn size(&self) -> Size {
        let Numbers { columns, rows, entries } = &self.numbers;
        Size { variables: columns.len(), rows: rows.len(), nonzeros: entries.len() }
    }

    /// The directions in which a feasible point can move for ever, each coordinate within ±1.
    ///
    /// It has the same variables, rows and objective, without constants or integrality. A feasible
    /// model is unbounded exactly if this one's optimum is not zero.
    pub fn recession_cone(&self) -> Self {
        let mut cone = self.clone();
        let reach = |bound: f64| if bound.is_finite() { 0.0 } else { bound.signum() };
        for column in &mut cone.numbers.columns {
            let (lower, upper) = (reach(column.lower), reach(column.upper));
            *column = Column { lower, upper, cost: 0.0, integer: false, unit: None };
        }
        for row in &mut cone.numbers.rows {
            row.rhs = 0.0;
        }
        cone.objective -= self.objective.constant();
        cone
    }

    /// Finds a number that is not finite, or a variable of another model.
    pub fn validate(&self) -> Result<(), LpError> {
        for (column, name) in self.numbers.columns.iter().zip(self.variable_names.iter()) {
            // Only the infinity on its own side means "no bound".
            for value in [column.lower, -column.upper] {
                if value.is_nan() || value == f64::INFINITY {
                    return Err(LpError::NotFinite { place: format!("a bound of variable {name:?}"), value });
                }
            }
        }
        let objective = self.objective.terms().iter().map(|&(var, coefficient)| (var.0, coefficient));
        self.validate_terms(objective, self.objective.constant(), || "the objective".into())?;
        for ((head, entries), name) in self.numbers.iter_rows().zip(self.row_names.iter()) {
            self.validate_terms(entries.iter().copied(), head.rhs, || format!("row {name:?}"))?;
        }
        Ok(())
    }

    fn validate_terms(
        &self,
        terms: impl Iterator<Item = (u32, f64)>,
        constant: f64,
        place: impl Fn() -> String,
    ) -> Result<(), LpError> {
        for (column, value) in terms {
            if column as usize >= self.numbers.columns.len() {
                return Err(LpError::ForeignVariable { place: place() });
            }
            if !value.is_finite() {
                let name = self.variable_names.get(column as usize);
                return Err(LpError::NotFinite { place: format!("the coefficient of {name:?} in {}", place()), value });
            }
        }
        if constant.is_finite() {
            return Ok(());
        }
        Err(LpError::NotFinite { place: format!("the constant of {}", place()), value: constant })
    }
}
