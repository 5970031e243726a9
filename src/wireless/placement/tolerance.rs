//! The tolerances of the placement problem.

/// An attack or a layout counts as better only by more than this share of the utility.
pub const BETTER: f64 = 1e-9;

/// Where utilities are whole numbers, an improvement must be at least 1 less this allowance for rounding errors.
pub const WHOLE_SLACK: f64 = 1e-3;

/// Weighted users' utilities count as whole only up to this total. Larger ones are put on the engine's scale.
pub const LARGEST_WHOLE_UTILITY: f64 = ENGINE_SCALE;

/// The engine's tolerances are absolute, so utilities are scaled to make the value in question this large.
pub const ENGINE_SCALE: f64 = 1e4;

/// A lazy row is added once it is violated by this much, on the engine's scale.
pub const VIOLATED: f64 = 2e-6;

/// At a fractional point a row is worth adding if it is violated by this share of the objective.
pub const WORTH_CUTTING: f64 = 1e-5;

/// A share of a site or a jammer below this is 0.
pub const NEGLIGIBLE: f64 = 1e-7;

/// A share this near to 0 or 1 is whole.
pub const WHOLE_SHARE: f64 = 1e-3;

/// A utility that a result states may be off by this share.
pub const STATED: f64 = 1e-6;

/// If an optimum is below this share of the utility that set the search's scale, the search is repeated on the scale of
/// that optimum.
pub const RESCALE_BELOW: f64 = 1e-3;

/// A connection that is worth less than this counts as none, since no scale could be made for it.
pub const FAINTEST_WORTH: f64 = 1e-250;
