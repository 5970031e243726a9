//! Reduced costs and the duality gap, summed from the model as given.

use crate::model::Model;

/// A bound further away than this counts as 1 away. It would only magnify the rounding in a reduced cost, which the
/// simplex' safe bound already covers.
const USUAL_DISTANCE: f64 = 1e6;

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
