//! A column whose reduced cost has a known sign rests at a bound.
//!
//! The sign of a row's dual follows from which sides it has. A continuous column with one entry and no upper bound has
//! `c - a y >= 0`, which bounds that dual further. In primal terms, those continuous columns can make up for moving a
//! column to its bound at no greater cost, so the argument holds with integers too.

use super::activity::Interval;
use super::fixed_column;
use super::matrix::pairs;
use super::postsolve::{Solution, Undo};
use super::problem::Problem;
use crate::Var;
use crate::tolerance::{EPSILON, INTEGRALITY};

/// A column without cost that satisfies all its rows by going far enough one way.
pub struct Unlocked {
    pub var: Var,
    integer: bool,
    upward: bool,
    pub bounds: Interval,
    rows: Vec<UnlockedRow>,
}

struct UnlockedRow {
    sides: Interval,
    coefficient: f64,
    rest: Vec<(Var, f64)>,
}

impl Unlocked {
    pub fn undo(&self, solution: &mut Solution) {
        let allowed = self.rows.iter().fold(self.bounds, |allowed, row| {
            allowed.intersection(row.sides.minus(Interval::point(solution.sum(&row.rest))).over(row.coefficient))
        });
        let value = allowed.nearest(0.0);
        let largest = self.rows.iter().fold(1.0, |largest: f64, row| largest.max(row.coefficient.abs()));
        let whole = Interval::point(value).whole(0.5 * INTEGRALITY / largest);
        solution.values[self.var] = match (self.integer, self.upward) {
            (false, _) => value,
            (true, true) => whole.lower,
            (true, false) => whole.upper,
        };
    }
}

/// Dual fixing: fixes a column that neither a row nor the objective keeps from moving one way. Empty columns are the
/// simplest case.
pub fn fix_by_locks(problem: &mut Problem, var: Var) {
    let column = &problem.columns[var];
    if !column.movable {
        return;
    }
    let (mut may_fall, mut may_rise) = (column.cost >= 0.0, column.cost <= 0.0);
    for (row, value) in pairs(problem.matrix.column(var)) {
        let room = problem.sides[row].range.times(value);
        may_fall &= room.lower == f64::NEG_INFINITY;
        may_rise &= room.upper == f64::INFINITY;
        if !may_fall && !may_rise {
            return;
        }
    }
    let bounds = column.bounds;
    if may_fall && may_rise {
        fixed_column::fix(problem, var, bounds.nearest(0.0));
    } else if may_fall && bounds.lower.is_finite() {
        fixed_column::fix(problem, var, bounds.lower);
    } else if may_rise && bounds.upper.is_finite() {
        fixed_column::fix(problem, var, bounds.upper);
    } else if column.cost == 0.0 && column.removable {
        remove_with_rows(problem, var, may_rise);
    }
}

fn remove_with_rows(problem: &mut Problem, var: Var, upward: bool) {
    let mut rows = Vec::new();
    while let Some(&entry) = problem.matrix.column(var).last() {
        let rest = problem.matrix.row_without(entry.index, var);
        rows.push(UnlockedRow { sides: problem.sides[entry.index].range, coefficient: entry.value, rest });
        problem.remove_row(entry.index);
    }
    let column = &problem.columns[var];
    problem.undo.push(Undo::Unlocked(Unlocked { var, integer: column.integer, upward, bounds: column.bounds, rows }));
    problem.remove_column(var);
}

/// Fixes the columns whose reduced cost has one strict sign within the bounds on the duals.
pub fn fix_by_dual_bounds(problem: &mut Problem) {
    let Some(duals) = dual_bounds(problem) else { return };
    for var in problem.vars() {
        let column = &problem.columns[var];
        if !column.alive || !column.movable {
            continue;
        }
        let mut reduced_cost = Interval::point(column.cost);
        let mut size = column.cost.abs();
        for (row, value) in pairs(problem.matrix.column(var)) {
            let term = duals[row].times(value);
            reduced_cost = reduced_cost.minus(term);
            size += term.magnitude();
            if reduced_cost == Interval::ALL {
                break;
            }
        }
        // Strictness keeps a column from being fixed by the bound that it gave itself.
        if reduced_cost.lower > EPSILON * size && column.bounds.lower.is_finite() {
            fixed_column::fix(problem, var, column.bounds.lower);
        } else if reduced_cost.upper < -EPSILON * size && column.bounds.upper.is_finite() {
            fixed_column::fix(problem, var, column.bounds.upper);
        }
    }
}

/// `None` if the bounds cross: the model is then unbounded or infeasible, and the simplex says which.
fn dual_bounds(problem: &Problem) -> Option<Vec<Interval>> {
    let sign_of = |range: Interval| Interval {
        lower: if range.upper.is_finite() { f64::NEG_INFINITY } else { 0.0 },
        upper: if range.lower.is_finite() { f64::INFINITY } else { 0.0 },
    };
    let mut duals: Vec<Interval> = problem.sides.iter().map(|sides| sign_of(sides.range)).collect();
    for var in problem.vars() {
        let column = &problem.columns[var];
        if let ([entry], true) = (problem.matrix.column(var), column.movable && !column.integer) {
            let allowed = Interval::point(column.cost).minus(sign_of(column.bounds)).over(entry.value);
            duals[entry.index] = duals[entry.index].intersection(allowed);
        }
    }
    duals.iter().all(|dual| dual.width() >= 0.0).then_some(duals)
}
