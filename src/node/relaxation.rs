//! The LP of the search: the model's rows, then the cuts that are in use.

use std::rc::Rc;

use super::{BoundChange, Cut, Domain};
use crate::lp::{Basis, BasisStatus, LpLimits, LpStatus, Scaling, Simplex, Snapshot};
use crate::model::{Constraint, Model, Row};
use crate::tolerance::ROUNDING;

/// A bound as it is shown to the user: if it is within rounding error of a number with six decimals, it is that number.
pub(crate) fn without_margin(bound: f64) -> f64 {
    const PLACES: f64 = 1e6;
    let round = (bound * PLACES).round() / PLACES;
    if (round - bound).abs() <= ROUNDING * (1.0 + bound.abs()) { round } else { bound }
}

pub(crate) struct Relaxation {
    pub simplex: Simplex,
    pub cuts: Vec<Rc<Cut>>,
    /// Whether `point` and the simplex describe the current node.
    pub solved: bool,
    pub point: Vec<f64>,
    pub ray: Option<Vec<f64>>,
    /// How many of the simplex' iterations were spent in probing: by strong branching and the heuristics.
    pub probing_iterations: u64,
    pub solves: u64,
    pub(super) model_rows: usize,
    /// Scratch space for warm starts.
    pub(super) basis: Basis,
    pub(super) exceptions: Vec<u32>,
    saved: Saved,
}

/// The node's own solution, put aside while a plugin probes.
#[derive(Default)]
struct Saved {
    snapshot: Snapshot,
    point: Vec<f64>,
    ray: Option<Vec<f64>>,
    solved: bool,
}

impl Relaxation {
    pub fn new(model: &Model, scaling: Scaling) -> Self {
        Self {
            simplex: Simplex::with_scaling(model, scaling),
            cuts: Vec::new(),
            solved: false,
            point: Vec::new(),
            ray: None,
            probing_iterations: 0,
            solves: 0,
            basis: Basis::default(),
            exceptions: Vec::new(),
            model_rows: model.rows().len(),
            saved: Saved::default(),
        }
    }

    #[inline]
    pub fn row<'a>(&'a self, model: &'a Model, row: Row) -> &'a Constraint {
        model.rows().get(row.index()).unwrap_or_else(|| &self.cuts[row.index() - self.model_rows].row)
    }

    /// Gives the LP the domain's bounds.
    pub fn follow(&mut self, domain: &mut Domain) {
        domain.send_changes(|var, lower, upper| self.simplex.set_bounds(var, lower, upper));
    }

    /// If `method` fails, the simplex tries again from the slack basis.
    pub fn solve(&mut self, limits: &LpLimits, method: impl FnOnce(&mut Simplex, &LpLimits) -> LpStatus) -> LpStatus {
        self.solves += 1;
        let mut status = method(&mut self.simplex, limits);
        if status == LpStatus::NumericalFailure && !limits.rough {
            self.simplex.set_basis(&Basis::default());
            status = self.simplex.solve(limits);
        }
        if status == LpStatus::Optimal && !limits.rough && self.simplex.dual_bound() >= limits.cutoff {
            status = LpStatus::Cutoff;
        }
        self.ray = self.simplex.ray();
        self.solved = matches!(status, LpStatus::Optimal | LpStatus::Unbounded);
        if self.solved {
            self.simplex.write_values(&mut self.point);
        }
        status
    }

    /// The bound that the LP proves; minus infinity if it is unbounded.
    pub fn objective(&self) -> f64 {
        if self.ray.is_some() { f64::NEG_INFINITY } else { self.simplex.dual_bound() }
    }

    pub fn save(&mut self) {
        self.simplex.save(&mut self.saved.snapshot);
        self.saved.point.clone_from(&self.point);
        (self.saved.ray, self.saved.solved) = (self.ray.clone(), self.solved);
    }

    pub fn restore(&mut self) {
        self.simplex.restore(&self.saved.snapshot);
        self.point.clone_from(&self.saved.point);
        (self.ray, self.solved) = (self.saved.ray.clone(), self.saved.solved);
    }

    pub fn add_cut(&mut self, cut: &Rc<Cut>) {
        if cut.lp_row.get().is_none() {
            cut.lp_row.set(Some(self.simplex.add_row(cut.row.lower, cut.row.upper, &cut.row.terms)));
            cut.age.set(0);
            self.cuts.push(Rc::clone(cut));
            self.solved = false;
        }
    }

    pub fn status_of(&self, cut: &Cut) -> BasisStatus {
        cut.lp_row.get().map_or(BasisStatus::Basic, |row| self.simplex.row_status(row))
    }

    pub fn age_cuts(&self) {
        for cut in &self.cuts {
            cut.age.set(if self.status_of(cut) == BasisStatus::Basic { cut.age.get() + 1 } else { 0 });
        }
    }

    /// Takes out the cuts older than `age`, if there are at least `batch`: each removal costs a factorization.
    pub fn remove_old_cuts(&mut self, age: u32, batch: usize) {
        let is_old = |cut: &Rc<Cut>| cut.age.get() > age && self.status_of(cut) == BasisStatus::Basic;
        if self.cuts.iter().filter(|cut| is_old(cut)).count() < batch.max(1) {
            return;
        }
        self.remove_cuts(self.cuts.iter().map(is_old).collect());
    }

    /// Takes out the local cuts of other subtrees, for a node with these branchings. Returns whether any was tight.
    pub fn remove_foreign_cuts(&mut self, branchings: &[BoundChange]) -> bool {
        let is_foreign = |cut: &Rc<Cut>| !cut.holds_at(branchings);
        if !self.cuts.iter().any(is_foreign) {
            return false;
        }
        let was_tight = self.cuts.iter().any(|cut| is_foreign(cut) && self.status_of(cut) != BasisStatus::Basic);
        self.remove_cuts(self.cuts.iter().map(is_foreign).collect());
        was_tight
    }

    fn remove_cuts(&mut self, is_removed: Vec<bool>) {
        self.simplex.remove_rows(|row| row.index().checked_sub(self.model_rows).is_some_and(|cut| is_removed[cut]));
        for (cut, is_removed) in std::mem::take(&mut self.cuts).into_iter().zip(is_removed) {
            cut.lp_row.set((!is_removed).then(|| Row::new(self.model_rows + self.cuts.len())));
            if is_removed { cut.age.set(0) } else { self.cuts.push(cut) }
        }
        self.solved = false;
    }

    /// Whether a row of the LP holds only in a subtree.
    #[inline]
    pub fn is_local(&self, row: Row) -> bool {
        row.index().checked_sub(self.model_rows).is_some_and(|cut| self.cuts[cut].is_local())
    }

    pub fn has_local_cuts(&self) -> bool {
        self.cuts.iter().any(|cut| cut.is_local())
    }

    pub fn has_row(&self, row: &Constraint) -> bool {
        self.cuts.iter().any(|present| present.row == *row)
    }

    /// The rows of lazy constraints that the LP has.
    pub fn lazy_rows(&self) -> impl Iterator<Item = &Cut> {
        self.cuts.iter().map(|cut| &**cut).filter(|cut| cut.is_lazy)
    }
}
