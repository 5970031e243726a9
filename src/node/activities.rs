//! The running slack of every inequality that is propagated: the sides of the model's rows, then the learnt rows.
//!
//! Each is read as `Σ aⱼxⱼ <= b`, and its slack is the distance from its least activity to `b`. Unless a running slack
//! is exact, it only decides which are worth a look, and deductions are made from a fresh sum.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::domain::End;
use super::sides::{Inequality, Sides};
use super::{Domain, Problem};
use crate::model::Var;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;

#[derive(Clone, Copy)]
pub(super) struct Side {
    /// `b` less the finite part of the least activity.
    pub slack: f64,
    /// No term's range is wider than this, so a larger slack yields nothing.
    pub widest: f64,
    pub unbounded_terms: u32,
    pub queued: bool,
}

impl Side {
    const IDLE: Self = Self { slack: f64::INFINITY, widest: 0.0, unbounded_terms: 0, queued: false };

    /// Sums an inequality afresh; also returns the size of the sum, for its rounding error.
    pub fn measure(inequality: Inequality, lower: &[f64], upper: &[f64]) -> (Self, f64) {
        let (mut measured, mut size) = (Self { slack: inequality.limit, ..Self::IDLE }, 0.0);
        for (var, coefficient) in inequality.terms() {
            let (low, high) = (coefficient * lower[var], coefficient * upper[var]);
            let least = if low < high { low } else { high };
            if least.is_finite() {
                measured.slack -= least;
                size += least.abs();
            } else {
                measured.unbounded_terms += 1;
            }
            let width = (high - low).abs();
            measured.widest = if width > measured.widest { width } else { measured.widest };
        }
        (measured, size)
    }

    #[inline]
    pub fn may_deduce(&self) -> bool {
        (self.unbounded_terms == 0 && self.slack < self.widest) || (self.unbounded_terms == 1 && self.slack.is_finite())
    }
}

/// Stands for the last use of a row that does not age: the objective, or a cut.
pub(super) const KEPT: u64 = u64::MAX;

/// `terms <= limit`, for every solution that beats the cutoff.
#[derive(Clone)]
pub(super) struct LearntRow {
    /// Sorted by how far they could vary when it was learnt, which is in `ranges`.
    pub terms: Rc<[(Var, f64)]>,
    pub ranges: Rc<[f64]>,
    pub limit: f64,
    /// The limit falls by this much for each unit that the cutoff does.
    pub cutoff_weight: f64,
    pub serial: u32,
    /// The count of conflicts when it was last of use, or [`KEPT`].
    pub last_use: u64,
}

impl LearntRow {
    pub fn inequality(&self) -> Inequality<'_> {
        Inequality { terms: &self.terms, sign: 1.0, limit: self.limit }
    }
}

pub(super) struct Activities {
    pub sides: Vec<Side>,
    pub queue: VecDeque<u32>,
    of_model: Arc<Sides>,
    /// By end of a variable's range: the learnt rows whose least activity rests on it, with the coefficient's size.
    dependents: Vec<Vec<(u32, f64)>>,
    /// The side of the first learnt row.
    pub first_learnt: usize,
    pub learnt: Vec<Option<LearntRow>>,
    serials: u32,
}

impl Activities {
    pub fn new(of_model: &Arc<Sides>, lower: &[f64], upper: &[f64]) -> Self {
        let mut activities = Self {
            sides: vec![Side::IDLE; of_model.count()],
            queue: VecDeque::new(),
            of_model: Arc::clone(of_model),
            dependents: vec![Vec::new(); 2 * lower.len()],
            first_learnt: of_model.count(),
            learnt: Vec::new(),
            serials: 0,
        };
        for side in of_model.with_activity.iter().map(|&side| side as usize) {
            activities.sides[side] = Side::measure(of_model.inequality(side), lower, upper).0;
            activities.enqueue(side);
        }
        activities
    }

    fn link(&mut self, side: usize, inequality: Inequality) {
        for (var, value) in inequality.terms() {
            self.dependents[End::least(var, value).index()].push((side as u32, value.abs()));
        }
        self.enqueue(side);
    }

    pub fn enqueue(&mut self, index: usize) {
        let side = &mut self.sides[index];
        if !side.queued && side.may_deduce() {
            side.queued = true;
            self.queue.push_back(index as u32);
        }
    }

