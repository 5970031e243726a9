//! Deterministic time: work that is counted rather than timed, so that whatever is scheduled by it repeats exactly.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// On cache lines of its own, so that threads do not slow each other.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Count(AtomicU64);

/// The work of one thread, in units of roughly a nanosecond. Clones share the count; only that thread adds to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct DeterministicClock(Arc<Count>);

impl DeterministicClock {
    #[inline]
    pub fn now(&self) -> u64 {
        self.0.0.load(Ordering::Acquire)
    }

    #[inline]
    pub fn add(&self, work: u64) {
        self.0.0.store(self.0.0.load(Ordering::Relaxed).saturating_add(work), Ordering::Release);
    }

    /// Moves on to `time`, unless that has passed.
    #[inline]
    pub fn advance_to(&self, time: u64) {
        self.0.0.store(self.0.0.load(Ordering::Relaxed).max(time), Ordering::Release);
    }
}
