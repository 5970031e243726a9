//! The open nodes, and the choice of the next: best bound, with plunges into the children of the last node.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::fork::{Forks, OpenNode};
use crate::node::BoundChange;

/// A plunge goes on while its node's bound lies within this share of the gap above the best bound.
const PLUNGE_GAP_SHARE: f64 = 0.6;
/// A plunge ends after going back this often.
const PLUNGE_BACKTRACKS: u32 = 20;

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
pub(super) struct Tree {
    /// The nodes of the current plunge, each with the least bound from the bottom up to it.
    plunge: Vec<(OpenNode, f64)>,
    waiting: BinaryHeap<Waiting>,
    shelved: u64,
    backtracks: u32,
    /// Whether the top of the plunge is a child of the last node.
    descending: bool,
    pub forks: Forks,
}

impl Tree {
    /// The last child pushed is the first taken.
    pub fn push(&mut self, node: OpenNode) {
        let least = self.plunge.last().map_or(node.bound, |below| below.1.min(node.bound));
        self.plunge.push((node, least));
        self.descending = true;
    }

    /// Adds a node that waits for its turn by bound.
    pub fn shelve(&mut self, node: OpenNode) {
        self.shelved += 1;
        self.waiting.push(Waiting(node, self.shelved));
    }

    pub fn len(&self) -> usize {
        self.plunge.len() + self.waiting.len()
    }

    pub fn bytes(&self) -> usize {
        self.forks.bytes() + self.len() * (size_of::<Waiting>() + size_of::<BoundChange>())
    }

    /// The least bound of any open node; infinity if there is none.
    pub fn bound(&self) -> f64 {
        let waiting = self.waiting.peek().map_or(f64::INFINITY, |best| best.0.bound);
        self.plunge.last().map_or(waiting, |top| top.1.min(waiting))
    }

    /// The share of the tree that is still open, if each split halves it.
    pub fn open_share(&self) -> f64 {
        let nodes = self.plunge.iter().map(|entry| &entry.0).chain(self.waiting.iter().map(|entry| &entry.0));
        nodes.map(|node| 0.5_f64.powi(node.parent.depth.min(1000) as i32 + 1)).sum()
    }

    /// With `most_waiting` nodes waiting, the current subtree is finished depth first.
    pub fn pop(&mut self, cutoff: f64, most_waiting: usize) -> Option<OpenNode> {
        self.backtracks += u32::from(!std::mem::take(&mut self.descending));
        if let Some((top, _)) = self.plunge.last() {
            let best = self.bound();
            let promising = !cutoff.is_finite() || top.bound <= best + PLUNGE_GAP_SHARE * (cutoff - best);
            if self.waiting.len() >= most_waiting || (promising && self.backtracks <= PLUNGE_BACKTRACKS) {
                return self.plunge.pop().map(|top| top.0);
            }
        }
        for (node, _) in self.plunge.drain(..) {
            self.shelved += 1;
            self.waiting.push(Waiting(node, self.shelved));
        }
        self.backtracks = 0;
        self.waiting.pop().map(|best| best.0)
    }

    /// Takes out up to `count` nodes that promise much work: every other one of the best that wait, and if those are
    /// too few, every other one from the top of the plunge's subtree down.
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

    /// Frees the waiting nodes that a new incumbent has made pointless.
    pub fn discard_from(&mut self, cutoff: f64) {
        self.waiting.retain(|node| node.0.bound < cutoff);
    }
}
