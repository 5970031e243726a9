//! Linear expressions, built with the usual operators, and the constraints made from them.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use super::Var;

/// A linear expression such as `2.0 * x - y + 1.0`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expr {
    pub(super) terms: Vec<(Var, f64)>,
    pub(super) constant: f64,
}

/// `lower <= sum of coefficient * variable <= upper`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// Sorted by variable, each variable once, without zeros.
    pub terms: Vec<(Var, f64)>,
    /// Minus infinity if there is no lower side.
    pub lower: f64,
    /// Infinity if there is no upper side.
    pub upper: f64,
}

impl Constraint {
    /// Adds up repeated variables and leaves out exact zeros; small coefficients are kept.
    pub fn new(terms: impl IntoIterator<Item = (Var, f64)>, lower: f64, upper: f64) -> Self {
        Self::merged(terms.into_iter().collect(), lower, upper)
    }

    /// The part of `new` that is not generic, and so is not compiled again for each caller.
    fn merged(mut terms: Vec<(Var, f64)>, lower: f64, upper: f64) -> Self {
        if !terms.is_sorted_by(|a, b| a.0 < b.0) {
            terms.sort_by_key(|term| term.0);
            terms.dedup_by(|later, kept| {
                let same = later.0 == kept.0;
                if same {
                    kept.1 += later.1;
                }
                same
            });
        }
        terms.retain(|term| term.1 != 0.0);
        terms.shrink_to_fit();
        Self { terms, lower, upper }
    }

    /// `sum <= upper`.
    pub fn at_most(terms: impl IntoIterator<Item = (Var, f64)>, upper: f64) -> Self {
        Self::new(terms, f64::NEG_INFINITY, upper)
    }

    /// `sum >= lower`.
    pub fn at_least(terms: impl IntoIterator<Item = (Var, f64)>, lower: f64) -> Self {
        Self::new(terms, lower, f64::INFINITY)
    }

    /// The value of the sum at a point.
    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).sum()
    }

    /// How far the sum lies outside its sides; 0 if inside.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let activity = self.activity(point);
        (self.lower - activity).max(activity - self.upper).max(0.0)
    }
}

impl Expr {
    /// The value at a point.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).sum::<f64>()
    }

    /// `lower <= self <= upper`.
    pub fn between(self, lower: f64, upper: f64) -> Constraint {
        Constraint::new(self.terms, lower - self.constant, upper - self.constant)
    }
}

macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl $operand {
            /// `self <= right`.
            pub fn leq(self, right: impl Into<Expr>) -> Constraint {
                (self - right).between(f64::NEG_INFINITY, 0.0)
            }

            /// `self >= right`.
            pub fn geq(self, right: impl Into<Expr>) -> Constraint {
                (self - right).between(0.0, f64::INFINITY)
            }

            /// `self = right`.
            pub fn equals(self, right: impl Into<Expr>) -> Constraint {
                (self - right).between(0.0, 0.0)
            }
        }

        impl<T: Into<Expr>> Add<T> for $operand {
            type Output = Expr;
            fn add(self, right: T) -> Expr {
                let mut sum = Expr::from(self);
                sum += right;
                sum
            }
        }

        impl<T: Into<Expr>> Sub<T> for $operand {
            type Output = Expr;
            fn sub(self, right: T) -> Expr {
                let mut difference = Expr::from(self);
                difference -= right;
                difference
            }
        }

        impl Mul<f64> for $operand {
            type Output = Expr;
            fn mul(self, factor: f64) -> Expr {
                let mut product = Expr::from(self);
                product.terms.iter_mut().for_each(|term| term.1 *= factor);
                product.constant *= factor;
                product
            }
        }

        impl Neg for $operand {
            type Output = Expr;
            fn neg(self) -> Expr {
                self * -1.0
            }
        }

        impl Mul<$operand> for f64 {
            type Output = Expr;
            fn mul(self, right: $operand) -> Expr {
                right * self
            }
        }

        impl Add<$operand> for f64 {
            type Output = Expr;
            fn add(self, right: $operand) -> Expr {
                right + self
            }
        }

        impl Sub<$operand> for f64 {
            type Output = Expr;
            fn sub(self, right: $operand) -> Expr {
                -right + self
            }
        }
    )*};
}

operators!(Var, Expr);

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        Self { terms: vec![(var, 1.0)], constant: 0.0 }
    }
}

impl From<&Var> for Expr {
    fn from(var: &Var) -> Self {
        Self::from(*var)
    }
}

impl From<f64> for Expr {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl FromIterator<(Var, f64)> for Expr {
    fn from_iter<I: IntoIterator<Item = (Var, f64)>>(terms: I) -> Self {
        Self { terms: terms.into_iter().collect(), constant: 0.0 }
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, right: T) {
        let right = right.into();
        self.terms.extend(right.terms);
        self.constant += right.constant;
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, right: T) {
        self.add_assign(right.into().neg());
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| sum + part)
    }
}
