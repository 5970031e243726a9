//! How often the built-in separators run in the tree, beyond their own frequencies. A round of cuts is worth a share of
//! the work that follows what it has added to a node's bound, as measured against a branching.

use crate::Technique;
use crate::node::NodeState;
use crate::parameters::{Tuning, parameters};

parameters! {
    struct TreeCutParameters in "tree_cuts" {
        /// Cuts in the tree may take this share of its work if a round gains as much as a branching.
        share: f64 = 0.25, 0.0..=10.0;
        /// Cuts in the tree may take at most this share of its work.
        max_share: f64 = 0.3, 0.0..=1.0;
        /// Cuts in the tree may take at least this share of its work, so that their yield stays known.
        min_share: f64 = 0.005, 0.001..=1.0;
    }
}

/// The weight of the latest round in the yield.
const LATEST_WEIGHT: f64 = 0.1;
/// A branching moves its variable about this far.
const BRANCHING_DISTANCE: f64 = 0.5;

pub(super) struct TreeCuts {
    parameters: TreeCutParameters,
    /// The mean gain of a round, in branchings; no round counts for more than one.
    mean_yield: f64,
    /// The deterministic time from which the next round is earned.
    due_at: u64,
    /// Of the earned round whose LP is not yet solved: when it began, and the optimum before it.
    running: Option<(u64, f64)>,
}

impl TreeCuts {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: TreeCutParameters::new(tuning), mean_yield: LATEST_WEIGHT, due_at: 0, running: None }
    }

    /// Before a round: tells the separators whether it is an earned one.
    pub fn begin_round(&mut self, state: &mut NodeState) {
        let is_due = state.clock.now() >= self.due_at || state.is_eager;
        state.has_earned_cuts =
            is_due && state.depth > 0 && state.cut_round == 0 && state.switches.has(Technique::TreeCuts);
        self.running = state.has_earned_cuts.then(|| (state.clock.now(), state.relaxation.objective()));
    }

    /// After the LP that follows a round, or after a round without cuts. An LP that is not solved has closed the node.
    pub fn end_round(&mut self, state: &NodeState) {
        let Some((since, before)) = self.running.take() else { return };
        let gain = if state.relaxation.solved { state.relaxation.objective() } else { state.cutoff } - before;
        let branching = BRANCHING_DISTANCE * state.history.overall.loss_per_unit;
        let latest = if gain > 0.0 && branching > 0.0 { (gain / branching).min(1.0) } else { 0.0 };
        self.mean_yield += LATEST_WEIGHT * (latest - self.mean_yield);
        let TreeCutParameters { share, max_share, min_share } = self.parameters;
        let share = (share * self.mean_yield).min(max_share).max(min_share);
        self.due_at = since + ((state.clock.now() - since) as f64 / share) as u64;
    }
}
