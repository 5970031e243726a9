//! The open nodes outside the plunge, in the order of their bounds and in that of their estimates.

use std::collections::{BTreeMap, BTreeSet};

use super::OpenNode;

/// The bound, and a number that puts the newest of equal bounds first.
type Key = (i64, u64);

/// An integer that is ordered as `total_cmp` orders the number.
fn rank(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

#[derive(Default)]
pub(super) struct Waiting {
    by_bound: BTreeMap<Key, OpenNode>,
    by_estimate: BTreeSet<(i64, Key)>,
    entered: u64,
    /// The sum of their [weights](OpenNode::weight).
    weight: u128,
}

impl Waiting {
    /// The memory for one node, in trees whose blocks are two thirds full.
    pub const BYTES_EACH: usize = (size_of::<(Key, OpenNode)>() + size_of::<(i64, Key)>()) * 3 / 2;

    pub fn push(&mut self, node: OpenNode) {
        self.entered += 1;
        self.weight += node.weight();
        let key = (rank(node.bound), u64::MAX - self.entered);
        self.by_estimate.insert((rank(node.estimate), key));
        self.by_bound.insert(key, node);
    }

    pub fn len(&self) -> usize {
        self.by_bound.len()
    }

    pub fn weight(&self) -> u128 {
        self.weight
    }

    /// Infinity if none waits.
    pub fn best_bound(&self) -> f64 {
        self.by_bound.values().next().map_or(f64::INFINITY, |best| best.bound)
    }

    pub fn pop_best_bound(&mut self) -> Option<OpenNode> {
        self.take(*self.by_bound.first_key_value()?.0)
    }

    pub fn pop_best_estimate(&mut self) -> Option<OpenNode> {
        self.take(self.by_estimate.first()?.1)
    }

    /// Frees the nodes whose bounds are at this cutoff or above.
    pub fn discard_from(&mut self, cutoff: f64) {
        while let Some((&key, _)) = self.by_bound.last_key_value().filter(|worst| worst.1.bound >= cutoff) {
            self.take(key);
        }
    }

    fn take(&mut self, key: Key) -> Option<OpenNode> {
        let node = self.by_bound.remove(&key)?;
        self.weight -= node.weight();
        self.by_estimate.remove(&(rank(node.estimate), key));
        Some(node)
    }
}
