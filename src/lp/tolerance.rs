//! The tolerances of the simplex. They apply to the scaled problem unless they say otherwise.

/// Entries of a solved vector below this are rounding noise.
pub const TINY: f64 = 1e-14;

/// Marks an entry that cancelled but is still listed in its vector's pattern.
pub const CANCELLED: f64 = 1e-100;

/// How far a basic variable may lie outside its bounds.
pub const PRIMAL: f64 = 1e-7;

/// The same in the user's units; the tighter of the two holds.
pub const PRIMAL_UNSCALED: f64 = 2e-7;

/// No primal tolerance starts tighter than this, whatever the scaling.
pub const PRIMAL_TIGHTEST: f64 = 1e-11;

/// The factor on the primal tolerances each time that a point fails the check in the user's units.
pub const SHARPENING: f64 = 0.01;

/// A violation up to this is accepted if no pivot removes it and its row gives no proof of infeasibility.
pub const PRIMAL_UNPROVABLE: f64 = 1e-6;

/// How far a reduced cost may have the wrong sign.
pub const DUAL: f64 = 1e-7;

/// The same for the last clean-up of a solve that asks for polish.
pub const DUAL_POLISHED: f64 = 1e-10;

/// The share of the objective that reduced costs within the tolerance may hide, before the simplex pivots on them.
pub const HIDDEN_GAIN: f64 = 1e-7;

/// A margin for rounding up to this share of the objective is taken off a bound; a wider one is narrowed first.
pub const NEGLIGIBLE_MARGIN: f64 = 1e-9;

/// In the user's units: a larger bound stands in for infinity, and rounding errors are not multiplied by it.
pub const LARGEST_EXTENT: f64 = 1e10;

/// A wrong-signed reduced cost of a variable without a bound is examined if it is above this share of the least cost.
/// If the data span so much that a true one could be smaller, all are examined.
pub const FAINT: f64 = 1e-11;

/// Wrong-signed reduced costs up to this are shifted away rather than given to phase 1.
pub const DUAL_SHIFTABLE: f64 = 1e-4;

/// The smallest pivot that a ratio test takes with fresh factors.
pub const PIVOT_FRESH: f64 = 1e-9;

/// The smallest pivot that a ratio test takes with updated factors.
pub const PIVOT_UPDATED: f64 = 1e-7;

/// The smallest pivot taken when the alternative is a proof that does not hold.
pub const PIVOT_LAST_RESORT: f64 = 1e-13;

/// The pivot from the row and the pivot from the column may differ by this share before the basis is factored again.
pub const PIVOT_MISMATCH: f64 = 1e-7;

/// With fresh factors, a pivot whose two values differ by this share is refused.
pub const PIVOT_MISMATCH_FRESH: f64 = 1e-3;

/// A basis whose best remaining pivot is below this is singular.
pub const SINGULAR: f64 = 1e-11;

/// The relative residual above which factors are not trusted.
pub const RESIDUAL: f64 = 1e-10;

/// A sum below this share of its absolute terms counts as zero in a Farkas proof or a ray.
pub const CANCELLATION: f64 = 1e-9;

/// Entries of a certificate below this share of its largest are noise.
pub const CERTIFICATE_NOISE: f64 = 1e-13;

/// The relative size of the cost and bound perturbations against degeneracy.
pub const PERTURBATION: f64 = 5e-7;

/// A step that gains less than this is degenerate.
pub const DEGENERATE: f64 = 1e-11;

/// The least steepest-edge weight.
pub const LEAST_WEIGHT: f64 = 1e-4;
