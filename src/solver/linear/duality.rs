//! Reduced costs and the duality gap, summed from the model as given.

use crate::model::Model;
use crate::spread::Spread;
use crate::tolerance::FEASIBILITY;

/// A bound further away than this counts as 1 away. It would only magnify the rounding in a reduced cost, which the
/// simplex' safe bound already covers.
const USUAL_DISTANCE: f64 = 1e6;

/// How far the bound of these duals, which are for the objective as minimised, lies below the point's objective. It
/// is summed from the model as given, so it tests postsolve too. What has no bound is taken to move by 1.
pub(super) fn duality_gap(model: &Model, point: &[f64], duals: &[f64]) -> f64 {
    let gain = |(rate, distance): (f64, f64)| rate * if distance < USUAL_DISTANCE { distance } else { 1.0 };
    gainful_moves(model, point, duals).map(gain).sum()
}

/// Whether the duals leave a gain in a direction without a near bound, other than one far below every cost. At a vertex
/// the simplex follows such an edge; an interior point has none to follow.
pub(super) fn leaves_open_gain(model: &Model, point: &[f64], duals: &[f64]) -> bool {
    let least_cost = Spread::of_nonzeros(model.variables().iter().map(|variable| variable.cost)).least;
    let is_open = |(rate, distance): (f64, f64)| distance >= USUAL_DISTANCE && rate > FEASIBILITY * least_cost;
    gainful_moves(model, point, duals).any(is_open)
}

/// For each row and variable, the rate at which a move gains, and the distance to the bound in that direction.
fn gainful_moves(model: &Model, point: &[f64], duals: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let toward = |rate: f64, value: f64, lower: f64, upper: f64| {
        (rate.abs(), if rate > 0.0 { value - lower } else { upper - value })
    };
    let rows = model.rows().iter().zip(duals).filter(|entry| *entry.1 != 0.0);
    let in_rows = rows.map(move |(row, &dual)| toward(dual, row.activity(point), row.lower, row.upper));
    let columns = model.variables().iter().zip(point).zip(priced(model, model.sense().sign(), duals));
    in_rows.chain(columns.map(move |((own, &value), reduced)| toward(reduced, value, own.lower, own.upper)))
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
