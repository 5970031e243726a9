//! The LP as separators compute with it: plain arrays, global bounds, and a logical column for each row's sum.

use super::tolerance::{AT_BOUND, HUGE_BOUND};
use crate::plugin::View;
use crate::{Constraint, Row, Var};

/// Whether a separator of this frequency runs in this round: in every round at the root, and in the first round of one
/// node in `frequency`. Nodes count from 1, so with 0 it never runs in the tree. Otherwise it also runs
/// where the yield of cuts in the tree has earned a round.
pub fn is_due(view: &View, frequency: u64) -> bool {
    let is_earned = frequency > 0 && view.state.has_earned_cuts;
    view.depth() == 0 || view.cut_round() == 0 && (is_earned || view.nodes().is_multiple_of(frequency))
}

pub fn is_fractional(value: f64) -> bool {
    (AT_BOUND..1.0 - AT_BOUND).contains(&(value - floor(value)))
}

/// `f64::floor` is a library call on baseline x86-64. This agrees with it within the range of `i64`.
pub fn floor(value: f64) -> f64 {
    let truncated = value as i64 as f64;
    if truncated > value { truncated - 1.0 } else { truncated }
}

/// A structural or logical column.
pub struct Column {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    pub integer: bool,
}

impl Column {
    pub fn is_binary(&self) -> bool {
        self.integer && self.lower == 0.0 && self.upper == 1.0
    }

    pub fn is_fractional(&self) -> bool {
        self.integer && is_fractional(self.value)
    }

    /// The largest size that it can have. Where it has no bound, or a huge one, its value stands in for that.
    pub fn extent(&self) -> f64 {
        let size = |bound: f64| if bound.abs() <= HUGE_BOUND { bound.abs() } else { self.value.abs() };
        size(self.lower).max(size(self.upper))
    }

    /// The least value of `coefficient * column`.
    pub fn least(&self, coefficient: f64) -> f64 {
        coefficient * if coefficient > 0.0 { self.lower } else { self.upper }
    }
}

pub struct Relaxation<'a> {
    /// The structural columns, then the logical ones.
    pub columns: Vec<Column>,
    pub var_count: usize,
    /// The model's rows, then the cuts.
    pub rows: Vec<&'a [(Var, f64)]>,
    pub model_row_count: usize,
    pub view: View<'a>,
}

impl<'a> Relaxation<'a> {
    /// The node's LP, if a separator of this frequency runs in this round.
    pub fn when_due(view: &View<'a>, frequency: u64) -> Option<Self> {
        let (lp, model) = (view.lp().filter(|_| is_due(view, frequency))?, view.model());
        let column = |var: Var| Column {
            lower: view.global_lower()[var],
            upper: view.global_upper()[var],
            value: lp.point()[var],
            integer: model.variables()[var].integer,
        };
        let mut relaxation = Self {
            columns: model.vars().map(column).collect(),
            var_count: model.variables().len(),
            rows: Vec::with_capacity(lp.row_count()),
            model_row_count: model.rows().len(),
            view: *view,
        };
        (0..lp.row_count()).map(Row::new).for_each(|row| relaxation.push_row(lp.row(row), lp.activity(row)));
        view.spend(20 * relaxation.size() as u64);
        Some(relaxation)
    }

    /// The bound from which a structural or logical column is measured, and its distance.
    pub fn nearer_bound(&self, column: usize) -> (f64, f64) {
        let own = &self.columns[column];
        let (below, above) = (own.value - own.lower, own.upper - own.value);
        if below <= above { (own.lower, below) } else { (own.upper, above) }
    }

    fn push_row(&mut self, row: &'a Constraint, value: f64) {
        let integer = row.terms.iter().all(|&(var, value)| self.columns[var].integer && value == value as i32 as f64);
        let (mut lower, mut upper) = (row.lower, row.upper);
        if integer {
            (lower, upper) = ((lower - AT_BOUND).ceil(), (upper + AT_BOUND).floor());
        }
        self.columns.push(Column { lower, upper, value, integer });
        self.rows.push(&row.terms);
    }

    /// The index of the column that stands for a row's sum.
    pub fn logical(&self, row: usize) -> usize {
        self.var_count + row
    }

    /// A row's finite sides, each as `sign * sum <= limit`.
    pub fn limits(&self, row: usize) -> impl Iterator<Item = (f64, f64)> + use<> {
        let sum = &self.columns[self.logical(row)];
        [(1.0, sum.upper), (-1.0, -sum.lower)].into_iter().filter(|side| side.1.is_finite())
    }

    pub fn is_tight(&self, row: usize) -> bool {
        let sum = &self.columns[self.logical(row)];
        (sum.value - sum.lower).min(sum.upper - sum.value) <= AT_BOUND
    }

    pub fn has_fractional(&self, row: usize) -> bool {
        self.rows[row].iter().any(|term| self.columns[term.0].is_fractional())
    }

    /// The nonzeros, rows and columns, by which work is rationed.
    pub fn size(&self) -> usize {
        self.columns.len() + self.rows[..self.model_row_count].iter().map(|row| row.len()).sum::<usize>()
    }
}
