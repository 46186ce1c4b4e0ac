//! Variables, and the expressions and constraints that arithmetic builds from them.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// A sum below this share of its terms counts as zero.
const CANCELLED: f64 = 1e-9;

/// A variable of the [`Model`](crate::Model) that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub(crate) u32);

impl Var {
    /// The variable's position in its model, from zero.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant plus a weighted sum of variables.
#[derive(Clone, Debug, Default)]
pub struct Expr {
    terms: Vec<(Var, f64)>,
    constant: f64,
    /// The sum of the sizes of the numbers that `constant` is the sum of.
    constant_size: f64,
}

/// The sum of variables, expressions or numbers.
pub fn sum<T: Into<Expr>>(items: impl IntoIterator<Item = T>) -> Expr {
    items.into_iter().sum()
}

impl Expr {
    /// The terms. A variable can occur more than once before [`Expr::merged`].
    pub fn terms(&self) -> &[(Var, f64)] {
        &self.terms
    }

    /// The constant.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// Adds `coefficient * var` in place.
    pub fn add_term(&mut self, var: Var, coefficient: f64) {
        self.terms.push((var, coefficient));
    }

    /// Adds `factor * other` in place.
    pub fn add_multiple(&mut self, factor: f64, other: &Self) {
        if factor != 0.0 {
            self.terms.extend(other.terms.iter().map(|&(var, coefficient)| (var, factor * coefficient)));
            self.constant += factor * other.constant;
            self.constant_size += factor.abs() * other.constant_size;
        }
    }

    /// Whether the constant is only what rounding left of numbers that cancel.
    pub(crate) fn constant_cancels(&self) -> bool {
        self.constant.is_finite() && self.constant.abs() <= CANCELLED * self.constant_size
    }

    /// The same expression with each variable once, in order, and without zero terms.
    pub fn merged(mut self) -> Self {
        self.terms.sort_by_key(|(var, _)| var.0);
        self.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
        self.terms.retain(|&(_, coefficient)| coefficient != 0.0);
        self
    }

    /// The value when each variable is `value` of it.
    pub fn evaluate(&self, value: impl Fn(Var) -> f64) -> f64 {
        self.terms.iter().fold(self.constant, |total, &(var, coefficient)| total + coefficient * value(var))
    }
}

/// How the two sides of a constraint compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// Left ≤ right.
    AtMost,
    /// Left ≥ right.
    AtLeast,
    /// Left = right.
    Equal,
}

/// A comparison of two expressions, ready for [`Model::row`](crate::Model::row).
#[derive(Clone, Debug)]
#[must_use = "a constraint binds nothing until it is added to a model"]
pub struct Constraint {
    /// Left minus right.
    pub(crate) difference: Expr,
    pub(crate) sense: Sense,
}

impl Constraint {
    /// The left side minus the right.
    pub fn difference(&self) -> &Expr {
        &self.difference
    }

    /// How [`Constraint::difference`] compares with zero.
    pub fn sense(&self) -> Sense {
        self.sense
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        var * 1.0
    }
}

impl From<f64> for Expr {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant, constant_size: constant.abs() }
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self.constant_size += other.constant_size;
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        *self += -other.into();
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(Self::default(), |total, item| total + item)
    }
}

impl Mul<f64> for Var {
    type Output = Expr;

    fn mul(self, factor: f64) -> Expr {
        Expr { terms: vec![(self, factor)], ..Expr::default() }
    }
}

impl Mul<f64> for Expr {
    type Output = Expr;

    fn mul(mut self, factor: f64) -> Expr {
        for (_, coefficient) in &mut self.terms {
            *coefficient *= factor;
        }
        self.constant *= factor;
        self.constant_size *= factor.abs();
        self
    }
}

macro_rules! arithmetic {
    ($operand:ty) => {
        impl $operand {
            /// The constraint `self` ≤ `other`.
            pub fn le(self, other: impl Into<Expr>) -> Constraint {
                self.compare(Sense::AtMost, other)
            }

            /// The constraint `self` ≥ `other`.
            pub fn ge(self, other: impl Into<Expr>) -> Constraint {
                self.compare(Sense::AtLeast, other)
            }

            /// The constraint `self` = `other`.
            pub fn equals(self, other: impl Into<Expr>) -> Constraint {
                self.compare(Sense::Equal, other)
            }

            /// The constraint that compares `self` with `other` by `sense`.
            pub fn compare(self, sense: Sense, other: impl Into<Expr>) -> Constraint {
                Constraint { difference: self - other, sense }
            }
        }

        impl<T: Into<Expr>> Add<T> for $operand {
            type Output = Expr;

            fn add(self, other: T) -> Expr {
                let mut total = Expr::from(self);
                total += other;
                total
            }
        }

        impl<T: Into<Expr>> Sub<T> for $operand {
            type Output = Expr;

            fn sub(self, other: T) -> Expr {
                let mut total = Expr::from(self);
                total -= other;
                total
            }
        }

        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1.0
            }
        }

        impl Div<f64> for $operand {
            type Output = Expr;

            fn div(self, divisor: f64) -> Expr {
                self * (1.0 / divisor)
            }
        }

        impl Mul<$operand> for f64 {
            type Output = Expr;

            fn mul(self, operand: $operand) -> Expr {
                operand * self
            }
        }

        impl Add<$operand> for f64 {
            type Output = Expr;

            fn add(self, operand: $operand) -> Expr {
                operand + self
            }
        }

        impl Sub<$operand> for f64 {
            type Output = Expr;

            fn sub(self, operand: $operand) -> Expr {
                -operand + self
            }
        }
    };
}

arithmetic!(Var);
arithmetic!(Expr);
