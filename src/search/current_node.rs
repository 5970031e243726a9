//! The node being processed, as the tree knows it: its bound, and the changes that define it. Its domain and its LP are
//! in the [`NodeState`], which is what plugins see.

use super::audit::Audit;
use super::sources::Source;
use super::tree::{OpenNode, Path};
use super::{Statistics, Step};
use crate::node::{BoundChange, NodeState};

pub(super) struct CurrentNode<'s> {
    /// No solution in it is below this. It is infinite between nodes.
    pub bound: f64,
    /// What sets it apart from its parent: the branching, which is the first `branched` of them, and then deductions.
    pub changes: Vec<BoundChange>,
    pub branched: usize,
    pub audit: Audit<'s>,
    /// The source that the propagation of rows is counted under.
    propagation: Source,
}

impl<'s> CurrentNode<'s> {
    pub fn root(known_optimum: Option<&'s [f64]>, propagation: Source) -> Self {
        Self {
            bound: f64::NEG_INFINITY,
            changes: Vec::new(),
            branched: 0,
            audit: Audit::new(known_optimum),
            propagation,
        }
    }

    /// Goes down the planned path to an open node, which becomes the current one. Returns false if propagation leaves
    /// no point in it.
    pub fn descend_to(
        &mut self,
        node: &OpenNode,
        path: &mut Path,
        state: &mut NodeState,
        statistics: &mut Statistics,
    ) -> Step<bool> {
        self.audit.enter(node, state);
        state.depth = node.parent.depth + 1;
        while let Some(fork) = path.next_planned() {
            state.domain.begin_level();
            state.branchings.extend_from_slice(&fork.changes[..fork.branched]);
            if !state.restrict(&fork.changes) {
                self.audit.check_closing(self.propagation, state)?;
                return Ok(false);
            }
            path.push(fork);
        }
        state.domain.begin_level();
        state.domain.recall_learnt();
        state.branchings.extend_from_slice(&node.changes);
        self.changes.clear();
        self.changes.extend_from_slice(&node.changes);
        self.branched = node.changes.len();
        self.propagate_rows(&node.changes, state, statistics)
    }

    pub fn raise_bound(&mut self, source: Source, bound: f64, state: &NodeState) -> Step {
        self.audit.check_bound(source, bound, state)?;
        self.bound = self.bound.max(bound);
        Ok(())
    }

    /// Applies deductions to the node and keeps them for its descendants. Returns false if no point is left.
    pub fn tighten(
        &mut self,
        source: Source,
        changes: &[BoundChange],
        state: &mut NodeState,
        statistics: &mut Statistics,
    ) -> Step<bool> {
        self.audit.check_changes(source, changes, state)?;
        statistics.plugins[source].tightenings += changes.len() as u64;
        if state.depth > 0 {
            self.changes.extend_from_slice(changes);
        }
        let is_feasible = self.propagate_rows(changes, state, statistics)?;
        if !is_feasible {
            self.bound = f64::INFINITY;
        }
        Ok(is_feasible)
    }

    fn propagate_rows(
        &self,
        changes: &[BoundChange],
        state: &mut NodeState,
        statistics: &mut Statistics,
    ) -> Step<bool> {
        let is_feasible = statistics.plugins[self.propagation].call(|| state.restrict(changes));
        match is_feasible {
            true => self.audit.check_domain(self.propagation, state)?,
            false => self.audit.check_closing(self.propagation, state)?,
        }
        Ok(is_feasible)
    }
}
