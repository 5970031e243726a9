//! Iterations of the bounded dual simplex, with dual steepest-edge pricing.
//!
//! Forrest and Goldfarb, "Steepest-edge simplex algorithms for linear programming": the leaving row has the greatest
//! infeasibility squared over the squared norm of its row of `B⁻¹`.

use rand::RngExt;

use super::solve::Budget;
use super::state::Place;
use super::tolerance::*;
use super::{LpStatus, Simplex};

/// If a leaving row's true steepest-edge weight is this many times its estimate, the row is chosen again (CHUZR).
const MAX_WEIGHT_ERROR: f64 = 4.0;
/// Costs are perturbed once degenerate steps outnumber the others by this.
const STALL_LENGTH: u32 = 12;
/// After a cutoff could not be proved, this many iterations pass before the next try.
const CUTOFF_RETRY: u64 = 8;
/// After fresh factors have given a wrong pivot, this many factorizations pivot for stability rather than sparsity.
const CAUTIOUS_FACTORIZATIONS: u32 = 3;

/// The outcome of choosing a pivot in the leaving row.
enum Choice {
    Enter(usize),
    /// The factors are too inaccurate to tell.
    Refactor,
    /// The row proves infeasibility.
    Proof,
    /// The row offers neither a pivot nor a proof.
    Stuck,
}

impl Simplex {
    /// Iterates from a dual feasible basis. `Optimal` means primal feasible for the working costs and bounds.
    pub(super) fn dual_iterations(&mut self, budget: &mut Budget, cutoff: f64, mut perturbed: bool) -> LpStatus {
        self.compute_missing_weights();
        self.work.infeasible.reset(&self.state);
        let (mut stall, mut next_cutoff_try, mut stuck) = (0_u32, 0, false);
        loop {
            if self.state.objective >= cutoff && self.iterations >= next_cutoff_try {
                if self.proves_cutoff(cutoff) {
                    return LpStatus::Cutoff;
                }
                next_cutoff_try = self.iterations + CUTOFF_RETRY;
            }
            let Some(row) = self.choose_leaving_row() else {
                return if stuck { LpStatus::NumericalFailure } else { LpStatus::Optimal };
            };
            if let Some(status) = budget.spend(std::mem::take(&mut self.took_last_resort), self.counted_work) {
                return status;
            }
            let leaving = self.state.basic[row] as usize;
            let above = self.state.values[row] > self.state.upper[leaving];
            let target = if above { self.state.upper[leaving] } else { self.state.lower[leaving] };
            let infeasibility = self.state.values[row] - target;
            match self.choose_entering(row, infeasibility) {
                Choice::Enter(entering) => {
                    let gain = self.dual_pivot(row, entering, target, above);
                    stall = if gain > DEGENERATE { stall.saturating_sub(1) } else { stall + 1 };
                    if stall > STALL_LENGTH && (!perturbed || stall > 100 * STALL_LENGTH) {
                        self.perturb_costs();
                        (perturbed, stall) = (true, 0);
                    }
                    if self.state.lu.needs_refactoring() {
                        self.rebuild_dual();
                        stuck = false;
                    }
                }
                Choice::Refactor => {
                    self.rebuild_dual();
                    stuck = false;
                }
                Choice::Proof => return LpStatus::Infeasible,
                Choice::Stuck if infeasibility.abs() <= PRIMAL_UNPROVABLE => {
                    self.tolerance[leaving] = 2.0 * infeasibility.abs();
                    self.set_limits(row);
                }
                Choice::Stuck => {
                    // The row is not chosen again until the next factorization.
                    stuck = true;
                    self.state.limits[row] = (f64::NEG_INFINITY, f64::INFINITY);
                }
            }
        }
    }

    fn rebuild_dual(&mut self) {
        self.refactor();
        self.compute_reduced();
        self.flip_to_dual_feasibility();
        self.shift_to_dual_feasibility();
        self.compute_objective();
        self.work.infeasible.reset(&self.state);
    }

    fn compute_missing_weights(&mut self) {
        for row in 0..self.row_count() {
            if self.state.weights[row] == 0.0 {
                self.btran_row(row);
                self.state.weights[row] = self.work.inverse_row.squared_norm().max(LEAST_WEIGHT);
            }
        }
    }

