//! How much of the search a heuristic may take. It is measured in deterministic time, so that runs repeat.

use crate::parameters::{Tuning, parameters};
use crate::plugin::View;

parameters! {
    struct AllowanceParameters in "allowance" {
        /// A heuristic's share of the work is halved after this many calls without success.
        calls_to_halve: f64 = 8.0, 1.0..=1e6;
        /// Each success of a heuristic adds this many times its original share.
        success_reward: f64 = 1.0, 0.0..=10.0;
        /// Failures reduce a heuristic's share to no less than this many times what it was.
        min_scale: f64 = 0.2, 0.0..=1.0;
        /// Successes raise a heuristic's share to no more than this many times what it was.
        max_scale: f64 = 3.0, 1.0..=10.0;
        /// Until there is a solution, the shares of all heuristics are this many times as large.
        boost_without_solution: f64 = 3.0, 1.0..=10.0;
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    parameters: AllowanceParameters,
    base: u64,
    share: f64,
    pub calls: u64,
    spent: u64,
    successes: u64,
    /// The deterministic time at which the heuristic was first asked.
    start: Option<u64>,
}

impl Allowance {
    /// `base` to start with, and then `share` of all other work.
    pub fn new(base: u64, share: f64, tuning: &Tuning) -> Self {
        Self {
            parameters: AllowanceParameters::new(tuning),
            base,
            share,
            calls: 0,
            spent: 0,
            successes: 0,
            start: None,
        }
    }

    /// The work of everything else since the first time that this was asked.
    pub fn others(&mut self, view: &View) -> u64 {
        (view.work() - *self.start.get_or_insert(view.work())).saturating_sub(self.spent)
    }

    /// The work that the heuristic may still spend.
    pub fn left(&mut self, view: &View) -> u64 {
        let AllowanceParameters { calls_to_halve, success_reward, min_scale, max_scale, .. } = self.parameters;
        let scale = (1.0 + success_reward * self.successes as f64) / (1.0 + self.calls as f64 / calls_to_halve);
        let scale = scale.clamp(min_scale, max_scale);
        let boost = if view.incumbent_objective().is_none() { self.parameters.boost_without_solution } else { 1.0 };
        (self.base + (self.share * scale * boost * self.others(view) as f64) as u64).saturating_sub(self.spent)
    }

    /// Whether what is left pays for an average call.
    pub fn affords_call(&mut self, view: &View) -> bool {
        self.left(view) > self.spent / (self.calls + 1)
    }

    /// Records a call that began at the deterministic time `since`.
    pub fn record_call(&mut self, view: &View, since: u64, succeeded: bool) {
        self.calls += 1;
        self.spent += view.work() - since;
        self.successes += u64::from(succeeded);
    }
}
