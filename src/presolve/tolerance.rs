//! The tolerances that only steer presolve.

use crate::tolerance::{FEASIBILITY, INTEGRALITY};

/// The likely rounding error of a sum, as a share of its absolute terms. Proofs of infeasibility use the wider
/// [`ROUNDING`](crate::tolerance::ROUNDING).
pub const NOISE: f64 = 4.0 * f64::EPSILON;

/// The most that one reduction may add to the violation of a row or bound.
pub const SLIP: f64 = 0.1 * FEASIBILITY;

/// An error in a side that moves its columns by less than this is within the tolerance of the simplex.
pub const HARMLESS_SHIFT: f64 = 1e-8;

/// The same where the column's other coefficients are not examined. It is so small that only one above 1e7 would make
/// it matter.
pub const FAINT_SHIFT: f64 = 1e-13;

/// A pivot is at least this share of the largest coefficient in its row.
pub const PIVOT: f64 = 1e-3;

/// A pivot is also at least this share of the largest coefficient in either its row or its column.
pub const GOOD_PIVOT: f64 = 1e-2;

/// A derived bound larger than this does the simplex more harm than good.
pub const HUGE_BOUND: f64 = 1e8;

/// A continuous bound or a coefficient is tightened only if it gains this share, so that tightening ends.
pub const WORTHWHILE_GAIN: f64 = 0.05;

/// A coefficient is not tightened to less than this share of the largest in its row, or of 1 if that is less.
pub const SMALLEST_TIGHTENED: f64 = 1e-4;

/// How far an integer may pass the bound that a row gives it, where the row's terms have absolute sum `size`.
pub fn integer_allowance(coefficient: f64, size: f64) -> f64 {
    INTEGRALITY.min(0.5 * FEASIBILITY / coefficient.abs()) + NOISE * size / coefficient.abs()
}

/// Whether a computed number is whole, but for rounding.
pub fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= NOISE * value.abs()
}
