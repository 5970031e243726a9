//! Dense kernels on panels, which are stored by columns, with `D` on the diagonal of the unit triangle.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::lp::simd;

/// Up to this width a block is factored column by column.
const NARROW: usize = 8;
/// A batch is applied once it has this many columns. The pivot stands before each.
const BATCH_WIDTH: usize = 64;
const BATCH_HEAD: usize = 1;

/// The rows of a factored panel from `skipped` on, or a range of its columns.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    /// Whole columns.
    pub values: &'a [f64],
    pub height: usize,
    /// The row of the first column's pivot, and how much further down each next one is.
    pub pivots: (usize, usize),
    pub skipped: usize,
}

impl Block<'_> {
    #[inline(always)]
    pub fn columns(&self) -> impl Iterator<Item = (f64, &[f64])> {
        let columns = self.values.chunks_exact(self.height).enumerate();
        columns.map(|(index, column)| (column[self.pivots.0 + index * self.pivots.1], &column[self.skipped..]))
    }

    /// Subtracts the first `width` columns of `L D Lᵀ` from `target`, whose columns begin `stride` apart, or replaces
    /// it by their negative.
    pub fn subtract_from(&self, target: &mut [f64], stride: usize, width: usize, mode: Accum, scaled: &mut Vec<f64>) {
        scaled.clear();
        self.columns().for_each(|(pivot, column)| scaled.extend(column[..width].iter().map(|entry| entry * pivot)));
        let (rows, depth) = (self.height - self.skipped, self.values.len() / self.height);
        let left = MatRef::from_column_major_slice(self.values, self.height, depth).subrows(self.skipped, rows);
        let right = MatRef::from_column_major_slice(scaled, width, depth).transpose();
        let target = MatMut::from_column_major_slice_mut(&mut target[..stride * width], stride, width);
        matmul(target.subrows_mut(stride - rows, rows), mode, left, right, -1.0, Par::Seq);
    }
}

/// Columns of earlier panels, padded to the rows of the one that they update.
#[derive(Default)]
pub(super) struct Batch {
    /// Each is as a factored column with its pivot, and then the rows of that panel.
    values: Vec<f64>,
}

impl Batch {
    /// Adds a block whose rows go to these places in a panel of this height.
    pub fn add(&mut self, block: Block, places: &[u32], height: usize) {
        for (pivot, entries) in block.columns() {
            let start = self.values.len();
            self.values.resize(start + BATCH_HEAD + height, 0.0);
            self.values[start] = pivot;
            let column = &mut self.values[start + BATCH_HEAD..];
            places.iter().zip(entries).for_each(|(&place, &entry)| column[place as usize] = entry);
        }
    }

    pub fn is_full(&self, height: usize) -> bool {
        self.values.len() >= BATCH_WIDTH * (BATCH_HEAD + height)
    }

    /// Applies and forgets its columns.
    pub fn subtract_from(&mut self, panel: &mut [f64], height: usize, scaled: &mut Vec<f64>) {
        if !self.values.is_empty() {
            let block =
                Block { values: &self.values, height: BATCH_HEAD + height, pivots: (0, 0), skipped: BATCH_HEAD };
            block.subtract_from(panel, height, panel.len() / height, Accum::Add, scaled);
            self.values.clear();
        }
    }
}

/// Factors columns that all earlier ones have updated. The first has its pivot in row `first_pivot`. A pivot that is
/// not beyond its entry of `floors`, on the same side of 0, is dropped: its column becomes 0.
pub(super) fn factor(values: &mut [f64], height: usize, first_pivot: usize, floors: &[f64], scaled: &mut Vec<f64>) {
    if floors.len() <= NARROW {
        return simd::widest(
            #[inline(always)]
            || factor_narrow(values, height, first_pivot, floors),
        );
    }
    let half = (floors.len() / 2).next_multiple_of(NARROW);
    let (left, right) = values.split_at_mut(half * height);
    factor(left, height, first_pivot, &floors[..half], scaled);
    let block = Block { values: left, height, pivots: (first_pivot, 1), skipped: first_pivot + half };
    block.subtract_from(right, height, floors.len() - half, Accum::Add, scaled);
    factor(right, height, first_pivot + half, &floors[half..], scaled);
}

#[inline(always)]
fn factor_narrow(values: &mut [f64], height: usize, first_pivot: usize, floors: &[f64]) {
    for (index, floor) in floors.iter().enumerate() {
        let (done, rest) = values.split_at_mut(index * height);
        let skipped = first_pivot + index;
        let column = &mut rest[skipped..height];
        for (pivot, earlier) in (Block { values: done, height, pivots: (first_pivot, 1), skipped }).columns() {
            subtract_multiple(column, pivot * earlier[0], earlier);
        }
        let pivot = column[0];
        if pivot * floor.signum() > floor.abs() {
            let inverse = 1.0 / pivot;
            column[1..].iter_mut().for_each(|entry| *entry *= inverse);
        } else {
            column.fill(0.0);
        }
    }
}

#[inline(always)]
pub(super) fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
}
