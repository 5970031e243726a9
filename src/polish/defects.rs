//! How much of the tolerance a solution uses.

use crate::exact::Decimal;
use crate::model::{Constraint, Model, accurate_sum};
use crate::tolerance::{FEASIBILITY, LAST_DIGITS};

/// A sum whose rounding may exceed this is taken in decimals.
const NOTICEABLE_ROUNDING: f64 = 1e-10;

/// `activity - side` for a finite side, with every number read as the decimal that is written for it.
pub fn residual(row: &Constraint, point: &[f64], side: f64) -> f64 {
    let (sum, size) = accurate_sum(row.terms.iter().map(|&(var, value)| (value, point[var])).chain([(side, -1.0)]));
    if LAST_DIGITS * size <= NOTICEABLE_ROUNDING || LAST_DIGITS * size <= LAST_DIGITS.sqrt() * sum.abs() {
        return sum;
    }
    let mut sum = Decimal::as_typed(-side);
    for &(var, value) in row.terms.iter().filter(|term| point[term.0] != 0.0) {
        sum += &(&Decimal::as_typed(value) * &Decimal::as_typed(point[var]));
    }
    sum.to_f64()
}

/// A row's activity in floating point, and a bound on its rounding.
fn rough_activity(row: &Constraint, point: &[f64]) -> (f64, f64) {
    let terms = row.terms.iter().map(|&(var, value)| value * point[var]);
    let (activity, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    (activity, (LAST_DIGITS + f64::EPSILON * row.terms.len() as f64) * size)
}

/// How far a row is missed if that is past the tolerance, and else 0: positive above the row, and negative below.
pub fn miss(row: &Constraint, point: &[f64]) -> f64 {
    let (activity, error) = rough_activity(row, point);
    let sides = [(1.0, row.upper), (-1.0, row.lower)].into_iter();
    let suspect = sides.filter(|(sign, side)| sign * (activity - side) + error > FEASIBILITY);
    let mut residuals = suspect.map(|(sign, side)| (sign, residual(row, point, side)));
    residuals.find(|(sign, residual)| sign * residual > FEASIBILITY).map_or(0.0, |found| found.1)
}

/// What is wrong with a point that [`Model::check`] may still accept.
#[derive(Clone, Copy, Default)]
pub struct Defects {
    /// The largest violation of a row or bound, less what the rounding of its sum can explain.
    pub violation: f64,
    /// Whether a check in exact arithmetic would reject it.
    pub misses_a_row: bool,
}

impl Defects {
    pub fn of(model: &Model, point: &[f64]) -> Self {
        let mut defects = Self::default();
        for (own, &value) in model.variables().iter().zip(point) {
            let outside = (own.lower - value).max(value - own.upper);
            defects.violation =
                defects.violation.max(if own.semi_continuous { outside.min(value.abs()) } else { outside });
        }
        for row in model.rows_at(point) {
            let (activity, error) = rough_activity(row, point);
            let outside = (row.lower - activity).max(activity - row.upper);
            let is_unclear = error > NOTICEABLE_ROUNDING && outside + error >= 0.0;
            defects.violation =
                defects.violation.max(if is_unclear { row.sure_violation(point) } else { outside - error });
            defects.misses_a_row = defects.misses_a_row || outside + error > FEASIBILITY && miss(row, point) != 0.0;
        }
        defects
    }
}
