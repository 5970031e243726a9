//! What a plugin may write. Rows and points that have no meaning end the solve with an error that names the plugin.

use super::{BoundChange, Derivation};
use crate::model::Constraint;

/// The cuts that a separator offers. The engine keeps them in its pool and gives the LP the best, whatever the order in
/// which they come.
#[derive(Debug, Default)]
pub struct Cuts {
    pub(crate) rows: Vec<Constraint>,
    /// One for each row.
    pub(crate) kinds: Vec<CutKind>,
    /// For some of the rows, by position.
    pub(crate) derivations: Vec<(usize, Derivation)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CutKind {
    pub is_local: bool,
    pub is_forced: bool,
}

impl Cuts {
    /// Offers a row that every solution meets.
    pub fn add(&mut self, cut: Constraint) {
        self.push(cut, CutKind { is_local: false, is_forced: false });
    }

    /// The same with the reason why it holds. A [certified](crate::Solver::solve_certified) search uses only such cuts.
    pub fn add_derived(&mut self, cut: Constraint, derivation: Derivation) {
        self.offer((cut, Some(derivation)));
    }

    pub(crate) fn offer(&mut self, (cut, derivation): (Constraint, Option<Derivation>)) {
        self.derivations.extend(derivation.map(|own| (self.rows.len(), own)));
        self.add(cut);
    }

    /// Offers a row that every solution within this node's bounds meets. It is used at this node and below.
    pub fn add_local(&mut self, cut: Constraint) {
        self.push(cut, CutKind { is_local: true, is_forced: false });
    }

    /// As [`add`](Self::add), but the row enters the LP in this round, however shallow or parallel to others it is.
    /// Like any cut, it leaves again if it stays slack.
    pub fn force(&mut self, cut: Constraint) {
        self.push(cut, CutKind { is_local: false, is_forced: true });
    }

    /// The same for a [local](Self::add_local) cut.
    pub fn force_local(&mut self, cut: Constraint) {
        self.push(cut, CutKind { is_local: true, is_forced: true });
    }

    fn push(&mut self, cut: Constraint, kind: CutKind) {
        self.rows.push(cut);
        self.kinds.push(kind);
    }

    /// The cuts offered in this call so far, for a separator that wraps and measures another.
    pub fn offered(&self) -> &[Constraint] {
        &self.rows
    }
}

/// Candidate solutions. Each is checked against the model and the lazy constraints before it counts.
#[derive(Debug, Default)]
pub struct Solutions {
    pub(crate) points: Vec<Vec<f64>>,
}

impl Solutions {
    /// Offers one value per variable.
    pub fn offer(&mut self, point: Vec<f64>) {
        self.points.push(point);
    }
}

/// A lazy constraint's judgement of a point.
#[derive(Debug, Default)]
pub struct Verdict {
    pub(crate) rejected: bool,
    pub(crate) rows: Vec<Constraint>,
    pub(crate) repairs: Solutions,
}

impl Verdict {
    /// Rejects the point without a reason; the search gets past it by branching.
    pub fn reject(&mut self) {
        self.rejected = true;
    }

    /// Rejects the point, with a row that it violates and every solution meets.
    pub fn reject_with(&mut self, row: Constraint) {
        self.rejected = true;
        self.rows.push(row);
    }

    /// Offers another point, such as a repair of this one. It will be judged in its turn.
    pub fn offer(&mut self, point: Vec<f64>) {
        self.repairs.offer(point);
    }

    /// The rows given so far, for a constraint that wraps and measures another.
    pub fn rows(&self) -> &[Constraint] {
        &self.rows
    }
}

/// What a propagator has found out about a node. It need only hold for solutions that beat the cutoff.
#[derive(Debug, Default)]
pub struct Deductions {
    pub(crate) changes: Vec<BoundChange>,
    pub(crate) bound: Option<f64>,
    pub(crate) closed: bool,
    pub(crate) solutions: Solutions,
}

impl Deductions {
    /// Tightens a bound at this node and below.
    pub fn tighten(&mut self, change: BoundChange) {
        self.changes.push(change);
    }

    /// No solution at this node has a better objective than `bound`.
    pub fn bound_objective(&mut self, bound: f64) {
        self.bound = Some(bound);
    }

    /// No solution at this node beats the cutoff, except those offered in this call.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// Offers a solution met on the way.
    pub fn offer(&mut self, point: Vec<f64>) {
        self.solutions.offer(point);
    }

    /// Empties it and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.changes.clear();
        self.solutions.points.clear();
        (self.bound, self.closed) = (None, false);
    }
}

/// How a brancher splits a node. Together the children must hold every solution that beats the cutoff.
#[derive(Debug, Default)]
pub struct Branches {
    /// The children's changes, one child after another, and for each child where they end and its bound.
    child_changes: Vec<BoundChange>,
    child_ends: Vec<(usize, Option<f64>)>,
    pub(crate) changes: Vec<BoundChange>,
}

impl Branches {
    /// Adds a child; the first is visited first. Each must tighten a bound.
    pub fn child(&mut self, changes: impl IntoIterator<Item = BoundChange>) {
        self.child_changes.extend(changes);
        self.child_ends.push((self.child_changes.len(), None));
    }

    /// Adds a child in which no solution has a better objective than `bound`.
    pub fn child_with_bound(&mut self, changes: impl IntoIterator<Item = BoundChange>, bound: f64) {
        self.child_changes.extend(changes);
        self.child_ends.push((self.child_changes.len(), Some(bound)));
    }

    /// Tightens the node itself instead of splitting it; it is then solved again.
    pub fn tighten(&mut self, change: BoundChange) {
        self.changes.push(change);
    }

    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = (&[BoundChange], Option<f64>)> {
        self.child_ends.iter().enumerate().map(|(child, &(end, bound))| {
            let start = child.checked_sub(1).map_or(0, |before| self.child_ends[before].0);
            (&self.child_changes[start..end], bound)
        })
    }

    /// Empties it and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.child_changes.clear();
        self.child_ends.clear();
        self.changes.clear();
    }
}
