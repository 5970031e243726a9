//! Bound propagation over the rows.
//!
//! Each side of a row is read as `Σ aⱼxⱼ <= b`. With `slack` the distance from its least activity to `b`, no term may
//! rise more than `slack` above its own least. Running activities only decide which sides are worth a look; every
//! deduction is made from a fresh sum, so that rounding errors cannot pile up.

use std::collections::VecDeque;

use super::{BoundChange, Domain, Problem};
use crate::model::Row;
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// A real variable's bound moves only if that cuts off this share of its range; so do those of wide integers.
const LEAST_PROGRESS: f64 = 0.1;
/// Integer ranges above this count as wide.
const WIDE_RANGE: f64 = 1000.0;
/// Bounds of this size would do the LP more harm than good.
const USELESS_BOUND: f64 = 1e9;
/// One propagation looks at each side this often on average, at most.
const VISITS_PER_SIDE: usize = 10;

#[derive(Clone, Copy)]
struct Side {
    /// `b` less the finite part of the least activity.
    slack: f64,
    /// No term's range is wider than this, so a larger slack yields nothing.
    widest: f64,
    unbounded_terms: u32,
    queued: bool,
}

/// Side `2i` is the upper side of row `i`, and side `2i + 1` its lower side, negated.
pub(super) struct Activities {
    sides: Vec<Side>,
    queue: VecDeque<u32>,
}

/// The side's right-hand side and terms in the form `<=`.
fn side_of(problem: &Problem, side: usize) -> (f64, impl Iterator<Item = (crate::Var, f64)> + Clone) {
    let row = &problem.model.rows()[side / 2];
    let (sign, limit) = if side.is_multiple_of(2) { (1.0, row.upper) } else { (-1.0, -row.lower) };
    (limit, row.terms.iter().map(move |&(var, coefficient)| (var, sign * coefficient)))
}

impl Side {
    /// Sums a side afresh; also returns the size of the sum, for its rounding error.
    fn measure(problem: &Problem, side: usize, lower: &[f64], upper: &[f64]) -> (Self, f64) {
        let (limit, terms) = side_of(problem, side);
        let (mut measured, mut size) = (Self { slack: limit, widest: 0.0, unbounded_terms: 0, queued: false }, 0.0);
        for (var, coefficient) in terms {
            let least = coefficient * if coefficient > 0.0 { lower[var] } else { upper[var] };
            if least.is_finite() {
                measured.slack -= least;
                size += least.abs();
            } else {
                measured.unbounded_terms += 1;
            }
            let width = coefficient.abs() * (upper[var] - lower[var]);
            measured.widest = if width > measured.widest { width } else { measured.widest };
        }
        (measured, size)
    }

    fn may_deduce(&self) -> bool {
        (self.unbounded_terms == 0 && self.slack < self.widest) || (self.unbounded_terms == 1 && self.slack.is_finite())
    }
}

impl Activities {
    pub fn new(problem: &Problem, lower: &[f64], upper: &[f64]) -> Self {
        let measured = (0..2 * problem.model.rows().len()).map(|side| Side::measure(problem, side, lower, upper).0);
        let sides: Vec<Side> = measured.map(|side| Side { queued: side.may_deduce(), ..side }).collect();
        Self { queue: (0..sides.len() as u32).filter(|&side| sides[side as usize].queued).collect(), sides }
    }

    pub fn update(&mut self, column: &[(Row, f64)], is_upper: bool, old: f64, new: f64, tighter: bool) {
        let finite = |bound: f64| if bound.is_finite() { bound } else { 0.0 };
        let rise = if is_upper { finite(old) - finite(new) } else { finite(new) - finite(old) };
        let more_unbounded = i32::from(!new.is_finite()) - i32::from(!old.is_finite());
        for &(row, coefficient) in column {
            let index = 2 * row.index() + usize::from((coefficient > 0.0) == is_upper);
            let side = &mut self.sides[index];
            side.slack -= coefficient.abs() * rise;
            side.unbounded_terms = side.unbounded_terms.wrapping_add_signed(more_unbounded);
            if tighter && !side.queued && side.may_deduce() {
                side.queued = true;
                self.queue.push_back(index as u32);
            }
        }
    }

    pub fn forget_queue(&mut self) {
        self.queue.drain(..).for_each(|side| self.sides[side as usize].queued = false);
    }
}

impl Domain {
    /// Tightens bounds until the rows yield nothing more. Returns false if a row cannot be met.
    pub fn propagate(&mut self, problem: &Problem) -> bool {
        for _ in 0..VISITS_PER_SIDE * self.activities.sides.len() {
            let Some(side) = self.activities.queue.pop_front() else { break };
            self.activities.sides[side as usize].queued = false;
            if !self.propagate_side(problem, side as usize) {
                return false;
            }
        }
        true
    }

    fn propagate_side(&mut self, problem: &Problem, index: usize) -> bool {
        let (fresh, size) = Side::measure(problem, index, &self.lower, &self.upper);
        let at_root = self.level() == 0;
        let side = &mut self.activities.sides[index];
        *side = Side { widest: if at_root { fresh.widest } else { side.widest }, ..fresh };
        let rounding = ROUNDING * size;
        if fresh.unbounded_terms == 0 && fresh.slack < -FEASIBILITY - rounding {
            return false;
        } else if !fresh.may_deduce() {
            return true;
        }
        let slack = if fresh.unbounded_terms == 0 { fresh.slack.max(0.0) } else { fresh.slack };
        for (var, coefficient) in side_of(problem, index).1 {
            let (lower, upper) = (self.lower[var], self.upper[var]);
            let (near, far) = if coefficient > 0.0 { (lower, upper) } else { (upper, lower) };
            if near.is_finite() && (fresh.unbounded_terms > 0 || coefficient.abs() * (upper - lower) <= slack) {
                continue;
            }
            let integer = problem.model.variables()[var].integer;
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
            if bound.abs() < USELESS_BOUND && (progress > enough || !far.is_finite()) {
                let change =
                    if coefficient > 0.0 { BoundChange::AtMost(var, bound) } else { BoundChange::AtLeast(var, bound) };
                if !self.apply(problem, change) {
                    return false;
                }
            }
        }
        true
    }
}
