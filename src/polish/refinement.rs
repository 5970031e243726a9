//! Iterative refinement, from Gleixner, Steffy and Wolter, "Iterative refinement for linear programming".
//!
//! The LP is moved so that an approximate solution is its origin. Its sides are then the residuals, which are summed
//! exactly and are small where it matters, so the simplex finds the digits that large terms have hidden.

use super::defects::residual;
use crate::model::{Constraint, Model, Var};
use crate::tolerance::FEASIBILITY;

/// The linear program for the correction to `point`. It has the same rows, objective and duals.
pub(crate) fn correction_lp(lp: &Model, point: &[f64]) -> Model {
    let mut moved = Model::default();
    for (own, value) in lp.variables().iter().zip(point) {
        moved.continuous("", own.lower - value..=own.upper - value);
    }
    let objective: crate::Expr = lp.vars().map(|var| lp.variables()[var].cost * var).sum();
    moved.set_objective(lp.sense(), objective + lp.objective_value(point));
    let stays = |var: Var| lp.variables()[var].lower == point[var] && lp.variables()[var].upper == point[var];
    for row in lp.rows() {
        let [lower, upper] =
            [row.lower, row.upper].map(|side| if side.is_finite() { -residual(row, point, side) } else { side });
        let terms: Vec<_> = row.terms.iter().copied().filter(|term| !stays(term.0)).collect();
        let room = if terms.is_empty() { FEASIBILITY } else { 0.0 };
        moved.add_derived(Constraint::new(terms, lower - room, upper + room));
    }
    moved
}

pub(crate) fn corrected(point: &[f64], correction: &[f64]) -> Vec<f64> {
    point.iter().zip(correction).map(|(value, change)| value + change).collect()
}
