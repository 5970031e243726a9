//! The primal simplex, from a feasible basis: after perturbation, after columns were added, or after its own phase 1.
//!
//! Pricing is by steepest edge (Goldfarb and Reid, "A practicable steepest-edge simplex algorithm"). An edge's length
//! is computed when its variable first becomes a candidate, and is then updated, from one solve to the next. The ratio
//! test is Harris'; where it lets a variable leave from just outside its bound, the bound is shifted to meet it.

use rand::RngExt;

use super::dual::Mismatch;
use super::solve::Budget;
use super::tolerance::*;
use super::vector::WorkVector;
use super::{LpStatus, Simplex};
use crate::Stop;

/// The edge lengths are forgotten after this many iterations of the dual simplex, which does not update them.
const STALE_AFTER: u64 = 5;
/// Bounds are perturbed after this many degenerate steps in a row.
const STALL_LENGTH: u32 = 10;

/// The squared lengths `1 + |B⁻¹aⱼ|²` of the nonbasic variables' edges; 0 for one that has not been needed yet.
#[derive(Clone, Debug, Default)]
pub(super) struct Edges {
    pub lengths: Vec<f64>,
    /// The iteration at which they were last updated.
    updated_at: u64,
    /// `B⁻ᵀ` times the solved entering column.
    back: WorkVector,
}

impl Simplex {
    /// Iterates from a primal feasible basis. `Optimal` means dual feasible for the working costs and bounds.
    pub(super) fn primal_iterations(&mut self, budget: &mut Budget, tolerance: f64) -> LpStatus {
        self.prepare_edges();
        let mut stall = 0;
        while let Some(entering) = self.choose_entering_column(tolerance, budget.stop) {
            if let Some(status) = budget.spend(std::mem::take(&mut self.took_last_resort), self.counted_work) {
                return status;
            } else if self.enter(entering, &mut stall) {
                return LpStatus::Unbounded;
            }
        }
        LpStatus::Optimal
    }

    /// One iteration for each of these variables whose edge still gains.
    pub(super) fn follow_edges(&mut self, budget: &mut Budget, variables: &[usize]) -> LpStatus {
        self.prepare_edges();
        for &entering in variables {
            let Some(rate) = self.gaining_rate(entering) else { continue };
            self.state.reduced[entering] = rate;
            if let Some(status) = budget.spend(std::mem::take(&mut self.took_last_resort), self.counted_work) {
                return status;
            } else if self.enter(entering, &mut 0) {
                return LpStatus::Unbounded;
            }
        }
        // A ray is accepted only from fresh factors.
        self.state.factored = false;
        LpStatus::Optimal
    }

    fn prepare_edges(&mut self) {
        let edges = &mut self.work.edges;
        if self.iterations > edges.updated_at + STALE_AFTER {
            edges.lengths.fill(0.0);
        }
        edges.back.resize(self.matrix.row_count);
    }

    /// Moves along a variable's edge. Returns whether that is a ray. `stall` counts the degenerate steps in a row.
    fn enter(&mut self, entering: usize, stall: &mut u32) -> bool {
        let fresh = self.state.lu.updates() == 0;
        let direction = -self.state.reduced[entering].signum();
        let range = self.state.upper[entering] - self.state.lower[entering];
        self.ftran_column(entering);
        let mut block = self.choose_blocking_row(direction, if fresh { PIVOT_FRESH } else { PIVOT_UPDATED });
        if block.is_none() && !range.is_finite() {
            if !fresh {
                self.rebuild_primal();
                return false;
            } else if self.proves_ray(entering, direction) {
                return true;
            }
            self.took_last_resort = true;
            block = self.choose_blocking_row(direction, PIVOT_LAST_RESORT);
        }
        match block {
            Some((row, step)) if step < range => {
                match self.primal_pivot(row, entering, direction, step) {
                    Ok(()) if self.state.lu.needs_refactoring() => self.rebuild_primal(),
                    Ok(()) => {}
                    Err(Mismatch::Refactor) => self.rebuild_primal(),
                    Err(Mismatch::Refuse) => self.state.shift_cost(entering, 0.0),
                }
                *stall = if step > DEGENERATE { 0 } else { *stall + 1 };
                if *stall > STALL_LENGTH {
                    self.perturb_bounds();
                    *stall = 0;
                }
            }
            _ if range.is_finite() => {
                self.iterations += 1;
                self.move_along_column(direction * range);
                self.state.rest(entering, direction > 0.0);
            }
            // Neither a pivot nor a ray: the reduced cost is shifted to 0 as noise. The next round recomputes it from
            // the true costs.
            _ => self.state.shift_cost(entering, 0.0),
        }
        false
    }

