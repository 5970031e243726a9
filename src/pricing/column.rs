//! A generated column.

use crate::tolerance::{INFINITE_BOUND, ROUNDING};
use crate::{Constraint, Row, Var};

/// A variable from 0 up, without an upper bound, with its cost and its entries in the master's rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Sorted by row, each row once, without zeros.
    pub entries: Vec<(Row, f64)>,
    /// Whether it takes whole values only.
    pub integer: bool,
    /// What it stands for, if its entries do not say: the stops of a route in their order, say. Columns with different
    /// labels are different columns.
    pub label: Vec<usize>,
}

/// Equal for equal columns.
pub(super) type Key = Vec<u64>;

impl Column {
    /// One that takes whole values. Entries in the same row are added up.
    pub fn integer(cost: f64, entries: impl IntoIterator<Item = (Row, f64)>) -> Self {
        Self { integer: true, ..Self::continuous(cost, entries) }
    }

    /// One that takes any value.
    pub fn continuous(cost: f64, entries: impl IntoIterator<Item = (Row, f64)>) -> Self {
        // Rows stand in for variables here, to have the entries sorted and merged.
        let merged = Constraint::at_most(entries.into_iter().map(|(row, value)| (Var::new(row.index()), value)), 0.0);
        let entries = merged.terms.into_iter().map(|(row, value)| (Row::new(row.index()), value)).collect();
        Self { cost, entries, integer: false, label: Vec::new() }
    }

    /// The same with a [`label`](Self::label).
    #[must_use]
    pub fn labelled(self, label: impl Into<Vec<usize>>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Its entry in a row, which may be 0.
    pub fn entry(&self, row: Row) -> f64 {
        self.entries.binary_search_by_key(&row, |entry| entry.0).map_or(0.0, |at| self.entries[at].1)
    }

    pub(super) fn key(&self) -> Key {
        // Adding 0 turns -0 into 0.
        let head = [(self.cost + 0.0).to_bits(), self.integer.into(), self.entries.len() as u64];
        let entries = self.entries.iter().flat_map(|&(row, value)| [row.index() as u64, value.to_bits()]);
        head.into_iter().chain(entries).chain(self.label.iter().map(|&part| part as u64)).collect()
    }

    /// Why it cannot be a column of a master with so many rows, if it cannot.
    pub(super) fn fault(&self, rows: usize, cost_step: Option<f64>) -> Option<&'static str> {
        let is_multiple =
            |step: f64| (self.cost - step * (self.cost / step).round()).abs() <= ROUNDING * self.cost.abs();
        let mut numbers = self.entries.iter().map(|entry| entry.1).chain([self.cost]);
        if self.entries.iter().any(|entry| entry.0.index() >= rows) {
            Some("has an entry in a row that the master lacks")
        } else if !numbers.all(|number| number.abs() < INFINITE_BOUND) {
            Some("has a cost or an entry that is not a number below 1e20")
        } else if !self.entries.is_sorted_by(|a, b| a.0 < b.0) {
            Some("has entries that are not sorted by row, or a row twice")
        } else if cost_step.is_some_and(|step| !self.integer || !is_multiple(step)) {
            Some("is not integer, or its cost is no multiple of the cost step")
        } else {
            None
        }
    }
}
