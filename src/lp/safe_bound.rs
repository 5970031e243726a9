//! Bounds on the objective that hold in spite of rounding.
//!
//! Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming": for any `y`, `cᵀx` is at
//! least the least of `dᵀ(x, s)` over the bounds, with `d = c - [A I]ᵀy`. So errors in `y` do no harm, and only those
//! in `d` and in the last sum need a margin. A sum of `k` products errs by at most `k ε` times its absolute terms, and
//! an error in `dⱼ` counts times the largest size that the variable can have.
//!
//! Where that margin is too wide to ignore, the duals are refined and summed with twice the digits instead.
//! Where a bound is missing nothing rigorous can be said: the variable is taken to move by one of the user's units.

use super::long_sum::LongSum;
use super::matrix::Matrix;
use super::state::Place;
use super::tolerance::{CANCELLATION, DUAL, FAINT, LARGEST_EXTENT, NEGLIGIBLE_MARGIN, TINY};
use super::{Simplex, simd};
use crate::spread::Spread;
use crate::tolerance::negligible_loss;

/// How large each variable can be, and what follows for the rounding errors. Sizes are only ever raised, so the sums
/// seldom need computing again.
#[derive(Clone, Debug, Default)]
pub(super) struct Extents {
    /// At least the size of each finite bound up to `LARGEST_EXTENT`. Empty after an edit.
    by_variable: Vec<f64>,
    /// The most that rounding in the reduced costs can change the bound: for each unit of a row's dual, and by the
    /// costs.
    by_row: Vec<f64>,
    by_costs: f64,
    /// Whether the costs or entries are so far apart that a real reduced cost may be lost among rounding errors.
    is_wide: bool,
    pub has_wide_entries: bool,
    least_cost: f64,
    /// Whether a column has ever been without a bound.
    has_open_column: bool,
    is_summed: bool,
}

impl Extents {
    pub fn forget(&mut self) {
        self.by_variable.clear();
        self.is_summed = false;
    }

    /// Follows a change of bounds. `unscale` takes them to the user's units.
    #[inline]
    pub fn widen(&mut self, variable: usize, (lower, upper): (f64, f64), unscale: f64) {
        let extent = extent(lower, upper, unscale);
        self.has_open_column |= upper - lower == f64::INFINITY;
        if let Some(known) = self.by_variable.get_mut(variable).filter(|known| **known < extent) {
            (*known, self.is_summed) = (2.0 * extent, false);
        }
    }
}

#[inline]
fn extent(lower: f64, upper: f64, unscale: f64) -> f64 {
    let size = |bound: f64| if bound.abs() * unscale <= LARGEST_EXTENT { bound.abs() } else { 0.0 };
    size(lower).max(size(upper))
}

fn subtract_row(matrix: &Matrix, reduced: &mut [LongSum], row: usize, dual: f64) {
    matrix.rows.line(row).for_each(|(column, value)| reduced[column].add(-dual, value));
    reduced[matrix.column_count + row].add(-dual, 1.0);
}

/// What reduced costs of the wrong sign could gain.
#[derive(Clone, Copy, Default)]
pub(super) struct HiddenGain {
    pub total: f64,
    /// The reduced cost behind the largest part.
    pub worst_reduced_cost: f64,
    /// The gain of those that are mere rounding errors; it is not part of `total`.
    noise: f64,
    /// The largest of those whose variable has no bound.
    unbounded: f64,
}

impl Simplex {
    /// Brings the extents up to date.
    pub(super) fn sum_extents(&mut self) {
        if std::mem::replace(&mut self.extents.is_summed, true) {
            return;
        }
        let (columns, extents) = (self.matrix.column_count, &mut self.extents);
        if extents.by_variable.is_empty() {
            let bounds = self.lower.iter().zip(&self.upper).zip(&self.unscale);
            extents.by_variable.extend(bounds.map(|((&lower, &upper), &unscale)| extent(lower, upper, unscale)));
        }
        let (of_columns, of_rows) = extents.by_variable.split_at_mut(columns);
        let error_share = |column: usize| f64::EPSILON * (self.matrix.columns.line_len(column) + 1) as f64;
        extents.by_row.clear();
        for (row, extent) in of_rows.iter_mut().enumerate() {
            let (size, error) = self.matrix.rows.line(row).fold((0.0, 0.0), |(size, error), (column, value)| {
                let term = value.abs() * of_columns[column];
                (size + term, error + term * error_share(column))
            });
            *extent = extent.max(size);
            extents.by_row.push(error);
        }
        extents.by_costs = (0..columns).map(|at| self.cost[at].abs() * of_columns[at] * error_share(at)).sum();
        let is_open = |at: usize| self.lower[at].abs().max(self.upper[at].abs()) * self.unscale[at] > LARGEST_EXTENT;
        extents.has_open_column |= (0..columns).any(is_open);
        let costs = Spread::of_nonzeros(self.cost.iter().copied());
        let entries = Spread::of_nonzeros(self.matrix.rows.values());
        extents.has_wide_entries = entries.least < CANCELLATION * entries.greatest;
        extents.least_cost = costs.least.min(1.0);
        extents.is_wide = extents.least_cost * entries.least.min(1.0) < FAINT * entries.greatest.max(1.0);
    }