    pub(super) fn rebuild_primal(&mut self) {
        self.refactor();
        self.compute_reduced();
        for row in 0..self.row_count() {
            if self.state.excess(row) > 0.0 {
                self.widen_bounds(row, self.state.excess(row) + PRIMAL);
            }
        }
    }

    fn choose_entering_column(&mut self, tolerance: f64, stop: &Stop) -> Option<usize> {
        loop {
            let (mut best, mut best_merit, mut unmeasured) = (None, 0.0, false);
            let candidates = self.state.place.iter().zip(&self.state.reduced).zip(&self.work.edges.lengths);
            for (variable, ((place, &reduced), &length)) in candidates.enumerate() {
                let gain = place.dual_infeasibility(reduced);
                if gain * gain.abs() > best_merit * length && gain > tolerance {
                    if length == 0.0 {
                        unmeasured = true;
                    } else {
                        (best, best_merit) = (Some(variable), gain * gain / length);
                    }
                }
            }
            if !unmeasured {
                return best;
            }
            for variable in 0..self.state.place.len() {
                let gain = self.state.place[variable].dual_infeasibility(self.state.reduced[variable]);
                if gain > tolerance && self.work.edges.lengths[variable] == 0.0 {
                    self.work.edges.lengths[variable] = if stop.reached() { 1.0 } else { self.measure_edge(variable) };
                }
            }
        }
    }

    fn measure_edge(&mut self, variable: usize) -> f64 {
        self.ftran_column(variable);
        (1.0 + self.work.column.squared_norm()).min(f64::MAX)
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
        self.btran_row(row);
        let mut from_row = 0.0;
        self.matrix.visit_column(entering, |at, value| from_row += value * self.work.inverse_row.values[at]);
        self.judge_pivot(from_row, pivot)?;
        self.iterations += 1;
        self.work.pivot_row.compute(&self.matrix, &self.state.place, &self.work.inverse_row);
        self.update_reduced(leaving, entering, self.state.reduced[entering] / pivot);
        self.update_edges(leaving, pivot);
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
        Ok(())
    }

    /// With `t = αⱼ/α_q` and `v = B⁻ᵀB⁻¹a_q`: `γⱼ += t² γ_q - 2 t aⱼᵀv`.
    fn update_edges(&mut self, leaving: usize, pivot: f64) {
        let (edges, columns) = (&mut self.work.edges, self.matrix.column_count);
        let entering_length = 1.0 + self.work.column.squared_norm();
        edges.back.copy_from(&self.work.column);
        self.state.lu.btran(&mut edges.back, None);
        let back = &edges.back.values[..];
        for &(variable, alpha) in self.work.pivot_row.entries() {
            let (variable, ratio) = (variable as usize, alpha / pivot);
            let length = &mut edges.lengths[variable];
            if *length > 0.0 {
                let product =
                    if variable < columns { self.matrix.columns.dot(variable, back) } else { back[variable - columns] };
                *length = (*length + ratio * (ratio * entering_length - 2.0 * product))
                    .max(1.0 + ratio * ratio)
                    .min(f64::MAX);
            }
        }
        edges.lengths[leaving] = (entering_length / (pivot * pivot)).clamp(1.0, f64::MAX);
        edges.updated_at = self.iterations;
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
