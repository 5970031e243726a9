//! Proofs of infeasibility, of unboundedness and of a bound. Each is summed anew from the matrix and the bounds as
//! given, so that it does not rest on the factors. Scaling is exact, so the scaled data are the original data.

use super::Simplex;
use super::state::Place;
use super::tolerance::{CANCELLATION, CERTIFICATE_NOISE, DUAL, TINY};
use crate::tolerance::ROUNDING;

fn largest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

impl Simplex {
    /// Tries the current row of the inverse as Farkas multipliers `y`: every feasible point has `yᵀ(A x + s) = 0`,
    /// so there is none if the bounds keep that sum above 0.
    pub(super) fn proves_infeasibility(&mut self, infeasibility: f64) -> bool {
        let columns = self.column_count();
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
                let excuse =
                    |(row, value): (usize, f64)| value.abs() * (CANCELLATION * multipliers[row].abs() + 10.0 * noise);
                if sum.abs() > self.matrix.columns.line(column).map(excuse).sum() {
                    least = f64::NEG_INFINITY;
                    break;
                }
            }
        }
        self.certificate = multipliers;
        least > ROUNDING * size + 0.01 * infeasibility.abs()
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
            let (sum, excuse) = terms.fold((0.0, 0.0), |(sum, excuse), (column, value): (usize, f64)| {
                let error = if ray[column] == 0.0 { 0.0 } else { CANCELLATION * ray[column].abs() + noise };
                (sum + value * ray[column], excuse + value.abs() * error)
            });
            if f64::abs(sum) > excuse { sum } else { 0.0 }
        };
        let holds = significant(&mut self.cost[..ray.len()].iter().copied().enumerate()) < 0.0
            && (0..self.row_count())
                .all(|row| !blocked(ray.len() + row, -significant(&mut self.matrix.rows.line(row))));
        self.certificate = ray;
        holds
    }

    /// Whether the duals of the current basis, with the true costs, bound the objective at `cutoff` or above:
    /// for any `y`, `cᵀx` is at least the least of `(c - [A I]ᵀy)ᵀ(x, s)` over the bounds.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        if !self.price_all(true) {
            return false;
        }
        let mut bound = 0.0;
        for (variable, &reduced) in self.work.by_variable.iter().enumerate() {
            let place = self.state.place[variable];
            if reduced != 0.0 && place != Place::Basic {
                bound += reduced * self.state.resting[variable];
                let infeasibility = place.dual_infeasibility(reduced);
                if infeasibility > DUAL && !(self.upper[variable] - self.lower[variable]).is_finite() {
                    return false;
                } else if infeasibility > 0.0 {
                    bound -= infeasibility * self.reach(variable);
                }
            }
        }
        if bound >= cutoff {
            self.state.objective = bound;
        }
        bound >= cutoff
    }

    /// How far a variable can move. A row's activity is limited by its columns too. Where nothing limits the move, it
    /// is taken as one of the user's units, so that a reduced cost has to be small in those as well.
    fn reach(&self, variable: usize) -> f64 {
        let range =
            |variable: usize| Some(self.upper[variable] - self.lower[variable]).filter(|range| range.is_finite());
        let or_unit = |variable: usize| range(variable).unwrap_or(1.0 / self.unscale[variable]);
        match variable.checked_sub(self.column_count()) {
            Some(row) if range(variable).is_none() => {
                self.matrix.rows.line(row).map(|(column, value)| value.abs() * or_unit(column)).sum()
            }
            _ => or_unit(variable),
        }
    }

    /// A reduced cost within the tolerance can still hide a large gain, if its variable can move far. Returns the sum
    /// of such gains, and the wrong-signed reduced cost behind the largest.
    pub(super) fn hidden_gain(&self) -> (f64, f64) {
        let (mut total, mut largest) = (0.0, (0.0, 0.0));
        for (variable, (place, &reduced)) in self.state.place.iter().zip(&self.state.reduced).enumerate() {
            let infeasibility = place.dual_infeasibility(reduced);
            if infeasibility > TINY {
                let gain = infeasibility * self.reach(variable);
                total += gain;
                largest = if gain > largest.0 { (gain, infeasibility) } else { largest };
            }
        }
        (total, largest.1)
    }
}
