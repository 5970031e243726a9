//! A column with one possible value moves into the sides and the objective's constant.

use super::activity::Interval;
use super::matrix::{largest, pairs};
use super::postsolve::{Solution, Undo};
use super::problem::Problem;
use super::tolerance::SLIP;
use crate::tolerance::EPSILON;
use crate::{Row, Var};

/// What it takes to compute a column's reduced cost.
pub struct Pricing {
    var: Var,
    cost: f64,
    column: Vec<(Row, f64)>,
}

impl Pricing {
    pub fn of(problem: &Problem, var: Var) -> Self {
        Self { var, cost: problem.columns[var].cost, column: pairs(problem.matrix.column(var)).collect() }
    }

    pub fn reduced_cost(&self, solution: &Solution) -> f64 {
        self.cost - self.column.iter().map(|&(row, value)| value * solution.duals[row]).sum::<f64>()
    }

    pub fn undo(&self, solution: &mut Solution) {
        solution.reduced_costs[self.var] = self.reduced_cost(solution);
    }
}

/// Removes a column whose bounds are so close that neither a row nor the objective can tell them apart.
pub fn remove_if_fixed(problem: &mut Problem, var: Var) -> bool {
    let (bounds, cost) = (problem.columns[var].bounds, problem.columns[var].cost);
    let width = bounds.width();
    let is_narrow = width <= EPSILON && width * largest(problem.matrix.column(var)).max(cost.abs()) <= EPSILON;
    let fixed = is_narrow && (width <= 0.0 || !is_magnified(problem, var, width));
    if fixed {
        fix(problem, var, bounds.nearest(bounds.lower.round()));
    }
    fixed
}

/// Whether some column that shares a row with this one has so faint a coefficient there, that it moves noticeably when
/// this one moves by `width`.
fn is_magnified(problem: &mut Problem, var: Var, width: f64) -> bool {
    let matrix = &problem.matrix;
    pairs(matrix.column(var)).any(|(row, value)| {
        problem.work += matrix.row(row).len();
        pairs(matrix.row(row)).any(|(_, other)| width * value.abs() > SLIP * other.abs())
    })
}

pub fn fix(problem: &mut Problem, var: Var, value: f64) {
    problem.undo.push(Undo::Fixed(var, value));
    if !problem.has_integers {
        problem.undo.push(Undo::Priced(Pricing::of(problem, var)));
    }
    for position in 0..problem.matrix.column(var).len() {
        let entry = problem.matrix.column(var)[position];
        problem.move_to_sides(entry.index, entry.value * value);
    }
    if problem.columns[var].removable {
        problem.offset += problem.columns[var].cost * value;
    }
    problem.columns[var].bounds = Interval::point(value);
    problem.remove_column(var);
}
