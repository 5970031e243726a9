//! Factorization of the basis: singletons are peeled off, and the nucleus that remains goes to Markowitz elimination
//! with a dense finish, or to faer's sparse LU. All factors end in our own storage, for sparse solves and updates.

mod lu;
mod markowitz;
mod peel;
#[cfg(test)]
mod tests;
mod triangle;
mod with_faer;

pub(crate) use lu::{Lu, Partial};

use super::matrix::{Lines, Matrix};
use super::tolerance::RESIDUAL;
use super::vector::WorkVector;

/// A Markowitz pivot is at least this share of the largest entry in its column.
const PIVOT_THRESHOLD: f64 = 0.1;
/// The same once the basis has shown itself to be ill-conditioned.
const CAUTIOUS_PIVOT_THRESHOLD: f64 = 0.7;
/// Factors whose entries have grown beyond this get a residual check.
const SUSPICIOUS_GROWTH: f64 = 100.0;
const UNPIVOTED: u32 = u32::MAX;

/// How the nucleus of a basis is factored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Factorization {
    /// Markowitz elimination with faer's dense LU for the dense remainder; faer's sparse LU is the second try.
    #[default]
    Markowitz,
    /// faer's sparse LU, which pivots by magnitude alone: more stable, with more fill.
    Faer,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    row: u32,
    column: u32,
    value: f64,
}

/// Gaussian elimination as it goes. Columns are positions in the basis, but in `lower` they are pivot rows.
#[derive(Clone, Debug, Default)]
struct Elimination {
    pivots: Vec<Entry>,
    lower: Vec<Entry>,
    upper: Vec<Entry>,
    row_done: Vec<bool>,
    pivot_row_of: Vec<u32>,
    unit_count: usize,
    work: usize,
}

impl Elimination {
    fn reset(&mut self, size: usize) {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.row_done.clear();
        self.row_done.resize(size, false);
        self.pivot_row_of.clear();
        self.pivot_row_of.resize(size, UNPIVOTED);
        self.work = 0;
    }

    fn pivot(&mut self, row: usize, column: usize, value: f64) {
        self.pivots.push(Entry { row: row as u32, column: column as u32, value });
        self.row_done[row] = true;
        self.pivot_row_of[column] = row as u32;
    }

    fn push_lower(&mut self, row: usize, pivot_row: usize, value: f64) {
        self.lower.push(Entry { row: row as u32, column: pivot_row as u32, value });
    }

    fn push_upper(&mut self, row: usize, column: usize, value: f64) {
        self.upper.push(Entry { row: row as u32, column: column as u32, value });
    }

    fn is_complete(&self) -> bool {
        self.pivots.len() == self.row_done.len()
    }
}

/// Factors bases, keeping its memory from one to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factorizer {
    elimination: Elimination,
    peeler: peel::Peeler,
    markowitz: markowitz::Markowitz,
    check: WorkVector,
    reordered: Vec<u32>,
}

/// Columns of the basis (by position) that depend on the others, each with a row that has no pivot.
pub(crate) type Deficiency = Vec<(usize, usize)>;

impl Factorizer {
    /// Factors the basis of the variables in `basic`, and reorders them so that the `r`-th has its pivot in row `r`.
    pub fn factor(
        &mut self,
        matrix: &Matrix,
        basic: &mut [u32],
        method: Factorization,
        cautious: bool,
        lu: &mut Lu,
    ) -> Result<(), Deficiency> {
        let trusted = method == Factorization::Markowitz && !cautious && {
            self.eliminate(matrix, basic, Some(PIVOT_THRESHOLD))?;
            lu.load(&self.elimination);
            self.elimination.upper.iter().all(|entry| entry.value.abs() < SUSPICIOUS_GROWTH)
                || self.residual(matrix, basic, lu) <= RESIDUAL
        };
        if !trusted {
            // faer does not say which columns are dependent, so a singular basis comes back to Markowitz.
            if self.eliminate(matrix, basic, None).is_err() {
                self.eliminate(matrix, basic, Some(CAUTIOUS_PIVOT_THRESHOLD))?;
            }
            lu.load(&self.elimination);
        }
        self.reordered.clear();
        self.reordered.extend_from_slice(basic);
        for (&variable, &row) in self.reordered.iter().zip(&self.elimination.pivot_row_of) {
            basic[row as usize] = variable;
        }
        Ok(())
    }

    /// Eliminates the nucleus by Markowitz' rule with this threshold, or without one by faer's sparse LU.
    fn eliminate(&mut self, matrix: &Matrix, basic: &[u32], threshold: Option<f64>) -> Result<(), Deficiency> {
        let elimination = &mut self.elimination;
        elimination.reset(basic.len());
        let nucleus = self.peeler.peel(matrix, basic, elimination);
        if !elimination.is_complete() {
            match threshold {
                Some(threshold) => self.markowitz.eliminate(nucleus, threshold, elimination),
                None => with_faer::eliminate_sparse(nucleus, elimination),
            }
        }
        if !elimination.is_complete() {
            let columns = (0..basic.len()).filter(|&column| elimination.pivot_row_of[column] == UNPIVOTED);
            return Err(columns.zip((0..basic.len()).filter(|&row| !elimination.row_done[row])).collect());
        }
        for entry in &mut elimination.upper {
            entry.column = elimination.pivot_row_of[entry.column as usize];
        }
        Ok(())
    }

    /// The residual of solving `B x = B 1`, relative to the size of `x`.
    fn residual(&mut self, matrix: &Matrix, basic: &[u32], lu: &Lu) -> f64 {
        self.check.resize(basic.len());
        for &variable in basic {
            matrix.visit_column(variable as usize, |row, value| self.check.add(row, value));
        }
        let mut residuals = self.check.values.clone();
        lu.ftran(&mut self.check, None);
        for (&variable, &pivot_row) in basic.iter().zip(&self.elimination.pivot_row_of) {
            let x = self.check.values[pivot_row as usize];
            matrix.visit_column(variable as usize, |row, value| residuals[row] -= value * x);
        }
        let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        largest(&residuals) / (1.0 + largest(&self.check.values))
    }
}

/// What peeling leaves, with rows and columns numbered afresh.
#[derive(Clone, Debug, Default)]
struct Nucleus {
    entries: Lines,
    /// The matrix row and the basis position behind each new number.
    rows: Vec<u32>,
    columns: Vec<u32>,
}
