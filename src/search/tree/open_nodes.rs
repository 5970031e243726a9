//! The open nodes, and node selection: plunges into the children of the last node, each begun at the node of the best
//! bound or, now and then, at that of the best estimate.

use super::OpenNode;
use super::waiting::Waiting;
use crate::node::BoundChange;
use crate::parameters::{MAX_COUNT, parameters};

parameters! {
    struct SelectionParameters in "node_selection" {
        /// A plunge goes on while its node's bound is within this share of the gap above the best bound.
        plunge_gap_share: f64 = 0.6, 0.0..=1.0;
        /// A plunge ends after this many backtracks.
        plunge_backtracks: u32 = 20, 0..=MAX_COUNT;
        /// One plunge in this many begins at the best estimate, and until there is a solution all but one in this many do.
        estimate_one_in: u64 = 8, 1..=MAX_COUNT;
        /// A node at most this many levels away from the last starts from the current basis, not from its parent's.
        nearby_levels: usize = 3, 0..=MAX_COUNT;
        /// The search goes depth first once the open nodes take this share of the memory limit.
        depth_first_memory_share: f64 = 0.8, 0.0..=1.0;
    }
}

#[derive(Default)]
pub(in crate::search) struct OpenNodes {
    parameters: SelectionParameters,
    /// The nodes of the current plunge, each with the least bound from the bottom up to it.
    plunge: Vec<(OpenNode, f64)>,
    waiting: Waiting,
    plunges: u64,
    backtracks: u32,
    /// Whether the top of the plunge is a child of the last node.
    descending: bool,
}

impl OpenNodes {
    pub(super) fn new(parameters: SelectionParameters) -> Self {
        Self { parameters, ..Self::default() }
    }

    /// No nodes, for a new tree. Its first plunge goes on with this one's count of backtracks.
    pub(super) fn successor(&self) -> Self {
        Self { backtracks: self.backtracks, descending: self.descending, ..Self::new(self.parameters) }
    }

    /// Adds a child of the current node to the plunge. The last child pushed is the first taken.
    pub fn push(&mut self, node: OpenNode) {
        let least = self.plunge.last().map_or(node.bound, |below| below.1.min(node.bound));
        self.plunge.push((node, least));
        self.descending = true;
    }

    /// Adds a node that waits for its turn by bound.
    pub fn enqueue(&mut self, node: OpenNode) {
        self.waiting.push(node);
    }

    pub fn len(&self) -> usize {
        self.plunge.len() + self.waiting.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(super) fn bytes(&self) -> usize {
        self.len() * (Waiting::BYTES_EACH + size_of::<BoundChange>())
    }

    /// The least bound of any open node; infinity if there is none.
    pub fn bound(&self) -> f64 {
        let waiting = self.waiting.best_bound();
        self.plunge.last().map_or(waiting, |top| top.1.min(waiting))
    }

    /// The share of the tree that lies below these nodes, if each split halves it.
    pub fn share(&self) -> f64 {
        let weight = self.waiting.weight() + self.plunge.iter().map(|entry| entry.0.weight()).sum::<u128>();
        weight as f64 / OpenNode::ROOT_WEIGHT as f64
    }

    /// Takes out the next node. With `max_waiting` nodes waiting, the current subtree is finished depth first.
    pub fn select(&mut self, cutoff: f64, max_waiting: usize) -> Option<OpenNode> {
        self.backtracks += u32::from(!std::mem::take(&mut self.descending));
        if let Some((top, _)) = self.plunge.last() {
            let SelectionParameters { plunge_gap_share, plunge_backtracks, .. } = self.parameters;
            let best = self.bound();
            let promising = !cutoff.is_finite() || top.bound <= best + plunge_gap_share * (cutoff - best);
            if self.waiting.len() >= max_waiting || (promising && self.backtracks <= plunge_backtracks) {
                return self.plunge.pop().map(|top| top.0);
            }
        }
        self.plunge.drain(..).for_each(|(node, _)| self.waiting.push(node));
        (self.backtracks, self.plunges) = (0, self.plunges + 1);
        if self.plunges.is_multiple_of(self.parameters.estimate_one_in) == cutoff.is_finite() {
            self.waiting.pop_best_estimate()
        } else {
            self.waiting.pop_best_bound()
        }
    }

    /// Takes out up to `count` nodes that promise much work, for another worker: every other one of the best that
    /// wait, and if those are too few, every other one of the plunge, the shallowest first.
    pub fn give_away(&mut self, count: usize) -> Vec<OpenNode> {
        let (mut given, mut kept) = (Vec::new(), Vec::new());
        while given.len() < count
            && let Some(best) = self.waiting.pop_best_bound()
        {
            given.push(best);
            kept.extend(self.waiting.pop_best_bound());
        }
        kept.into_iter().rev().for_each(|node| self.waiting.push(node));
        let descending = self.descending;
        let last = self.plunge.len().saturating_sub(1);
        for (at, (node, _)) in std::mem::take(&mut self.plunge).into_iter().enumerate() {
            if given.len() < count && at % 2 == 0 && at < last { given.push(node) } else { self.push(node) }
        }
        self.descending = descending;
        given
    }

    pub fn take_all(&mut self) -> Vec<OpenNode> {
        self.plunge.drain(..).map(|entry| entry.0).chain(std::iter::from_fn(|| self.waiting.pop_best_bound())).collect()
    }

    /// Frees the waiting nodes whose bounds are at this cutoff or above.
    pub fn discard_from(&mut self, cutoff: f64) {
        self.waiting.discard_from(cutoff);
    }
}
