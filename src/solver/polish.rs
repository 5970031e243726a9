//! Repairs the last digits of a solution.
//!
//! With terms of 1e9 and more, a point that is as good as floating point makes it may still miss a row by more than
//! the tolerance, once both are read as the decimals that are written for them. Small moves often mend that.

use crate::exact::Decimal;
use crate::model::{Constraint, Model, Var};
use crate::tolerance::{FEASIBILITY, LAST_DIGITS};

/// The share of the objective that a repair may cost.
const COST: f64 = 1e-9;
/// The entries that a repair may visit.
const MOST_WORK: usize = 200_000;
/// A value is tried as a decimal of so many digits.
const DIGITS: [usize; 2] = [14, 11];

/// How far past the tolerance a row is missed, in exact arithmetic: positive above the row, and negative below.
fn miss(row: &Constraint, point: &[f64]) -> f64 {
    let size: f64 = row.terms.iter().map(|&(var, value)| (value * point[var]).abs()).sum();
    let (activity, error) = (row.activity(point), (LAST_DIGITS + f64::EPSILON * row.terms.len() as f64) * size);
    let sides = [(1.0, row.upper), (-1.0, row.lower)];
    for (sign, side) in sides.into_iter().filter(|(sign, side)| sign * (activity - side) + error > FEASIBILITY) {
        let mut sum = Decimal::as_typed(-side);
        for &(var, value) in row.terms.iter().filter(|term| point[term.0] != 0.0) {
            sum += &(&Decimal::as_typed(value) * &Decimal::as_typed(point[var]));
        }
        if sign * sum.to_f64() > FEASIBILITY {
            return sum.to_f64();
        }
    }
    0.0
}

/// A solution that misses no row, if `point` misses one and there is such a solution beside it.
pub(super) fn polished(model: &Model, point: &[f64]) -> Option<Vec<f64>> {
    let is_clean = |point: &[f64]| model.rows().iter().all(|row| miss(row, point) == 0.0);
    if is_clean(point) {
        return None;
    }
    let objective = model.objective_value(point);
    let is_good = |other: &Vec<f64>| {
        let is_as_cheap = (model.objective_value(other) - objective).abs() <= COST * objective.abs() + FEASIBILITY;
        is_as_cheap && model.check(other).is_ok() && is_clean(other)
    };
    let shortened = |digits: usize| -> Vec<f64> {
        let short = |value: f64| format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
        model
            .variables()
            .iter()
            .zip(point)
            .map(|(own, &value)| if own.integer { value } else { short(value) })
            .collect()
    };
    DIGITS.into_iter().map(shortened).chain(std::iter::once_with(|| nudged(model, point))).find(is_good)
}

/// Moves one real variable of a missed row at a time, as long as that lessens what its rows are missed by.
fn nudged(model: &Model, point: &[f64]) -> Vec<f64> {
    let mut rows_of = vec![Vec::new(); point.len()];
    model.rows().iter().for_each(|row| row.terms.iter().for_each(|term| rows_of[term.0].push(row)));
    let (mut point, mut work) = (point.to_vec(), 0);
    let mut try_to_move = |point: &mut Vec<f64>, var: Var, target: f64| {
        work += rows_of[var].iter().map(|row| 8 * row.terms.len()).sum::<usize>();
        let (own, start) = (&model.variables()[var], point[var]);
        if own.integer || work > MOST_WORK || !target.is_finite() {
            return false;
        }
        let missed = |point: &[f64]| rows_of[var].iter().map(|row| miss(row, point).abs()).sum::<f64>();
        let (before, room) = (missed(point), 0.5 * FEASIBILITY);
        let has_moved = [target, target.next_up(), target.next_down()].into_iter().any(|value| {
            point[var] = value.max(own.lower - room).min(own.upper + room);
            missed(point) < before
        });
        point[var] = if has_moved { point[var] } else { start };
        has_moved
    };
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for row in model.rows() {
            let by = miss(row, &point);
            has_moved |= by != 0.0
                && row.terms.iter().any(|&(var, value)| {
                    let target = point[var] - by / value;
                    try_to_move(&mut point, var, target)
                });
        }
    }
    point
}
