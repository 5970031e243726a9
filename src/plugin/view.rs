//! What a plugin may read.

use super::{BoundChange, BranchHistory};
use crate::lp::{BasisStatus, TableauRow};
use crate::model::{Constraint, Model, Row, Var};
use crate::node::{NodeState, without_margin};
use crate::tolerance::INTEGRALITY;
use crate::{Stop, Technique};

/// The model, the current node and the progress of the search.
#[derive(Clone, Copy)]
pub struct View<'a>(pub(crate) &'a NodeState);

impl<'a> View<'a> {
    /// The model being searched: presolved, and linear. It stays the same for the life of a plugin.
    pub fn model(&self) -> &'a Model {
        &self.0.problem.model
    }

    /// The integer variables.
    pub fn integers(&self) -> &'a [Var] {
        &self.0.problem.integers
    }

    /// A variable's entries in the model's rows.
    pub fn column(&self, var: Var) -> &'a [(Row, f64)] {
        &self.0.problem.columns[var]
    }

    /// How many constraints may break when a variable goes down, and when it goes up.
    pub fn locks(&self, var: Var) -> (u32, u32) {
        self.0.problem.locks[var]
    }

    /// The lower bounds at this node.
    #[inline]
    pub fn lower(&self) -> &'a [f64] {
        &self.0.domain.lower
    }

    /// The upper bounds at this node.
    #[inline]
    pub fn upper(&self) -> &'a [f64] {
        &self.0.domain.upper
    }

    /// The lower bounds that hold in the whole tree, for every solution better than the incumbent.
    #[inline]
    pub fn global_lower(&self) -> &'a [f64] {
        &self.0.domain.global_lower
    }

    /// The upper bounds that hold in the whole tree, for every solution better than the incumbent.
    #[inline]
    pub fn global_upper(&self) -> &'a [f64] {
        &self.0.domain.global_upper
    }

    /// The node's LP, if it has been solved.
    pub fn lp(&self) -> Option<LpView<'a>> {
        self.0.relaxation.solved.then_some(LpView(self.0))
    }

    /// The best solution so far, if it is known in the variables of [`model`](Self::model).
    pub fn incumbent(&self) -> Option<&'a [f64]> {
        self.0.incumbent.as_deref()
    }

    /// The objective of the best solution so far.
    pub fn incumbent_objective(&self) -> Option<f64> {
        self.0.incumbent_objective.map(|objective| self.0.sign * objective)
    }

    /// The objective that a solution has to beat; infinite without an incumbent. It allows for an integral objective.
    #[inline]
    pub fn cutoff(&self) -> f64 {
        self.0.sign * self.0.cutoff
    }

    /// The node's depth; the root's is 0.
    #[inline]
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// The branchings that lead from the root to this node, without what was deduced from them.
    pub fn branchings(&self) -> &'a [BoundChange] {
        &self.0.branchings
    }

    /// What branching down and up on a variable has done so far, on any thread.
    #[inline]
    pub fn history(&self, var: Var) -> &'a [BranchHistory; 2] {
        &self.0.history.by_var[var]
    }

    /// The same over all variables and both ways; its `conflicts` is the mean.
    pub fn mean_history(&self) -> BranchHistory {
        let overall = self.0.history.overall;
        BranchHistory { conflicts: overall.conflicts / (2 * self.integers().len()).max(1) as f64, ..overall }
    }

    /// How many nodes this thread has started, this one included.
    pub fn nodes(&self) -> u64 {
        self.0.nodes
    }

    /// How many rounds of cuts this node has had.
    pub fn cut_round(&self) -> usize {
        self.0.cut_round
    }

    /// Whether more rounds of cuts may follow at this node.
    pub fn is_cutting(&self) -> bool {
        self.0.cutting
    }

    /// Whether the search has restarted because its tree proved large. The root is then worth more effort.
    pub fn is_after_tree_restart(&self) -> bool {
        self.0.is_after_tree_restart
    }

    /// Another name for [`is_after_tree_restart`](Self::is_after_tree_restart).
    pub fn is_patient(&self) -> bool {
        self.is_after_tree_restart()
    }

    /// Whether techniques that wait for a long search are to run at once, as in a test.
    pub(crate) fn is_eager(&self) -> bool {
        self.0.is_eager
    }

    /// Whether the only solution so far is the user's start, which may be far worse than any that is found.
    pub(crate) fn has_only_start(&self) -> bool {
        self.0.has_only_start
    }

    /// The simplex iterations spent on the nodes' own LPs, that is, outside probing such as strong branching and
    /// diving.
    pub fn lp_iterations(&self) -> u64 {
        self.0.relaxation.simplex.iterations() - self.0.relaxation.probing_iterations
    }

    /// The deterministic time of this thread: its work so far, in units of roughly a nanosecond. It is counted, not
    /// timed, so a plugin that rations itself by it repeats exactly.
    #[inline]
    pub fn work(&self) -> u64 {
        self.0.clock.now()
    }

    /// Counts a plugin's own work; probes count themselves. Threads keep in step by their work, so they wait less
    /// for each other if costly plugins report theirs. It must not come from the clock.
    #[inline]
    pub fn spend(&self, work: u64) {
        self.0.clock.add(work);
    }

    /// For work that is counted where no view is at hand.
    pub(crate) fn clock(&self) -> &'a crate::deterministic_time::DeterministicClock {
        &self.0.clock
    }

    /// Whether the settings leave a built-in technique on.
    pub fn uses(&self, technique: Technique) -> bool {
        self.0.switches.has(technique)
    }

    /// The seed for any randomness; each thread has its own.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }

    /// The deadline and cancel token, which a plugin's long loops must heed.
    pub fn stop(&self) -> &'a Stop {
        &self.0.stop
    }
}

