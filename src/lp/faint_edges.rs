//! Edges along which the objective falls too slowly for the dual tolerance to notice, and nothing bounds the variable.
//!
//! No tolerance is small enough there, since the move may be any length. So the test is relative: a reduced cost is
//! real if it is more than a share of the costs that its edge sums, which no scaling changes.

use super::Simplex;
use super::state::Place;
use super::tolerance::{CANCELLATION, LARGEST_EXTENT, TINY};

impl Simplex {
    /// Whether no bound, or only one that stands in for infinity, stops the variable from following its reduced cost.
    #[inline]
    pub(super) fn is_unbounded_along(&self, variable: usize, reduced: f64) -> bool {
        let end = if reduced > 0.0 { self.lower[variable] } else { self.upper[variable] };
        end.abs() * self.unscale[variable] > LARGEST_EXTENT
    }

    /// The variables with such an edge, by the refined `duals`.
    pub(super) fn faint_edges(&mut self, duals: &[f64]) -> Vec<usize> {
        let (mut reduced, mut corrected) = self.refined_reduced_costs(duals);
        if self.extents.has_wide_entries {
            // A dual that comes from a faint entry may be smaller than the rounding errors of the first correction.
            corrected = self.refine(&mut reduced);
        }
        let mut found = Vec::new();
        for (variable, reduced) in reduced.iter().map(|sum| sum.rounded()).enumerate() {
            let gain = self.state.place[variable].dual_infeasibility(reduced);
            if gain > 0.0 && self.is_unbounded_along(variable, reduced) {
                let mut entries = 0.0;
                self.matrix.visit_column(variable, |_, value| entries += value.abs());
                // The correction has rounding errors of its own.
                if gain > CANCELLATION * corrected * entries && self.is_real(variable, gain) {
                    found.push(variable);
                }
            }
        }
        found
    }

    /// Whether a refined reduced cost is more than the rounding of the data explains. The sum of the costs along its
    /// edge must confirm it, unless the edge has entries so small that FTRAN may have dropped their terms.
    fn is_real(&mut self, variable: usize, gain: f64) -> bool {
        let (rate, size) = self.costs_along(variable);
        let has_small_entry = |variable: usize| {
            variable < self.column_count()
                && self.matrix.columns.line(variable).any(|entry| entry.1.abs() < TINY.sqrt())
        };
        let mut on_edge = self.work.column.pattern().iter().map(|&row| self.state.basic[row as usize] as usize);
        let may_be_lost = self.extents.has_wide_entries && (has_small_entry(variable) || on_edge.any(has_small_entry));
        gain > CANCELLATION * size && (may_be_lost || self.state.place[variable].dual_infeasibility(rate) > 0.5 * gain)
    }

    /// A nonbasic variable's reduced cost as summed along its edge, and the absolute sum.
    fn costs_along(&mut self, variable: usize) -> (f64, f64) {
        self.ftran_column(variable);
        self.counted_work += (100 + 10 * self.work.column.count) as u64;
        let terms = self.work.column.entries().map(|(row, alpha)| -alpha * self.cost[self.state.basic[row] as usize]);
        terms.chain([self.cost[variable]]).fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }

    /// The reduced cost along the edge, if it is real and has the wrong sign.
    pub(super) fn gaining_rate(&mut self, variable: usize) -> Option<f64> {
        let place = self.state.place[variable];
        let (rate, size) = (place != Place::Basic).then(|| self.costs_along(variable))?;
        (place.dual_infeasibility(rate) > CANCELLATION * size).then_some(rate)
    }
}
