//! Sums of variables, parameters and their products, with Python's operators.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use robnet::lp::{Expr, Sense};
use robnet::robust::{Param, Polytope, UncertainExpr, Var};

use super::set::Set;
use crate::errors::input;

/// A number, times a parameter if there is one, times a variable if there is one.
pub type Term = (Option<Param>, Option<Var>, f64);

/// Affine in the variables of one model, and in the parameters of one set.
#[pyclass(frozen, module = "robnet._robnet")]
#[derive(Clone, Default)]
pub struct Expression {
    pub terms: Vec<Term>,
    /// Tells its model from others.
    pub model: Option<Arc<()>>,
    pub set: Option<Arc<Polytope>>,
}

/// A comparison of two expressions. It binds nothing until a model requires it.
#[pyclass(frozen, module = "robnet._robnet")]
pub struct Constraint {
    pub difference: Expression,
    pub sense: Sense,
}

#[derive(FromPyObject)]
pub enum Operand {
    Expression(Py<Expression>),
    Number(f64),
}

impl Operand {
    pub fn expression(&self) -> PyResult<Expression> {
        Expression::default().plus(1.0, self)
    }
}

/// The one owner of two operands.
pub fn common<T>(own: &Option<Arc<T>>, other: &Option<Arc<T>>, what: &str) -> PyResult<Option<Arc<T>>> {
    match (own, other) {
        (Some(own), Some(other)) if !Arc::ptr_eq(own, other) => Err(input(format!("an expression mixes two {what}"))),
        _ => Ok(own.clone().or_else(|| other.clone())),
    }
}

impl Expression {
    fn adopt(&mut self, other: &Self) -> PyResult<()> {
        (self.model, self.set) = (common(&self.model, &other.model, "models")?, common(&self.set, &other.set, "sets")?);
        Ok(())
    }

    fn plus(mut self, factor: f64, other: &Operand) -> PyResult<Self> {
        match other {
            Operand::Number(number) if !number.is_finite() => {
                return Err(input(format!("{number} is no finite number")));
            }
            Operand::Number(number) => self.terms.push((None, None, factor * number)),
            Operand::Expression(other) => {
                self.adopt(other.get())?;
                self.terms.extend(other.get().terms.iter().map(|&(param, var, own)| (param, var, factor * own)));
            }
        }
        Ok(self)
    }

    fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        scaled.terms.iter_mut().for_each(|term| term.2 *= factor);
        scaled
    }

    fn compared(&self, sense: Sense, other: &Operand) -> PyResult<Constraint> {
        Ok(Constraint { difference: self.clone().plus(-1.0, other)?, sense })
    }

    /// The terms without a parameter.
    pub fn certain(&self) -> Expr {
        let mut expr = Expr::default();
        self.terms.iter().filter(|term| term.0.is_none()).for_each(|term| expr += of_term(term));
        expr
    }

    pub fn uncertain(&self) -> UncertainExpr {
        let mut expr = UncertainExpr::from(self.certain());
        self.terms.iter().filter_map(|term| Some(term.0? * of_term(term))).for_each(|term| expr += term);
        expr
    }
}

fn of_term(&(_, var, factor): &Term) -> Expr {
    var.map_or_else(|| factor.into(), |var| factor * var)
}

#[pymethods]
impl Expression {
    #[staticmethod]
    fn _parameters(set: &Set) -> Vec<Self> {
        let parameter =
            |index| Self { terms: vec![(Some(Param::new(index)), None, 1.0)], model: None, set: Some(set.0.clone()) };
        (0..set.0.dimension()).map(parameter).collect()
    }

    fn __add__(&self, other: Operand) -> PyResult<Self> {
        self.clone().plus(1.0, &other)
    }

    fn __radd__(&self, other: Operand) -> PyResult<Self> {
        self.__add__(other)
    }

    fn __sub__(&self, other: Operand) -> PyResult<Self> {
        self.clone().plus(-1.0, &other)
    }

    fn __rsub__(&self, other: Operand) -> PyResult<Self> {
        self.scaled(-1.0).plus(1.0, &other)
    }

    fn __neg__(&self) -> Self {
        self.scaled(-1.0)
    }

    fn __mul__(&self, other: Operand) -> PyResult<Self> {
        let (other, mut product) = (other.expression()?, Self { terms: Vec::new(), ..self.clone() });
        product.adopt(&other)?;
        for (a, b) in self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a, b))) {
            if a.0.and(b.0).is_some() || a.1.and(b.1).is_some() {
                return Err(input("a product of two variables, or of two parameters, is not linear"));
            }
            product.terms.push((a.0.or(b.0), a.1.or(b.1), a.2 * b.2));
        }
        Ok(product)
    }

    fn __rmul__(&self, other: Operand) -> PyResult<Self> {
        self.__mul__(other)
    }

    fn __truediv__(&self, other: f64) -> PyResult<Self> {
        self.__mul__(Operand::Number(other.recip()))
    }

    fn __le__(&self, other: Operand) -> PyResult<Constraint> {
        self.compared(Sense::AtMost, &other)
    }

    fn __ge__(&self, other: Operand) -> PyResult<Constraint> {
        self.compared(Sense::AtLeast, &other)
    }

    fn __eq__(&self, other: Operand) -> PyResult<Constraint> {
        self.compared(Sense::Equal, &other)
    }
}

#[pymethods]
impl Constraint {
    /// Python would drop one half of `0 <= x <= 1` in silence.
    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err("a constraint is neither true nor false; require each half of a range by itself"))
    }
}

/// The sum of `items`, in time that is linear in their size.
#[pyfunction]
pub fn total(items: &Bound<PyAny>) -> PyResult<Expression> {
    items.try_iter()?.try_fold(Expression::default(), |sum, item| sum.plus(1.0, &item?.extract()?))
}
