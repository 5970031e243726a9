//! Deadlines and cancellation, shared by every loop that may run long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Ends a solve from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that holds this token to return its best result so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// When to give up: at a deadline, or on cancellation. The default never stops.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    cancel: CancelToken,
}

impl Stop {
    /// Stops once `time_limit` has passed, counted from now, or when `cancel` fires.
    pub fn new(time_limit: Option<Duration>, cancel: CancelToken) -> Self {
        Self { deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)), cancel }
    }

    /// Whether work should end now. It reads the clock, so tight loops ask only now and then.
    pub fn reached(&self) -> bool {
        self.cancel.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The token that cancels this work.
    pub fn cancel_token(&self) -> &CancelToken {
        &self.cancel
    }
}
