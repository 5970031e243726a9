//! An equation `a x + b y = r` gives the bounds of `x` to `y`, after which `x` is free and can be substituted.

use super::problem::{Outcome, Problem};
use super::tolerance::GOOD_PIVOT;
use super::{singleton_row, substitution};
use crate::Row;

/// Says whether the row was such an equation and is gone.
pub fn eliminate(problem: &mut Problem, row: Row) -> Outcome<bool> {
    let (&[first, second], true) = (problem.matrix.row(row), problem.sides[row].is_equation()) else {
        return Ok(false);
    };
    let choice = [(first, second), (second, first)]
        .into_iter()
        .filter(|(gone, _)| problem.columns[gone.index].removable)
        .filter(|(gone, _)| substitution::keeps_integrality(problem, row, gone.index, gone.value))
        .filter(|(gone, kept)| {
            // A huge ratio either way would turn the tolerance on one column into a large error on the other.
            substitution::is_safe_pivot(problem, row, gone.index, gone.value)
                && kept.value.abs() >= GOOD_PIVOT.powi(3) * gone.value.abs()
        })
        .min_by_key(|(gone, kept)| {
            (gone.value.abs() < GOOD_PIVOT * kept.value.abs(), problem.matrix.column(gone.index).len())
        });
    let Some((gone, kept)) = choice else { return Ok(false) };
    let rest = problem.columns[gone.index].bounds.times(gone.value);
    let transferred = singleton_row::transfer_bounds(problem, row, kept.index, kept.value, rest)?;
    if transferred {
        substitution::substitute(problem, row, gone.index, gone.value);
    }
    Ok(transferred)
}
