//! The primal simplex, for cleaning up after perturbation and for columns added to a feasible basis.
//!
//! Harris, "Pivot selection methods of the Devex LP code": Devex pricing and the two-pass ratio test. Where that test
//! lets a variable leave from just outside its bound, the bound is shifted to meet it.

use rand::Rng;

use super::dual::Mismatch;
use super::solve::Budget;
use super::state::Place;
use super::tolerance::*;
use super::{LpStatus, Simplex};

/// The reference framework starts anew when an estimated weight is this many times the true one.
const DEVEX_DRIFT: f64 = 9.0;
/// Bounds are perturbed after this many degenerate steps in a row.
const STALL_LENGTH: u32 = 30;

/// Estimates of the squared edge lengths, measured in the variables that were nonbasic at the last reset.
#[derive(Clone, Debug, Default)]
pub(super) struct Devex {
    weights: Vec<f64>,
    in_reference: Vec<bool>,
}

impl Devex {
    fn reset(&mut self, place: &[Place]) {
        self.weights.clear();
        self.weights.resize(place.len(), 1.0);
        self.in_reference.clear();
        self.in_reference.extend(place.iter().map(|&place| place != Place::Basic));
    }
}

impl Simplex {
    /// Iterates from a primal feasible basis. `Optimal` means dual feasible for the working costs and bounds.
    pub(super) fn primal_iterations(&mut self, budget: &mut Budget, tolerance: f64) -> LpStatus {
        self.work.devex.reset(&self.state.place);
        let mut stall = 0;
        while let Some(entering) = self.choose_entering_column(tolerance) {
            if let Some(status) = budget.spend() {
                return status;
            }
            let fresh = self.state.lu.updates() == 0;
            let direction = -self.state.reduced[entering].signum();
            let range = self.state.upper[entering] - self.state.lower[entering];
            self.solve_column(entering);
            let mut block = self.choose_blocking_row(direction, if fresh { PIVOT_FRESH } else { PIVOT_UPDATED });
            if block.is_none() && !range.is_finite() {
                if !fresh {
                    self.rebuild_primal();
                    continue;
                } else if self.proves_ray(entering, direction) {
                    return LpStatus::Unbounded;
                }
                block = self.choose_blocking_row(direction, PIVOT_LAST_RESORT);
            }
            match block {
                Some((row, step)) if step < range => {
                    match self.primal_pivot(row, entering, direction, step) {
                        Ok(()) if self.state.lu.is_worn() => self.rebuild_primal(),
                        Ok(()) => {}
                        Err(Mismatch::Refactor) => self.rebuild_primal(),
                        Err(Mismatch::Refuse) => self.state.shift_cost(entering, 0.0),
                    }
                    stall = if step > DEGENERATE { 0 } else { stall + 1 };
                    if stall > STALL_LENGTH {
                        self.perturb_bounds();
                        stall = 0;
                    }
                }
                _ if range.is_finite() => {
                    self.iterations += 1;
                    self.move_along_column(direction * range);
                    self.state.rest(entering, direction > 0.0);
                }
                // Neither a pivot nor a ray: the reduced cost is taken for noise, which the next round puts to the test.
                _ => self.state.shift_cost(entering, 0.0),
            }
        }
        LpStatus::Optimal
    }

    fn rebuild_primal(&mut self) {
        self.refactor();
        self.compute_reduced();
        for row in 0..self.row_count() {
            if self.state.excess(row) > 0.0 {
                self.widen_bounds(row, self.state.excess(row) + PRIMAL);
            }
        }
    }

