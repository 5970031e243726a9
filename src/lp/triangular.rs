//! A triangular basis of preferred variables, which needs no elimination and cannot be singular.
//!
//! Maros and Mitra, "Strategies for creating advanced bases for large-scale linear programming problems". A column with
//! one entry in the open rows takes that row. When there is none, the most crowded row is left to its logical variable.

use std::collections::BinaryHeap;

use super::Simplex;
use super::state::Place;

/// A pivot is at least this share of its column's largest entry.
const PIVOT_SHARE: f64 = 0.1;
const WORK_PER_NONZERO: u64 = 10;

impl Simplex {
    /// From a state in which no variable is basic. The variables with a `priority` are wanted in the basis: every such
    /// logical one, and the columns with the highest first.
    pub(super) fn choose_triangular_basis(&mut self, priority: &[Option<i64>]) {
        let (matrix, state) = (&self.matrix, &mut self.state);
        let (columns, rows) = (matrix.column_count, matrix.row_count);
        let mut make_basic = |variable: usize| (state.place[variable], state.resting[variable]) = (Place::Basic, 0.0);
        let mut is_open: Vec<bool> = priority[columns..].iter().map(Option::is_none).collect();
        (0..rows).filter(|&row| !is_open[row]).for_each(|row| make_basic(columns + row));
        let open_entries = |column: usize| matrix.columns.line(column).filter(|entry| is_open[entry.0]).count();
        let mut counts: Vec<usize> =
            (0..columns).map(|column| priority[column].map_or(0, |_| open_entries(column))).collect();
        let ranked = |column: usize| (priority[column], column);
        let mut singletons: BinaryHeap<_> = (0..columns).filter(|&column| counts[column] == 1).map(ranked).collect();
        let mut crowded = Vec::from_iter((0..rows).filter(|&row| is_open[row]));
        crowded.sort_by_cached_key(|&row| matrix.rows.line(row).filter(|entry| counts[entry.0] > 0).count());
        loop {
            let (row, variable) = if let Some((_, column)) = singletons.pop() {
                let largest = matrix.columns.line(column).fold(0.0, |most: f64, entry| most.max(entry.1.abs()));
                let last = matrix.columns.line(column).find(|entry| is_open[entry.0]);
                let Some((row, _)) = last.filter(|entry| entry.1.abs() >= PIVOT_SHARE * largest) else { continue };
                (row, column)
            } else if let Some(row) = crowded.pop() {
                (row, columns + row)
            } else {
                break;
            };
            if std::mem::take(&mut is_open[row]) {
                make_basic(variable);
                for (column, _) in matrix.rows.line(row) {
                    counts[column] = counts[column].saturating_sub(1);
                    singletons.extend((counts[column] == 1).then(|| ranked(column)));
                }
            }
        }
        self.counted_work += WORK_PER_NONZERO * matrix.rows.nonzeros() as u64;
        self.work.pivot_row.forget_columns();
        self.list_basic_variables();
    }
}
