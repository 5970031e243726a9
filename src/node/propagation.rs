//! Bound propagation: in `Σ aⱼxⱼ <= b`, no term may rise more than the slack above its own least.

use super::activities::{Inequality, Side};
use super::domain::Reason;
use super::{BoundChange, Domain, Problem};
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// A real variable's bound moves only if that cuts off this share of its range; so do those of wide integers.
const LEAST_PROGRESS: f64 = 0.1;
/// Integer ranges above this count as wide.
const WIDE_RANGE: f64 = 1000.0;
/// Bounds of this size would do the LP more harm than good.
const USELESS_BOUND: f64 = 1e9;
/// One propagation looks at each side this often on average, at most.
const VISITS_PER_SIDE: usize = 10;

impl Domain {
    /// Tightens bounds until the rows and nogoods yield nothing more. Returns false if one cannot be met.
    pub(super) fn propagate(&mut self, problem: &Problem) -> bool {
        for _ in 0..=VISITS_PER_SIDE * self.activities.sides.len() {
            if !self.propagate_nogoods(problem) {
                return false;
            }
            let Some(side) = self.activities.queue.pop_front().map(|side| side as usize) else { break };
            self.activities.sides[side].queued = false;
            let holds = if side < self.activities.first_learnt {
                self.propagate_side(problem, side, Inequality::of_model(problem, side), 0)
            } else {
                self.propagate_learnt(problem, side)
            };
            if !holds {
                return false;
            }
        }
        true
    }

    /// Queues the learnt constraints for the next propagation. Those from elsewhere in the tree may apply here even
    /// though none of their bounds changes.
    pub fn recall_learnt(&mut self) {
        (self.activities.first_learnt..self.activities.sides.len()).for_each(|side| self.activities.enqueue(side));
        self.nogoods.recall_recent();
    }

    fn propagate_learnt(&mut self, problem: &Problem, index: usize) -> bool {
        let Some(row) = self.activities.learnt_at(index) else { return true };
        let side = self.activities.sides[index];
        if side.unbounded_terms == 0 && side.slack >= 0.0 {
            // The terms are sorted by their range at the root, so those that could be tightened come first.
            let mut seen = 1;
            let is_wide = |&(var, value): &(crate::Var, f64), lower: &[f64], upper: &[f64]| {
                value.abs() * (upper[var] - lower[var]) > side.slack
            };
            let wide = row.terms.iter().take_while(|term| is_wide(term, &self.global_lower, &self.global_upper));
            let hopeful = wide.inspect(|_| seen += 1).any(|term| is_wide(term, &self.lower, &self.upper));
            self.counters.entries += seen;
            self.counters.learnt_entries += seen;
            if !hopeful {
                return true;
            }
        }
        let (row, steps) = (row.clone(), self.trail.len());
        let holds = self.propagate_side(problem, index, row.inequality(), row.serial);
        self.counters.learnt_entries += 2 * row.terms.len();
        if !holds || self.trail.len() > steps {
            *(if holds { &mut self.counters.deductions } else { &mut self.counters.failures }) += 1;
            if let Some(row) = &mut self.activities.learnt[index - self.activities.first_learnt] {
                row.last_use = row.last_use.max(self.counters.conflicts);
            }
        }
        holds
    }

    fn propagate_side(&mut self, problem: &Problem, index: usize, inequality: Inequality, serial: u32) -> bool {
        let (fresh, size) = Side::measure(inequality, &self.lower, &self.upper);
        let (at_root, reason) = (self.level() == 0, Reason::Side { index: index as u32, serial });
        let side = &mut self.activities.sides[index];
        *side = Side { widest: if at_root { fresh.widest } else { side.widest }, ..fresh };
        self.counters.entries += 4 + inequality.terms.len();
        let rounding = ROUNDING * size;
        if fresh.unbounded_terms == 0 && fresh.slack < -FEASIBILITY - rounding {
            self.failure = reason;
            return false;
        } else if !fresh.may_deduce() {
            return true;
        }
        self.counters.entries += inequality.terms.len();
        let slack = if fresh.unbounded_terms == 0 { fresh.slack.max(0.0) } else { fresh.slack };
        for (var, coefficient) in inequality.terms() {
            let (lower, upper) = (self.lower[var], self.upper[var]);
            let (near, far) = if coefficient > 0.0 { (lower, upper) } else { (upper, lower) };
            if near.is_finite() && (fresh.unbounded_terms > 0 || coefficient.abs() * (upper - lower) <= slack) {
                continue;
            }
            let integer = problem.is_integer[var];
            // An integer value that meets the row within the tolerance is kept, unless the row is on a tiny scale.
            // A real bound is left exact where the tolerance covers its rounding, so that solutions stay round.
            let allowance = match integer {
                true => rounding + FEASIBILITY * coefficient.abs().min(1.0),
                false if rounding > FEASIBILITY * coefficient.abs() => rounding,
                false => 0.0,
            };
            let bound = (slack + allowance) / coefficient + if near.is_finite() { near } else { 0.0 };
            let progress = (far - bound) * coefficient.signum();
            let scale = if near.is_finite() { upper - lower } else { far.abs().max(1.0) };
            let enough = if integer && scale <= WIDE_RANGE { 0.0 } else { LEAST_PROGRESS * scale + 1e3 * FEASIBILITY };
            // A dual proof tightens only integers. The LP already implies its bounds on real variables, which would
            // only make the LP more degenerate.
            let wanted = integer || serial == 0 || inequality.terms.len() == 1;
            if wanted && bound.abs() < USELESS_BOUND && (progress > enough || !far.is_finite()) {
                let change =
                    if coefficient > 0.0 { BoundChange::AtMost(var, bound) } else { BoundChange::AtLeast(var, bound) };
                if !self.apply(problem, change, reason) {
                    return false;
                }
            }
        }
        true
    }
}
