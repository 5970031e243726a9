//! A sparse matrix, held by rows and by columns, from which an entry is removed in constant time.

use super::tolerance::NOISE;
use crate::tolerance::ROUNDING;
use crate::{Model, Row, Var};

/// A nonzero as seen from its row (`I` is [`Var`]) or from its column (`I` is [`Row`]).
#[derive(Clone, Copy)]
pub struct Entry<I> {
    pub index: I,
    /// Its position in the list of `index`.
    twin: u32,
    pub value: f64,
}

pub struct Matrix {
    rows: Vec<Vec<Entry<Var>>>,
    columns: Vec<Vec<Entry<Row>>>,
}

impl Matrix {
    pub fn new(model: &Model) -> Self {
        let mut lengths = vec![0; model.variables().len()];
        model.rows().iter().flat_map(|row| &row.terms).for_each(|term| lengths[term.0] += 1);
        let mut matrix = Self {
            rows: model.rows().iter().map(|row| Vec::with_capacity(row.terms.len())).collect(),
            columns: lengths.into_iter().map(Vec::with_capacity).collect(),
        };
        for (index, row) in model.rows().iter().enumerate() {
            row.terms.iter().for_each(|&(var, value)| matrix.insert(Row::new(index), var, value));
        }
        matrix
    }

    pub fn row(&self, row: Row) -> &[Entry<Var>] {
        &self.rows[row]
    }

    pub fn column(&self, var: Var) -> &[Entry<Row>] {
        &self.columns[var]
    }

    /// A copy of a row, without the entry of `except`.
    pub fn row_without(&self, row: Row, except: Var) -> Vec<(Var, f64)> {
        pairs(&self.rows[row]).filter(|term| term.0 != except).collect()
    }

    /// The position of `var` in `row`, found by scanning the shorter of the two.
    pub fn find(&self, row: Row, var: Var) -> Option<usize> {
        if self.rows[row].len() <= self.columns[var].len() {
            self.rows[row].iter().position(|entry| entry.index == var)
        } else {
            self.columns[var].iter().find(|entry| entry.index == row).map(|entry| entry.twin as usize)
        }
    }

    /// Adds to a coefficient, which may appear or cancel.
    pub fn add(&mut self, row: Row, var: Var, change: f64) {
        match self.find(row, var) {
            Some(position) => self.set(row, position, cancelling_sum(self.rows[row][position].value, change)),
            None if change != 0.0 => self.insert(row, var, change),
            None => {}
        }
    }

    /// Overwrites the entry at a position of a row. Zero removes it, and the row's last entry takes its place.
    pub fn set(&mut self, row: Row, position: usize, value: f64) {
        let entry = self.rows[row][position];
        if value == 0.0 {
            self.unlink_from_column(entry.index, entry.twin as usize);
            self.unlink_from_row(row, position);
        } else {
            self.rows[row][position].value = value;
            self.columns[entry.index][entry.twin as usize].value = value;
        }
    }

    pub fn clear_row(&mut self, row: Row) {
        for entry in std::mem::take(&mut self.rows[row]) {
            self.unlink_from_column(entry.index, entry.twin as usize);
        }
    }

    pub fn clear_column(&mut self, var: Var) {
        for entry in std::mem::take(&mut self.columns[var]) {
            self.unlink_from_row(entry.index, entry.twin as usize);
        }
    }

    fn insert(&mut self, row: Row, var: Var, value: f64) {
        let (in_row, in_column) = (self.rows[row].len() as u32, self.columns[var].len() as u32);
        self.rows[row].push(Entry { index: var, twin: in_column, value });
        self.columns[var].push(Entry { index: row, twin: in_row, value });
    }

    fn unlink_from_row(&mut self, row: Row, position: usize) {
        self.rows[row].swap_remove(position);
        if let Some(moved) = self.rows[row].get(position) {
            self.columns[moved.index][moved.twin as usize].twin = position as u32;
        }
    }

    fn unlink_from_column(&mut self, var: Var, position: usize) {
        self.columns[var].swap_remove(position);
        if let Some(moved) = self.columns[var].get(position) {
            self.rows[moved.index][moved.twin as usize].twin = position as u32;
        }
    }
}

/// The indices and values of a row or column.
pub fn pairs<I: Copy>(entries: &[Entry<I>]) -> impl Iterator<Item = (I, f64)> {
    entries.iter().map(|entry| (entry.index, entry.value))
}

/// The largest absolute value in a row or column.
pub fn largest<I>(entries: &[Entry<I>]) -> f64 {
    entries.iter().fold(0.0, |largest, entry| largest.max(entry.value.abs()))
}

/// `a + b`, or zero if all that is left is rounding error.
pub fn cancelling_sum(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= ROUNDING * a.abs() { 0.0 } else { a + b }
}

/// A digest of a row or column that depends on neither the order nor the scale of its entries.
pub fn fingerprint<I: Copy + Ord>(entries: &[Entry<I>], number: impl Fn(I) -> usize) -> u64 {
    /// The fractional part of the golden ratio in 64 bits, which scatters indices well.
    const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
    let scale = entries.iter().min_by_key(|entry| entry.index).map_or(1.0, |first| 1.0 / first.value);
    pairs(entries).fold(0, |sum: u64, (index, value)| {
        // Single precision forgets the rounding error of the scaling.
        let mixed =
            ((number(index) as u64) << 32 | u64::from(((value * scale) as f32).to_bits())).wrapping_mul(SCATTER);
        sum.wrapping_add((mixed ^ mixed >> 32).wrapping_mul(SCATTER))
    })
}

/// The factor that turns one row or column into another, if there is one. `dense` is zero before and after.
pub fn ratio<I: Copy>(
    kept: &[Entry<I>],
    other: &[Entry<I>],
    number: impl Fn(I) -> usize,
    dense: &mut [f64],
) -> Option<f64> {
    let first = other.first().filter(|_| kept.len() == other.len())?;
    pairs(kept).for_each(|(index, value)| dense[number(index)] = value);
    let ratio = first.value / dense[number(first.index)];
    let parallel = ratio.is_finite()
        && pairs(other).all(|(index, value)| (value - ratio * dense[number(index)]).abs() <= NOISE * value.abs());
    pairs(kept).for_each(|(index, _)| dense[number(index)] = 0.0);
    parallel.then_some(ratio)
}