    /// Whether [`faint_edges`](Self::faint_edges) is worth asking.
    pub(super) fn may_have_faint_edges(&self, hidden: HiddenGain) -> bool {
        let Extents { has_open_column, is_wide, least_cost, .. } = self.extents;
        has_open_column && is_wide || hidden.unbounded > FAINT * least_cost
    }

    /// The duals behind the current reduced costs.
    pub(super) fn scaled_duals(&self) -> Vec<f64> {
        self.state.reduced[self.column_count()..].iter().map(|reduced| -reduced).collect()
    }

    /// The most that rounding can change `Σ dⱼxⱼ` by, where `d = Aᵀy` for these multipliers.
    pub(super) fn rounding_in_columns(&self, multipliers: &[f64]) -> f64 {
        simd::fold(multipliers, &self.extents.by_row, |y, error| y.abs() * error, |a, b| a + b)
    }

    /// How far a variable can move from `from` the way that `reduced` gains. A row's activity is limited by its columns
    /// too.
    fn reach(&self, variable: usize, from: f64, reduced: f64) -> f64 {
        let end = |variable: usize, rate: f64| if rate > 0.0 { self.lower[variable] } else { self.upper[variable] };
        let own = ((from - end(variable, reduced)) * reduced.signum()).max(0.0);
        let Some(row) = variable.checked_sub(self.column_count()) else {
            return if own.is_finite() { own } else { 1.0 / self.unscale[variable] };
        };
        let (mut distance, mut size) = (from * reduced.signum(), from.abs());
        for (column, value) in self.matrix.rows.line(row) {
            let (rate, end) = (-reduced.signum() * value, end(column, -reduced * value));
            let far =
                if end.is_finite() { end } else { self.state.value(column) - rate.signum() / self.unscale[column] };
            (distance, size) = (distance - rate * far, size + (rate * far).abs());
        }
        own.min(distance.max(0.0) + f64::EPSILON * (self.matrix.rows.line_len(row) + 1) as f64 * size)
    }

    /// A reduced cost within the tolerance can still hide a large gain, if its variable can move far.
    pub(super) fn hidden_gain(&self, reduced: &[f64]) -> HiddenGain {
        let (mut hidden, mut largest) = (HiddenGain::default(), 0.0);
        let variables = self.state.place.iter().zip(reduced).zip(&self.extents.by_variable);
        for (variable, ((place, &reduced), extent)) in variables.enumerate() {
            let infeasibility = place.dual_infeasibility(reduced);
            if infeasibility > TINY {
                let gain = infeasibility * self.reach(variable, self.state.resting[variable], reduced);
                hidden.total += gain;
                if self.is_unbounded_along(variable, reduced) {
                    hidden.unbounded = hidden.unbounded.max(infeasibility);
                }
                if gain > largest {
                    (largest, hidden.worst_reduced_cost) = (gain, infeasibility);
                }
            } else if infeasibility > 0.0 {
                hidden.noise += infeasibility * (extent + self.state.resting[variable].abs());
            }
        }
        hidden
    }

    /// The bound that these reduced costs give but for rounding, and the margin for that. `residual` is the largest
    /// reduced cost of a basic variable, which should be 0.
    fn bound_and_margin(&self, reduced: &[f64], residual: f64, hidden: HiddenGain) -> (f64, f64) {
        let (state, extents, add) = (&self.state, &self.extents, |a: f64, b: f64| a + b);
        let sum = simd::fold(reduced, &state.resting, |d, x| d * x, add);
        let size = simd::fold(reduced, &state.resting, |d, x| (d * x).abs(), add) + hidden.total;
        let basic_size = |(&variable, value): (&u32, &f64)| extents.by_variable[variable as usize].max(value.abs());
        let basic_extent: f64 = state.basic.iter().zip(&state.values).map(basic_size).sum();
        let in_reduced = extents.by_costs + self.rounding_in_columns(&reduced[self.column_count()..]);
        let in_sum = f64::EPSILON * simd::depth(reduced.len()) as f64 * size;
        (sum - hidden.total, in_reduced + in_sum + 2.0 * residual * basic_extent + hidden.noise)
    }

    fn is_negligible(&self, margin: f64, bound: f64) -> bool {
        margin <= self.negligible(NEGLIGIBLE_MARGIN, bound)
    }

    /// The loss that is negligible at this share of a scaled objective. If the objective's constant cancels most of it,
    /// the share is taken of what is left.
    pub(super) fn negligible(&self, share: f64, objective: f64) -> f64 {
        let in_user_units = negligible_loss(share, objective / self.cost_scale + self.offset);
        (share * (self.cost_scale.min(1.0) + objective.abs())).min(self.cost_scale * in_user_units)
    }

