//! What a certificate that was computed in floating point is forgiven.

/// A sum that should be 0 may be this share of its absolute terms.
pub const RESIDUAL: f64 = 1e-9;

/// An entry whose sign needs a side that is missing is left out if it is at most this share of the largest.
pub const WRONG_SIGN: f64 = 1e-6;

/// Entries up to each of these shares of the largest are left out in turn, until the rest is a proof.
pub const NOISE: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-9];

/// The most rounds of leaving out small entries that spoil a sum, each of which may spoil others.
pub const MOST_CLEANINGS: usize = 20;

/// A ray must prove its claim by this many times the sum of the residuals that it is forgiven. Otherwise large entries
/// that cancel would excuse anything.
pub const RAY_MARGIN: f64 = 1e3;
