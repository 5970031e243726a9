//! When a separator is called: how often in the tree, and whether it backs off.

use crate::parameters::{MAX_COUNT, Tuning, parameters};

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

/// When a separator is called. The default is in every round of cuts at every node.
///
/// ```
/// use wavecut::plugin::Schedule;
///
/// let costly = Schedule::default().with_frequency(20).with_backoff(true);
/// assert_eq!(costly.frequency, 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// Below the root it is called at one node in this many, and with 0 at none.
    pub frequency: u64,
    /// Whether it skips ever more of the root's rounds while it finds nothing, and is held to a share of the work in
    /// the tree. Its work is what it reports to [`View::spend`](super::View::spend). The
    /// [parameters](crate::parameters) of the group `separation` have the amounts.
    pub backoff: bool,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { frequency: 1, backoff: false }
    }
}

impl Schedule {
    /// Replaces the [frequency](Self::frequency).
    #[must_use]
    pub fn with_frequency(self, frequency: u64) -> Self {
        Self { frequency, ..self }
    }

    /// Switches the [back-off](Self::backoff) on or off.
    #[must_use]
    pub fn with_backoff(self, backoff: bool) -> Self {
        Self { backoff, ..self }
    }
}

/// Holds one separator to its schedule in one search.
pub(crate) struct Scheduler {
    schedule: Schedule,
    parameters: BackoffParameters,
    /// The calls in a row at the root that have found nothing, and the rounds that it has yet to skip there.
    failures: u32,
    pause: u32,
    /// The deterministic time at which it may run in the tree again.
    resumes_at: u64,
}

impl Scheduler {
    pub fn new(schedule: Schedule, tuning: &Tuning) -> Self {
        Self { schedule, parameters: BackoffParameters::new(tuning), failures: 0, pause: 0, resumes_at: 0 }
    }

    /// Whether it takes part in a round at the root. A round that it skips counts towards its pause.
    pub fn takes_root_round(&mut self) -> bool {
        let is_paused = self.pause > 0;
        self.pause -= u32::from(is_paused);
        !is_paused
    }

    /// Whether it takes part in a round that begins at the deterministic time `now`, at the node of this number.
    pub fn takes_tree_round(&self, node: u64, now: u64) -> bool {
        node.is_multiple_of(self.schedule.frequency) && now >= self.resumes_at
    }

    pub fn record_root_round(&mut self, has_found: bool) {
        let BackoffParameters { free_failures, max_pause, .. } = self.parameters;
        self.failures = if has_found || !self.schedule.backoff { 0 } else { self.failures + 1 };
        self.pause = (2_u32.saturating_pow(self.failures.saturating_sub(free_failures)) - 1).min(max_pause);
    }

    /// It has taken this much work in the round that began at `since`.
    pub fn record_tree_round(&mut self, since: u64, work: u64) {
        if self.schedule.backoff {
            self.resumes_at = since.saturating_add(self.parameters.tree_work_divisor.saturating_mul(work));
        }
    }
}
