//! Rows that are multiples of one another become one row with the tighter sides. Its dual goes to the row whose side
//! binds.
//!
//! Candidates are found by sorting on a fingerprint that does not depend on the order or the scale of the entries.

use super::activity::Interval;
use super::matrix::{largest, pairs};
use super::postsolve::{Solution, Undo};
use super::problem::{Infeasible, Outcome, Problem};
use super::tolerance::{NOISE, SLIP};
use crate::Row;

/// Each row is compared with at most this many of the same fingerprint.
const MAX_COMPARISONS: usize = 8;
/// The fractional part of the golden ratio in 64 bits, which scatters indices well.
const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

pub struct Merged {
    kept: Row,
    gone: Row,
    /// `gone = ratio * kept`.
    ratio: f64,
    took_lower: bool,
    took_upper: bool,
}

impl Merged {
    pub fn undo(&self, solution: &mut Solution) {
        let dual = solution.duals[self.kept];
        if if dual > 0.0 { self.took_lower } else { self.took_upper } {
            solution.duals[self.gone] = dual / self.ratio;
            solution.duals[self.kept] = 0.0;
        }
    }
}

pub fn merge(problem: &mut Problem) -> Outcome {
    let mut rows: Vec<(u64, Row)> = problem
        .rows()
        .filter(|&row| problem.matrix.row(row).len() > 1)
        .map(|row| (fingerprint(problem, row), row))
        .collect();
    rows.sort_unstable();
    let mut dense = vec![0.0; problem.columns.len()];
    for alike in rows.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        // The row of the largest scale stays, because its tolerance is the strictest.
        alike.sort_by_cached_key(|&(_, row)| std::cmp::Reverse(largest(problem.matrix.row(row)).to_bits()));
        let mut distinct = Vec::new();
        for &mut (_, row) in alike {
            let twin = distinct.iter().find_map(|&kept| Some((kept, ratio(problem, kept, row, &mut dense)?)));
            match twin {
                Some((kept, ratio)) => absorb(problem, kept, row, ratio)?,
                None if distinct.len() < MAX_COMPARISONS => distinct.push(row),
                None => {}
            }
        }
    }
    Ok(())
}

fn fingerprint(problem: &Problem, row: Row) -> u64 {
    let entries = problem.matrix.row(row);
    let scale = entries.iter().min_by_key(|entry| entry.index).map_or(1.0, |first| 1.0 / first.value);
    pairs(entries).fold(0, |sum: u64, (var, value)| {
        // Single precision forgets the rounding error of the scaling.
        let mixed = ((var.index() as u64) << 32 | u64::from(((value * scale) as f32).to_bits())).wrapping_mul(SCATTER);
        sum.wrapping_add((mixed ^ mixed >> 32).wrapping_mul(SCATTER))
    })
}

/// The factor that turns `kept` into `other`, if there is one. `dense` is zero before and after.
fn ratio(problem: &Problem, kept: Row, other: Row, dense: &mut [f64]) -> Option<f64> {
    let (kept, other) = (problem.matrix.row(kept), problem.matrix.row(other));
    pairs(kept).for_each(|(var, value)| dense[var] = value);
    let ratio = other[0].value / dense[other[0].index];
    let parallel = kept.len() == other.len()
        && ratio.is_finite()
        && pairs(other).all(|(var, value)| (value - ratio * dense[var]).abs() <= NOISE * value.abs());
    pairs(kept).for_each(|(var, _)| dense[var] = 0.0);
    parallel.then_some(ratio)
}

fn absorb(problem: &mut Problem, kept: Row, gone: Row, ratio: f64) -> Outcome {
    let (old, offered) = (problem.sides[kept].range, problem.sides[gone].range.over(ratio));
    let mut new = old.intersection(offered);
    if new.width() < 0.0 {
        let size = new.magnitude();
        let margin = problem.sides[kept].margin(size) + problem.sides[gone].margin(size * ratio.abs()) / ratio.abs();
        if -new.width() > margin {
            return Err(Infeasible);
        } else if -new.width() > SLIP {
            return Ok(());
        }
        new = Interval::point(old.nearest(new.lower.min(offered.upper)));
    }
    let (took_lower, took_upper) = (offered.lower > old.lower, offered.upper < old.upper);
    problem.undo.push(Undo::Merged(Merged { kept, gone, ratio, took_lower, took_upper }));
    problem.sides[kept].moved += problem.sides[gone].moved / ratio.abs();
    problem.set_sides(kept, new);
    problem.remove_row(gone);
    Ok(())
}
