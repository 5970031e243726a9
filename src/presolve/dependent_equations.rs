//! An equation that is a sum of multiples of others says nothing, and makes every basis degenerate. Gaussian elimination
//! finds such equations, among those that are left once each with a column of its own has been set aside.

use std::collections::BTreeSet;

use super::matrix::{cancelling_sum, pairs};
use super::problem::Problem;
use crate::parameters::{MAX_COUNT, parameters};
use crate::sort::SharedSort;
use crate::{Row, Var};

parameters! {
    struct DependencyParameters in "dependent_equations" {
        /// The elimination may visit this many entries for each nonzero of the equations.
        visits_per_entry: usize = 20, 0..=MAX_COUNT;
    }
}

/// A pivot is at least this share of the largest entry of its row.
const PIVOT_THRESHOLD: f64 = 0.1;
/// The multiples add up to no more than this, so the others' tolerances cannot add up to much.
const LARGEST_WEIGHT: f64 = 1e4;

/// A sum of equations, scaled so that its pivot is 1. It has none of the pivots before its own.
struct Reduced {
    pivot: Var,
    rest: Vec<(Var, f64)>,
    side: f64,
    /// The absolute sum of its multiples.
    weight: f64,
}

pub fn remove(problem: &mut Problem, parameters: &DependencyParameters) {
    let (rows, counts) = core(problem);
    let nonzeros: usize = rows.iter().map(|&row| problem.matrix.row(row).len()).sum();
    let end = problem.work + parameters.visits_per_entry * nonzeros;
    let (mut dense, mut numbers) = (vec![0.0; counts.len()], vec![None; counts.len()]);
    let mut basis: Vec<Reduced> = Vec::new();
    for row in rows {
        let (mut side, mut weight) = (problem.sides[row].range.lower, 1.0);
        pairs(problem.matrix.row(row)).for_each(|(var, value)| dense[var] = value);
        let mut met: Vec<_> = pairs(problem.matrix.row(row)).map(|term| term.0).collect();
        let mut pending: BTreeSet<usize> = met.iter().filter_map(|&var| numbers[var]).collect();
        while let Some(earlier) = pending.pop_first().map(|number| &basis[number]) {
            let factor = std::mem::take(&mut dense[earlier.pivot]);
            for &(var, value) in earlier.rest.iter().filter(|_| factor != 0.0) {
                if dense[var] == 0.0 {
                    met.push(var);
                    pending.extend(numbers[var]);
                }
                dense[var] = cancelling_sum(dense[var], -factor * value);
            }
            (side, weight) = (cancelling_sum(side, -factor * earlier.side), weight + factor.abs() * earlier.weight);
            problem.work += earlier.rest.len();
        }
        let mut rest: Vec<_> =
            met.into_iter().map(|var| (var, std::mem::take(&mut dense[var]))).filter(|term| term.1 != 0.0).collect();
        let largest = rest.iter().fold(0.0, |most, term| term.1.abs().max(most));
        let pivots = (0..rest.len()).filter(|&at| rest[at].1.abs() >= PIVOT_THRESHOLD * largest);
        match pivots.min_by_key(|&at| counts[rest[at].0]) {
            Some(at) => {
                let (pivot, value) = rest.swap_remove(at);
                rest.iter_mut().for_each(|term| term.1 /= value);
                numbers[pivot] = Some(basis.len());
                basis.push(Reduced { pivot, rest, side: side / value, weight: weight / value.abs() });
            }
            None if side == 0.0 && weight <= LARGEST_WEIGHT => problem.remove_row(row),
            None => {}
        }
        if problem.work > end || problem.exhausted() {
            return;
        }
    }
}

/// The equations that may be dependent, the shortest first, and how many of them each column is in.
fn core(problem: &Problem) -> (Vec<Row>, Vec<usize>) {
    let mut is_in: Vec<_> = problem.sides.iter().map(|sides| sides.alive && sides.is_equation()).collect();
    let count = |var: Var| pairs(problem.matrix.column(var)).filter(|entry| is_in[entry.0]).count();
    let mut counts: Vec<_> = problem.vars().map(count).collect();
    let mut singletons: Vec<_> = problem.vars().filter(|&var| counts[var] == 1).collect();
    while let Some(var) = singletons.pop() {
        let Some((row, _)) = pairs(problem.matrix.column(var)).find(|entry| is_in[entry.0]) else { continue };
        is_in[row] = false;
        for (other, _) in pairs(problem.matrix.row(row)) {
            counts[other] -= 1;
            singletons.extend((counts[other] == 1).then_some(other));
        }
    }
    let mut rows: Vec<_> = problem.rows().filter(|&row| is_in[row]).collect();
    rows.order_by_key(|&row| problem.matrix.row(row).len());
    (rows, counts)
}
