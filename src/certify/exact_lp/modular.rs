//! A sparse LU factorization modulo a prime. Any nonzero is a sound pivot there, so only fill-in counts.

use std::collections::BTreeSet;

use crate::Stop;

const PRIME_BITS: u32 = 61;
pub const PRIME: u64 = (1 << PRIME_BITS) - 1;

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    let sum = (product as u64 & PRIME) + (product >> PRIME_BITS) as u64;
    if sum >= PRIME { sum - PRIME } else { sum }
}

/// `from - a b`.
fn less_product(from: u64, a: u64, b: u64) -> u64 {
    let product = multiply(a, b);
    if from >= product { from - product } else { from + PRIME - product }
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    let step =
        |power: u64, bit: u32| multiply(multiply(power, power), if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 });
    (0..PRIME_BITS).rev().fold(1, step)
}

type Entries = Vec<(usize, u64)>;

pub struct Pivot {
    pub row: usize,
    pub column: usize,
    inverse: u64,
    /// The rest of its row.
    upper: Entries,
    /// The multiples of that which are taken from other rows.
    lower: Entries,
}

/// There are fewer pivots than rows if the matrix is singular.
pub struct Factors(pub Vec<Pivot>);

/// What is left to eliminate, with its rows and columns in the order of their lengths.
struct Active {
    rows: Vec<Entries>,
    holders: Vec<Vec<usize>>,
    rows_by_length: BTreeSet<(usize, usize)>,
    columns_by_length: BTreeSet<(usize, usize)>,
}

impl Active {
    /// By Markowitz' rule, in the shortest row or the shortest column.
    fn choose(&self) -> Option<(usize, usize)> {
        let (row, column) =
            (self.rows_by_length.range((1, 0)..).next()?.1, self.columns_by_length.range((1, 0)..).next()?.1);
        let places = self.rows[row]
            .iter()
            .map(|entry| (row, entry.0))
            .chain(self.holders[column].iter().map(|&row| (row, column)));
        places.min_by_key(|&(row, column)| (self.rows[row].len() - 1) * (self.holders[column].len() - 1))
    }

    fn eliminate(&mut self, row: usize, column: usize) -> Pivot {
        let mut upper = std::mem::take(&mut self.rows[row]);
        self.rows_by_length.remove(&(upper.len(), row));
        for &(own, _) in &upper {
            self.columns_by_length.remove(&(self.holders[own].len(), own));
            self.holders[own].retain(|&holder| holder != row);
        }
        let take = |entries: &mut Entries| entries.remove(entries.partition_point(|entry| entry.0 < column)).1;
        let (inverse, mut lower) = (inverse(take(&mut upper)), Vec::new());
        for other in std::mem::take(&mut self.holders[column]) {
            self.rows_by_length.remove(&(self.rows[other].len(), other));
            let multiple = multiply(take(&mut self.rows[other]), inverse);
            self.subtract(other, multiple, &upper);
            self.rows_by_length.insert((self.rows[other].len(), other));
            lower.push((other, multiple));
        }
        self.columns_by_length.extend(upper.iter().map(|&(own, _)| (self.holders[own].len(), own)));
        Pivot { row, column, inverse, upper, lower }
    }

    fn subtract(&mut self, row: usize, multiple: u64, entries: &Entries) {
        let mut old = std::mem::take(&mut self.rows[row]).into_iter().peekable();
        let new = &mut self.rows[row];
        new.reserve(old.len() + entries.len());
        for &(column, value) in entries {
            new.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < column)));
            let before = old.next_if(|entry| entry.0 == column).map_or(0, |entry| entry.1);
            match less_product(before, multiple, value) {
                0 => self.holders[column].retain(|&holder| holder != row),
                after => {
                    new.push((column, after));
                    self.holders[column].extend((before == 0).then_some(row));
                }
            }
        }
        new.extend(old);
    }
}

impl Factors {
    /// Each row is by rising column, without zeros. `None` if it is stopped.
    pub fn new(rows: Vec<Entries>, columns: usize, stop: &Stop) -> Option<Self> {
        let mut holders = vec![Vec::new(); columns];
        rows.iter().enumerate().for_each(|(row, entries)| entries.iter().for_each(|entry| holders[entry.0].push(row)));
        let (rows_by_length, columns_by_length) =
            (rows.iter().map(Vec::len).zip(0..).collect(), holders.iter().map(Vec::len).zip(0..).collect());
        let (mut active, mut pivots, mut watch) =
            (Active { rows, holders, rows_by_length, columns_by_length }, Vec::new(), stop.watch());
        while let Some((row, column)) = active.choose() {
            let pivot = active.eliminate(row, column);
            (!watch.reached_after(pivot.upper.len() * pivot.lower.len())).then_some(())?;
            pivots.push(pivot);
        }
        Some(Self(pivots))
    }

    pub fn solve(&self, mut by_row: Vec<u64>) -> Vec<u64> {
        let mut by_column = vec![0; by_row.len()];
        for Pivot { row, lower, .. } in &self.0 {
            lower
                .iter()
                .for_each(|&(other, multiple)| by_row[other] = less_product(by_row[other], multiple, by_row[*row]));
        }
        for Pivot { row, column, inverse, upper, .. } in self.0.iter().rev() {
            let rest =
                upper.iter().fold(by_row[*row], |rest, &(other, value)| less_product(rest, value, by_column[other]));
            by_column[*column] = multiply(rest, *inverse);
        }
        by_column
    }

    pub fn solve_transposed(&self, mut by_column: Vec<u64>) -> Vec<u64> {
        let mut by_row = vec![0; by_column.len()];
        for Pivot { row, column, inverse, upper, .. } in &self.0 {
            by_row[*row] = multiply(by_column[*column], *inverse);
            upper
                .iter()
                .for_each(|&(other, value)| by_column[other] = less_product(by_column[other], value, by_row[*row]));
        }
        for Pivot { row, lower, .. } in self.0.iter().rev() {
            by_row[*row] =
                lower.iter().fold(by_row[*row], |rest, &(other, multiple)| less_product(rest, multiple, by_row[other]));
        }
        by_row
    }
}
