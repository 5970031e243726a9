//! Peels column singletons, then row singletons, off a basis. Neither kind changes any other entry.

use super::{Elimination, Nucleus, UNPIVOTED};
use crate::lp::matrix::{Lines, Matrix};
use crate::lp::tolerance::SINGULAR;

#[derive(Clone, Debug, Default)]
pub(super) struct Peeler {
    /// The structural columns of the basis, without the rows that its logical columns take.
    columns: Lines,
    rows: Lines,
    positions: Vec<u32>,
    counts: Vec<u32>,
    singletons: Vec<u32>,
    nucleus: Nucleus,
}

impl Peeler {
    pub fn peel(&mut self, matrix: &Matrix, basic: &[u32], elimination: &mut Elimination) -> &Nucleus {
        self.take_logicals(matrix, basic, elimination);
        self.take_column_singletons(elimination);
        self.take_row_singletons(elimination);
        self.gather_nucleus(elimination);
        &self.nucleus
    }

    fn take_logicals(&mut self, matrix: &Matrix, basic: &[u32], elimination: &mut Elimination) {
        self.positions.clear();
        for (position, &variable) in basic.iter().enumerate() {
            match (variable as usize).checked_sub(matrix.column_count) {
                Some(row) => elimination.pivot(row, position, 1.0),
                None => self.positions.push(position as u32),
            }
        }
        elimination.unit_count = elimination.pivots.len();
        self.columns.clear();
        for &position in &self.positions {
            self.columns.push(matrix.columns.line(basic[position as usize] as usize).filter(|&(row, value)| {
                let done = elimination.row_done[row];
                if done {
                    elimination.push_upper(row, position as usize, value);
                }
                !done
            }));
        }
        self.rows.transpose_from(&self.columns, basic.len());
    }

    fn take_column_singletons(&mut self, elimination: &mut Elimination) {
        self.counts.clear();
        self.counts.extend((0..self.columns.len()).map(|column| self.columns.line_len(column) as u32));
        self.singletons.clear();
        self.singletons.extend((0..self.columns.len() as u32).filter(|&column| self.counts[column as usize] == 1));
        while let Some(column) = self.singletons.pop() {
            let column = column as usize;
            let last = self.columns.line(column).find(|&(row, _)| !elimination.row_done[row]);
            let Some((row, pivot)) = last.filter(|entry| entry.1.abs() > SINGULAR) else { continue };
            elimination.pivot(row, self.positions[column] as usize, pivot);
            for (other, value) in self.rows.line(row).filter(|entry| entry.0 != column) {
                elimination.push_upper(row, self.positions[other] as usize, value);
                self.counts[other] -= 1;
                if self.counts[other] == 1 {
                    self.singletons.push(other as u32);
                }
            }
        }
    }

    fn take_row_singletons(&mut self, elimination: &mut Elimination) {
        // A column singleton has no entry in any row still open, so the rows' lengths are their counts.
        self.counts.clear();
        self.counts.extend((0..self.rows.len()).map(|row| self.rows.line_len(row) as u32));
        let open = |row: &u32| self.counts[*row as usize] == 1 && !elimination.row_done[*row as usize];
        self.singletons.extend((0..self.rows.len() as u32).filter(open));
        while let Some(row) = self.singletons.pop() {
            let row = row as usize;
            let is_open = |column: usize| elimination.pivot_row_of[self.positions[column] as usize] == UNPIVOTED;
            let last = self.rows.line(row).find(|entry| is_open(entry.0));
            let Some((column, pivot)) = last.filter(|entry| entry.1.abs() > SINGULAR) else { continue };
            elimination.pivot(row, self.positions[column] as usize, pivot);
            for (other, value) in self.columns.line(column) {
                if !elimination.row_done[other] {
                    elimination.push_lower(other, row, value / pivot);
                    self.counts[other] -= 1;
                    if self.counts[other] == 1 {
                        self.singletons.push(other as u32);
                    }
                }
            }
        }
    }

    fn gather_nucleus(&mut self, elimination: &Elimination) {
        let (nucleus, new_number) = (&mut self.nucleus, &mut self.counts);
        nucleus.rows.clear();
        nucleus.columns.clear();
        nucleus.entries.clear();
        for row in (0..self.rows.len()).filter(|&row| !elimination.row_done[row]) {
            new_number[row] = nucleus.rows.len() as u32;
            nucleus.rows.push(row as u32);
        }
        for (column, &position) in self.positions.iter().enumerate() {
            if elimination.pivot_row_of[position as usize] == UNPIVOTED {
                nucleus.columns.push(position);
                let open = self.columns.line(column).filter(|entry| !elimination.row_done[entry.0]);
                nucleus.entries.push(open.map(|(row, value)| (new_number[row] as usize, value)));
            }
        }
    }
}