    fn choose_entering_column(&self, tolerance: f64) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        let candidates = self.state.place.iter().zip(&self.state.reduced).zip(&self.work.devex.weights);
        for (variable, ((place, &reduced), &weight)) in candidates.enumerate() {
            let gain = place.dual_infeasibility(reduced);
            if (gain > tolerance) & (gain * gain > best_merit * weight) {
                (best, best_merit) = (Some(variable), gain * gain / weight);
            }
        }
        best
    }

    /// The row with the largest pivot among those that block within the tolerance, and the step to its bound.
    fn choose_blocking_row(&self, direction: f64, least_pivot: f64) -> Option<(usize, f64)> {
        let (state, column) = (&self.state, &self.work.column);
        let mut longest = f64::INFINITY;
        for (row, alpha) in column.entries() {
            let (lower, upper) = state.limits[row];
            let room = if alpha * direction > 0.0 { state.values[row] - lower } else { upper - state.values[row] };
            if (alpha.abs() > least_pivot) & (room < longest * alpha.abs()) {
                longest = room.max(0.0) / alpha.abs();
            }
        }
        let (mut best, mut best_size) = (None, least_pivot);
        for (row, alpha) in column.entries().filter(|_| longest.is_finite()) {
            if alpha.abs() > best_size {
                let (variable, value) = (state.basic[row] as usize, state.values[row]);
                let room =
                    if alpha * direction > 0.0 { value - state.lower[variable] } else { state.upper[variable] - value };
                if room / alpha.abs() <= longest {
                    (best, best_size) = (Some((row, room.max(0.0) / alpha.abs())), alpha.abs());
                }
            }
        }
        best
    }

    fn move_along_column(&mut self, change: f64) {
        self.work.column.entries().for_each(|(row, alpha)| self.state.values[row] -= change * alpha);
    }

    fn primal_pivot(&mut self, row: usize, entering: usize, direction: f64, step: f64) -> Result<(), Mismatch> {
        let (leaving, pivot) = (self.state.basic[row] as usize, self.work.column.values[row]);
        self.solve_row(row);
        let mut from_row = 0.0;
        self.matrix.visit_column(entering, |at, value| from_row += value * self.work.inverse_row.values[at]);
        self.judge_pivot(from_row, pivot)?;
        self.iterations += 1;
        self.work.pivot_row.compute(&self.matrix, &self.state.place, &self.work.inverse_row);
        self.update_reduced(leaving, entering, self.state.reduced[entering] / pivot);
        let drifted = self.update_devex(leaving, entering, pivot);
        self.move_along_column(direction * step);
        let (state, at_upper) = (&mut self.state, pivot * direction < 0.0);
        let bound = if at_upper { &mut state.upper[leaving] } else { &mut state.lower[leaving] };
        if step == 0.0 && (*bound - state.values[row]).abs() > DEGENERATE {
            *bound = state.values[row];
            state.bounds_shifted = true;
        }
        // The other dual weights go stale here; the dual simplex corrects each when it first picks its row.
        state.weights[row] = (self.work.inverse_row.squared_norm() / (pivot * pivot)).max(LEAST_WEIGHT);
        self.exchange(row, entering, self.state.resting[entering] + direction * step, at_upper);
        if drifted {
            self.work.devex.reset(&self.state.place);
        }
        Ok(())
    }

    /// Returns whether the estimates have drifted too far.
    fn update_devex(&mut self, leaving: usize, entering: usize, pivot: f64) -> bool {
        let (devex, basic) = (&mut self.work.devex, &self.state.basic);
        let measured = |variable: usize| f64::from(u8::from(devex.in_reference[variable]));
        let squares = self.work.column.entries().map(|(row, alpha)| alpha * alpha * measured(basic[row] as usize));
        let exact = (measured(entering) + squares.sum::<f64>()).max(1.0);
        let drifted = devex.weights[entering] > DEVEX_DRIFT * exact;
        let scale = exact / (pivot * pivot);
        for &(variable, alpha) in self.work.pivot_row.entries() {
            let (weight, offer) = (&mut devex.weights[variable as usize], alpha * alpha * scale);
            *weight = if offer > *weight { offer } else { *weight };
        }
        devex.weights[leaving] = scale.max(1.0);
        drifted
    }

    fn widen_bounds(&mut self, row: usize, amount: f64) {
        let variable = self.state.basic[row] as usize;
        self.state.lower[variable] -= amount;
        self.state.upper[variable] += amount;
        self.state.bounds_shifted = true;
        self.set_limits(row);
    }

    /// Widens the bounds of the basic variables by small random amounts, which breaks ties.
    fn perturb_bounds(&mut self) {
        for row in 0..self.row_count() {
            let amount = PERTURBATION * (1.0 + self.rng.random::<f64>());
            self.widen_bounds(row, amount);
        }
    }
}
