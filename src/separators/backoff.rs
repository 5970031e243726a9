//! Rests a separator that keeps finding nothing.

use crate::plugin::{Cuts, Separator, View};

/// This many empty calls in a row are free; after them the rests double, up to the longest.
const FREE_FAILURES: u32 = 1;
const LONGEST_REST: u32 = 16;

/// Applies at the root, where rounds follow each other closely and on nearly the same point.
pub(super) struct Backoff<S> {
    separator: S,
    failures: u32,
    rest: u32,
}

impl<S> Backoff<S> {
    pub fn new(separator: S) -> Self {
        Self { separator, failures: 0, rest: 0 }
    }
}

impl<S: Separator> Separator for Backoff<S> {
    fn name(&self) -> &str {
        self.separator.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if view.depth() > 0 {
            return self.separator.separate(view, cuts);
        } else if self.rest > 0 {
            self.rest -= 1;
            return;
        }
        self.separator.separate(view, cuts);
        self.failures = if cuts.offered().is_empty() { self.failures + 1 } else { 0 };
        self.rest = (2_u32.saturating_pow(self.failures.saturating_sub(FREE_FAILURES)) - 1).min(LONGEST_REST);
    }
}
