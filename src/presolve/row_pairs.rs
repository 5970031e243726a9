//! A row that holds all the columns of a shorter one is that row, times a factor, plus a rest.
//!
//! If the shorter row's sides and the bounds on the rest keep it within its own sides, it is dominated and goes. If
//! the shorter row is an equation whose terms all cancel, the rest is all that needs to stay.

use super::activity::{Activity, Interval};
use super::matrix::{cancelling_sum, pairs};
use super::problem::Problem;
use super::sparsify::finish_subtraction;
use super::tolerance::NOISE;
use crate::Row;
use crate::tolerance::EPSILON;

/// The search may visit this many entries for each nonzero, and more for every row that it changes.
const VISITS_PER_ENTRY: usize = 10;
const VISITS_PER_FIND: usize = 2000;
/// A larger factor would magnify the shorter row's tolerance too much.
const LARGEST_FACTOR: f64 = 4.0;

pub fn reduce(problem: &mut Problem) {
    let signature =
        |row: Row| pairs(problem.matrix.row(row)).fold(0_u64, |bits, term| bits | 1 << (term.0.index() % 64));
    let signatures: Vec<u64> = problem.rows().map(signature).collect();
    let mut allowed = VISITS_PER_ENTRY * problem.rows().map(|row| problem.matrix.row(row).len()).sum::<usize>();
    let (mut dense, mut others) = (vec![0.0; problem.columns.len()], Vec::new());
    for short in problem.rows() {
        let entries = problem.matrix.row(short);
        let rarest = pairs(entries).min_by_key(|term| problem.matrix.column(term.0).len());
        let Some((var, pivot)) = rarest.filter(|_| entries.len() > 1) else { continue };
        let holds_it =
            |long: Row| signatures[short] & !signatures[long] == 0 && problem.matrix.row(long).len() >= entries.len();
        others.extend(pairs(problem.matrix.column(var)).filter(|&(long, _)| long != short && holds_it(long)));
        allowed = allowed.saturating_sub(problem.matrix.column(var).len());
        pairs(entries).for_each(|(var, value)| dense[var] = value);
        for (long, value) in others.drain(..) {
            allowed = allowed.saturating_sub(problem.matrix.row(long).len());
            if allowed > 0
                && (value / pivot).abs() <= LARGEST_FACTOR
                && reduce_by(problem, long, short, value / pivot, &dense)
            {
                allowed += VISITS_PER_FIND;
            }
        }
        pairs(problem.matrix.row(short)).for_each(|(var, _)| dense[var] = 0.0);
        if allowed == 0 || problem.exhausted() {
            return;
        }
    }
}

/// `dense` holds the short row. Returns whether the long one has changed.
fn reduce_by(problem: &mut Problem, long: Row, short: Row, factor: f64, dense: &[f64]) -> bool {
    let (mut rest, mut shared, mut cancelled) = (Activity::default(), 0, 0);
    for (var, value) in pairs(problem.matrix.row(long)) {
        let left = cancelling_sum(value, -factor * dense[var]);
        shared += usize::from(dense[var] != 0.0);
        cancelled += usize::from((value - factor * dense[var]).abs() <= NOISE * value.abs());
        if left != 0.0 {
            rest.add(problem.columns[var].bounds.times(left));
        }
    }
    problem.work += problem.matrix.row(long).len();
    let (given, wanted) = (problem.sides[short].range.times(factor), problem.sides[long].range);
    if shared < problem.matrix.row(short).len() || NOISE * (rest.size() + given.magnitude()) > EPSILON {
        return false;
    }
    let reach = Interval {
        lower: given.lower + rest.least.value().unwrap_or(f64::NEG_INFINITY),
        upper: given.upper + rest.greatest.value().unwrap_or(f64::INFINITY),
    };
    if reach.lower >= wanted.lower - EPSILON && reach.upper <= wanted.upper + EPSILON {
        problem.remove_row(long);
    } else if problem.sides[short].is_equation() && cancelled == shared {
        problem.touch_columns_of(long);
        for position in (0..problem.matrix.row(long).len()).rev() {
            if dense[problem.matrix.row(long)[position].index] != 0.0 {
                problem.matrix.set(long, position, 0.0);
            }
        }
        finish_subtraction(problem, long, short, factor);
    } else {
        return false;
    }
    true
}
