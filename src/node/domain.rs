//! The bounds of the current node, with a trail that undoes them level by level.

use super::Problem;
use super::propagation::Activities;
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
}

pub(crate) struct Domain {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The bounds at level 0, which hold in the whole tree.
    pub global_lower: Vec<f64>,
    pub global_upper: Vec<f64>,
    pub(super) activities: Activities,
    /// The bounds that were replaced, oldest first, and the trail's length when each level began.
    trail: Vec<BoundChange>,
    level_starts: Vec<usize>,
    /// The variables whose bounds the LP has not yet been told.
    unsent: Vec<Var>,
    is_unsent: Vec<bool>,
}

impl Domain {
    pub fn new(problem: &Problem) -> Self {
        let (lower, upper): (Vec<f64>, Vec<f64>) = problem.model.variables().iter().map(|v| (v.lower, v.upper)).unzip();
        Self {
            activities: Activities::new(problem, &lower, &upper),
            global_lower: lower.clone(),
            global_upper: upper.clone(),
            is_unsent: vec![false; lower.len()],
            lower,
            upper,
            trail: Vec::new(),
            level_starts: Vec::new(),
            unsent: Vec::new(),
        }
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    pub fn begin_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.lower[var] == self.upper[var]
    }

    pub fn is_tightened_by(&self, change: BoundChange) -> bool {
        match change {
            BoundChange::AtLeast(var, bound) => bound > self.lower[var],
            BoundChange::AtMost(var, bound) => bound < self.upper[var],
        }
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        let inside = |((x, lower), upper): ((&f64, &f64), &f64)| lower - FEASIBILITY <= *x && *x <= upper + FEASIBILITY;
        point.iter().zip(&self.lower).zip(&self.upper).all(inside)
    }

    /// Tightens a bound, rounded if the variable is an integer. Returns false if it passes the opposite bound.
    pub fn apply(&mut self, problem: &Problem, change: BoundChange) -> bool {
        let var = change.var();
        let (lower, upper, integer) = (self.lower[var], self.upper[var], problem.model.variables()[var].integer);
        let (new, old, overshoot) = match change {
            BoundChange::AtLeast(_, bound) => {
                let bound = if integer { (bound - INTEGRALITY).ceil() } else { bound };
                (BoundChange::AtLeast(var, bound.min(upper)), BoundChange::AtLeast(var, lower), bound - upper)
            }
            BoundChange::AtMost(_, bound) => {
                let bound = if integer { (bound + INTEGRALITY).floor() } else { bound };
                (BoundChange::AtMost(var, bound.max(lower)), BoundChange::AtMost(var, upper), lower - bound)
            }
        };
        if overshoot > FEASIBILITY {
            return false;
        }
        if self.is_tightened_by(new) && self.is_tightened_by(change) {
            self.set(problem, new, true);
            if self.level() > 0 {
                self.trail.push(old);
            } else {
                (self.global_lower[var], self.global_upper[var]) = (self.lower[var], self.upper[var]);
            }
        }
        true
    }

    /// Undoes every level above this one.
    pub fn backtrack(&mut self, problem: &Problem, level: usize) {
        if let Some(&length) = self.level_starts.get(level) {
            for at in (length..self.trail.len()).rev() {
                self.set(problem, self.trail[at], false);
            }
            self.trail.truncate(length);
            self.level_starts.truncate(level);
            self.activities.forget_queue();
        }
    }

    fn set(&mut self, problem: &Problem, change: BoundChange, tighter: bool) {
        let (var, new, slot, is_upper) = match change {
            BoundChange::AtLeast(var, bound) => (var, bound, &mut self.lower[var], false),
            BoundChange::AtMost(var, bound) => (var, bound, &mut self.upper[var], true),
        };
        let old = std::mem::replace(slot, new);
        self.activities.update(&problem.columns[var], is_upper, old, new, tighter);
        if !std::mem::replace(&mut self.is_unsent[var], true) {
            self.unsent.push(var);
        }
    }

    /// Hands over each variable whose bounds may have changed since the last call, with its bounds.
    pub fn send_changes(&mut self, mut receive: impl FnMut(Var, f64, f64)) {
        for var in self.unsent.drain(..) {
            self.is_unsent[var] = false;
            receive(var, self.lower[var], self.upper[var]);
        }
    }
}
