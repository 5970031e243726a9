//! Proofs of infeasibility and of unboundedness. Each is summed anew from the matrix and the bounds as given,
//! so that it does not rest on the factors. Scaling is exact, so the scaled data are the original data.

use super::Simplex;
use super::state::Place;
use super::tolerance::{CANCELLATION, CERTIFICATE_NOISE, LARGEST_EXTENT};
use crate::tolerance::LAST_DIGITS;

/// A multiplier up to this many times the noise may be mostly noise.
const NEAR_NOISE: f64 = 1e4;

fn largest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

impl Simplex {
    /// Tries the current row of the inverse as Farkas multipliers `y`: every feasible point has `yᵀ(A x + s) = 0`,
    /// so there is none if the bounds keep that sum above 0.
    pub(super) fn proves_infeasibility(&mut self, infeasibility: f64) -> bool {
        self.sum_extents();
        let (columns, is_wide) = (self.column_count(), self.extents.has_wide_entries);
        let noise = CERTIFICATE_NOISE * largest_size(&self.work.inverse_row.values);
        let mut multipliers = std::mem::take(&mut self.certificate);
        multipliers.clear();
        multipliers.resize(self.row_count(), 0.0);
        let (mut least, mut size) = (0.0, 0.0);
        let bound_for =
            |variable: usize, weight: f64| if weight > 0.0 { self.lower[variable] } else { self.upper[variable] };
        let sums = &mut self.work.by_variable;
        sums.fill(0.0);
        for (row, rho) in self.work.inverse_row.entries() {
            // Any multipliers will do, so those that would meet a missing side are left out.
            let y = -infeasibility.signum() * rho;
            let term = y * bound_for(columns + row, y);
            if y.abs() > noise && term.is_finite() {
                multipliers[row] = y;
                least += term;
                size += term.abs();
                self.matrix.rows.line(row).for_each(|(column, value)| sums[column] += y * value);
            }
        }
        for (column, &sum) in sums[..columns].iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let term = sum * bound_for(column, sum);
            if term.is_finite() {
                least += term;
                size += term.abs();
            } else {
                // The column has no bound on this side, so its sum must be 0 but for errors. Noise in the multipliers
                // counts as such an error, with two exceptions. If the matrix' entries are far apart, a true multiplier
                // may be as small as noise. And a large multiplier times a tiny entry is a true term.
                let is_basic = self.state.place[column] == Place::Basic;
                let allowance = |(row, value): (usize, f64)| {
                    let rho = self.work.inverse_row.values[row].abs();
                    let is_uncertain = !is_wide && (is_basic || rho > 0.0 && rho < NEAR_NOISE * noise);
                    value.abs()
                        * (CANCELLATION * multipliers[row].abs() + if is_uncertain { 10.0 * noise } else { 0.0 })
                };
                if sum.abs() > self.matrix.columns.line(column).map(allowance).sum() {
                    least = f64::NEG_INFINITY;
                    break;
                }
            }
        }
        // Each term brings one rounding, and the data themselves are good only up to their last digits.
        let terms =
            self.work.inverse_row.count + self.work.by_variable[..columns].iter().filter(|&&sum| sum != 0.0).count();
        let room = least - (f64::EPSILON * terms as f64 + 4.0 * LAST_DIGITS) * size - 0.01 * infeasibility.abs();
        let holds = room > self.rounding_in_columns(&multipliers) || room > self.rounding_at_bounds(&multipliers);
        self.certificate = multipliers;
        holds
    }

    /// A closer bound on the rounding in a Farkas proof: a column's sum of certain sign counts at one bound only.
    fn rounding_at_bounds(&self, multipliers: &[f64]) -> f64 {
        let in_column = |column: usize| {
            let (sum, entries) = (self.work.by_variable[column], self.matrix.columns.line(column));
            let size: f64 = entries.map(|(row, value)| (value * multipliers[row]).abs()).sum();
            let error = f64::EPSILON * self.matrix.columns.line_len(column) as f64 * size;
            let ends = [(sum > -error, self.lower[column]), (sum < error, self.upper[column])];
            let counts = |end: &(bool, f64)| end.0 && end.1.abs() * self.unscale[column] <= LARGEST_EXTENT;
            error * ends.into_iter().filter(counts).fold(0.0, |most: f64, end| most.max(end.1.abs()))
        };
        (0..self.column_count()).map(in_column).sum()
    }

    /// Tries the current entering column as a ray: it must lower the objective and meet no bound of a column or row.
    pub(super) fn proves_ray(&mut self, entering: usize, direction: f64) -> bool {
        let mut ray = vec![0.0; self.cost.len()];
        ray[entering] = direction;
        self.work.column.entries().for_each(|(row, alpha)| ray[self.state.basic[row] as usize] = -direction * alpha);
        let noise = CERTIFICATE_NOISE * largest_size(&ray);
        let blocked = |variable: usize, rate: f64| {
            (rate > 0.0 && self.upper[variable].is_finite()) || (rate < 0.0 && self.lower[variable].is_finite())
        };
        ray.truncate(self.column_count());
        for (column, rate) in ray.iter_mut().enumerate() {
            if blocked(column, *rate) {
                *rate = 0.0;
            }
        }
        // The sum of the terms, with what rounding can explain taken for 0.
        let significant = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
            let (sum, allowance) = terms.fold((0.0, 0.0), |(sum, allowance), (column, value): (usize, f64)| {
                let error = if ray[column] == 0.0 { 0.0 } else { CANCELLATION * ray[column].abs() + noise };
                (sum + value * ray[column], allowance + value.abs() * error)
            });
            if f64::abs(sum) > allowance { sum } else { 0.0 }
        };
        let holds = significant(&mut self.cost[..ray.len()].iter().copied().enumerate()) < 0.0
            && (0..self.row_count())
                .all(|row| !blocked(ray.len() + row, -significant(&mut self.matrix.rows.line(row))));
        self.certificate = ray;
        holds
    }
}
