//! PRICE: the pivot row `ρᵀ [A I]` over the variables that can move, by rows or by columns, whichever is less work.
//!
//! Deep in a tree most columns are fixed. Once the work wasted on them would have paid for a copy of the matrix without
//! them, pricing uses such a copy, until one of them is freed.

use super::matrix::{Lines, Matrix};
use super::nonzeros;
use super::state::Place;
use super::tolerance::TINY;
use super::vector::WorkVector;

/// Pricing goes by columns when the rows that `ρ` touches hold more than this share of the matrix.
const BY_COLUMNS_SHARE: f64 = 0.45;
/// Pricing by rows tracks its pattern when it touches fewer entries than this share of the columns.
const TRACKED_SHARE: f64 = 0.2;
/// Making the copy costs about as much as pricing its entries this many times.
const COPY_COST: usize = 8;

/// The columns that were not fixed when the copy was made.
#[derive(Clone, Debug, Default)]
struct MovableColumns {
    valid: bool,
    /// Sorted by length, so that the processor predicts where each column's loop ends.
    originals: Vec<u32>,
    columns: Lines,
    rows: Lines,
    included: Vec<bool>,
    /// The entries priced since the copy was last considered, and the work that a new copy would have saved.
    priced: usize,
    wasted: f64,
}

impl MovableColumns {
    /// Accounts for the pricing of `work` entries, and makes a new copy if that is now worth it.
    fn account(&mut self, matrix: &Matrix, place: &[Place], work: usize) {
        self.priced += work;
        if self.priced < COPY_COST * (matrix.column_count + matrix.row_count) {
            return;
        }
        let movable = (0..matrix.column_count).filter(|&column| place[column] != Place::Fixed);
        let needed: usize = movable.clone().map(|column| matrix.columns.line_len(column)).sum();
        // Without a copy some work is always lost, because the columns are not in order of length.
        let present = if self.valid { self.columns.nonzeros() } else { matrix.columns.nonzeros() * 5 / 4 };
        self.wasted += std::mem::take(&mut self.priced) as f64 * (1.0 - needed as f64 / (present + 1) as f64);
        if self.wasted < (COPY_COST * (needed + matrix.column_count)) as f64 || needed * 10 >= present * 9 {
            return;
        }
        self.originals.clear();
        self.originals.extend(movable.map(|column| column as u32));
        self.originals.sort_by_key(|&column| matrix.columns.line_len(column as usize));
        self.included.clear();
        self.included.resize(matrix.column_count, false);
        self.columns.clear();
        for &column in &self.originals {
            self.included[column as usize] = true;
            self.columns.push(matrix.columns.line(column as usize));
        }
        self.rows.transpose_from(&self.columns, matrix.row_count);
        (self.valid, self.wasted) = (true, 0.0);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct PivotRow {
    packed: Vec<(u32, f64)>,
    count: usize,
    priced: usize,
    sums: WorkVector,
    movable: MovableColumns,
}

impl PivotRow {
    #[inline]
    pub fn entries(&self) -> &[(u32, f64)] {
        &self.packed[..self.count]
    }

    /// What computing and using it has cost.
    pub fn work(&self) -> usize {
        self.priced + 6 * self.count
    }

    /// To be called when the matrix changes, or any number of fixed columns may have been freed.
    pub fn forget_columns(&mut self) {
        (self.movable.valid, self.movable.wasted) = (false, 0.0);
    }

    /// To be called when a variable is no longer fixed and nonbasic.
    #[inline]
    pub fn note_freed(&mut self, variable: usize) {
        if self.movable.valid && self.movable.included.get(variable) == Some(&false) {
            self.forget_columns();
        }
    }

    pub fn compute(&mut self, matrix: &Matrix, place: &[Place], inverse_row: &WorkVector) {
        if self.sums.values.len() != matrix.column_count {
            self.sums.resize(matrix.column_count);
        }
        self.packed.resize(place.len() + 1, (0, 0.0));
        let mut packer = Packer { packed: &mut self.packed, count: 0, place };
        inverse_row.entries().for_each(|(row, rho)| packer.pack(matrix.column_count + row, rho));
        let (movable, sums) = (&self.movable, &mut self.sums);
        let work = if movable.valid {
            packer.price(
                &movable.columns,
                &movable.rows,
                |column| movable.originals[column] as usize,
                inverse_row,
                sums,
            )
        } else {
            packer.price(&matrix.columns, &matrix.rows, |column| column, inverse_row, sums)
        };
        (self.count, self.priced) = (packer.count, work);
        self.movable.account(matrix, place, work);
    }
}

struct Packer<'a> {
    packed: &'a mut [(u32, f64)],
    count: usize,
    place: &'a [Place],
}

impl Packer<'_> {
    #[inline]
    fn pack(&mut self, variable: usize, alpha: f64) {
        self.packed[self.count] = (variable as u32, alpha);
        self.count += usize::from((alpha.abs() > TINY) & self.place[variable].can_move());
    }

    /// Packs the structural part of the row, and returns the number of entries priced.
    fn price(
        &mut self,
        columns: &Lines,
        rows: &Lines,
        variable_of: impl Fn(usize) -> usize,
        inverse_row: &WorkVector,
        sums: &mut WorkVector,
    ) -> usize {
        // A local copy keeps the count in a register.
        let mut packer = Packer { packed: self.packed, ..*self };
        let mut work: usize = inverse_row.pattern().iter().map(|&row| rows.line_len(row as usize)).sum();
        if (work + 4 * inverse_row.count) as f64 > BY_COLUMNS_SHARE * (rows.nonzeros() + 2 * columns.len()) as f64 {
            let rho = &inverse_row.values[..];
            // Listing the nonbasic columns first keeps an unpredictable branch out of the loop.
            let (listed, mut count) = (&mut sums.places[..], 0);
            for column in 0..columns.len() {
                listed[count] = column as u32;
                count += usize::from(packer.place[variable_of(column)].can_move());
            }
            for column in listed[..count].iter().map(|&column| column as usize) {
                packer.pack(variable_of(column), columns.dot(column, rho));
            }
            work = rows.nonzeros();
        } else if work as f64 > TRACKED_SHARE * columns.len() as f64 {
            let (sums, listed) = (&mut sums.values[..columns.len()], &mut sums.places[..]);
            for (row, rho) in inverse_row.entries() {
                rows.line(row).for_each(|(column, value)| sums[column] += rho * value);
            }
            let count = nonzeros::list(sums, listed);
            for column in listed[..count].iter().map(|&column| column as usize) {
                packer.pack(variable_of(column), std::mem::take(&mut sums[column]));
            }
        } else {
            for (row, rho) in inverse_row.entries() {
                sums.add_multiple(rho, rows.line(row));
            }
            sums.entries().for_each(|(column, sum)| packer.pack(variable_of(column), sum));
            sums.clear();
        }
        self.count = packer.count;
        work
    }
}
