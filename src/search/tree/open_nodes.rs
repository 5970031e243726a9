//! The open nodes, and node selection: best bound, with plunges into the children of the last node.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::OpenNode;
use crate::node::BoundChange;
use crate::parameters::{MAX_COUNT, parameters};

parameters! {
    struct SelectionParameters in "node_selection" {
        /// A plunge goes on while its node's bound is within this share of the gap above the best bound.
        plunge_gap_share: f64 = 0.6, 0.0..=1.0;
        /// A plunge ends after this many backtracks.
        plunge_backtracks: u32 = 20, 0..=MAX_COUNT;
        /// A node at most this many levels away from the last starts from the current basis, not from its parent's.
        nearby_levels: usize = 3, 0..=MAX_COUNT;
        /// The search goes depth first once the open nodes take this share of the memory limit.
        depth_first_memory_share: f64 = 0.8, 0.0..=1.0;
    }
}

/// Orders the heap by least bound, and among equals by newest.
struct Waiting(OpenNode, u64);

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.bound.total_cmp(&self.0.bound).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for Waiting {}

#[derive(Default)]
pub(in crate::search) struct OpenNodes {
    parameters: SelectionParameters,
    /// The nodes of the current plunge, each with the least bound from the bottom up to it.
    plunge: Vec<(OpenNode, f64)>,
    waiting: BinaryHeap<Waiting>,
    /// How many nodes have entered the heap, which orders those of equal bound.
    enqueued: u64,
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
        self.enqueued += 1;
        self.waiting.push(Waiting(node, self.enqueued));
    }

    pub fn len(&self) -> usize {
        self.plunge.len() + self.waiting.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(super) fn bytes(&self) -> usize {
        self.len() * (size_of::<Waiting>() + size_of::<BoundChange>())
    }

    /// The least bound of any open node; infinity if there is none.
    pub fn bound(&self) -> f64 {
        let waiting = self.waiting.peek().map_or(f64::INFINITY, |best| best.0.bound);
        self.plunge.last().map_or(waiting, |top| top.1.min(waiting))
    }

    /// The share of the tree that lies below these nodes, if each split halves it.
    pub(super) fn weight(&self) -> f64 {
        let nodes = self.plunge.iter().map(|entry| &entry.0).chain(self.waiting.iter().map(|entry| &entry.0));
        nodes.map(|node| 0.5_f64.powi(node.parent.depth.min(1000) as i32 + 1)).sum()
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
        for (node, _) in self.plunge.drain(..) {
            self.enqueued += 1;
            self.waiting.push(Waiting(node, self.enqueued));
        }
        self.backtracks = 0;
        self.waiting.pop().map(|best| best.0)
    }

    /// Takes out up to `count` nodes that promise much work, for another worker: every other one of the best that
    /// wait, and if those are too few, every other one of the plunge, the shallowest first.
    pub fn give_away(&mut self, count: usize) -> Vec<OpenNode> {
        let (mut given, mut kept) = (Vec::new(), Vec::new());
        while given.len() < count
            && let Some(best) = self.waiting.pop()
        {
            given.push(best.0);
            kept.extend(self.waiting.pop());
        }
        self.waiting.extend(kept);
        let descending = self.descending;
        let last = self.plunge.len().saturating_sub(1);
        for (at, (node, _)) in std::mem::take(&mut self.plunge).into_iter().enumerate() {
            if given.len() < count && at % 2 == 0 && at < last { given.push(node) } else { self.push(node) }
        }
        self.descending = descending;
        given
    }

    pub fn take_all(&mut self) -> Vec<OpenNode> {
        self.plunge.drain(..).map(|entry| entry.0).chain(self.waiting.drain().map(|entry| entry.0)).collect()
    }

    /// Frees the waiting nodes whose bounds are at this cutoff or above.
    pub fn discard_from(&mut self, cutoff: f64) {
        self.waiting.retain(|node| node.0.bound < cutoff);
    }
}
