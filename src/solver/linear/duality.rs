//! Reduced costs and the duality gap, summed from the model as given.

use crate::model::{Model, Variable};

/// A bound further away than this counts as 1 away. It would only magnify the rounding in a reduced cost, which the
/// simplex' safe bound already covers.
const USUAL_DISTANCE: f64 = 1e6;
const FARTHEST_VALUE: f64 = 1e10;

/// How far the bound of these duals, which are for the objective as minimised, lies below the point's objective. It
/// is summed from the model as given, so it tests postsolve too. What has no bound is taken to move by 1.
pub(super) fn duality_gap(model: &Model, point: &[f64], duals: &[f64]) -> f64 {
    let gain = |rate: f64, value: f64, lower: f64, upper: f64| {
        let distance = if rate > 0.0 { value - lower } else { upper - value };
        rate.abs() * if distance < USUAL_DISTANCE { distance } else { 1.0 }
    };
    let rows = model.rows().iter().zip(duals).filter(|entry| *entry.1 != 0.0);
    let in_rows = rows.map(|(row, &dual)| gain(dual, row.activity(point), row.lower, row.upper));
    let columns = model.variables().iter().zip(point).zip(priced(model, model.sense().sign(), duals));
    in_rows.chain(columns.map(|((own, &value), reduced)| gain(reduced, value, own.lower, own.upper))).sum()
}

/// Whether a Farkas proof holds for all values up to [`FARTHEST_VALUE`]. It has rounding errors on variables without
/// bounds, which a solution with large values can outweigh.
pub(super) fn reaches_far(model: &Model, farkas: &[f64]) -> bool {
    let rows = model.rows().iter().zip(farkas).filter(|entry| *entry.1 != 0.0);
    let sides = rows.map(|(row, &weight)| weight * if weight > 0.0 { row.lower } else { row.upper });
    let least = |(own, rate): (&Variable, f64)| {
        let bound = if rate > 0.0 { own.lower } else { own.upper };
        rate * if bound.is_finite() { bound } else { FARTHEST_VALUE.copysign(bound) }
    };
    sides.chain(model.variables().iter().zip(priced(model, 0.0, farkas)).map(least)).sum::<f64>() > 0.0
}

pub(in crate::solver) fn reduced_costs(model: &Model, duals: &[f64]) -> Vec<f64> {
    priced(model, 1.0, duals)
}

/// `sign` times each cost, less the column's entries times the duals.
fn priced(model: &Model, sign: f64, duals: &[f64]) -> Vec<f64> {
    let mut reduced: Vec<f64> = model.variables().iter().map(|variable| sign * variable.cost).collect();
    for (row, dual) in model.rows().iter().zip(duals) {
        row.terms.iter().for_each(|&(var, coefficient)| reduced[var] -= dual * coefficient);
    }
    reduced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_that_large_values_escape_does_not_reach_far() {
        for (coefficient, is_infeasible) in [(1.0, true), (1.0 + 1e-9, false)] {
            let mut model = Model::default();
            let [x, y] = ["x", "y"].map(|name| model.continuous(name, ..));
            model.add((x - y).geq(1.0));
            model.add((x - coefficient * y).leq(0.0));
            assert_eq!(reaches_far(&model, &[1.0, -1.0]), is_infeasible);
        }
    }
}