    /// Follows a moved bound, and returns how many sides of the model depend on it, and how many learnt rows.
    #[inline]
    pub fn update(&mut self, end: End, old: f64, new: f64, tighter: bool) -> (usize, usize) {
        let finite = |bound: f64| if bound.is_finite() { bound } else { 0.0 };
        let rise = if end.is_upper() { finite(old) - finite(new) } else { finite(new) - finite(old) };
        let more_unbounded = i32::from(!new.is_finite()) - i32::from(!old.is_finite());
        let (of_model, learnt) = (self.of_model.dependents(end), &self.dependents[end.index()][..]);
        let sides = &mut self.sides[..];
        for dependents in [of_model, learnt] {
            for &(index, size) in dependents {
                let side = &mut sides[index as usize];
                side.slack -= size * rise;
                side.unbounded_terms = side.unbounded_terms.wrapping_add_signed(more_unbounded);
                if tighter && !side.queued && side.may_deduce() {
                    side.queued = true;
                    self.queue.push_back(index);
                }
            }
        }
        (of_model.len(), learnt.len())
    }

    pub fn forget_queue(&mut self) {
        self.queue.drain(..).for_each(|side| self.sides[side as usize].queued = false);
    }

    /// The learnt row at a side, if it has one.
    pub fn learnt_at(&self, side: usize) -> Option<&LearntRow> {
        self.learnt[side.checked_sub(self.first_learnt)?].as_ref()
    }

    /// `side` is the row's measure at the current node.
    fn add_learnt(&mut self, mut row: LearntRow, side: Side) {
        let slot = self.learnt.iter().position(Option::is_none).unwrap_or_else(|| {
            self.learnt.push(None);
            self.sides.push(Side::IDLE);
            self.learnt.len() - 1
        });
        let index = self.first_learnt + slot;
        self.serials += 1;
        row.serial = self.serials;
        self.sides[index] = Side { queued: self.sides[index].queued, ..side };
        self.link(index, row.inequality());
        self.learnt[slot] = Some(row);
    }

    pub fn remove_learnt(&mut self, slot: usize) {
        let Some(row) = self.learnt[slot].take() else { return };
        let index = self.first_learnt + slot;
        for &(var, value) in row.terms.iter() {
            let dependents = &mut self.dependents[End::least(var, value).index()];
            if let Some(at) = dependents.iter().rposition(|entry| entry.0 as usize == index) {
                dependents.swap_remove(at);
            }
        }
        self.sides[index] = Side { queued: self.sides[index].queued, ..Side::IDLE };
    }

    /// Tightens the learnt rows that rest on the cutoff.
    fn lower_cutoff(&mut self, fall: f64) {
        for (row, side) in self.learnt.iter_mut().zip(&mut self.sides[self.first_learnt..]) {
            if let Some(row) = row {
                row.limit -= row.cutoff_weight * fall;
                side.slack -= row.cutoff_weight * fall;
            }
        }
    }
}

impl Domain {
    /// Propagates `terms <= limit` from now on, where the limit falls by `cutoff_weight` for each unit that the cutoff
    /// does.
    pub(super) fn add_learnt(&mut self, terms: &[(Var, f64)], limit: f64, cutoff_weight: f64, last_use: u64) {
        let range = |&(var, value): &(Var, f64)| value.abs() * (self.global_upper[var] - self.global_lower[var]);
        let mut terms = terms.to_vec();
        if !terms.is_sorted_by(|a, b| range(a) >= range(b)) {
            terms.order_by(|a, b| range(b).total_cmp(&range(a)));
        }
        let ranges: Rc<[f64]> = terms.iter().map(range).collect();
        let widest = ranges.first().copied().unwrap_or(0.0);
        let row = LearntRow { terms: terms.into(), ranges, limit, cutoff_weight, serial: 0, last_use };
        let side = Side::measure(row.inequality(), &self.lower, &self.upper).0;
        self.activities.add_learnt(row, Side { widest, ..side });
    }

    /// Lowers the cutoff from `old`, and with it every learnt row that rests on it. With the first finite cutoff the
    /// objective becomes such a row, if it has at most `longest` terms.
    pub(super) fn lower_cutoff(&mut self, problem: &Problem, old: f64, new: f64, longest: usize) {
        if old.is_finite() {
            self.activities.lower_cutoff(old - new);
        } else if new.is_finite() && problem.costs.len() <= longest && !problem.costs.is_empty() {
            let offset = problem.model.sense().sign() * problem.model.offset();
            self.add_learnt(&problem.costs, new - offset + ROUNDING * (new.abs() + offset.abs()), 1.0, KEPT);
        }
    }
}
