//! Sparse elimination of the nucleus by Markowitz' rule with threshold pivoting.
//!
//! Suhl and Suhl, "Computing sparse LU factorizations for large-scale linear programming bases": among a few of the
//! shortest rows and columns, take the acceptable entry with the least (row count - 1) * (column count - 1).

use super::{Elimination, Nucleus, UNPIVOTED, with_faer};
use crate::lp::buckets::Buckets;
use crate::lp::tolerance::{SINGULAR, TINY};

/// How many rows and columns are searched for a pivot once one is known.
const SEARCH_LINES: usize = 4;
/// The rest goes to dense LU when it is this full and has at least `LEAST_DENSE_SIZE` rows.
const DENSE_SHARE: f64 = 0.4;
const LEAST_DENSE_SIZE: usize = 24;

/// The active submatrix: values by column, pattern by row.
#[derive(Clone, Debug, Default)]
pub(super) struct Markowitz {
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    largest: Vec<f64>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// The multipliers of the current step by row, 0 elsewhere.
    multipliers: Vec<f64>,
    /// The last column update that met each row; rows that an update did not meet get fill.
    met: Vec<usize>,
    stamp: usize,
    nonzeros: usize,
}

fn largest_in(column: &[(u32, f64)]) -> f64 {
    column.iter().fold(0.0, |most, entry| if entry.1.abs() > most { entry.1.abs() } else { most })
}

fn unlist(pattern: &mut Vec<u32>, column: usize) {
    if let Some(at) = pattern.iter().position(|&listed| listed as usize == column) {
        pattern.swap_remove(at);
    }
}

impl Markowitz {
    /// Eliminates as much of the nucleus as is nonsingular.
    pub fn eliminate(&mut self, nucleus: &Nucleus, threshold: f64, elimination: &mut Elimination) {
        self.load(nucleus);
        for left in (1..=nucleus.rows.len()).rev() {
            let has_singleton = self.column_buckets.first(1).is_some() || self.row_buckets.first(1).is_some();
            if left >= LEAST_DENSE_SIZE && self.nonzeros as f64 > DENSE_SHARE * (left * left) as f64 && !has_singleton {
                return self.finish_dense(nucleus, elimination);
            }
            let Some((row, column)) = self.find_pivot(threshold, left) else { return };
            self.step(row, column, nucleus, elimination);
        }
    }

    fn load(&mut self, nucleus: &Nucleus) {
        let size = nucleus.rows.len();
        if self.columns.len() < size {
            self.columns.resize_with(size, Vec::new);
            self.rows.resize_with(size, Vec::new);
            self.largest.resize(size, 0.0);
            self.multipliers.resize(size, 0.0);
            self.met.resize(size, 0);
        }
        self.column_buckets.reset(size);
        self.row_buckets.reset(size);
        self.rows[..size].iter_mut().for_each(Vec::clear);
        for (column, entries) in self.columns[..size].iter_mut().enumerate() {
            entries.clear();
            entries.extend(nucleus.entries.line(column).map(|(row, value)| (row as u32, value)));
            entries.iter().for_each(|entry| self.rows[entry.0 as usize].push(column as u32));
            self.largest[column] = largest_in(entries);
            self.column_buckets.insert(column, entries.len());
        }
        (0..size).for_each(|row| self.row_buckets.insert(row, self.rows[row].len()));
        self.nonzeros = nucleus.entries.nonzeros();
    }

