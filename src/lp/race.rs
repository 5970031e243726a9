//! A race between the dual simplex and the barrier method on two threads, decided by counted work so that it repeats.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// The simplex wins if it finishes within its limit, which is never above the work at which the barrier method finishes.
#[derive(Debug)]
pub(crate) struct Race {
    /// Only the barrier's thread lowers it, and never below its own work so far.
    simplex_limit: AtomicU64,
    simplex_finish: AtomicU64,
    simplex_has_left: AtomicBool,
}

const NEVER: u64 = u64::MAX;

impl Race {
    pub(super) fn new() -> Arc<Self> {
        Arc::new(Self { simplex_limit: NEVER.into(), simplex_finish: NEVER.into(), simplex_has_left: false.into() })
    }

    pub(super) fn limit_simplex(&self, work: u64) {
        self.simplex_limit.fetch_min(work, Ordering::SeqCst);
    }

    /// With the work at which it has reached an answer, if it has.
    pub(super) fn simplex_leaves(&self, finish: Option<u64>) {
        self.simplex_finish.store(finish.unwrap_or(NEVER), Ordering::SeqCst);
        self.simplex_has_left.store(true, Ordering::SeqCst);
    }

    /// Whether the simplex still takes a thread. That depends on the clock, so it may decide nothing but speed.
    pub(super) fn simplex_runs(&self) -> bool {
        !self.simplex_has_left.load(Ordering::SeqCst)
    }

    pub(super) fn simplex_wins_by(&self, work: u64) -> bool {
        let finish = self.simplex_finish.load(Ordering::SeqCst);
        finish < work && finish <= self.simplex_limit.load(Ordering::SeqCst)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Runner {
    Simplex(Arc<Race>),
    Barrier(Arc<Race>),
}

impl Runner {
    /// Whether it can no longer win after this much work.
    pub(super) fn is_beaten(&self, work: u64) -> bool {
        match self {
            Self::Simplex(race) => work > race.simplex_limit.load(Ordering::SeqCst),
            Self::Barrier(race) => race.simplex_wins_by(work),
        }
    }
}
