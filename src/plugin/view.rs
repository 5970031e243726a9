//! What a plugin may read.

use super::{BoundChange, BranchHistory, Lifting, LpView};
use crate::model::{Model, Row, Var};
use crate::node::{Attachments, Disjunctions, NodeState, Problem, RootRole, Split};
use crate::sort::SharedSort;
use crate::{Stop, Technique};

/// The model, the current node and the progress of the search, in the variables of the plugin's
/// [`Space`](super::Space).
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) state: &'a NodeState,
    /// Present if the plugin works in the user's variables.
    pub(super) lifting: Option<&'a Lifting<'a>>,
}

impl<'a> View<'a> {
    /// In the variables of the search.
    #[inline]
    pub(crate) fn of(state: &'a NodeState) -> Self {
        Self { state, lifting: None }
    }

    #[inline]
    pub(crate) fn lifted(state: &'a NodeState, lifting: Option<&'a Lifting<'a>>) -> Self {
        Self { state, lifting }
    }

    #[inline]
    fn tables(&self) -> &'a Problem {
        self.lifting.map_or(&self.state.problem, |lifting| lifting.mapping.tables())
    }

    /// The model being searched, presolved and linear; or in the [original](super::Space::Original) space, the model as
    /// it was given. Its variables and rows have the names of those that they come from. Only in the
    /// [presolved](super::Space::Presolved) space is it ever replaced.
    #[inline]
    pub fn model(&self) -> &'a Model {
        self.lifting.map_or(&self.state.problem.model, |lifting| lifting.mapping.model)
    }

    /// The variable of [`model`](Self::model) that is this one of the model as it was given. In the
    /// [presolved](super::Space::Presolved) space it may be gone, unless a lazy constraint of that space locks it.
    pub fn var(&self, original: Var) -> Option<Var> {
        match self.lifting {
            Some(lifting) => (original.index() < lifting.mapping.model.variables().len()).then_some(original),
            None => *self.state.problem.attachments.places.get(original.index())?,
        }
    }

    /// The integer variables.
    #[inline]
    pub fn integers(&self) -> &'a [Var] {
        &self.tables().integers
    }

    /// A variable's entries in the model's rows.
    #[inline]
    pub fn column(&self, var: Var) -> &'a [(Row, f64)] {
        &self.tables().columns[var]
    }

    /// How many constraints may break when a variable goes down, and when it goes up.
    #[inline]
    pub fn locks(&self, var: Var) -> (u32, u32) {
        self.tables().locks[var]
    }

    /// The table of cliques and implications.
    pub(crate) fn implications(&self) -> &'a crate::implications::Implications {
        &self.tables().implications
    }

    /// A variable's [branching priority](crate::Solver::branching_priorities).
    #[inline]
    pub fn priority(&self, var: Var) -> i32 {
        let Attachments { priorities, least_priority, .. } = &self.state.problem.attachments;
        self.searched(var).and_then(|var| priorities.get(var.index())).copied().unwrap_or(*least_priority)
    }

    /// The variable of the search that is this one.
    #[inline]
    fn searched(&self, var: Var) -> Option<Var> {
        self.lifting.map_or(Some(var), |lifting| lifting.mapping.column(var))
    }

    /// The lower bounds at this node.
    #[inline]
    pub fn lower(&self) -> &'a [f64] {
        self.lifting.map_or(&self.state.domain.lower, |lifting| &lifting.bounds(self.state).0)
    }

    /// The upper bounds at this node.
    #[inline]
    pub fn upper(&self) -> &'a [f64] {
        self.lifting.map_or(&self.state.domain.upper, |lifting| &lifting.bounds(self.state).1)
    }

    /// The lower bounds that hold in the whole tree, for every solution better than the incumbent.
    #[inline]
    pub fn global_lower(&self) -> &'a [f64] {
        self.lifting.map_or(&self.state.domain.global_lower, |lifting| &lifting.global_bounds(self.state).0)
    }

    /// The upper bounds that hold in the whole tree, for every solution better than the incumbent.
    #[inline]
    pub fn global_upper(&self) -> &'a [f64] {
        self.lifting.map_or(&self.state.domain.global_upper, |lifting| &lifting.global_bounds(self.state).1)
    }

    /// The node's LP, if it has been solved.
    #[inline]
    pub fn lp(&self) -> Option<LpView<'a>> {
        self.state.relaxation.solved.then_some(LpView(*self))
    }

    /// The best solution so far, if it is known in the variables of [`model`](Self::model). In the
    /// [presolved](super::Space::Presolved) space it may be the projection of one that presolve has cut off, and break
    /// rows.
    pub fn incumbent(&self) -> Option<&'a [f64]> {
        self.lifting.map_or(self.state.incumbent.as_deref(), |lifting| lifting.incumbent)
    }

    /// The objective of the best solution so far.
    pub fn incumbent_objective(&self) -> Option<f64> {
        self.state.incumbent_objective.map(|objective| self.state.sign * objective)
    }

    /// The objective that a solution has to beat; infinite without an incumbent. It allows for an integral objective.
    #[inline]
    pub fn cutoff(&self) -> f64 {
        self.state.sign * self.state.cutoff
    }

    /// The node's depth; the root's is 0.
    #[inline]
    pub fn depth(&self) -> usize {
        self.state.depth
    }

    /// The branchings that lead from the root to this node, without what was deduced from them. In the
    /// [original](super::Space::Original) space, those on variables that presolve has made are left out.
    pub fn branchings(&self) -> &'a [BoundChange] {
        self.lifting.map_or(&self.state.branchings, |lifting| lifting.branchings(self.state))
    }

    /// What branching down and up on a variable has done so far, on any thread.
    #[inline]
    pub fn history(&self, var: Var) -> &'a [BranchHistory; 2] {
        self.searched(var).map_or(&[BranchHistory::NONE; 2], |var| &self.state.history.by_var[var])
    }

    /// The same over all variables and both ways; its `conflicts` is the mean.
    pub fn mean_history(&self) -> BranchHistory {
        let overall = self.state.history.overall;
        BranchHistory {
            conflicts: overall.conflicts / (2 * self.state.problem.integers.len()).max(1) as f64,
            ..overall
        }
    }

    /// How many nodes this thread has started, this one included.
    pub fn nodes(&self) -> u64 {
        self.state.nodes
    }

    /// How many rounds of cuts this node has had.
    pub fn cut_round(&self) -> usize {
        self.state.cut_round
    }

    /// Whether more rounds of cuts may follow at this node.
    pub fn is_cutting(&self) -> bool {
        self.state.cutting
    }

    /// Whether the search has restarted because its tree proved large. The root is then worth more effort.
    pub fn is_after_tree_restart(&self) -> bool {
        self.state.is_after_tree_restart
    }

    /// Another name for [`is_after_tree_restart`](Self::is_after_tree_restart).
    pub fn is_patient(&self) -> bool {
        self.is_after_tree_restart()
    }

    /// Stands for the model being searched. No other has the same, and none has 0.
    pub(crate) fn model_id(&self) -> u64 {
        self.state.problem.id
    }

    /// Whether the model is another than at the last call with this `id`. A built-in plugin asks this rather than wait
    /// to be told, so that it works inside a wrapper that passes on nothing but its calls.
    pub(crate) fn is_new_model(&self, id: &mut u64) -> bool {
        std::mem::replace(id, self.model_id()) != self.model_id()
    }

    /// The variables of the search on which lazy constraints and disjunctions depend.
    pub(crate) fn locked(&self) -> &'a [Var] {
        &self.state.problem.locked
    }

    /// In the variables of the search.
    pub(crate) fn disjunctions(&self) -> &'a Disjunctions {
        &self.state.problem.attachments.disjunctions
    }

    /// The splits of the disjunctions that the LP's point or ray violates, the most violated first.
    pub(crate) fn violated_disjunctions(&self) -> Vec<Split> {
        let Some(lp) = Self::of(self.state).lp() else { return Vec::new() };
        let tightens = |child: &Vec<BoundChange>| child.iter().any(|&change| self.state.domain.is_tightened_by(change));
        let mut choices = self.disjunctions().violated(lp.point(), lp.ray());
        choices.retain(|choice| choice.1.iter().all(tightens));
        choices.order_by(|a, b| b.0.total_cmp(&a.0));
        choices.into_iter().map(|choice| choice.1).collect()
    }

    /// Whether the cuts that are made from this view's LP may rest on local cuts, and so are local themselves.
    pub(crate) fn shows_local_cuts(&self) -> bool {
        self.lifting.is_none() && self.state.relaxation.has_local_cuts()
    }

    /// An estimate of the nodes that all workers together have started.
    pub(crate) fn nodes_of_all(&self) -> u64 {
        self.state.nodes * self.state.workers
    }

    /// Whether this thread has nothing to do but heuristics, so that none need wait for a long search.
    pub(crate) fn is_scout(&self) -> bool {
        self.state.role == RootRole::Scout
    }

    /// Whether techniques that wait for a long search are to run at once, as in a test.
    pub(crate) fn is_eager(&self) -> bool {
        self.state.is_eager
    }

    /// Whether the only solution so far is the user's start, which may be far worse than any that is found.
    pub(crate) fn has_only_start(&self) -> bool {
        self.state.has_only_start
    }

    /// The simplex iterations spent on the nodes' own LPs, that is, outside probing such as strong branching and
    /// diving.
    pub fn lp_iterations(&self) -> u64 {
        self.state.relaxation.simplex.iterations() - self.state.relaxation.probing_iterations
    }

    /// The deterministic time of this thread: its work so far, in units of roughly a nanosecond. It is counted, not
    /// timed, so a plugin that rations itself by it repeats exactly.
    #[inline]
    pub fn work(&self) -> u64 {
        self.state.clock.now()
    }

    /// Counts a plugin's own work; probes count themselves. Threads keep in step by their work, so they wait less
    /// for each other if costly plugins report theirs. It must not come from the clock.
    #[inline]
    pub fn spend(&self, work: u64) {
        self.state.clock.add(work);
    }

    /// For work that is counted where no view is at hand.
    pub(crate) fn clock(&self) -> &'a crate::deterministic_time::DeterministicClock {
        &self.state.clock
    }

    /// Whether the settings leave a built-in technique on.
    pub fn uses(&self, technique: Technique) -> bool {
        self.state.switches.has(technique)
    }

    /// The seed for any randomness; each thread has its own.
    pub fn seed(&self) -> u64 {
        self.state.seed
    }

    /// The deadline and cancel token, which a plugin's long loops must heed.
    pub fn stop(&self) -> &'a Stop {
        &self.state.stop
    }
}