    fn find_pivot(&self, threshold: f64, left: usize) -> Option<(usize, usize)> {
        let acceptable = |column: usize, value: f64| value.abs() >= (threshold * self.largest[column]).max(SINGULAR);
        let (mut best, mut least_merit, mut searched) = (None, usize::MAX, 0);
        for count in 1..=left {
            for column in self.column_buckets.with_count(count) {
                for &(row, value) in &self.columns[column] {
                    let merit = (count - 1) * (self.rows[row as usize].len() - 1);
                    if merit < least_merit && acceptable(column, value) {
                        (best, least_merit) = (Some((row as usize, column)), merit);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LINES || least_merit <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
            for row in self.row_buckets.with_count(count) {
                for &column in &self.rows[row] {
                    let entries = &self.columns[column as usize];
                    let merit = (count - 1) * (entries.len() - 1);
                    let in_row = |entry: &&(u32, f64)| entry.0 as usize == row;
                    if merit < least_merit
                        && entries.iter().find(in_row).is_some_and(|e| acceptable(column as usize, e.1))
                    {
                        (best, least_merit) = (Some((row, column as usize)), merit);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LINES || least_merit <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn step(&mut self, row: usize, column: usize, nucleus: &Nucleus, elimination: &mut Elimination) {
        let mut below = std::mem::take(&mut self.columns[column]);
        let mut beside = std::mem::take(&mut self.rows[row]);
        self.column_buckets.remove(column, below.len());
        self.row_buckets.remove(row, beside.len());
        self.nonzeros -= below.len();
        unlist(&mut beside, column);
        let pivot = take_entry(&mut below, row);
        let pivot_row = nucleus.rows[row] as usize;
        elimination.pivot(pivot_row, nucleus.columns[column] as usize, pivot);
        for entry in &mut below {
            let other = entry.0 as usize;
            entry.1 /= pivot;
            self.multipliers[other] = entry.1;
            elimination.push_lower(nucleus.rows[other] as usize, pivot_row, entry.1);
            self.row_buckets.remove(other, self.rows[other].len());
            unlist(&mut self.rows[other], column);
        }
        for &other in &beside {
            let other = other as usize;
            elimination.work += 30 + 4 * (self.columns[other].len() + below.len());
            let value = self.update_column(other, row, &below);
            elimination.push_upper(pivot_row, nucleus.columns[other] as usize, value);
        }
        for &(other, _) in &below {
            self.multipliers[other as usize] = 0.0;
            self.row_buckets.insert(other as usize, self.rows[other as usize].len());
        }
        elimination.work += 200;
        // Both lists go back for their memory.
        (self.columns[column], self.rows[row]) = (below, beside);
    }

    /// Subtracts the pivot column's multiple from a column, and returns the column's entry in the pivot row.
    fn update_column(&mut self, column: usize, pivot_row: usize, below: &[(u32, f64)]) -> f64 {
        let entries = &mut self.columns[column];
        self.column_buckets.remove(column, entries.len());
        self.nonzeros -= entries.len();
        let factor = take_entry(entries, pivot_row);
        self.stamp += 1;
        let mut cancelled = false;
        for (row, value) in entries.iter_mut() {
            *value -= factor * self.multipliers[*row as usize];
            self.met[*row as usize] = self.stamp;
            cancelled |= value.abs() < TINY;
        }
        if cancelled {
            entries.retain(|&(row, value)| {
                let keep = value.abs() >= TINY || self.multipliers[row as usize] == 0.0;
                if !keep {
                    unlist(&mut self.rows[row as usize], column);
                }
                keep
            });
        }
        for &(row, multiplier) in below.iter().filter(|entry| self.met[entry.0 as usize] != self.stamp) {
            entries.push((row, -factor * multiplier));
            self.rows[row as usize].push(column as u32);
        }
        self.largest[column] = largest_in(entries);
        self.nonzeros += entries.len();
        self.column_buckets.insert(column, entries.len());
        factor
    }

    fn finish_dense(&mut self, nucleus: &Nucleus, elimination: &mut Elimination) {
        let mut rest = Nucleus::default();
        let mut new_number = vec![0; nucleus.rows.len()];
        for (row, &original) in nucleus.rows.iter().enumerate() {
            if !elimination.row_done[original as usize] {
                new_number[row] = rest.rows.len();
                rest.rows.push(original);
            }
        }
        for (entries, &position) in self.columns.iter().zip(&nucleus.columns) {
            if elimination.pivot_row_of[position as usize] == UNPIVOTED {
                rest.columns.push(position);
                rest.entries.push(entries.iter().map(|&(row, value)| (new_number[row as usize], value)));
            }
        }
        with_faer::eliminate_dense(&rest, elimination);
    }
}

fn take_entry(column: &mut Vec<(u32, f64)>, row: usize) -> f64 {
    column.iter().position(|entry| entry.0 as usize == row).map_or(0.0, |at| column.swap_remove(at).1)
}
