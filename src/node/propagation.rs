//! Bound propagation: in `Σ aⱼxⱼ <= b`, no term may rise more than the slack above its own least.
//!
//! A side's terms are sorted by their range, so only those that are wider than its slack are read. A side of whole
//! numbers deduces from its running slack. Any other is summed afresh first, once it is known to have something to give.

use super::activities::Side;
use super::domain::{End, Reason, SignedBound};
use super::sides::Inequality;
use super::{BoundChange, Domain, Problem};
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// A real variable's bound moves only if that cuts off this share of its range; so do those of wide integers.
const LEAST_PROGRESS: f64 = 0.1;
/// It also has to move by this much.
const LEAST_STEP: f64 = 1e3 * FEASIBILITY;
/// Integer ranges above this count as wide.
const WIDE_RANGE: f64 = 1000.0;
/// Bounds of this size would do the LP more harm than good.
const USELESS_BOUND: f64 = 1e9;
/// One propagation looks at each side this often on average, at most.
const VISITS_PER_SIDE: usize = 10;

/// How far a bound has to move for that to be worth it, where the variable's range is about `scale`.
#[inline]
fn least_progress(is_integer: bool, scale: f64) -> f64 {
    if is_integer && scale <= WIDE_RANGE { 0.0 } else { LEAST_PROGRESS * scale + LEAST_STEP }
}

impl Domain {
    /// Tightens bounds until the cliques, nogoods and rows yield nothing more. Returns false if one cannot be met.
    pub(super) fn propagate(&mut self, problem: &Problem) -> bool {
        for _ in 0..=VISITS_PER_SIDE * self.activities.sides.len() {
            while let Some(end) = self.moved.pop_front() {
                if !self.propagate_cliques(problem, end) || !self.propagate_nogoods(problem, end) {
                    return false;
                }
            }
            let Some(side) = self.activities.queue.pop_front().map(|side| side as usize) else { break };
            self.activities.sides[side].queued = false;
            let holds = if side < self.activities.first_learnt {
                let (ranges, is_exact) = problem.sides.ranges(side);
                self.propagate_side(problem, side, (problem.sides.inequality(side), ranges), is_exact, 0)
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
        self.moved.extend(self.nogoods.take_recent());
    }

    /// If an end that has moved makes a literal true, all that conflict with it become false.
    #[inline]
    fn propagate_cliques(&mut self, problem: &Problem, end: End) -> bool {
        let memberships = problem.implications.memberships(end.index());
        if memberships.is_empty() || !self.holds(SignedBound::of_literal(end)) {
            return true;
        }
        for member in memberships {
            let rivals = problem.implications.rivals(member);
            self.counters.entries += 2 + rivals.len() / 2;
            for &rival in rivals {
                let rival = SignedBound::of_literal(End::at(rival));
                if self.excludes(rival) || rival.end == end {
                    continue;
                } else if self.holds(rival) {
                    self.failure = Reason::Conflict(end, rival.end);
                    return false;
                }
                let negation = SignedBound::of_literal(rival.end.opposite()).change();
                self.tighten(problem, negation, Reason::Conflict(end, rival.end));
            }
        }
        true
    }

    fn propagate_learnt(&mut self, problem: &Problem, index: usize) -> bool {
        let Some(row) = self.activities.learnt_at(index).cloned() else { return true };
        let (steps, entries) = (self.trail.len(), self.counters.entries);
        let holds = self.propagate_side(problem, index, (row.inequality(), &row.ranges), false, row.serial);
        self.counters.learnt_entries += self.counters.entries - entries;
        if !holds || self.trail.len() > steps {
            *(if holds { &mut self.counters.deductions } else { &mut self.counters.failures }) += 1;
            if let Some(row) = &mut self.activities.learnt[index - self.activities.first_learnt] {
                row.last_use = row.last_use.max(self.counters.conflicts);
            }
        }
        holds
    }

    /// Whether a side with this slack would tighten a term. A learnt row tightens only integers: the LP already implies
    /// its bounds on real variables, which would only make the LP more degenerate.
    #[inline]
    fn is_hopeful(&mut self, problem: &Problem, (row, ranges): (Inequality, &[f64]), slack: f64, reals: bool) -> bool {
        let mut wide = row.terms.iter().zip(ranges).take_while(|term| *term.1 > slack);
        wide.any(|(&(var, value), _)| {
            self.counters.entries += 1;
            let (width, is_integer) = (self.upper[var] - self.lower[var], problem.is_integer[var]);
            (is_integer || reals)
                && (width == f64::INFINITY || value.abs() * (width - least_progress(is_integer, width)) > slack)
        })
    }

    /// `serial` is 0 for a side of the model.
    fn propagate_side(
        &mut self,
        problem: &Problem,
        index: usize,
        (row, ranges): (Inequality, &[f64]),
        is_exact: bool,
        serial: u32,
    ) -> bool {
        let (mut side, mut rounding) = (self.activities.sides[index], 0.0);
        let tightens_reals = serial == 0 || row.terms.len() == 1;
        self.counters.entries += 4;
        if !is_exact {
            let is_calm = side.unbounded_terms == 0 && side.slack >= 0.0;
            if is_calm && self.level() > 0 && !self.is_hopeful(problem, (row, ranges), side.slack, tightens_reals) {
                return true;
            }
            let (fresh, size) = Side::measure(row, &self.lower, &self.upper);
            side = Side { widest: if self.level() == 0 { fresh.widest } else { side.widest }, ..fresh };
            (self.activities.sides[index], rounding) = (side, ROUNDING * size);
            self.counters.entries += row.terms.len();
        }
        let reason = Reason::Side { index: index as u32, serial };
        if side.unbounded_terms == 0 && side.slack < -FEASIBILITY - rounding {
            self.failure = reason;
            return false;
        } else if !side.may_deduce() {
            return true;
        }
        let slack = if side.unbounded_terms == 0 { side.slack.max(0.0) } else { side.slack };
        let least_range = if side.unbounded_terms == 0 { slack } else { f64::MAX };
        for ((var, coefficient), _) in row.terms().zip(ranges).take_while(|term| *term.1 > least_range) {
            self.counters.entries += 1;
            let (lower, upper) = (self.lower[var], self.upper[var]);
            let (near, far) = if coefficient > 0.0 { (lower, upper) } else { (upper, lower) };
            if near.is_finite() && (side.unbounded_terms > 0 || coefficient.abs() * (upper - lower) <= slack) {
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
            let is_worthwhile = progress > least_progress(integer, scale) || !far.is_finite();
            if (integer || tightens_reals) && bound.abs() < USELESS_BOUND && is_worthwhile {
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
