//! Decibels, and the rules for ties that all wireless problems share.

/// A ratio meets a threshold when it is at least the threshold less this many dB.
pub const TIE_DB: f64 = 1e-9;

/// The tolerance for ties: a distance may exceed its range, and a cost or a load its limit, by this factor.
pub const REACH: f64 = 1.0 + 1e-9;

/// The speed of a signal, in metres per microsecond.
pub const METRES_PER_MICROSECOND: f64 = 299.792458;

/// The ratio that a figure in dB stands for, or the milliwatts of one in dBm.
pub fn from_db(decibels: f64) -> f64 {
    10_f64.powf(decibels / 10.0)
}

/// A ratio in dB, or milliwatts in dBm.
pub fn to_db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

/// Whether an amount is within its limit.
pub fn is_within(amount: f64, limit: f64) -> bool {
    amount <= limit * REACH
}
