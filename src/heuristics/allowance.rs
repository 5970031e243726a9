//! A heuristic's share of the search, in counted work so that runs repeat.

use crate::plugin::View;

/// A share is halved after this many calls without success, and a success counts as many more shares.
const PATIENCE: f64 = 8.0;
const REWARD: f64 = 1.0;
/// Failure and success scale it within this range.
const SCALE_RANGE: (f64, f64) = (0.2, 3.0);
/// Until there is a solution, the shares are this many times as large.
const URGENCY: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub calls: u64,
    spent: u64,
    successes: u64,
    base: u64,
    share: f64,
    /// The thread's work when the heuristic was first asked.
    start: Option<u64>,
}

impl Allowance {
    /// `base` to start with, and then `share` of all other work.
    pub fn new(base: u64, share: f64) -> Self {
        Self { spent: 0, calls: 0, successes: 0, base, share, start: None }
    }

    /// The work of everything else since the first time that this was asked.
    pub fn others(&mut self, view: &View) -> u64 {
        (view.work() - *self.start.get_or_insert(view.work())).saturating_sub(self.spent)
    }

    pub fn left(&mut self, view: &View) -> u64 {
        let reward = (1.0 + REWARD * self.successes as f64) / (1.0 + self.calls as f64 / PATIENCE);
        let reward = reward.clamp(SCALE_RANGE.0, SCALE_RANGE.1);
        let urgency = if view.incumbent_objective().is_none() { URGENCY } else { 1.0 };
        (self.base + (self.share * reward * urgency * self.others(view) as f64) as u64).saturating_sub(self.spent)
    }

    /// Whether what is left pays for an average call.
    pub fn affords_call(&mut self, view: &View) -> bool {
        self.left(view) > self.spent / (self.calls + 1)
    }

    /// Books a call that began when the thread's work was `since`.
    pub fn book(&mut self, view: &View, since: u64, succeeded: bool) {
        self.calls += 1;
        self.spent += view.work() - since;
        self.successes += u64::from(succeeded);
    }
}