    /// CHUZR and BTRAN: chooses the leaving row, and leaves that row of the inverse in the workspace.
    fn choose_leaving_row(&mut self) -> Option<usize> {
        loop {
            let row = self.work.infeasible.best(&self.state, &mut self.counted_work)?;
            self.btran_row(row);
            let weight = self.work.inverse_row.squared_norm().clamp(LEAST_WEIGHT, f64::MAX);
            let estimate = std::mem::replace(&mut self.state.weights[row], weight);
            if weight.is_nan() || weight <= MAX_WEIGHT_ERROR * estimate {
                return Some(row);
            }
        }
    }

    /// PRICE, the ratio test (CHUZC) and FTRAN: leaves the pivot row, the flips and the entering column in the
    /// workspace.
    fn choose_entering(&mut self, row: usize, infeasibility: f64) -> Choice {
        let fresh = self.state.lu.updates() == 0;
        self.work.pivot_row.compute(&self.matrix, &self.state.place, &self.work.inverse_row);
        let ratio_test = |lp: &mut Self, least_pivot: f64| {
            lp.work.ratio.choose(&lp.state, lp.work.pivot_row.entries(), infeasibility, least_pivot)
        };
        let mut choice = ratio_test(self, if fresh { PIVOT_FRESH } else { PIVOT_UPDATED });
        if choice.is_none() {
            if self.proves_infeasibility(infeasibility) {
                return Choice::Proof;
            } else if !fresh {
                return Choice::Refactor;
            }
            self.took_last_resort = true;
            choice = ratio_test(self, PIVOT_LAST_RESORT);
        }
        let Some((entering, from_row)) = choice else { return Choice::Stuck };
        self.ftran_for_pivot(entering);
        match self.judge_pivot(from_row, self.work.column.values[row]) {
            Ok(()) => Choice::Enter(entering),
            Err(Mismatch::Refactor) => Choice::Refactor,
            Err(Mismatch::Refuse) => Choice::Stuck,
        }
    }

    /// The three FTRANs of an iteration: of the entering column, for the steepest-edge update, and of the bound flips.
    fn ftran_for_pivot(&mut self, entering: usize) {
        let (state, work) = (&self.state, &mut self.work);
        work.column.clear();
        self.matrix.visit_column(entering, |row, value| work.column.add(row, value));
        if work.devex.is_on {
            work.edge.clear()
        } else {
            work.edge.copy_from(&work.inverse_row)
        }
        work.flips.clear();
        for variable in work.ratio.flips() {
            let change = state.place[variable].direction() * (state.upper[variable] - state.lower[variable]);
            self.matrix.visit_column(variable, |row, value| work.flips.add(row, value * change));
        }
        state.lu.ftran_together(&mut work.column, [&mut work.edge, &mut work.flips], &mut work.spike, &mut work.lanes);
    }

    /// Compares the pivot as computed from its row and from its column.
    pub(super) fn judge_pivot(&mut self, from_row: f64, from_column: f64) -> Result<(), Mismatch> {
        let mismatch = (from_row - from_column).abs() / from_row.abs().min(from_column.abs());
        if mismatch <= PIVOT_MISMATCH {
            return Ok(());
        } else if self.state.lu.updates() > 0 {
            return Err(Mismatch::Refactor);
        }
        if mismatch <= PIVOT_MISMATCH_FRESH {
            return Ok(());
        }
        let was_cautious = std::mem::replace(&mut self.cautious, CAUTIOUS_FACTORIZATIONS) > 0;
        Err(if was_cautious { Mismatch::Refuse } else { Mismatch::Refactor })
    }

    /// Carries out the iteration, and returns the gain in the dual objective.
    fn dual_pivot(&mut self, row: usize, entering: usize, target: f64, above: bool) -> f64 {
        self.iterations += 1;
        let pivot = self.work.column.values[row];
        let mut dual_step = self.state.reduced[entering] / pivot;
        if (dual_step < 0.0) == above && dual_step != 0.0 {
            // Harris' test chose a reduced cost just past zero; without the shift the step would go backwards.
            self.state.shift_cost(entering, 0.0);
            dual_step = 0.0;
        }
        self.update_reduced(self.state.basic[row] as usize, entering, dual_step);
        let gain = dual_step * (self.state.values[row] - target) + self.flip_bounds();
        self.state.objective += gain;
        let primal_step = (self.state.values[row] - target) / pivot;
        self.update_values_and_weights(row, primal_step);
        self.exchange(row, entering, self.state.resting[entering] + primal_step, above);
        self.work.infeasible.note_each(&[row as u32], |_| true);
        gain
    }

