//! A column that another can replace rests at its lower bound.
//!
//! `x` dominates `y` if moving a unit from `y` to `x` hurts neither the objective nor any row. That move can go on
//! until `y` is at its lower bound, if the rows keep `x` below its upper bound by themselves, or if `x` at its upper
//! bound leaves `y` nothing to do. From Gamrath, Koch, Martin, Miltenberger and Weninger, "Progress in presolving for
//! mixed integer programming".

use super::fixed_column;
use super::matrix::pairs;
use super::problem::Problem;
use crate::{Row, Var};

/// The search may look at this many pairs for each nonzero, and more for every column that it fixes.
const PAIRS_PER_ENTRY: usize = 10;
const PAIRS_PER_FIND: usize = 5000;

pub struct Dominance {
    /// Whether a column's upper bound follows from a row. Fixing other columns keeps that true.
    is_capped: Vec<bool>,
    /// One column's entries, by row; zero between uses.
    dense: Vec<f64>,
}

/// Whether a row may break when this entry's column falls, and when it rises.
fn locks(problem: &Problem, row: Row, value: f64) -> (bool, bool) {
    let room = problem.sides[row].range.times(value);
    (room.lower.is_finite(), room.upper.is_finite())
}

impl Dominance {
    pub fn new(problem: &mut Problem) -> Self {
        let mut is_capped: Vec<bool> = problem.columns.iter().map(|column| column.bounds.upper.is_infinite()).collect();
        for row in problem.rows() {
            let (activity, sides) = (problem.activity(row), problem.sides[row].range);
            for (var, value) in pairs(problem.matrix.row(row)) {
                let bounds = problem.columns[var].bounds;
                is_capped[var] |= activity.implied(sides, value, bounds).upper <= bounds.upper;
            }
        }
        Self { is_capped, dense: vec![0.0; problem.sides.len()] }
    }

    /// Fixes `worse` at its lower bound if `better` can replace it, and says whether it did.
    pub fn replace(&mut self, problem: &mut Problem, better: Var, worse: Var) -> bool {
        let (x, y) = (&problem.columns[better], &problem.columns[worse]);
        let lower = y.bounds.lower;
        if !(x.movable && y.movable && x.cost <= y.cost && (y.integer || !x.integer) && lower.is_finite()) {
            return false;
        }
        let (of_better, of_worse) = (problem.matrix.column(better), problem.matrix.column(worse));
        pairs(of_better).for_each(|(row, value)| self.dense[row] += value);
        pairs(of_worse).for_each(|(row, value)| self.dense[row] -= value);
        let mut dominates = true;
        for (row, _) in pairs(of_better).chain(pairs(of_worse)) {
            let change = std::mem::take(&mut self.dense[row]);
            dominates &= change == 0.0 || !locks(problem, row, change).1;
        }
        problem.work += of_better.len() + of_worse.len();
        let replaces = dominates && (self.is_capped[better] || relieves(problem, better, worse));
        if replaces {
            fixed_column::fix(problem, worse, lower);
        }
        replaces
    }

    /// To be called when a parallel column has been merged into this one. Its rows keep their ranges, so other columns
    /// stay capped.
    pub fn forget(&mut self, var: Var) {
        self.is_capped[var] = false;
    }
}

/// Whether, with `better` at its upper bound, `worse` may fall freely.
fn relieves(problem: &mut Problem, better: Var, worse: Var) -> bool {
    let (x, y) = (&problem.columns[better], &problem.columns[worse]);
    let width = x.bounds.width();
    if y.cost < 0.0 || x.integer != y.integer || !width.is_finite() {
        return false;
    }
    (0..problem.matrix.column(worse).len()).all(|position| {
        let entry = problem.matrix.column(worse)[position];
        let (row, value) = (entry.index, entry.value);
        !locks(problem, row, value).0 || {
            let own = problem.matrix.find(row, better).map_or(0.0, |at| problem.matrix.row(row)[at].value);
            let (activity, range) = (problem.activity(row), problem.sides[row].range);
            match value > 0.0 {
                true => own > 0.0 && activity.least.value().is_some_and(|sum| sum + own * width >= range.lower),
                false => own < 0.0 && activity.greatest.value().is_some_and(|sum| sum + own * width <= range.upper),
            }
        }
    })
}

pub fn fix_dominated(problem: &mut Problem) {
    // A signature of 64 bits, by row number modulo 64: where a column locks falling, and where it locks rising.
    let signature = |var: Var| {
        pairs(problem.matrix.column(var)).fold((0_u64, 0_u64), |(down, up), (row, value)| {
            let (falls, rises) = locks(problem, row, value);
            (down | u64::from(falls) << (row.index() % 64), up | u64::from(rises) << (row.index() % 64))
        })
    };
    let signatures: Vec<(u64, u64)> = problem.vars().map(signature).collect();
    let mut allowed = PAIRS_PER_ENTRY * problem.vars().map(|var| problem.matrix.column(var).len()).sum::<usize>();
    let mut dominance = Dominance::new(problem);
    for worse in problem.vars() {
        // Whatever replaces it must be in every row that needs it.
        let needing = pairs(problem.matrix.column(worse)).filter(|&(row, value)| locks(problem, row, value).0);
        let Some(row) = needing.map(|entry| entry.0).min_by_key(|&row| problem.matrix.row(row).len()) else { continue };
        let Some(left) = allowed.checked_sub(problem.matrix.row(row).len()).filter(|_| !problem.exhausted()) else {
            return;
        };
        allowed = left;
        for position in 0..problem.matrix.row(row).len() {
            let better = problem.matrix.row(row)[position].index;
            let (x, y) = (signatures[better], signatures[worse]);
            if (y.0 & !x.0) | (x.1 & !y.1) == 0 && better != worse {
                allowed = allowed.saturating_sub(problem.matrix.column(better).len());
                if dominance.replace(problem, better, worse) {
                    allowed += PAIRS_PER_FIND;
                    break;
                }
            }
        }
    }
}
