//! The running slack of every inequality that is propagated: the sides of the model's rows, then the learnt rows.
//!
//! Each is read as `Σ aⱼxⱼ <= b`, and its slack is the distance from its least activity to `b`. Running slacks only
//! decide which are worth a look; every deduction is made from a fresh sum, so that rounding errors cannot pile up.

use std::collections::VecDeque;
use std::rc::Rc;

use super::Problem;
use super::domain::End;
use crate::model::Var;

/// `sign * terms <= limit`.
#[derive(Clone, Copy)]
pub(super) struct Inequality<'a> {
    pub terms: &'a [(Var, f64)],
    pub sign: f64,
    pub limit: f64,
}

impl<'a> Inequality<'a> {
    /// Side `2i` is the upper side of row `i`, and side `2i + 1` its lower side, negated.
    pub fn of_model(problem: &'a Problem, side: usize) -> Self {
        let row = &problem.model.rows()[side / 2];
        let (sign, limit) = if side.is_multiple_of(2) { (1.0, row.upper) } else { (-1.0, -row.lower) };
        Self { terms: &row.terms, sign, limit }
    }

    #[inline]
    pub fn terms(self) -> impl Iterator<Item = (Var, f64)> + 'a {
        self.terms.iter().map(move |&(var, coefficient)| (var, self.sign * coefficient))
    }
}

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

/// `terms <= limit`, for every solution that beats the cutoff.
#[derive(Clone)]
pub(super) struct LearntRow {
    pub terms: Rc<[(Var, f64)]>,
    pub limit: f64,
    /// The limit falls by this much for each unit that the cutoff does.
    pub cutoff_weight: f64,
    pub serial: u32,
    /// The count of conflicts when it was last of use.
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
    /// By end of a variable's range: the sides whose least activity rests on it, with the coefficient's size.
    dependents: Vec<Vec<(u32, f64)>>,
    /// The side of the first learnt row.
    pub first_learnt: usize,
    pub learnt: Vec<Option<LearntRow>>,
    pub learnt_nonzeros: usize,
    serials: u32,
}

impl Activities {
    pub fn new(problem: &Problem, lower: &[f64], upper: &[f64]) -> Self {
        let first_learnt = 2 * problem.model.rows().len();
        let all = || (0..first_learnt).map(|side| (side, Inequality::of_model(problem, side)));
        let finite = || all().filter(|side| side.1.limit.is_finite());
        let mut lengths = vec![0; 2 * lower.len()];
        finite().flat_map(|side| side.1.terms()).for_each(|(var, value)| lengths[End::least(var, value).index()] += 1);
        let mut activities = Self {
            sides: vec![Side::IDLE; first_learnt],
            queue: VecDeque::new(),
            dependents: lengths.into_iter().map(Vec::with_capacity).collect(),
            first_learnt,
            learnt: Vec::new(),
            learnt_nonzeros: 0,
            serials: 0,
        };
        for (side, inequality) in finite() {
            activities.sides[side] = Side::measure(inequality, lower, upper).0;
            activities.link(side, inequality);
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

    /// Follows a moved bound, and returns the number of sides that depend on it.
    #[inline]
    pub fn update(&mut self, end: End, old: f64, new: f64, tighter: bool) -> usize {
        let finite = |bound: f64| if bound.is_finite() { bound } else { 0.0 };
        let rise = if end.is_upper() { finite(old) - finite(new) } else { finite(new) - finite(old) };
        let more_unbounded = i32::from(!new.is_finite()) - i32::from(!old.is_finite());
        let (dependents, sides) = (&self.dependents[end.index()], &mut self.sides[..]);
        for &(index, size) in dependents {
            let side = &mut sides[index as usize];
            side.slack -= size * rise;
            side.unbounded_terms = side.unbounded_terms.wrapping_add_signed(more_unbounded);
            if tighter && !side.queued && side.may_deduce() {
                side.queued = true;
                self.queue.push_back(index);
            }
        }
        dependents.len()
    }

    pub fn forget_queue(&mut self) {
        self.queue.drain(..).for_each(|side| self.sides[side as usize].queued = false);
    }

    /// The learnt row at a side, if it has one.
    pub fn learnt_at(&self, side: usize) -> Option<&LearntRow> {
        self.learnt[side.checked_sub(self.first_learnt)?].as_ref()
    }

    /// `side` is the row's measure at the current node.
    pub fn add_learnt(&mut self, mut row: LearntRow, side: Side) {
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
        self.learnt_nonzeros += row.terms.len();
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
        self.learnt_nonzeros -= row.terms.len();
        self.sides[index] = Side { queued: self.sides[index].queued, ..Side::IDLE };
    }

    /// Tightens the learnt rows that rest on the cutoff.
    pub fn lower_cutoff(&mut self, fall: f64) {
        for (row, side) in self.learnt.iter_mut().zip(&mut self.sides[self.first_learnt..]) {
            if let Some(row) = row {
                row.limit -= row.cutoff_weight * fall;
                side.slack -= row.cutoff_weight * fall;
            }
        }
    }
}