    fn flip_bounds(&mut self) -> f64 {
        let (state, work) = (&mut self.state, &mut self.work);
        let mut gain = 0.0;
        for variable in work.ratio.flips() {
            let before = state.resting[variable];
            state.rest(variable, state.place[variable] == Place::Lower);
            gain += (state.resting[variable] - before) * state.reduced[variable];
        }
        work.infeasible.note_each(work.flips.pattern(), |row| {
            state.values[row] -= work.flips.values[row];
            state.excess(row) > 0.0
        });
        gain
    }

    /// With `α` the entering column and `τ = B⁻¹ρ`: `wᵢ += (αᵢ/αᵣ)² wᵣ - 2 (αᵢ/αᵣ) τᵢ`. Devex takes the greater of
    /// the first two terms.
    fn update_values_and_weights(&mut self, pivot_row: usize, step: f64) {
        let (state, work) = (&mut self.state, &mut self.work);
        let pivot = work.column.values[pivot_row];
        let (new_weight, cross) = (state.weights[pivot_row] / (pivot * pivot), -2.0 / pivot);
        // Slices of one length spare the loop most of its bounds checks.
        let size = state.values.len();
        let (values, weights, limits) = (&mut state.values[..], &mut state.weights[..size], &state.limits[..size]);
        let (column, edge, is_devex) = (&work.column.values[..size], &work.edge.values[..size], work.devex.is_on);
        work.infeasible.note_each(work.column.pattern(), |row| {
            let alpha = column[row];
            let weight = if is_devex {
                weights[row].max(alpha * alpha * new_weight)
            } else {
                weights[row] + alpha * (alpha * new_weight + cross * edge[row])
            };
            weights[row] = if weight > LEAST_WEIGHT { weight } else { LEAST_WEIGHT };
            values[row] -= step * alpha;
            (values[row] < limits[row].0) | (values[row] > limits[row].1)
        });
        state.weights[pivot_row] = new_weight.max(LEAST_WEIGHT);
        work.devex.count_iteration(
            work.edge.count,
            work.column.count + work.inverse_row.count + work.pivot_row.entries().len(),
        );
    }

    /// Moves each boxed variable to the bound that its reduced cost asks for. Returns the worst infeasibility left.
    pub(super) fn flip_to_dual_feasibility(&mut self) -> f64 {
        let (state, mut worst) = (&mut self.state, 0.0_f64);
        for variable in 0..state.place.len() {
            let infeasibility = state.place[variable].dual_infeasibility(state.reduced[variable]);
            if infeasibility > DUAL {
                if (state.upper[variable] - state.lower[variable]).is_finite() {
                    state.rest(variable, state.reduced[variable] < 0.0);
                    state.values_current = false;
                } else {
                    worst = worst.max(infeasibility);
                }
            }
        }
        if !state.values_current {
            self.compute_values();
        }
        worst
    }

    /// Shifts the costs of the variables that are dual infeasible.
    pub(super) fn shift_to_dual_feasibility(&mut self) {
        let state = &mut self.state;
        for variable in 0..state.place.len() {
            let place = state.place[variable];
            if place.dual_infeasibility(state.reduced[variable]) > DUAL {
                state.shift_cost(variable, place.direction() * DUAL * (1.0 + self.rng.random::<f64>()));
            }
        }
    }

    /// Pushes every nonbasic reduced cost a small random way further into feasibility, which breaks ties.
    pub(super) fn perturb_costs(&mut self) {
        let state = &mut self.state;
        let largest = self.cost.iter().fold(0.0, |most: f64, cost| most.max(cost.abs()));
        let base = largest.clamp(1.0, 1e4).sqrt();
        for variable in 0..state.place.len() {
            let direction = state.place[variable].direction();
            if direction != 0.0 {
                let size = PERTURBATION * (base + self.cost[variable].abs()) * (1.0 + self.rng.random::<f64>());
                state.shift_cost(variable, state.reduced[variable] + direction * size);
            }
        }
        self.compute_objective();
    }
}

/// What to do about a pivot whose two values disagree.
pub(super) enum Mismatch {
    Refactor,
    Refuse,
}
