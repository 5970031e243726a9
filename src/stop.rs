//! Deadlines and cancellation, shared by every loop that may run long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A [`Watch`] reads the clock once in this many steps, each of which takes some nanoseconds.
const STEPS_BETWEEN_LOOKS: usize = 100_000;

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

    /// For a loop whose iterations are too short, or too uneven, to read the clock in each.
    pub(crate) fn watch(&self) -> Watch {
        Watch { stop: self.clone(), steps: 0, is_reached: false }
    }
}

/// Checks a [`Stop`] only once in many steps, so a small task always runs to its end. The default never stops.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    stop: Stop,
    steps: usize,
    is_reached: bool,
}

impl Watch {
    /// Counts work, and says whether it should end.
    #[inline]
    pub fn reached_after(&mut self, steps: usize) -> bool {
        self.steps += steps;
        if self.steps >= STEPS_BETWEEN_LOOKS {
            (self.steps, self.is_reached) = (0, self.stop.reached());
        }
        self.is_reached
    }

    /// Whether the last check found the stop reached.
    pub fn is_reached(&self) -> bool {
        self.is_reached
    }
}
