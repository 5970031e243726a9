//! The bounds of the current node, with a trail that undoes them level by level and knows why each was made.

use std::collections::VecDeque;

use super::Problem;
use super::activities::Activities;
use super::nogoods::Nogoods;
use crate::model::Var;
use crate::tolerance::{FEASIBILITY, INTEGRALITY};

/// A new bound on a variable. One that is no tighter than the present bound changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BoundChange {
    /// The variable is at least this.
    AtLeast(Var, f64),
    /// The variable is at most this.
    AtMost(Var, f64),
}

impl BoundChange {
    /// The two changes that fix a variable at a value.
    pub fn fix(var: Var, value: f64) -> [Self; 2] {
        [Self::AtLeast(var, value), Self::AtMost(var, value)]
    }

    /// The variable that it bounds.
    pub fn var(self) -> Var {
        let (Self::AtLeast(var, _) | Self::AtMost(var, _)) = self;
        var
    }

    /// How far a point lies on the wrong side of it; not positive if the point meets it.
    pub fn violation(self, point: &[f64]) -> f64 {
        match self {
            Self::AtLeast(var, bound) => bound - point[var],
            Self::AtMost(var, bound) => point[var] - bound,
        }
    }

    #[inline]
    pub(crate) fn value(self) -> f64 {
        let (Self::AtLeast(_, value) | Self::AtMost(_, value)) = self;
        value
    }

    #[inline]
    pub(super) fn end(self) -> End {
        End::of(self.var(), matches!(self, Self::AtMost(..)))
    }

    #[inline]
    pub(super) fn signed(self) -> SignedBound {
        SignedBound { end: self.end(), value: if self.end().is_upper() { -self.value() } else { self.value() } }
    }

    /// The same bound on another variable.
    pub(crate) fn moved_to(self, var: Var) -> Self {
        match self {
            Self::AtLeast(_, bound) => Self::AtLeast(var, bound),
            Self::AtMost(_, bound) => Self::AtMost(var, bound),
        }
    }

    /// The same with a whole bound, if the variable is an integer.
    #[inline]
    pub(crate) fn rounded(self, problem: &Problem) -> Self {
        match self {
            Self::AtLeast(var, bound) if problem.is_integer[var] => Self::AtLeast(var, (bound - INTEGRALITY).ceil()),
            Self::AtMost(var, bound) if problem.is_integer[var] => Self::AtMost(var, (bound + INTEGRALITY).floor()),
            _ => self,
        }
    }

    /// What holds wherever this does not.
    pub(super) fn negation(self, problem: &Problem) -> Self {
        let step = f64::from(u8::from(problem.is_integer[self.var()]));
        match self {
            Self::AtLeast(var, bound) => Self::AtMost(var, bound - step),
            Self::AtMost(var, bound) => Self::AtLeast(var, bound + step),
        }
    }
}

/// One end of a variable's range: twice its index, plus 1 for the upper. For a binary that is also the
/// [literal](crate::implications::Literal) which is true once that end has moved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct End(u32);

impl End {
    #[inline]
    pub fn of(var: Var, upper: bool) -> Self {
        Self(2 * var.index() as u32 + u32::from(upper))
    }

    #[inline]
    pub fn at(index: u32) -> Self {
        Self(index)
    }

