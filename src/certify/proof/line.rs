//! A row in exact decimals, with its copy in floats.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::{Claim, scaled_float};
use crate::exact::Decimal;
use crate::{Constraint, Var};

/// The two ends of a row or a variable, as indices.
pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

/// The end of a variable at which a term is greatest, or for a row's upper side least.
#[inline]
pub fn end_of_most(is_positive: bool, side: usize) -> usize {
    usize::from(is_positive) ^ side
}

/// A side of a row, or a bound, and the constraint that states it.
#[derive(Clone)]
pub struct Side {
    pub value: Decimal,
    pub claim: Claim,
}

#[derive(Clone)]
pub struct Line {
    /// By rising variable, without zeros. Each coefficient is its number times ten to the power of `exponent`.
    pub terms: Vec<(Var, BigInt)>,
    pub exponent: i32,
    pub sides: [Option<Side>; 2],
    /// Its terms are in the same places, even one that is too small for a float.
    pub floats: Constraint,
}

impl Line {
    /// Without sides so far.
    pub fn new(terms: Vec<(Var, BigInt)>, exponent: i32) -> Self {
        let mut line = Self::without_floats(terms, exponent);
        line.floats.terms = line.terms.iter().map(|(var, mantissa)| (*var, scaled_float(mantissa, exponent))).collect();
        line
    }

    /// For one that is only stated.
    pub fn without_floats(terms: Vec<(Var, BigInt)>, exponent: i32) -> Self {
        Self { terms, exponent, sides: [None, None], floats: Constraint::at_least([], f64::NEG_INFINITY) }
    }

    pub fn of_variable(var: Var) -> Self {
        Self::new(vec![(var, 1.into())], 0)
    }

    pub fn of_decimals<'a>(terms: impl Iterator<Item = (Var, &'a Decimal)> + Clone) -> Self {
        let nonzeros = terms.filter(|term| !term.1.is_zero());
        let exponent = nonzeros.clone().map(|term| term.1.parts().1).fold(0, i32::min);
        Self::new(nonzeros.map(|(var, value)| (var, value.mantissa_at(exponent))).collect(), exponent)
    }

    /// Stands in the place of a row that is no longer needed.
    pub fn empty() -> Rc<Self> {
        Self::new(Vec::new(), 0).into()
    }

    pub fn with_side(mut self, end: usize, side: Side) -> Self {
        *[&mut self.floats.lower, &mut self.floats.upper][end] = side.value.to_f64();
        self.sides[end] = Some(side);
        self
    }

    /// Some of its terms, without sides.
    pub fn part(&self, keeps: impl Fn(Var) -> bool) -> Self {
        Self::new(self.terms.iter().filter(|term| keeps(term.0)).cloned().collect(), self.exponent)
    }

    pub fn ends(&self) -> impl Iterator<Item = usize> + use<'_> {
        [LOWER, UPPER].into_iter().filter(|&end| self.sides[end].is_some())
    }

    pub fn coefficient(&self, position: usize) -> Decimal {
        Decimal::new(self.terms[position].1.clone(), self.exponent)
    }

    /// If all its variables are integers: the step between its values, and its terms divided by that.
    pub fn on_grid(&self, is_integer: &[bool]) -> Option<(Decimal, Self)> {
        let of_integer = |step: BigInt, term: &(Var, BigInt)| is_integer[term.0].then(|| step.gcd(&term.1));
        let step = self.terms.iter().try_fold(BigInt::ZERO, of_integer).filter(|step| !step.is_zero())?;
        let whole = Self::new(self.terms.iter().map(|(var, mantissa)| (*var, mantissa / &step)).collect(), 0);
        Some((Decimal::new(step, self.exponent), whole))
    }
}
