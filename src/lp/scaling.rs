//! Scaling by powers of two, which changes no digit: the scaled data are the user's data.

use super::matrix::Lines;
use crate::spread::Spread;

const GEOMETRIC_PASSES: usize = 4;
/// A matrix whose entries all lie within this factor of 1 is left as it is.
const WELL_SCALED: f64 = 8.0;
/// The largest cost is brought into this range.
const MIN_LARGEST_COST: f64 = 1.0;
const MAX_LARGEST_COST: f64 = 65536.0;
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

/// The factor that makes the geometric mean of a line's least and greatest entry 1.
fn geometric_factor(line: Spread) -> f64 {
    if line.greatest > 0.0 { 1.0 / (line.least.sqrt() * line.greatest.sqrt()) } else { 1.0 }
}

/// The factor that makes a line's greatest entry 1.
fn equilibrium_factor(line: Spread) -> f64 {
    if line.greatest > 0.0 { 1.0 / line.greatest } else { 1.0 }
}

/// Row and column factors. `ranges` has the distance between each column's bounds.
pub(super) fn matrix_factors(rows: &Lines, ranges: &[f64], scaling: Scaling) -> (Vec<f64>, Vec<f64>) {
    let (mut by_row, mut by_column) = (vec![1.0; rows.len()], vec![1.0; ranges.len()]);
    let whole = Spread::of((0..rows.len()).flat_map(|row| rows.line(row).map(|entry| entry.1)));
    if scaling == Scaling::Off || whole.least >= 1.0 / WELL_SCALED && whole.greatest <= WELL_SCALED {
        return (by_row, by_column);
    }
    let sound = (whole.least < STRAY * whole.greatest).then(|| without_strays(rows, ranges.len()));
    let rows = sound.as_ref().unwrap_or(rows);
    let row_spread = |row: usize, by_column: &[f64]| Spread::of(rows.line(row).map(|(j, a)| a * by_column[j]));
    let is_geometric = scaling == Scaling::Geometric;
    for _ in 0..if is_geometric { GEOMETRIC_PASSES } else { 1 } {
        let row_factor = |row| if is_geometric { geometric_factor(row_spread(row, &by_column)) } else { 1.0 };
        let spreads = column_spreads(rows, ranges.len(), row_factor);
        for ((factor, spread), range) in by_column.iter_mut().zip(spreads).zip(ranges) {
            let least = if range.is_finite() { (range / WIDEST_RANGE).min(1.0) } else { 0.0 };
            *factor = if is_geometric { geometric_factor(spread) } else { equilibrium_factor(spread) }.max(least);
        }
    }
    by_column.iter_mut().for_each(|factor| *factor = power_of_two(*factor));
    for (row, factor) in by_row.iter_mut().enumerate() {
        *factor = power_of_two(equilibrium_factor(row_spread(row, &by_column)));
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
        let largest = Spread::of(rows.line(row).map(|entry| entry.1)).greatest;
        sound.push(
            rows.line(row).filter(|&(column, value)| value.abs() >= STRAY * largest.min(columns[column].greatest)),
        );
    }
    sound
}

/// The factor for a row or column that joins a scaled matrix.
pub(super) fn line_factor(values: impl Iterator<Item = f64>) -> f64 {
    power_of_two(equilibrium_factor(Spread::of(values)))
}

/// The factor for the objective.
pub(super) fn cost_factor(costs: impl Iterator<Item = f64>) -> f64 {
    let largest = Spread::of(costs).greatest;
    if largest > 0.0 { power_of_two(largest.clamp(MIN_LARGEST_COST, MAX_LARGEST_COST) / largest) } else { 1.0 }
}