    /// The bound at an optimum, whose reduced costs are fresh and for the true costs.
    pub(super) fn safe_bound(&mut self, hidden: HiddenGain) -> f64 {
        let (bound, margin) = self.bound_and_margin(&self.state.reduced, self.state.residual, hidden);
        if self.is_negligible(margin, bound) {
            return bound - margin;
        }
        self.refined_bound(&self.scaled_duals()).max(bound - margin)
    }

    /// Whether the duals of the current basis, with the true costs, bound the objective at `cutoff` or above.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        let Ok(residual) = self.price_all(true) else { return false };
        self.sum_extents();
        let hidden = self.hidden_gain(&self.work.by_variable);
        let (estimate, margin) = self.bound_and_margin(&self.work.by_variable, residual, hidden);
        let mut bound = estimate - margin;
        if hidden.unbounded > DUAL {
            return false;
        } else if bound < cutoff && estimate >= cutoff && !self.is_negligible(margin, estimate) {
            bound = self.refined_bound(&self.work.dense.values.clone());
        }
        let is_uncertain = bound >= cutoff && self.may_have_faint_edges(hidden);
        let holds = bound >= cutoff && (!is_uncertain || self.faint_edges(&self.work.dense.values.clone()).is_empty());
        if holds {
            self.state.objective = bound;
        }
        holds
    }

    /// The bound that the duals of the current basis prove, after a solve that has met a limit.
    pub(crate) fn unfinished_bound(&mut self) -> Option<f64> {
        let residual = self.state.factored.then(|| self.price_all(true))?.ok()?;
        self.sum_extents();
        let hidden = self.hidden_gain(&self.work.by_variable);
        let (estimate, margin) = self.bound_and_margin(&self.work.by_variable, residual, hidden);
        let is_certain = hidden.unbounded <= DUAL && !self.may_have_faint_edges(hidden);
        Some((estimate - margin) / self.cost_scale + self.offset).filter(|bound| is_certain && bound.is_finite())
    }

    /// The reduced costs of `duals` after one step of refinement, with twice the digits, and the size of what was
    /// corrected.
    pub(super) fn refined_reduced_costs(&mut self, duals: &[f64]) -> (Vec<LongSum>, f64) {
        let mut reduced: Vec<LongSum> = self.cost.iter().copied().map(LongSum::of).collect();
        let weighted = duals.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        weighted.for_each(|(row, &dual)| subtract_row(&self.matrix, &mut reduced, row, dual));
        let corrected = self.refine(&mut reduced);
        (reduced, corrected)
    }

    /// One step of refinement of reduced costs. Returns the size of what it has corrected.
    pub(super) fn refine(&mut self, reduced: &mut [LongSum]) -> f64 {
        let (matrix, state, correction) = (&self.matrix, &self.state, &mut self.work.flips);
        // The solve drops tiny entries, so the residuals are brought near 1 for it.
        let residuals = || state.basic.iter().map(|&variable| reduced[variable as usize].rounded());
        let largest = residuals().fold(f64::MIN_POSITIVE, |most, residual| most.max(residual.abs()));
        correction.clear();
        correction.values.iter_mut().zip(residuals()).for_each(|(slot, residual)| *slot = residual / largest);
        correction.relist();
        state.lu.btran(correction, None);
        correction.entries().for_each(|(row, change)| subtract_row(matrix, reduced, row, change * largest));
        self.counted_work += 10 * (self.cost.len() + matrix.rows.nonzeros()) as u64;
        largest
    }

    /// Where the data span many orders of magnitude, duals that BTRAN has dropped as tiny may be real. One step of
    /// refinement restores them.
    pub(super) fn refine_duals(&mut self) {
        if self.extents.is_wide {
            let (refined, _) = self.refined_reduced_costs(&self.scaled_duals());
            for logical in (self.column_count()..refined.len()).filter(|&at| self.state.place[at] != Place::Basic) {
                self.state.reduced[logical] = refined[logical].rounded();
            }
            self.state.reduced_current = false;
        }
    }

    /// The bound that the refined reduced costs of `duals` give.
    fn refined_bound(&mut self, duals: &[f64]) -> f64 {
        let (reduced, _) = self.refined_reduced_costs(duals);
        let (mut sum, mut margin) = (LongSum::default(), 0.0);
        for (variable, exact) in reduced.iter().enumerate().filter(|entry| entry.1.error(0) != 0.0) {
            let length = if variable < self.column_count() { self.matrix.columns.line_len(variable) } else { 1 };
            let (reduced, error, at) = (exact.rounded(), exact.error(2 * length), self.state.value(variable));
            let is_held = self.state.place[variable] != Place::Basic
                && self.state.place[variable].dual_infeasibility(reduced) < 0.0;
            let mut reach = if is_held { 0.0 } else { self.reach(variable, at, reduced) };
            if reduced.abs() <= TINY {
                reach = reach.min(at.abs() + self.extents.by_variable[variable] + 1.0 / self.unscale[variable]);
            }
            sum.add(reduced, at);
            sum.add(-reduced.abs(), reach);
            margin +=
                error * (at.abs() + if reduced.abs() > error { reach } else { self.extents.by_variable[variable] });
        }
        sum.rounded() - 2.0 * (margin + sum.error(2 * reduced.len()))
    }
}
