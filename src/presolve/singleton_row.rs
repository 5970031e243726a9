//! A row with one entry is a pair of bounds. Where such a bound binds, the column's reduced cost is the row's dual.

use super::activity::Interval;
use super::matrix::{largest, pairs};
use super::postsolve::{Solution, Undo};
use super::problem::{Infeasible, Outcome, Problem};
use super::tolerance::{HARMLESS_SHIFT, integer_allowance};
use crate::tolerance::FEASIBILITY;
use crate::{Row, Var};

/// Bounds that a column took over from a row.
pub struct BoundsFromRow {
    row: Row,
    terms: Vec<(Var, f64)>,
    var: Var,
    coefficient: f64,
    took_lower: bool,
    took_upper: bool,
}

impl BoundsFromRow {
    pub fn undo(&self, solution: &mut Solution) {
        let reduced_cost = solution.reduced_costs[self.var];
        if if reduced_cost > 0.0 { self.took_lower } else { self.took_upper } {
            solution.shift_dual(self.row, &self.terms, reduced_cost / self.coefficient);
        }
    }
}

pub fn remove(problem: &mut Problem, row: Row) -> Outcome {
    let entry = problem.matrix.row(row)[0];
    if transfer_bounds(problem, row, entry.index, entry.value, Interval::point(0.0))? {
        problem.remove_row(row);
    }
    Ok(())
}

/// Gives `var` the bounds that `row` implies when its other terms sum to a value in `rest`. Returns false, and changes
/// nothing, if the bounds would cross by too much to ignore and too little to prove infeasibility.
pub fn transfer_bounds(problem: &mut Problem, row: Row, var: Var, coefficient: f64, rest: Interval) -> Outcome<bool> {
    let (sides, old) = (&problem.sides[row], problem.columns[var].bounds);
    // A bound does not remember the error of the side that it came from, and the column's other rows may magnify it.
    let matters = sides.error * largest(problem.matrix.column(var)) > HARMLESS_SHIFT * coefficient.abs();
    let term = sides.range.widened(if matters { sides.error } else { 0.0 }).minus(rest);
    let mut implied = term.over(coefficient);
    if problem.columns[var].integer {
        let size = |side: f64| if side.is_finite() { sides.moved + side.abs() } else { 0.0 };
        let whole = |end: f64| implied.whole(integer_allowance(coefficient, size(end * coefficient)));
        implied = Interval { lower: whole(implied.lower).lower, upper: whole(implied.upper).upper };
    }
    let mut new = old.intersection(implied);
    if new.width() < 0.0 {
        let value = old.nearest(implied.lower);
        let miss = |value: f64| (coefficient * value - term.nearest(coefficient * value)).abs();
        let violation = miss(value).min(miss(old.nearest(implied.upper)));
        let margin = sides.margin((coefficient * value).abs());
        if violation > margin && (problem.columns[var].integer || -new.width() > FEASIBILITY) {
            return Err(Infeasible);
        }
        if violation > 0.5 * FEASIBILITY || problem.columns[var].integer {
            return Ok(false);
        }
        new = Interval::point(value);
    }
    let (took_lower, took_upper) = (implied.lower > old.lower, implied.upper < old.upper);
    if !problem.has_integers && (took_lower || took_upper) {
        let terms = pairs(problem.matrix.row(row)).collect();
        problem.undo.push(Undo::BoundsFromRow(BoundsFromRow { row, terms, var, coefficient, took_lower, took_upper }));
    }
    problem.set_bounds(var, new);
    Ok(true)
}
