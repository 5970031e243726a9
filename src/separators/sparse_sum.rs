//! Sums of sparse rows.

use super::relaxation::Relaxation;
use super::tolerance::{CANCELLED, NOISE};

/// A dense vector that remembers where it was written, and how large the terms were.
#[derive(Default)]
pub struct SparseSum {
    /// The sum and the absolute sum of the terms.
    entries: Vec<(f64, f64)>,
    written: Vec<usize>,
}

impl SparseSum {
    pub fn new(length: usize) -> Self {
        Self { entries: vec![(0.0, 0.0); length], written: Vec::new() }
    }

    pub fn add(&mut self, index: usize, term: f64) {
        let (sum, size) = &mut self.entries[index];
        if *size == 0.0 && term != 0.0 {
            self.written.push(index);
        }
        *sum += term;
        *size += term.abs();
    }

    /// Adds a multiple of the equation "the row's sum, less its logical column, is zero".
    pub fn add_row(&mut self, relaxation: &Relaxation, row: usize, multiplier: f64) {
        relaxation.rows[row].iter().for_each(|&(var, value)| self.add(var.index(), multiplier * value));
        self.add(relaxation.logical(row), -multiplier);
    }

    /// The entries that have not cancelled.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.written.iter().filter_map(|&index| {
            let (sum, size) = self.entries[index];
            (sum.abs() > CANCELLED * size).then_some((index, sum))
        })
    }

    /// The most by which rounding, and leaving out what has cancelled, changes the sum's value within the bounds.
    #[inline]
    pub fn rounding_error(&self, relaxation: &Relaxation) -> f64 {
        let of_entry = |&index: &usize| {
            let (sum, size) = self.entries[index];
            let error = NOISE * size + if sum.abs() > CANCELLED * size { 0.0 } else { sum.abs() };
            error * relaxation.columns[index].extent()
        };
        self.written.iter().map(of_entry).sum()
    }

    pub fn clear(&mut self) {
        self.written.drain(..).for_each(|index| self.entries[index] = (0.0, 0.0));
    }
}
