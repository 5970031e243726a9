//! Rests a separator that keeps finding nothing at the root, or takes too much of the work in the tree.

use crate::plugin::{Cuts, Separator, View};

/// This many empty calls in a row are free; after them the rests double, up to the longest.
const FREE_FAILURES: u32 = 1;
const LONGEST_REST: u32 = 16;
/// In the tree a separator may take one part in this many of the work.
const TREE_WORK_ONE_IN: u64 = 50;

pub(super) struct Backoff<S> {
    separator: S,
    failures: u32,
    rest: u32,
    /// The work at which it may run in the tree again.
    rested_at: u64,
}

impl<S> Backoff<S> {
    pub fn new(separator: S) -> Self {
        Self { separator, failures: 0, rest: 0, rested_at: 0 }
    }
}

impl<S: Separator> Separator for Backoff<S> {
    fn name(&self) -> &str {
        self.separator.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if view.depth() > 0 {
            let since = view.work();
            if since >= self.rested_at {
                self.separator.separate(view, cuts);
                self.rested_at = since + TREE_WORK_ONE_IN * (view.work() - since);
            }
            return;
        } else if self.rest > 0 {
            self.rest -= 1;
            return;
        }
        self.separator.separate(view, cuts);
        self.failures = if cuts.offered().is_empty() { self.failures + 1 } else { 0 };
        self.rest = (2_u32.saturating_pow(self.failures.saturating_sub(FREE_FAILURES)) - 1).min(LONGEST_REST);
    }
}
