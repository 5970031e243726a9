//! The pivot row `ρᵀ [A I]` over the nonbasic variables, by rows or by columns, whichever is less work.

use super::matrix::Matrix;
use super::state::Place;
use super::tolerance::TINY;
use super::vector::WorkVector;

/// Pricing goes by columns when the rows that `ρ` touches hold more than this share of the matrix.
const BY_COLUMNS_SHARE: f64 = 0.7;
/// Pricing by rows tracks its pattern when it touches fewer entries than this share of the columns.
const TRACKED_SHARE: f64 = 0.4;

#[derive(Clone, Debug, Default)]
pub(super) struct PivotRow {
    packed: Vec<(u32, f64)>,
    count: usize,
    sums: WorkVector,
}

impl PivotRow {
    #[inline]
    pub fn entries(&self) -> &[(u32, f64)] {
        &self.packed[..self.count]
    }

    pub fn compute(&mut self, matrix: &Matrix, place: &[Place], inverse_row: &WorkVector) {
        let columns = matrix.column_count;
        if self.sums.values.len() != columns {
            self.sums.resize(columns);
        }
        self.packed.resize(place.len() + 1, (0, 0.0));
        let (packed, sums) = (&mut self.packed[..], &mut self.sums);
        let mut count = 0;
        let mut pack = |variable: usize, alpha: f64| {
            packed[count] = (variable as u32, alpha);
            count += usize::from((alpha.abs() > TINY) & (place[variable] != Place::Basic));
        };
        let mut work = 0;
        for (row, rho) in inverse_row.entries() {
            work += matrix.rows.line_len(row);
            pack(columns + row, rho);
        }
        if work as f64 > BY_COLUMNS_SHARE * matrix.rows.nonzeros() as f64 && inverse_row.count * 4 > matrix.row_count {
            for column in (0..columns).filter(|&column| place[column] != Place::Basic) {
                pack(column, matrix.columns.dot(column, &inverse_row.values));
            }
        } else if work as f64 > TRACKED_SHARE * columns as f64 {
            let sums = &mut sums.values[..];
            for (row, rho) in inverse_row.entries() {
                matrix.rows.line(row).for_each(|(column, value)| sums[column] += rho * value);
            }
            sums.iter_mut().enumerate().for_each(|(column, sum)| pack(column, std::mem::take(sum)));
        } else {
            for (row, rho) in inverse_row.entries() {
                matrix.rows.line(row).for_each(|(column, value)| sums.add(column, rho * value));
            }
            sums.entries().for_each(|(column, sum)| pack(column, sum));
            sums.clear();
        }
        self.count = count;
    }
}
