//! Scaling by powers of two, which changes no digit: the scaled data are the user's data.

use super::matrix::Lines;

const GEOMETRIC_PASSES: usize = 4;
/// A matrix whose entries all lie within this factor of 1 is left as it is.
const WELL_SCALED: f64 = 8.0;
/// The largest cost is brought into this range.
const COST_RANGE: (f64, f64) = (1.0, 65536.0);
/// Scaling does not stretch a column's range beyond this, where reduced costs too small to compute would matter.
const WIDEST_RANGE: f64 = 1e6;
const LARGEST_EXPONENT: f64 = 200.0;

/// An entry below this share of the largest in both its row and its column is most likely a computed zero.
const STRAY: f64 = 1e-11;

/// How rows and columns are brought to a common size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Scaling {
    /// A few passes of geometric means, then each row's largest entry brought near 1.
    #[default]
    Geometric,
    /// Each column's largest entry brought near 1, then each row's.
    Equilibrium,
    /// The user's units.
    Off,
}

fn power_of_two(factor: f64) -> f64 {
    factor.log2().round().clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).exp2()
}

/// The least and greatest size in a line.
#[derive(Clone, Copy)]
struct Spread(f64, f64);

impl Spread {
    const EMPTY: Self = Self(f64::INFINITY, 0.0);

    fn of(values: impl Iterator<Item = f64>) -> Self {
        values.fold(Self::EMPTY, Self::with)
    }

    fn with(self, value: f64) -> Self {
        Self(self.0.min(value.abs()), self.1.max(value.abs()))
    }

    fn geometric_factor(self) -> f64 {
        if self.1 > 0.0 { 1.0 / (self.0.sqrt() * self.1.sqrt()) } else { 1.0 }
    }

    fn largest_to_one(self) -> f64 {
        if self.1 > 0.0 { 1.0 / self.1 } else { 1.0 }
    }
}

/// Row and column factors. `ranges` has the distance between each column's bounds.
pub(super) fn matrix_factors(rows: &Lines, ranges: &[f64], scaling: Scaling) -> (Vec<f64>, Vec<f64>) {
    let (mut by_row, mut by_column) = (vec![1.0; rows.len()], vec![1.0; ranges.len()]);
    let whole = Spread::of((0..rows.len()).flat_map(|row| rows.line(row).map(|entry| entry.1)));
    if scaling == Scaling::Off || whole.0 >= 1.0 / WELL_SCALED && whole.1 <= WELL_SCALED {
        return (by_row, by_column);
    }
    let sound = (whole.0 < STRAY * whole.1).then(|| without_strays(rows, ranges.len()));
    let rows = sound.as_ref().unwrap_or(rows);
    let row_spread = |row: usize, by_column: &[f64]| Spread::of(rows.line(row).map(|(j, a)| a * by_column[j]));
    let is_geometric = scaling == Scaling::Geometric;
    for _ in 0..if is_geometric { GEOMETRIC_PASSES } else { 1 } {
        let row_factor = |row| if is_geometric { row_spread(row, &by_column).geometric_factor() } else { 1.0 };
        let spreads = column_spreads(rows, ranges.len(), row_factor);
        for ((factor, spread), range) in by_column.iter_mut().zip(spreads).zip(ranges) {
            let least = if range.is_finite() { (range / WIDEST_RANGE).min(1.0) } else { 0.0 };
            *factor = if is_geometric { spread.geometric_factor() } else { spread.largest_to_one() }.max(least);
        }
    }
    by_column.iter_mut().for_each(|factor| *factor = power_of_two(*factor));
    for (row, factor) in by_row.iter_mut().enumerate() {
        *factor = power_of_two(row_spread(row, &by_column).largest_to_one());
    }
    (by_row, by_column)
}

fn column_spreads(rows: &Lines, column_count: usize, row_factor: impl Fn(usize) -> f64) -> Vec<Spread> {
    let mut spreads = vec![Spread::EMPTY; column_count];
    for row in 0..rows.len() {
        let factor = row_factor(row);
        rows.line(row).for_each(|(column, value)| spreads[column] = spreads[column].with(value * factor));
    }
    spreads
}

/// The entries that decide the scaling. A stray one stays in the LP, but a mean with it would push the sound entries
/// beside it below the pivot tolerance.
fn without_strays(rows: &Lines, column_count: usize) -> Lines {
    let (columns, mut sound) = (column_spreads(rows, column_count, |_| 1.0), Lines::with_capacity(rows.nonzeros()));
    for row in 0..rows.len() {
        let largest = Spread::of(rows.line(row).map(|entry| entry.1)).1;
        sound.push(rows.line(row).filter(|&(column, value)| value.abs() >= STRAY * largest.min(columns[column].1)));
    }
    sound
}

/// The factor for a row or column that joins a scaled matrix.
pub(super) fn line_factor(values: impl Iterator<Item = f64>) -> f64 {
    power_of_two(Spread::of(values).largest_to_one())
}

/// The factor for the objective.
pub(super) fn cost_factor(costs: impl Iterator<Item = f64>) -> f64 {
    let largest = Spread::of(costs).1;
    if largest > 0.0 { power_of_two(largest.clamp(COST_RANGE.0, COST_RANGE.1) / largest) } else { 1.0 }
}
