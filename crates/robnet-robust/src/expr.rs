//! Expressions that are affine in the variables and affine in the uncertainty.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use robnet_lp::{Expr, Sense, Var};

/// A coordinate of whichever set a row is stated over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Param(usize);

impl Param {
    /// The coordinate at `index`, from zero.
    pub fn new(index: usize) -> Self {
        Self(index)
    }

    /// The coordinate's position.
    pub fn index(self) -> usize {
        self.0
    }
}

/// `a₀(x) + Σ dᵢ · aᵢ(x)`, where `d` is uncertain and each `a` is affine in the variables.
#[derive(Clone, Debug, Default)]
pub struct UncertainExpr {
    certain: Expr,
    /// A term without a variable is the parameter times a number.
    terms: Vec<(Param, Option<Var>, f64)>,
}

/// A comparison of two uncertain expressions, ready for [`RobustModel::for_all`](crate::RobustModel::for_all).
#[derive(Clone, Debug)]
#[must_use = "a constraint binds nothing until it is added to a model"]
pub struct UncertainConstraint {
    /// Left minus right.
    pub(crate) difference: UncertainExpr,
    pub(crate) sense: Sense,
}

/// The sum of anything that converts to an uncertain expression.
pub fn sum<T: Into<UncertainExpr>>(items: impl IntoIterator<Item = T>) -> UncertainExpr {
    items.into_iter().sum()
}

impl UncertainExpr {
    /// The expression with the parameters at `point`.
    ///
    /// # Panics
    ///
    /// If it uses a parameter that `point` lacks.
    pub fn at(&self, point: &[f64]) -> Expr {
        let mut expr = self.certain.clone();
        for &(param, var, factor) in &self.terms {
            match var {
                Some(var) => expr.add_term(var, factor * point[param.0]),
                None => expr += factor * point[param.0],
            }
        }
        expr
    }

    /// `a₀`, and each `aᵢ` that is not zero with its `i`, in order.
    pub(crate) fn split(mut self) -> (Expr, Vec<(usize, Expr)>) {
        self.terms.sort_by_key(|term| term.0.0);
        let coefficient = |terms: &[(Param, Option<Var>, f64)]| {
            let mut expr = Expr::default();
            for &(_, var, factor) in terms {
                match var {
                    Some(var) => expr.add_term(var, factor),
                    None => expr += factor,
                }
            }
            (terms[0].0.0, expr.merged())
        };
        let coefficients = self.terms.chunk_by(|a, b| a.0 == b.0).map(coefficient);
        (
            self.certain.merged(),
            coefficients.filter(|(_, expr)| !expr.terms().is_empty() || expr.constant() != 0.0).collect(),
        )
    }
}

impl From<Param> for UncertainExpr {
    fn from(param: Param) -> Self {
        param * 1.0
    }
}

impl From<&UncertainExpr> for UncertainExpr {
    fn from(expr: &UncertainExpr) -> Self {
        expr.clone()
    }
}

impl<T: Into<UncertainExpr>> AddAssign<T> for UncertainExpr {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.certain += other.certain;
        self.terms.extend(other.terms);
    }
}

impl<T: Into<UncertainExpr>> SubAssign<T> for UncertainExpr {
    fn sub_assign(&mut self, other: T) {
        *self += -other.into();
    }
}

impl<T: Into<UncertainExpr>> Sum<T> for UncertainExpr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(Self::default(), |total, item| total + item)
    }
}

impl Mul<f64> for UncertainExpr {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.2 *= factor);
        Self { certain: self.certain * factor, terms: self.terms }
    }
}

impl<T: Into<Expr>> Mul<T> for Param {
    type Output = UncertainExpr;

    fn mul(self, coefficient: T) -> UncertainExpr {
        let coefficient = coefficient.into();
        let with_variables = coefficient.terms().iter().map(|&(var, factor)| (self, Some(var), factor));
        let alone = (coefficient.constant() != 0.0).then_some((self, None, coefficient.constant()));
        UncertainExpr { certain: Expr::default(), terms: with_variables.chain(alone).collect() }
    }
}

/// Arithmetic with a certain operand on the left.
macro_rules! certain_operand {
    ($certain:ty) => {
        impl From<$certain> for UncertainExpr {
            fn from(certain: $certain) -> Self {
                Self { certain: certain.into(), terms: Vec::new() }
            }
        }

        impl Mul<Param> for $certain {
            type Output = UncertainExpr;

            fn mul(self, param: Param) -> UncertainExpr {
                param * self
            }
        }

        certain_operand!($certain, Param);
        certain_operand!($certain, UncertainExpr);
    };
    ($certain:ty, $uncertain:ty) => {
        impl Add<$uncertain> for $certain {
            type Output = UncertainExpr;

            fn add(self, other: $uncertain) -> UncertainExpr {
                other + self
            }
        }

        impl Sub<$uncertain> for $certain {
            type Output = UncertainExpr;

            fn sub(self, other: $uncertain) -> UncertainExpr {
                -other + self
            }
        }
    };
}

certain_operand!(f64);
certain_operand!(Var);
certain_operand!(Expr);

impl Mul<UncertainExpr> for f64 {
    type Output = UncertainExpr;

    fn mul(self, expr: UncertainExpr) -> UncertainExpr {
        expr * self
    }
}

/// Arithmetic and comparisons with an uncertain operand on the left.
macro_rules! uncertain_operand {
    ($uncertain:ty) => {
        impl $uncertain {
            /// The constraint `self` ≤ `other`.
            pub fn le(self, other: impl Into<UncertainExpr>) -> UncertainConstraint {
                UncertainConstraint { difference: self - other, sense: Sense::AtMost }
            }

            /// The constraint `self` ≥ `other`.
            pub fn ge(self, other: impl Into<UncertainExpr>) -> UncertainConstraint {
                UncertainConstraint { difference: self - other, sense: Sense::AtLeast }
            }

            /// The constraint `self` = `other`.
            pub fn equals(self, other: impl Into<UncertainExpr>) -> UncertainConstraint {
                UncertainConstraint { difference: self - other, sense: Sense::Equal }
            }
        }

        impl<T: Into<UncertainExpr>> Add<T> for $uncertain {
            type Output = UncertainExpr;

            fn add(self, other: T) -> UncertainExpr {
                let mut total = UncertainExpr::from(self);
                total += other;
                total
            }
        }

        impl<T: Into<UncertainExpr>> Sub<T> for $uncertain {
            type Output = UncertainExpr;

            fn sub(self, other: T) -> UncertainExpr {
                self + -other.into()
            }
        }

        impl Neg for $uncertain {
            type Output = UncertainExpr;

            fn neg(self) -> UncertainExpr {
                self * -1.0
            }
        }
    };
}

uncertain_operand!(Param);
uncertain_operand!(UncertainExpr);
