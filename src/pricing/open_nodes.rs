//! The nodes that wait, and the order in which they are taken: a child of the last node, and else the best bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::Settings;
use crate::plugin::BoundChange;
use crate::search::SelectionParameters;

/// A node, with all the branchings that lead to it.
#[derive(Clone)]
pub(super) struct Node<D> {
    pub decisions: Vec<D>,
    pub changes: Vec<BoundChange>,
    pub bound: f64,
}

impl<D> Node<D> {
    pub fn depth(&self) -> usize {
        self.decisions.len() + self.changes.len()
    }

    fn bytes(&self) -> usize {
        size_of::<Waiting<D>>() + size_of_val(&self.decisions[..]) + size_of_val(&self.changes[..])
    }
}

/// The least bound is the greatest, and of those the oldest. Rounded bounds often tie, and a plunge from near the root
/// then mends an early mistake.
struct Waiting<D> {
    node: Node<D>,
    number: u64,
}

impl<D> Ord for Waiting<D> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.node.bound.total_cmp(&self.node.bound).then(other.number.cmp(&self.number))
    }
}

impl<D> PartialOrd for Waiting<D> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<D> PartialEq for Waiting<D> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<D> Eq for Waiting<D> {}

pub(super) struct OpenNodes<D> {
    /// These are taken first, from the end.
    stack: Vec<Node<D>>,
    heap: BinaryHeap<Waiting<D>>,
    added: u64,
    bytes: usize,
    /// With this many nodes or bytes, each subtree is finished depth first.
    depth_first_nodes: usize,
    depth_first_bytes: f64,
}

impl<D> OpenNodes<D> {
    /// The root alone.
    pub fn new(settings: &Settings) -> Self {
        let root = Node { decisions: Vec::new(), changes: Vec::new(), bound: f64::NEG_INFINITY };
        let share = SelectionParameters::new(&settings.tuning).depth_first_memory_share;
        Self {
            bytes: root.bytes(),
            stack: vec![root],
            heap: BinaryHeap::new(),
            added: 0,
            depth_first_nodes: settings.best_bound_nodes,
            depth_first_bytes: settings.memory_limit.map_or(f64::INFINITY, |limit| share * limit as f64),
        }
    }

    pub fn len(&self) -> usize {
        self.stack.len() + self.heap.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn least_bound(&self) -> f64 {
        let best_waiting = self.heap.peek().map(|best| &best.node);
        self.stack.iter().chain(best_waiting).map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    /// The first child is taken next.
    pub fn add_children(&mut self, children: Vec<Node<D>>) {
        let is_depth_first = self.len() >= self.depth_first_nodes || self.bytes as f64 > self.depth_first_bytes;
        for (index, node) in children.into_iter().enumerate().rev() {
            (self.added, self.bytes) = (self.added + 1, self.bytes + node.bytes());
            if index == 0 || is_depth_first {
                self.stack.push(node);
            } else {
                self.heap.push(Waiting { node, number: self.added });
            }
        }
    }

    pub fn take(&mut self) -> Option<Node<D>> {
        let node = self.stack.pop().or_else(|| self.heap.pop().map(|best| best.node))?;
        self.bytes -= node.bytes();
        Some(node)
    }
}
