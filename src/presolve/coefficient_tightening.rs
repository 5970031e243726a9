//! If `a x <= b` can be exceeded by at most `d`, one step of an integer away from its worst bound need relieve it by no
//! more than `d`: larger coefficients shrink to `d`. The integer points stay the same and the relaxation tightens.
//!
//! From Savelsbergh, "Preprocessing and probing techniques for mixed integer programming problems".

use super::activity::Interval;
use super::matrix::{largest, pairs};
use super::problem::Problem;
use super::tolerance::{NOISE, SLIP, SMALLEST_TIGHTENED};
use crate::model::accurate_sum;
use crate::tolerance::FEASIBILITY;
use crate::{Row, Var};

/// For a row with exactly one side: the sign that makes it read `<=`, and its right side then.
pub fn as_upper_limit(range: Interval) -> Option<(f64, f64)> {
    match (range.lower.is_finite(), range.upper.is_finite()) {
        (false, true) => Some((1.0, range.upper)),
        (true, false) => Some((-1.0, -range.lower)),
        _ => None,
    }
}

pub fn tighten(problem: &mut Problem, row: Row) {
    let Some((sign, limit)) = as_upper_limit(problem.sides[row].range) else { return };
    let activity = problem.activity(row);
    let worst = if sign > 0.0 { activity.greatest } else { activity.least };
    if worst.value().is_none_or(|sum| sign * sum - limit >= activity.widest_term) {
        return;
    }
    // A big-M cancels against the side, so these sums are compensated.
    let greatest_less = |problem: &Problem, constant: f64| {
        let terms = pairs(problem.matrix.row(row)).map(|(var, value)| problem.columns[var].bounds.times(sign * value));
        accurate_sum(terms.map(|term| (term.upper, 1.0)).chain([(constant, -1.0)])).0
    };
    let excess = greatest_less(problem, limit);
    let is_whole_term = |(var, value): (Var, f64)| value.fract() == 0.0 && problem.columns[var].integer;
    let whole_data = || limit.fract() == 0.0 && pairs(problem.matrix.row(row)).all(is_whole_term);
    // The new side is as large as the excess, and loses the terms that are below its last digit.
    let size = worst.size.max(excess);
    let reliable = NOISE * (size + problem.sides[row].moved) <= SLIP || NOISE * size < 1.0 && whole_data();
    if !reliable || excess < SMALLEST_TIGHTENED * largest(problem.matrix.row(row)).min(1.0) {
        return;
    }
    let mut changed = false;
    for position in 0..problem.matrix.row(row).len() {
        let entry = problem.matrix.row(row)[position];
        if problem.columns[entry.index].integer && entry.value.abs() > excess + FEASIBILITY {
            problem.matrix.set(row, position, excess.copysign(entry.value));
            changed = true;
        }
    }
    if changed {
        let limit = greatest_less(problem, excess);
        problem.sides[row].moved += worst.size;
        problem.set_sides(row, Interval { lower: f64::NEG_INFINITY, upper: limit }.times(sign));
    }
}
