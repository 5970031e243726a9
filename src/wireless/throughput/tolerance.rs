//! The tolerances of the throughput problem.

/// Column generation ends when its floor and ceiling are within this share of each other.
pub const CONVERGED: f64 = 5e-8;

/// If no column is left to add, a floor within this share of the ceiling is still the throughput.
pub const SETTLED: f64 = 1e-6;

/// A column is added if its reduced cost is above this; the second holds once the simplex polishes.
pub const IMPROVING: (f64, f64) = (2e-7, 1e-9);

/// Rates, shares and prices below this, in the network's unit, are rounding errors.
pub const NEGLIGIBLE: f64 = 1e-11;

/// A routing in a result may exceed a demand, a capacity or the time by this share.
pub const CARRIED: f64 = 1e-6;
