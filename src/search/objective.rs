//! What an integral objective allows: if all solutions' objectives lie on a grid, bounds round up to it, and a better
//! solution is better by a whole step.

use num_integer::gcd;

use crate::model::Model;
use crate::tolerance::{EPSILON, FEASIBILITY, ROUNDING};

/// A bound within this share of a step above a grid value may still allow that value.
const STEP_MARGIN: f64 = 1e-4;
/// An incumbent at most this far above a grid value counts as that value.
const ON_GRID: f64 = 0.5 * FEASIBILITY;
/// Costs are tried as multiples of these fractions.
const DENOMINATORS: [f64; 7] = [1.0, 10.0, 60.0, 100.0, 1e3, 1e4, 1e6];
const LARGEST_MULTIPLE: f64 = 1e12;

/// Works in the direction of minimisation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectiveGrid {
    origin: f64,
    step: Option<f64>,
}

impl ObjectiveGrid {
    pub fn of(model: &Model) -> Self {
        let (fixed, moving): (Vec<_>, Vec<_>) =
            model.variables().iter().filter(|v| v.cost != 0.0).partition(|v| v.lower == v.upper);
        let origin = model.sense().sign() * (model.offset() + fixed.iter().map(|v| v.cost * v.lower).sum::<f64>());
        let divisor_with = |denominator: f64| {
            let divisor = moving.iter().try_fold(0_u64, |divisor, variable| {
                let multiple = (variable.cost * denominator).abs();
                let whole = (multiple - multiple.round()).abs() <= 8.0 * f64::EPSILON * multiple;
                (variable.integer && whole && multiple < LARGEST_MULTIPLE)
                    .then(|| gcd(divisor, multiple.round() as u64))
            })?;
            (divisor > 0).then_some(divisor as f64 / denominator)
        };
        Self { origin, step: DENOMINATORS.into_iter().find_map(divisor_with) }
    }

    /// The value below which a solution counts as better than one of this objective.
    pub fn cutoff(&self, incumbent: f64) -> f64 {
        let plain = incumbent - Self::noise(incumbent);
        let Some(step) = self.step else { return plain };
        // An incumbent that does not obey presolve's fixings, such as a start, may lie just above a grid value. That
        // value is then still an improvement, unless the distance is mere rounding error.
        let rounding = (STEP_MARGIN * step).min(ON_GRID + ROUNDING * incumbent.abs());
        let next_below = self.origin + step * (((incumbent - rounding - self.origin) / step).ceil() - 1.0);
        plain.min(next_below + self.margin(incumbent, step))
    }

    /// The least objective that a solution can have, given this bound.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() && self.margin(bound, step) < step => {
                self.origin + step * ((bound - self.origin - self.margin(bound, step)) / step).ceil()
            }
            _ => bound,
        }
    }

    fn margin(&self, value: f64, step: f64) -> f64 {
        STEP_MARGIN * step + EPSILON * (value - self.origin).abs() + ROUNDING * self.origin.abs()
    }

    fn noise(value: f64) -> f64 {
        EPSILON * value.abs().clamp(EPSILON.sqrt(), 1.0) + ROUNDING * value.abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cutoff_keeps_the_best_grid_value_below_any_incumbent() {
        for step in [1e-3, 1.0, 1e6, 1e9] {
            let grid = ObjectiveGrid { origin: 7.0, step: Some(step) };
            let value = 7.0 + 3.0 * step;
            assert!(grid.cutoff(value) > value - step && grid.cutoff(value) < value - 0.9 * step);
            for off in [0.01, 1.0, 90.0, 0.5 * step] {
                assert!(grid.cutoff(value + off) > value, "{off} above a grid of {step}");
            }
        }
    }
}