    #[inline]
    pub fn var(self) -> Var {
        Var::new(self.index() / 2)
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The end at which a term with this coefficient is least.
    #[inline]
    pub fn least(var: Var, coefficient: f64) -> Self {
        Self::of(var, coefficient < 0.0)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_upper(self) -> bool {
        self.0 % 2 == 1
    }
}

/// A bound with the value negated if it is an upper one, so that it is tested without a branch.
#[derive(Clone, Copy)]
pub(super) struct SignedBound {
    pub end: End,
    pub value: f64,
}

impl SignedBound {
    /// That a binary's end has moved.
    #[inline]
    pub fn of_literal(end: End) -> Self {
        Self { end, value: f64::from(u8::from(!end.is_upper())) }
    }

    #[inline]
    pub fn change(self) -> BoundChange {
        match self.end.is_upper() {
            true => BoundChange::AtMost(self.end.var(), 0.0 - self.value),
            false => BoundChange::AtLeast(self.end.var(), self.value),
        }
    }

    /// `signed` has the signed bounds by end.
    #[inline]
    pub fn holds_in(self, signed: &[f64]) -> bool {
        signed[self.end.index()] >= self.value
    }

    #[inline]
    pub fn is_excluded_by(self, signed: &[f64]) -> bool {
        -signed[self.end.opposite().index()] < self.value
    }
}

/// Why a bound holds. Learnt constraints come and go, so they are named by slot and by serial number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// By branching, or for a reason that the domain does not know.
    Given,
    Side {
        index: u32,
        serial: u32,
    },
    Nogood {
        slot: u32,
        serial: u32,
    },
    /// The first literal is true, and conflicts with the second.
    Conflict(End, End),
}

/// Stands for a position on the trail where a bound has not moved since the root.
pub(super) const UNMOVED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub change: BoundChange,
    /// The bound that it replaced, and the position of the step that had set that.
    pub old: f64,
    pub previous: u32,
    pub reason: Reason,
}

pub(crate) struct Domain {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The bounds at level 0, which hold in the whole tree.
    pub global_lower: Vec<f64>,
    pub global_upper: Vec<f64>,
    /// The bounds once more, by end, with the upper ones negated.
    pub(super) signed: Vec<f64>,
    /// The ends that have moved, whose cliques and nogoods are yet to be propagated.
    pub(super) moved: VecDeque<End>,
    pub(super) activities: Activities,
    pub(super) nogoods: Nogoods,
    /// The changes above level 0, oldest first, and the trail's length when each level began.
    pub(super) trail: Vec<Step>,
    pub(super) level_starts: Vec<usize>,
    /// By end, the position of its latest step.
    pub(super) latest: Vec<u32>,
    /// The constraint that the last failed propagation could not meet.
    pub(super) failure: Reason,
    pub(super) counters: Counters,
    /// The variables whose new bounds have not yet been passed to the LP.
    unsent: Vec<Var>,
    is_unsent: Vec<bool>,
}

/// What propagation has cost, and what the constraints from conflict analysis have achieved.
#[derive(Clone, Copy, Default)]
pub(super) struct Counters {
    /// The entries visited since the work was last counted.
    pub entries: usize,
    /// All entries visited so far in learnt constraints.
    pub learnt_entries: usize,
    /// How often a learnt constraint has tightened something, and has failed.
    pub deductions: u64,
    pub failures: u64,
    /// The conflicts so far, in nodes and in probing, by which learnt constraints age.
    pub conflicts: u64,
}

impl Domain {
    pub fn new(problem: &Problem, max_nogoods: usize) -> Self {
        let (lower, upper): (Vec<f64>, Vec<f64>) = problem.model.variables().iter().map(|v| (v.lower, v.upper)).unzip();
        Self {
            activities: Activities::new(&problem.sides, &lower, &upper),
            nogoods: Nogoods::new(problem, max_nogoods),
            signed: lower.iter().zip(&upper).flat_map(|(lower, upper)| [*lower, -upper]).collect(),
            moved: VecDeque::new(),
            global_lower: lower.clone(),
            global_upper: upper.clone(),
            is_unsent: vec![false; lower.len()],
            latest: vec![UNMOVED; 2 * lower.len()],
            lower,
            upper,
            trail: Vec::new(),
            level_starts: Vec::new(),
            failure: Reason::Given,
            counters: Counters::default(),
            unsent: Vec::new(),
        }
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    pub fn begin_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    /// How many bounds have moved at the current level.
    pub fn steps_at_level(&self) -> usize {
        self.trail.len() - self.level_starts.last().unwrap_or(&0)
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.lower[var] == self.upper[var]
    }

    #[inline]
    pub fn is_tightened_by(&self, change: BoundChange) -> bool {
        match change {
            BoundChange::AtLeast(var, bound) => bound > self.lower[var],
            BoundChange::AtMost(var, bound) => bound < self.upper[var],
        }
    }

    #[inline]
    pub(super) fn holds(&self, bound: SignedBound) -> bool {
        bound.holds_in(&self.signed)
    }

    /// Whether no value within the bounds meets this one.
    #[inline]
    pub(super) fn excludes(&self, bound: SignedBound) -> bool {
        bound.is_excluded_by(&self.signed)
    }

    /// The level on which a step of the trail was taken.
    pub(super) fn level_of(&self, position: u32) -> usize {
        self.level_starts.partition_point(|&start| start <= position as usize)
    }

    /// The deterministic time of propagation since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        super::WORK_PER_ENTRY * std::mem::take(&mut self.counters.entries) as u64
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        let inside = |((x, lower), upper): ((&f64, &f64), &f64)| lower - FEASIBILITY <= *x && *x <= upper + FEASIBILITY;
        point.iter().zip(&self.lower).zip(&self.upper).all(inside)
    }

