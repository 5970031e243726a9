//! Rows that are multiples of one another become one row with the tighter sides. Its dual goes to the row whose side
//! binds.

use super::activity::Interval;
use super::matrix::{fingerprint, largest, ratio};
use super::postsolve::{Solution, Undo};
use super::problem::{Infeasible, Outcome, Problem};
use super::tolerance::SLIP;
use crate::{Row, Var};

/// Each row is compared with at most this many of the same fingerprint.
const MAX_COMPARISONS: usize = 8;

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
        .map(|row| (fingerprint(problem.matrix.row(row), Var::index), row))
        .collect();
    rows.sort_unstable();
    let mut dense = vec![0.0; problem.columns.len()];
    for alike in rows.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        // The row of the largest scale stays, because its tolerance is the strictest.
        alike.sort_by_cached_key(|&(_, row)| std::cmp::Reverse(largest(problem.matrix.row(row)).to_bits()));
        let mut distinct = Vec::new();
        for &mut (_, row) in alike {
            let mut ratio_to = |kept| ratio(problem.matrix.row(kept), problem.matrix.row(row), Var::index, &mut dense);
            let twin = distinct.iter().find_map(|&kept| Some((kept, ratio_to(kept)?)));
            match twin {
                Some((kept, ratio)) => absorb(problem, kept, row, ratio)?,
                None if distinct.len() < MAX_COMPARISONS => distinct.push(row),
                None => {}
            }
        }
    }
    Ok(())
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
    problem.sides[kept].error += problem.sides[gone].error / ratio.abs();
    problem.set_sides(kept, new);
    problem.remove_row(gone);
    Ok(())
}
