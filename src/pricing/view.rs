//! What a pricer may read. Objectives, duals and reduced costs are in the model's own direction.

use super::Column;
use super::master::Master;
use crate::tolerance::{EPSILON, FEASIBILITY};
use crate::{Row, Stop};

/// The duals of a node's LP, or the Farkas multipliers of one that is infeasible.
pub struct Prices<'a, D> {
    pub(super) master: &'a Master<'a>,
    pub(super) duals: &'a [f64],
    pub(super) is_farkas: bool,
    pub(super) decisions: &'a [D],
    pub(super) depth: usize,
    pub(super) stop: &'a Stop,
}

impl<'a, D> Prices<'a, D> {
    /// One for each row of the master: the objective's rate of change with the row's side.
    pub fn duals(&self) -> &'a [f64] {
        self.duals
    }

    /// Whether the LP is infeasible. The duals are then multipliers that prove it, of which the largest is 1 or -1, and
    /// costs count as 0. A column that improves by that measure voids the proof.
    pub fn is_farkas(&self) -> bool {
        self.is_farkas
    }

    /// A column's entries times the duals.
    pub fn worth(&self, column: &Column) -> f64 {
        self.priced(column).sum()
    }

    /// A column's cost, or 0 in Farkas pricing, less its worth.
    pub fn reduced_cost(&self, column: &Column) -> f64 {
        self.cost(column) - self.worth(column)
    }

    /// Whether the master lacks a column, and its reduced cost is below 0 in a minimum, or above 0 in a maximum, by
    /// more than rounding.
    pub fn improves(&self, column: &Column) -> bool {
        self.has_gain(column) && self.master.find(column).is_none()
    }

    /// The pricer's decisions from the root to this node.
    pub fn decisions(&self) -> &'a [D] {
        self.decisions
    }

    /// The node's depth; the root's is 0. A dive counts as deeper than its node.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The deadline and cancel token, which long loops must heed. A call that ends after it is reached proves nothing.
    pub fn stop(&self) -> &'a Stop {
        self.stop
    }

    pub(super) fn has_gain(&self, column: &Column) -> bool {
        self.master.sign() * self.reduced_cost(column) < -EPSILON * self.size(column)
    }

    /// The absolute terms of a column's reduced cost.
    pub(super) fn size(&self, column: &Column) -> f64 {
        self.cost(column).abs() + self.priced(column).map(f64::abs).sum::<f64>()
    }

    fn cost(&self, column: &Column) -> f64 {
        if self.is_farkas { 0.0 } else { column.cost }
    }

    /// An entry in a row that the master lacks gives NaN.
    fn priced(&self, column: &Column) -> impl Iterator<Item = f64> {
        let dual = |row: Row| self.duals.get(row.index()).copied().unwrap_or(f64::NAN);
        column.entries.iter().map(move |&(row, entry)| entry * dual(row))
    }
}

/// The LP solution of a node that is to be split.
pub struct Fractional<'a, D> {
    pub(super) master: &'a Master<'a>,
    pub(super) point: &'a [f64],
    pub(super) decisions: &'a [D],
}

impl<'a, D> Fractional<'a, D> {
    /// The generated columns that it uses, with their values.
    pub fn columns(&self) -> impl Iterator<Item = (&'a Column, f64)> + use<'a, D> {
        let point = self.point;
        self.master.columns().map(move |(var, column)| (column, point[var])).filter(|own| own.1 > FEASIBILITY)
    }

    /// The values of the master's own variables, indexed by [`Var`](crate::Var).
    pub fn values(&self) -> &'a [f64] {
        &self.point[..self.master.own().len()]
    }

    /// The pricer's decisions from the root to this node.
    pub fn decisions(&self) -> &'a [D] {
        self.decisions
    }
}