    /// Tightens a bound, rounded if the variable is an integer. Returns false if it passes the opposite bound.
    pub(super) fn apply(&mut self, problem: &Problem, change: BoundChange, reason: Reason) -> bool {
        let var = change.var();
        let (lower, upper) = (self.lower[var], self.upper[var]);
        let (new, overshoot) = match change.rounded(problem) {
            BoundChange::AtLeast(_, bound) => (BoundChange::AtLeast(var, bound.min(upper)), bound - upper),
            BoundChange::AtMost(_, bound) => (BoundChange::AtMost(var, bound.max(lower)), lower - bound),
        };
        if overshoot > FEASIBILITY {
            self.failure = Reason::Given;
            return false;
        }
        if self.is_tightened_by(new) && self.is_tightened_by(change) {
            self.tighten(problem, new, reason);
        }
        true
    }

    /// Sets a bound that is tighter than the present one, and does not pass the opposite one.
    #[inline]
    pub(super) fn tighten(&mut self, problem: &Problem, change: BoundChange, reason: Reason) {
        let (var, end) = (change.var(), change.end());
        let old = self.set(var, end, change.value(), true);
        if self.nogoods.watches(end) || !problem.implications.memberships(end.index()).is_empty() {
            self.moved.push_back(end);
        }
        if self.level() > 0 {
            let previous = std::mem::replace(&mut self.latest[end.index()], self.trail.len() as u32);
            self.trail.push(Step { change, old, previous, reason });
        } else {
            (self.global_lower[var], self.global_upper[var]) = (self.lower[var], self.upper[var]);
        }
    }

    /// Undoes every level above this one.
    pub fn backtrack(&mut self, level: usize) {
        if let Some(&length) = self.level_starts.get(level) {
            for at in (length..self.trail.len()).rev() {
                let Step { change, old, previous, .. } = self.trail[at];
                self.set(change.var(), change.end(), old, false);
                self.latest[change.end().index()] = previous;
            }
            self.trail.truncate(length);
            self.level_starts.truncate(level);
            self.activities.forget_queue();
            self.moved.clear();
        }
    }

    /// Returns the old bound.
    #[inline]
    fn set(&mut self, var: Var, end: End, new: f64, tighter: bool) -> f64 {
        let old = std::mem::replace(if end.is_upper() { &mut self.upper[var] } else { &mut self.lower[var] }, new);
        self.signed[end.index()] = if end.is_upper() { -new } else { new };
        let (of_model, learnt) = self.activities.update(end, old, new, tighter);
        self.counters.entries += 4 + of_model + learnt;
        self.counters.learnt_entries += learnt;
        if !std::mem::replace(&mut self.is_unsent[var], true) {
            self.unsent.push(var);
        }
        old
    }

    /// Hands over each variable whose bounds may have changed since the last call, with its bounds.
    pub fn send_changes(&mut self, mut receive: impl FnMut(Var, f64, f64)) {
        for var in self.unsent.drain(..) {
            self.is_unsent[var] = false;
            receive(var, self.lower[var], self.upper[var]);
        }
    }
}
