//! The tolerances that decide what counts as a solution. Those that only steer the simplex are in `lp/tolerance.rs`.

/// A reported solution is within this of every row and bound of the model as written.
pub const FEASIBILITY: f64 = 1e-6;

/// Beyond that, a row may miss by this share of its terms that are not products of whole numbers: a few units of the
/// last digit, which floating point cannot resolve. It adds under a tenth while those terms stay below 1e8.
pub const LAST_DIGITS: f64 = 4.0 * f64::EPSILON;

/// A value this close to a whole number counts as that number.
pub const INTEGRALITY: f64 = 1e-6;

/// The share of a sum's absolute terms that is put down to floating-point rounding.
pub const ROUNDING: f64 = 1e-12;

/// Two computed numbers of ordinary size that differ by less than this are taken as equal.
pub const EPSILON: f64 = 1e-9;

/// A bound of this size or more means "no bound", as is the custom in MPS and LP files.
pub const INFINITE_BOUND: f64 = 1e20;

/// A loss in the objective that does not matter. It is a share of the objective, but capped at 0.01 plus rounding
/// error, so that whole costs give the exact optimum even beside large penalties.
pub(crate) fn negligible_loss(share: f64, objective: f64) -> f64 {
    const PART_OF_ONE: f64 = 0.01;
    const LEAST_SHARE: f64 = 10.0 * ROUNDING;
    (share * (1.0 + objective.abs())).min(PART_OF_ONE + LEAST_SHARE * objective.abs())
}
