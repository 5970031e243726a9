//! The open nodes, and the choice of the next: best bound, with plunges into the children of the last node.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::node::{BoundChange, WarmStart};

/// A plunge goes on while its node's bound lies within this share of the gap above the best bound.
const PLUNGE_GAP_SHARE: f64 = 0.4;
/// A plunge ends after going back this often.
const PLUNGE_BACKTRACKS: u32 = 20;

/// A node that has been split. It lives as long as an open node lies below it.
pub(super) struct Fork {
    pub parent: Option<Rc<Fork>>,
    pub depth: usize,
    /// The branching that led here, and the deductions that the rows cannot make again.
    pub changes: Box<[BoundChange]>,
    pub warm_start: Option<WarmStart>,
    pub lp_objective: Option<f64>,
    /// The memory of all live forks.
    bytes: Rc<Cell<usize>>,
}

impl Fork {
    fn own_bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.changes) + self.warm_start.as_ref().map_or(0, WarmStart::bytes)
    }
}

impl Drop for Fork {
    /// Frees a chain of ancestors in a loop; recursion would overflow the stack in a deep tree.
    fn drop(&mut self) {
        self.bytes.set(self.bytes.get() - self.own_bytes());
        let mut next = self.parent.take();
        while let Some(mut fork) = next.and_then(Rc::into_inner) {
            next = fork.parent.take();
        }
    }
}

pub(super) struct OpenNode {
    pub parent: Rc<Fork>,
    pub changes: Vec<BoundChange>,
    pub bound: f64,
    /// How far its only change cuts off the parent's LP point; 0 if there is no such thing.
    pub distance: f64,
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
pub(super) struct Tree {
    /// The nodes of the current plunge, each with the least bound from the bottom up to it.
    plunge: Vec<(OpenNode, f64)>,
    waiting: BinaryHeap<Waiting>,
    shelved: u64,
    backtracks: u32,
    /// Whether the top of the plunge is a child of the last node.
    descending: bool,
    fork_bytes: Rc<Cell<usize>>,
}

impl Tree {
    pub fn fork(
        &self,
        parent: Option<Rc<Fork>>,
        changes: &[BoundChange],
        warm_start: Option<WarmStart>,
        lp_objective: Option<f64>,
    ) -> Rc<Fork> {
        let depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
        let bytes = Rc::clone(&self.fork_bytes);
        let fork = Fork { parent, depth, changes: changes.into(), warm_start, lp_objective, bytes };
        self.fork_bytes.set(self.fork_bytes.get() + fork.own_bytes());
        Rc::new(fork)
    }

    /// The last child pushed is the first taken.
    pub fn push(&mut self, node: OpenNode) {
        let least = self.plunge.last().map_or(node.bound, |below| below.1.min(node.bound));
        self.plunge.push((node, least));
        self.descending = true;
    }

    pub fn len(&self) -> usize {
        self.plunge.len() + self.waiting.len()
    }

    pub fn bytes(&self) -> usize {
        self.fork_bytes.get() + self.len() * (size_of::<Waiting>() + 2 * size_of::<BoundChange>())
    }

    /// The least bound of any open node; infinity if there is none.
    pub fn bound(&self) -> f64 {
        let waiting = self.waiting.peek().map_or(f64::INFINITY, |best| best.0.bound);
        self.plunge.last().map_or(waiting, |top| top.1.min(waiting))
    }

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

    /// Frees the waiting nodes that a new incumbent has made pointless.
    pub fn discard_from(&mut self, cutoff: f64) {
        self.waiting.retain(|node| node.0.bound < cutoff);
    }
}
