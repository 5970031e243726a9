//! Refuses input that would not fit in memory, before an allocation fails.

use crate::limits::has_memory_for;

pub(crate) const NO_MEMORY: &str = "it is too large for the memory that is available";

/// Fails unless `count` more things of `size` bytes would fit.
pub(crate) fn require_memory(count: usize, size: usize) -> Result<(), String> {
    has_memory_for(count.saturating_mul(size)).then_some(()).ok_or_else(|| NO_MEMORY.into())
}

/// Watches a reader whose tables grow as it goes.
#[derive(Default)]
pub(super) struct Growth {
    steps: usize,
}

impl Growth {
    /// Counts a line or a term. Now and then it makes sure of room for the next steps, and for tables with
    /// `entries()` entries to double.
    #[inline]
    pub fn step(&mut self, entries: impl FnOnce() -> usize) -> Result<(), String> {
        const STEPS_BETWEEN_CHECKS: usize = 1 << 16;
        const ENTRY_BYTES: usize = 256;
        self.steps += 1;
        if !self.steps.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            return Ok(());
        }
        require_memory(entries() + 2 * STEPS_BETWEEN_CHECKS, ENTRY_BYTES)
    }
}
