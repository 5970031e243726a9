//! Repairs the last digits of a solution.
//!
//! With terms of 1e9 and more, a point that is as good as floating point makes it may still miss a row by more than
//! the tolerance, once both are read as the decimals that are written for them. Small moves often mend that.

use super::defects::miss;
use crate::model::{Model, Var};
use crate::tolerance::FEASIBILITY;

/// The entries that a repair may visit.
const MOST_WORK: usize = 200_000;
/// A value is tried as a decimal of so many digits.
const DIGITS: [usize; 2] = [14, 11];

/// Points beside this one that may miss no row.
pub fn neighbours(model: &Model, point: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let shortened = move |digits: usize| -> Vec<f64> {
        let short = |value: f64| format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
        let values = model.variables().iter().zip(point);
        values.map(|(own, &value)| if own.integer { value } else { short(value) }).collect()
    };
    DIGITS.into_iter().map(shortened).chain(std::iter::once_with(move || nudged(model, point)))
}

/// Moves one real variable of a missed row at a time, as long as that lessens what its rows are missed by.
fn nudged(model: &Model, point: &[f64]) -> Vec<f64> {
    let mut rows_of = vec![Vec::new(); point.len()];
    let rows: Vec<_> = model.rows_at(point).collect();
    rows.iter().for_each(|&row| row.terms.iter().for_each(|term| rows_of[term.0].push(row)));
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
        for row in &rows {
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
