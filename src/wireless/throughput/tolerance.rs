//! The tolerances of the throughput problem.

/// Column generation ends when its lower and upper bound are within this share of each other.
pub const CONVERGED_GAP: f64 = 5e-8;

/// If no column is left to add, a lower bound within this share of the upper bound still counts as the throughput.
pub const ACCEPTED_GAP: f64 = 1e-6;

/// A column is added if its reduced cost is above this.
pub const IMPROVING: f64 = 2e-7;

/// The same once no such column is left, and the simplex solves with its tighter tolerances.
pub const IMPROVING_WHEN_POLISHED: f64 = 1e-9;

/// Rates, shares and prices below this, in the network's unit, are rounding errors.
pub const NEGLIGIBLE: f64 = 1e-11;

/// A routing in a result may exceed a demand, a capacity or the time by this share.
pub const CARRIED: f64 = 1e-6;
