//! The tolerances that only steer separation.

/// A value this close to a bound is at the bound.
pub const AT_BOUND: f64 = 1e-6;

/// A cut is offered if the LP point lies at least this far beyond it.
pub const MIN_EFFICACY: f64 = 1e-5;

/// A right side closer than this to a whole number is not rounded: the cut would magnify errors too much.
pub const MIN_FRACTION: f64 = 5e-3;

/// The largest ratio between two coefficients of a cut.
pub const MAX_DYNAMISM: f64 = 1e6;

/// The largest ratio between a row's coefficients, or its right side, and the divisor that it is rounded by.
pub const MAX_QUOTIENT: f64 = 1e6;

/// A sum that is less than this share of its absolute terms has cancelled, and is zero.
pub const CANCELLED: f64 = 1e-12;

/// The likely rounding error of a sum, as a share of its absolute terms. Right sides are relaxed by it.
pub const NOISE: f64 = 8.0 * f64::EPSILON;

/// Rounding errors are not multiplied by a bound that is larger than this.
pub const HUGE_BOUND: f64 = 1e9;

/// A row multiplier below this share of the largest is an error of the factorization.
pub const NEGLIGIBLE_MULTIPLIER: f64 = 1e-11;

/// A cover exceeds the capacity by at least this share of its scale.
pub const MIN_EXCESS: f64 = 1e-5;

/// The largest factor by which a row of a path is scaled, up or down.
pub const MAX_MULTIPLIER: f64 = 1e6;

/// A row that is added on demand counts as violated beyond this, which is just above what the simplex lets pass.
pub const LAZY_VIOLATION: f64 = 3e-7;
