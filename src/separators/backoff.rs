//! Skips a separator that keeps finding nothing at the root, or that takes too much of the work in the tree.

use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, View};

parameters! {
    struct BackoffParameters in "separation" {
        /// At the root a separator may find nothing this often in a row, before it skips rounds in pauses that double.
        free_failures: u32 = 1, 0..=MAX_COUNT;
        /// A separator that keeps finding nothing at the root skips at most this many rounds in a row.
        max_pause: u32 = 16, 0..=MAX_COUNT;
        /// In the tree each separator may take one part in this many of the work.
        tree_work_divisor: u64 = 50, 1..=10_000;
    }
}

pub(super) struct Backoff<S> {
    separator: S,
    parameters: BackoffParameters,
    /// The calls in a row at the root that have found nothing, and the rounds that it has yet to skip there.
    failures: u32,
    pause: u32,
    /// The deterministic time at which it may run in the tree again.
    resumes_at: u64,
}

impl<S> Backoff<S> {
    pub fn new(separator: S, tuning: &Tuning) -> Self {
        Self { separator, parameters: BackoffParameters::new(tuning), failures: 0, pause: 0, resumes_at: 0 }
    }
}

impl<S: Separator> Separator for Backoff<S> {
    fn name(&self) -> &str {
        self.separator.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let BackoffParameters { free_failures, max_pause, tree_work_divisor } = self.parameters;
        if view.depth() > 0 {
            let since = view.work();
            if since >= self.resumes_at {
                self.separator.separate(view, cuts);
                self.resumes_at = since + tree_work_divisor * (view.work() - since);
            }
        } else if self.pause > 0 {
            self.pause -= 1;
        } else {
            self.separator.separate(view, cuts);
            self.failures = if cuts.offered().is_empty() { self.failures + 1 } else { 0 };
            self.pause = (2_u32.saturating_pow(self.failures.saturating_sub(free_failures)) - 1).min(max_pause);
        }
    }
}