/// A solved LP. Its rows are the model's, followed by the cuts in use.
#[derive(Clone, Copy)]
pub struct LpView<'a>(&'a NodeState);

impl<'a> LpView<'a> {
    /// The optimal point, or a feasible one if there is a [`ray`](Self::ray).
    #[inline]
    pub fn point(&self) -> &'a [f64] {
        &self.0.relaxation.point
    }

    /// The optimum; infinite if there is a [`ray`](Self::ray).
    pub fn objective(&self) -> f64 {
        self.0.sign * without_margin(self.0.relaxation.objective())
    }

    /// If the LP is unbounded, a direction in which it is.
    pub fn ray(&self) -> Option<&'a [f64]> {
        self.0.relaxation.ray.as_deref()
    }

    /// The integer variables whose values are not whole, with those values.
    pub fn fractional(&self) -> impl Iterator<Item = (Var, f64)> + use<'a> {
        let (point, domain) = (self.point(), &self.0.domain);
        let inside = move |&(var, value): &(Var, f64)| domain.lower[var] < value && value < domain.upper[var];
        let values = self.0.problem.integers.iter().map(|&var| (var, point[var]));
        values.filter(inside).filter(|(_, value)| (value - value.round()).abs() > INTEGRALITY)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.0.relaxation.simplex.row_count()
    }

    /// One row.
    #[inline]
    pub fn row(&self, row: Row) -> &'a Constraint {
        self.0.relaxation.row(&self.0.problem.model, row)
    }

    /// A row's activity.
    #[inline]
    pub fn activity(&self, row: Row) -> f64 {
        self.0.relaxation.simplex.activity(row)
    }

    /// A row's dual.
    pub fn dual(&self, row: Row) -> f64 {
        self.0.sign * self.0.relaxation.simplex.dual(row)
    }

    /// A variable's reduced cost.
    pub fn reduced_cost(&self, var: Var) -> f64 {
        self.0.sign * self.0.relaxation.simplex.reduced_cost(var)
    }

    /// Where a variable stands in the basis.
    pub fn column_status(&self, var: Var) -> BasisStatus {
        self.0.relaxation.simplex.column_status(var)
    }

    /// Where a row stands in the basis.
    pub fn row_status(&self, row: Row) -> BasisStatus {
        self.0.relaxation.simplex.row_status(row)
    }

    /// The multipliers that combine the rows into a basic variable's tableau row.
    pub fn tableau_multipliers(&self, var: Var) -> Option<Vec<(Row, f64)>> {
        self.0.relaxation.simplex.tableau_multipliers(var)
    }

    /// A basic variable's tableau row.
    pub fn tableau_row(&self, var: Var) -> Option<TableauRow> {
        self.0.relaxation.simplex.tableau_row(var)
    }
}
