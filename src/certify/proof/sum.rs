//! An exact weighted sum of rows and bounds, `terms >= side`, and the derivation that it makes.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::{Claim, Ledger, Line, Reason, Side, Statement, Step};
use crate::Var;
use crate::exact::Decimal;

#[derive(Default)]
pub struct Sum {
    /// By variable, in units of ten to the power of `exponent`.
    coefficients: Vec<BigInt>,
    written: Vec<Var>,
    pub exponent: i32,
    pub side: Decimal,
    weights: Vec<(u32, Decimal)>,
    levels: Vec<u32>,
}

impl Sum {
    pub fn new(variables: usize) -> Self {
        Self { coefficients: vec![BigInt::ZERO; variables], ..Self::default() }
    }

    /// No weight times a coefficient may have a lower exponent.
    pub fn begin(&mut self, exponent: i32) {
        self.written.drain(..).for_each(|var| self.coefficients[var] = BigInt::ZERO);
        self.weights.clear();
        self.levels.clear();
        (self.exponent, self.side) = (exponent, Decimal::default());
    }

    /// A positive weight takes the line's lower side, and a negative one its upper side. A line without it is left out.
    pub fn add(&mut self, line: &Line, weight: &Decimal) {
        if let Some(side) = line.sides[usize::from(!weight.is_positive())].as_ref().filter(|_| !weight.is_zero()) {
            self.add_terms(line, weight);
            self.add_side(side, weight.clone());
        }
    }

    /// Adds terms alone. Once all has cancelled, the rest of the sum has their negatives.
    pub fn add_terms(&mut self, line: &Line, weight: &Decimal) {
        let factor = weight.mantissa_at(self.exponent - line.exponent);
        for (var, mantissa) in &line.terms {
            if self.coefficients[*var].is_zero() {
                self.written.push(*var);
            }
            self.coefficients[*var] += &factor * mantissa;
        }
    }

    pub fn add_side(&mut self, Side { value, claim }: &Side, weight: Decimal) {
        if !value.is_zero() {
            self.side += &(value * &weight);
        }
        self.levels.extend(&claim.levels);
        self.weights.push((claim.index, weight));
    }

    /// The variables that are left, each with the end whose bound cancels it.
    pub fn remainder(&mut self) -> Vec<(Var, usize)> {
        self.written.retain(|&var| !self.coefficients[var].is_zero());
        self.written.sort_unstable();
        self.written.dedup();
        self.written.iter().map(|&var| (var, usize::from(self.coefficients[var].is_positive()))).collect()
    }

    pub fn coefficient(&self, var: Var) -> Decimal {
        Decimal::new(self.coefficients[var].clone(), self.exponent)
    }

    pub fn float(&self, var: Var) -> f64 {
        super::scaled_float(&self.coefficients[var], self.exponent)
    }

    /// `bound` is at the end that [`remainder`](Self::remainder) gives.
    pub fn cancel(&mut self, var: Var, bound: &Side) {
        let weight = Decimal::new(-std::mem::take(&mut self.coefficients[var]), self.exponent);
        self.add_side(bound, weight);
    }

    /// Its terms, without a side.
    pub fn terms(&mut self) -> Line {
        Line::new(
            self.remainder().into_iter().map(|(var, _)| (var, self.coefficients[var].clone())).collect(),
            self.exponent,
        )
    }

    /// Records the statement, which the sum over `divisor` implies. For one that is "at most" the signs are turned.
    pub fn derive(
        &mut self,
        ledger: &mut Ledger,
        statement: &Statement,
        divisor: Option<&Decimal>,
        is_rounded: bool,
    ) -> Step<Claim> {
        if matches!(statement.sense, super::Sense::AtMost) {
            self.weights.iter_mut().for_each(|own| own.1 = -&own.1);
        }
        self.weights.sort_unstable_by_key(|own| own.0);
        self.weights.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 += &later.1;
            }
            later.0 == kept.0
        });
        self.levels.sort_unstable();
        self.levels.dedup();
        let index = ledger.derive(statement, Reason::Sum { weights: &self.weights, divisor, is_rounded })?;
        Ok(Claim { index, levels: self.levels.clone() })
    }
}
